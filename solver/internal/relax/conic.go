package relax

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/conic"
)

// Conic is the relaxation of a model that a Lifter writes. Each solve builds its
// program anew and starts cold, as an interior-point method must.
type Conic struct {
	model       *hcp.Model
	lift        hcp.Lifter
	interrupted func() bool

	variables, rows int // of the last program
	effort          int
}

// Reset makes c a relaxation of m. A solve gives up once interrupted reports true.
func (c *Conic) Reset(m *hcp.Model, lift hcp.Lifter, interrupted func() bool) {
	*c = Conic{model: m, lift: lift, interrupted: interrupted}
}

// Solve returns a lower bound on the cost with each period held to its modes, and
// sets the weights of the modes. Cutoff and accuracy are as in a Window. It reports
// whether the bound has that accuracy.
func (c *Conic) Solve(modes []hcp.ModeSet, cutoff, accuracy float64, weights [][]float64) (bound float64, solved bool) {
	var program hcp.Program
	c.lift(c.model, modes, &program)
	c.variables, c.rows = len(program.Variables), len(program.Equalities)+len(program.Inequalities)+len(program.Cones)
	solution := conic.Solve(&program, conic.Goal{
		Cutoff:      cutoff,
		Accuracy:    func(cost float64) float64 { return accuracy * c.model.Magnitude(cost) },
		Interrupted: c.interrupted,
	})
	for t, point := range program.Points {
		v := make([]float64, len(point))
		for j, e := range point {
			v[j] = e.At(solution.X)
		}
		weigh(&c.model.Periods[t], v, modes[t], weights[t])
	}
	const flopsPerEffort = 15 // makes a unit of effort take about as long as in a QP
	c.effort += 1 + solution.Flops/flopsPerEffort
	return solution.Bound, solution.Solved
}

// weigh sets the weights of a period's modes at v. Where modes tie, an interior point
// mixes them evenly, and to branch there would not raise the bound. So a mode that v
// nearly fits takes the weight of the others, all but reach × the misfit.
func weigh(s *hcp.Period, v []float64, modes hcp.ModeSet, weights []float64) {
	const (
		reach  = 10   // a mix that matters has a misfit of about its lighter weight, and stays as it is
		inside = 1e-5 // an interior point never quite reaches a vertex
	)
	for mode := range weights {
		weights[mode] = vec.Clip(s.Weight(v, mode), 0, 1)
	}
	nearest, weight := s.Heaviest(v, modes)
	for ; modes != 0; modes = modes.Rest() {
		mode := modes.First()
		if fit := 1 - reach*vec.Max(s.Violation(v, mode), changeInMode(s, v, mode)); fit > weight {
			nearest, weight = mode, fit
		}
	}
	if weight > 1-inside {
		weight = 1
	}
	if weight > weights[nearest] {
		vec.Scale((1-weight)/(1-weights[nearest]), weights)
		weights[nearest] = weight
	}
}

// Size returns the numbers of variables and of constraints in the last program.
func (c *Conic) Size() (variables, rows int) { return c.variables, c.rows }

// Effort returns a count of the work done, which is the same on every run.
func (c *Conic) Effort() int { return c.effort }
