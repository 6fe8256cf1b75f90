package solver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/hevsim/hevsim/solver"
)

// widen gives the states after the first, and perhaps the controls of mode 1, a bound.
func widen(p *solver.Problem, bound float64, controls bool) {
	for _, s := range p.States[1:] {
		for j := range s.Lower {
			s.Lower[j], s.Upper[j] = -bound, bound
		}
	}
	for _, period := range p.Periods {
		for j := range period.R {
			if controls && len(period.S) > 0 {
				period.G[j][0], period.H[j][0] = -bound, bound
			}
		}
	}
}

// If enumeration finds the same optimum in two wide boxes, it is that of any wider one.
func TestBoundsThatMeanNoLimit(t *testing.T) {
	for seed := range seeds(60) {
		d := newDice(seed)
		p, controls := d.problem(1+d.IntN(3), 2), seed%2 == 0
		if d.oneIn(3) {
			d.extend(p)
		}
		if d.oneIn(2) {
			for _, period := range p.Periods {
				for j := range period.R {
					period.R[j][j] += 0.5 // keeps the solution small
				}
			}
		}
		widen(p, 1000, controls)
		optimum, sure := enumerate(p)
		widen(p, 100, controls)
		if narrower, _ := enumerate(p); !sure || math.IsInf(optimum, 1) || !near(optimum, narrower, 1e-7) {
			continue
		}
		for _, bound := range append([]float64{1e4}, hugeBounds...) {
			widen(p, bound, controls)
			checkAll(t, fmt.Sprintf("seed=%d,bound=%g", seed, bound), p, optimum)
		}
	}
}

// unbounded is paid for each unit of a control that has no upper limit in mode 1.
func unbounded() *solver.Problem {
	inf := math.Inf(1)
	return &solver.Problem{
		States: []solver.State{{Lower: []float64{0}, Upper: []float64{0}}, {Lower: []float64{-inf}, Upper: []float64{inf}}},
		Periods: []solver.Period{{
			B: [][]float64{{1}}, R: [][]float64{{0}}, Linear: []float64{-1}, S: []float64{5}, G: [][]float64{{0}}, H: [][]float64{{inf}},
		}},
	}
}

func TestOnlyAnEndlessFallIsUnbounded(t *testing.T) {
	for _, f := range formulations {
		for _, plain := range []bool{false, true} {
			p, o := unbounded(), solver.Options{Formulation: f, Plain: plain}
			if r := solve(t, p, o); r.Status != solver.Unbounded || r.X != nil || !math.IsInf(r.Bound, -1) {
				t.Errorf("%v, plain=%v: got %+v", f, plain, r)
			}
			for _, bound := range []float64{1e6, 1e9, 1e20} {
				p.States[1].Upper[0] = bound
				checkOptimum(t, p, solve(t, p, o), 5-bound)
			}
			p = unbounded()
			p.States[1].Q = [][]float64{{1e-9}}
			checkOptimum(t, p, solve(t, p, o), 5-1/4e-9)
		}
	}
}

// Enumeration in wider and wider boxes shows whether the cost falls without end.
func TestUnboundedAgreesWithEnumeration(t *testing.T) {
	found := 0
	for seed := range seeds(100) {
		d := newDice(seed)
		p := d.problem(1+d.IntN(2), 2)
		var optima [3]float64
		for i := range optima {
			widen(p, 100*float64(int(1)<<i), true)
			optima[i], _ = enumerate(p)
		}
		// Along a ray, each doubling of the boxes doubles the fall.
		if fall := optima[0] - optima[1]; !(fall > 1) || !near(optima[1]-optima[2], 2*fall, 1e-7) {
			continue
		}
		found++
		widen(p, math.Inf(1), true)
		o := solver.Options{Formulation: formulations[seed%4], Plain: d.oneIn(2)}
		if r := solve(t, p, o); r.Status != solver.Unbounded {
			t.Errorf("seed %d: got %v at %g", seed, r.Status, r.Objective)
		}
	}
	if found == 0 && !testing.Short() {
		t.Error("no draw was unbounded")
	}
}
