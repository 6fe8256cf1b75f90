package search

import (
	"context"
	"errors"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

const (
	// widestStencil, in shares of each range, is wide enough that the slope of a
	// residual stands out from its roughness.
	widestStencil = 0.25
	// stencils is how often that is halved, plus one. The last is about the
	// resolution of the values.
	stencils = 8
	// progress is the most that may be left of the objective after a step, for its
	// stencil to be used again.
	progress = 0.9
	// chordSteps is how many steps in a row use one Jacobian. With one, a fit
	// of nearly equivalent keys stops short of planted values more often.
	chordSteps = 3
)

// dampings are the values of the Levenberg–Marquardt parameter that are tried side
// by side, as shares of the Jacobian's norm. The first gives a short step downhill,
// and the last almost the Gauss–Newton step.
var dampings = []float64{0.3, 0.03, 0.003, 0.0003}

// A Fit is what [Search.LeastSquares] learnt, beside its trials.
type Fit struct {
	// Slopes has the slope of each residual (rows) in the position of each key (columns),
	// over the widest stencil. It is nil if the budget did not reach to that.
	Slopes *mat.Dense
	// Settled is false if the budget ran out before the narrowest stencil had been tried.
	Settled bool
}

// LeastSquares finds the trial with the least residuals, and ends when it can do no
// better or the budget is spent.
//
// The method is implicit filtering (Kelley, 2011) with Levenberg–Marquardt steps:
// slopes are central differences over a wide stencil, which passes over the
// roughness that whole engine starts cause, and the stencil is halved whenever
// a step gains little. gonum/optimize has no method for least squares, and those
// for a general objective need many times the runs in the narrow valleys that
// nearly equivalent keys make.
func (s *Search) LeastSquares(ctx context.Context) (fit Fit, err error) {
	err = s.tryStart(ctx)
	for stencil, halved := widestStencil, 0; err == nil && halved < stencils && s.Best().Err == nil; {
		from := s.Best()
		var jacobian *mat.Dense
		if jacobian, err = s.jacobian(ctx, from, stencil); err != nil {
			break
		}
		if halved == 0 {
			fit.Slopes = jacobian
		}
		if err = s.descend(ctx, from, jacobian); s.Best().Objective >= progress*from.Objective {
			stencil, halved = stencil/2, halved+1
		}
	}
	if fit.Settled = err == nil; errors.Is(err, errSpent) {
		err = nil
	}
	return fit, err
}

// descend takes a step with each damping, and goes on from where each lands with the
// same Jacobian (the chord method). It does so even after a step uphill: along a narrow
// valley, the roughness often hides the gain of the first.
func (s *Search) descend(ctx context.Context, from *Trial, jacobian *mat.Dense) error {
	walkers := slices.Repeat([]*Trial{from}, len(dampings))
	for range chordSteps {
		steps := make([][]float64, len(dampings))
		for i, t := range walkers {
			steps[i] = dampedStep(s.position(t), t.Residuals, jacobian, dampings[i])
		}
		landed, err := s.try(ctx, steps...)
		if err != nil {
			return err
		}
		for i, t := range landed {
			if t.Err == nil {
				walkers[i] = t
			}
		}
	}
	return nil
}

// jacobian returns central differences of the residuals around a trial. On a side
// where the range ends, or where there is no score, the trial itself stands in.
func (s *Search) jacobian(ctx context.Context, centre *Trial, stencil float64) (*mat.Dense, error) {
	var neighbours [][]float64
	for j, r := range s.Ranges {
		for _, side := range []float64{-stencil, stencil} {
			values := slices.Clone(centre.Values)
			values[j] = r.value(r.position(values[j]) + side)
			neighbours = append(neighbours, values)
		}
	}
	trials, err := s.tryValues(ctx, neighbours...)
	if err != nil {
		return nil, err
	}
	for i, t := range trials {
		if t.Err != nil {
			trials[i] = centre
		}
	}
	jacobian := mat.NewDense(len(centre.Residuals), len(s.Ranges), nil)
	for j, r := range s.Ranges {
		below, above := trials[2*j], trials[2*j+1]
		if width := r.position(above.Values[j]) - r.position(below.Values[j]); width > 0 {
			for i := range centre.Residuals {
				jacobian.Set(i, j, (above.Residuals[i]-below.Residuals[i])/width)
			}
		}
	}
	return jacobian, nil
}

// dampedStep returns the position x + d, where d minimises
//
//	‖r + J d‖² + (damping ‖J‖)² ‖d‖²
//
// A key that would leave the unit cube is held on its face, the one that goes
// farthest out first, and the others are solved for again.
func dampedStep(x, r []float64, jacobian *mat.Dense, damping float64) []float64 {
	m, n := jacobian.Dims()
	weight := damping * mat.Norm(jacobian, 2)
	system, target := mat.NewDense(m+n, n, nil), make([]float64, m+n)
	system.Copy(jacobian)
	floats.ScaleTo(target[:m], -1, r)
	for j := range n {
		system.Set(m+j, j, weight)
	}
	next, held := slices.Clone(x), make([]bool, n)
	for {
		var d mat.VecDense
		if d.SolveVec(system, mat.NewVecDense(m+n, target)) != nil {
			return x // no key moves any residual
		}
		farthest, excess := -1, 0.0
		for j := range n {
			if held[j] {
				continue
			}
			next[j] = x[j] + d.AtVec(j)
			if out := max(-next[j], next[j]-1); out > excess {
				farthest, excess = j, out
			}
		}
		if farthest < 0 {
			return next
		}
		next[farthest], held[farthest] = min(max(next[farthest], 0), 1), true
		for i := range m {
			target[i] -= system.At(i, farthest) * (next[farthest] - x[farthest])
			system.Set(i, farthest, 0)
		}
	}
}
