package solver_test

import (
	"fmt"
	"math"
	"slices"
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
	for _, seed := range seedsAnd(60, 1042) { // that one has a direction that costs nothing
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
			p.Periods[0].Linear[0] = -1e-9 // mode 1 pays only beyond 5e9
			if r := solve(t, p, o); r.Status != solver.Unbounded {
				t.Errorf("%v, plain=%v: got %v on a slight slope", f, plain, r.Status)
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

// loosen takes away most quadratic costs, and many bounds. With whole numbers for data, the
// problem then often has a direction that is free of limits and costs nothing.
func (d dice) loosen(p *solver.Problem) {
	whole := d.oneIn(2)
	coarsen := func(vectors ...[]float64) {
		for _, v := range vectors {
			for j := range v {
				if whole {
					v[j] = math.Round(1.5 * v[j])
				}
			}
		}
	}
	cost := func(matrix [][]float64, linear []float64) {
		if !d.oneIn(4) {
			for _, row := range matrix {
				clear(row)
			}
		}
		coarsen(linear)
		if d.oneIn(2) {
			clear(linear)
		}
	}
	remove := func(none float64, bounds ...[]float64) {
		for _, v := range bounds {
			for j := range v {
				if d.oneIn(2) {
					v[j] = none
				}
			}
		}
	}
	for t := range p.Periods {
		period, next := &p.Periods[t], &p.States[t+1]
		cost(period.R, period.Linear)
		cost(next.Q, next.Linear)
		remove(math.Inf(-1), append([][]float64{next.Lower, period.G0}, period.G...)...)
		remove(math.Inf(1), append([][]float64{next.Upper, period.H0}, period.H...)...)
		for _, dynamics := range allDynamics(period) {
			coarsen(slices.Concat(dynamics.A, dynamics.B)...)
		}
		for _, row := range period.Rows {
			coarsen(row.X, row.Y)
		}
	}
}

// enumerateWithin returns the optimum of p once every bound is cut down to a size.
func enumerateWithin(p *solver.Problem, size float64) (optimum float64, sure bool) {
	var bounds [][]float64
	for _, s := range p.States {
		bounds = append(bounds, s.Lower, s.Upper)
	}
	for _, period := range p.Periods {
		bounds = slices.Concat(bounds, period.G, period.H, [][]float64{period.G0, period.H0})
	}
	given := cloned(bounds)
	for _, v := range bounds {
		for j := range v {
			v[j] = min(max(v[j], -size), size)
		}
	}
	optimum, sure = enumerate(p)
	for i, v := range bounds {
		copy(v, given[i])
	}
	return optimum, sure
}

// Boxes that double show whether the optimum stays, or goes on falling.
func TestFreeDirectionsAgreeWithEnumeration(t *testing.T) {
	found := map[solver.Status]int{}
	// In the rare ones the QP stalls far out, or finds a point there that is better by its rounding errors.
	for _, seed := range seedsAnd(100, 568, 710, 14044) {
		d := newDice(seed)
		p := d.problem(1+d.IntN(4), 1+d.IntN(2))
		if d.oneIn(2) {
			d.extend(p)
		}
		d.loosen(p)
		small, sure := enumerateWithin(p, 500)
		middle, _ := enumerateWithin(p, 1000)
		large, alsoSure := enumerateWithin(p, 2000)
		if !sure || !alsoSure {
			continue
		}
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			r := solve(t, p, solver.Options{Formulation: formulations[seed%4], Plain: seed/4%4 == 0})
			found[r.Status]++
			switch fall := small - middle; {
			case r.Status == solver.Failed:
				t.Errorf("failed at %g, with the bound %g; in boxes the optima are %g and %g", r.Objective, r.Bound, small, large)
			case near(small, large, 1e-7):
				checkOptimum(t, p, r, large)
			case fall > 1 && near(middle-large, 2*fall, 1e-7) && !(r.Objective < large):
				t.Errorf("got %v at %g, but the cost falls beyond %g", r.Status, r.Objective, large)
			}
		})
	}
	if len(found) < 3 && !testing.Short() {
		t.Errorf("too few kinds of draw: %v", found)
	}
}

// Far along a direction that costs nothing, rounding errors hide the data of these problems.
func TestFreeDirections(t *testing.T) {
	for name, optimum := range map[string]float64{
		"free_tiny": 2, "free_below": -4, "free_infeasible": math.Inf(1), "free_slow": -55.3797433,
		"free_between": -1.546875, // the QP stalls in its second region, and not in the third
	} {
		if name != "free_slow" || !testing.Short() {
			checkAll(t, name, readFile(t, "testdata/"+name+".json"), optimum)
		}
	}
}
