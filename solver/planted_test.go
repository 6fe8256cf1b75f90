package solver_test

import (
	"fmt"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/solver"
)

// hugeBounds are what users write where they mean no limit.
var hugeBounds = []float64{1e6, 1e9, 1e20, math.Inf(1)}

func (d dice) hugeBound() float64 { return hugeBounds[d.IntN(len(hugeBounds))] }

// plant draws a problem, and a solution of it on the edge of its feasible set: the
// problem's limits are moved to where the solution meets them with nothing to spare.
func (d dice) plant() (*solver.Problem, *solver.Result) {
	p := d.problem(1+d.IntN(6), 2)
	if d.oneIn(3) {
		d.extend(p)
	}
	x := make([]float64, len(p.States[0].Lower))
	for j := range x {
		x[j] = d.within(p.States[0].Lower[j], p.States[0].Upper[j])
	}
	r := &solver.Result{X: [][]float64{x}}
	unlimited, soft := d.oneIn(4), d.oneIn(3)
	for t := range p.Periods {
		period, mode := &p.Periods[t], d.IntN(len(p.Periods[t].S)+1)
		y := d.plantControls(period, mode)
		d.plantRows(period.Rows, mode, x, y)
		if soft && d.oneIn(2) {
			y = append(y, d.soften(period, x))
		}
		x = step(period, mode, x, y)
		d.plantState(&p.States[t+1], x, t+1 == len(p.Periods) && !d.oneIn(3), unlimited)
		r.X, r.Y, r.Modes = append(r.X, x), append(r.Y, y), append(r.Modes, mode)
	}
	return p, r
}

// step returns the state that follows x.
func step(p *solver.Period, mode int, x, y []float64) []float64 {
	dynamics := dynamicsIn(p, mode)
	next := slices.Clone(dynamics.F)
	for i := range next {
		next[i] += floats.Dot(dynamics.A[i], x) + floats.Dot(dynamics.B[i], y)
	}
	return next
}

// within draws a number from lo to hi, and mostly one of those two.
func (d dice) within(lo, hi float64) float64 {
	return []float64{lo, hi, min(max(d.between(lo, hi), lo), hi)}[d.IntN(3)]
}

func (d dice) plantControls(p *solver.Period, mode int) (y []float64) {
	for j := range p.R {
		lo, hi := &p.G0[j], &p.H0[j]
		if mode > 0 {
			lo, hi = &p.G[j][mode-1], &p.H[j][mode-1]
		}
		*hi = max(*lo, *hi)
		y = append(y, d.within(*lo, *hi))
	}
	return y
}

func (d dice) plantRows(rows []solver.Row, mode int, x, y []float64) {
	for i := range rows {
		row := &rows[i]
		if row.Mode != nil && *row.Mode != mode {
			continue
		}
		value := floats.Sum(products(row.X, x)) + floats.Sum(products(row.Y, y)) + inMode(row.Z, mode, 0)
		if row.Max = value + d.within(0, 1); row.Min != nil {
			row.Min = new(value - d.within(0, 1))
		}
	}
}

func (d dice) plantState(s *solver.State, x []float64, fixed, unlimited bool) {
	for j, value := range x {
		s.Lower[j], s.Upper[j] = value-d.within(0, 4), value+d.between(0.5, 4)
		switch {
		case fixed && !d.oneIn(5) || d.oneIn(20):
			s.Lower[j], s.Upper[j] = value, value
		case unlimited:
			if s.Upper[j] = d.hugeBound(); !d.oneIn(4) {
				s.Lower[j] = -s.Upper[j]
			}
		}
	}
	d.plantRows(s.Rows, 0, x, nil)
}

// soften gives a period a soft constraint on its state, whose slack is one more
// control. It returns the least slack that x needs.
func (d dice) soften(p *solver.Period, x []float64) float64 {
	ny, bound := len(p.R), d.hugeBound()
	widen := func(m [][]float64) {
		for i := range m {
			m[i] = append(m[i], 0)
		}
	}
	widen(p.R)
	for _, one := range allDynamics(p) {
		widen(one.B)
	}
	for i := range p.Rows {
		if p.Rows[i].Y != nil {
			p.Rows[i].Y = append(p.Rows[i].Y, 0)
		}
	}
	weight := math.Pow(10, float64(d.IntN(5)))
	linear, quadratic := weight, 0.0
	if d.oneIn(2) {
		linear, quadratic = d.within(0, weight), weight
	}
	p.R, p.Ref, p.Linear = append(p.R, append(make([]float64, ny), quadratic)), append(p.Ref, 0), append(p.Linear, linear)
	p.G, p.H = append(p.G, make([]float64, len(p.S))), append(p.H, slices.Repeat([]float64{bound}, len(p.S)))
	p.G0, p.H0 = append(p.G0, 0), append(p.H0, bound)
	row := solver.Row{X: d.vector(len(x), 1), Y: append(make([]float64, ny), -1), Max: d.between(-0.5, 2)}
	p.Rows = append(p.Rows, row)
	return max(floats.Dot(row.X, x)-row.Max, 0)
}

// Each draw is solved in one of the eight ways, in turn.
func TestPlantedSolutionIsNeverLost(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	// These are rare: switched dynamics that cancel, costs whose terms cancel to zero, a conic
	// relaxation that is infeasible by less than the QP's tolerance, and multipliers of 1e7.
	for _, seed := range seedsAnd(5000, 183750, 238082, 853412, 349271, 885269) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			d := newDice(seed)
			p, planted := d.plant()
			cost, unit := costOf(p, planted), 1.0
			if d.oneIn(3) {
				d.shiftStates(p)
			}
			if d.oneIn(3) {
				d.changeUnits(p)
			}
			if d.oneIn(4) {
				d.scaleRows(p)
			}
			if d.oneIn(4) {
				unit = []float64{1e-6, 1e6}[d.IntN(2)]
				scaleCost(p, unit)
			}
			o := solver.Options{Formulation: formulations[seed%4], Plain: seed/4%2 == 1}
			r := solve(t, p, o)
			most := cost + 2e-6*max(math.Abs(cost), 1)
			if r.Status != solver.Optimal || r.Objective/unit > most || r.Bound/unit > most {
				t.Fatalf("%v, plain=%v: got %v at %.9g with bound %.9g, but a solution costs %.9g", o.Formulation, o.Plain, r.Status, r.Objective/unit, r.Bound/unit, cost)
			}
			checkSolution(t, p, r)
		})
	}
}
