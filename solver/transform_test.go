package solver_test

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/solver"
)

// This file rewrites a problem in ways that change nothing but its numbers.

func scaled(v []float64, c float64) []float64 {
	v = slices.Clone(v)
	floats.Scale(c, v)
	return v
}

// scaledRow multiplies a row by c, which must be positive if the row has a Min.
func scaledRow(r solver.Row, c float64) solver.Row {
	r.X, r.Y, r.Z, r.Max = scaled(r.X, c), scaled(r.Y, c), scaled(r.Z, c), c*r.Max
	if r.Min != nil {
		r.Min = new(c * *r.Min)
	}
	return r
}

// scaleRows multiplies each row by 1e-6, 1 or 1e6.
func (d dice) scaleRows(p *solver.Problem) {
	for _, period := range p.Periods {
		for i, row := range period.Rows {
			period.Rows[i] = scaledRow(row, []float64{1e-6, 1, 1e6}[d.IntN(3)])
		}
	}
}

// scaleCost multiplies the cost by c.
func scaleCost(p *solver.Problem, c float64) {
	p.Constant *= c
	for _, s := range p.States {
		for _, v := range append(slices.Clone(s.Q), s.Linear) {
			floats.Scale(c, v)
		}
	}
	for _, period := range p.Periods {
		for _, v := range append(slices.Clone(period.R), period.Linear, period.S) {
			floats.Scale(c, v)
		}
	}
}

// allDynamics returns the period's dynamics as a list that shares their memory.
func allDynamics(p *solver.Period) []solver.Dynamics {
	if p.Dynamics != nil {
		return p.Dynamics
	}
	return []solver.Dynamics{{A: p.A, B: p.B, F: p.F}}
}

// shiftStates adds an offset of up to 1e6 to some coordinates of every state.
func (d dice) shiftStates(p *solver.Problem) {
	var offsets []float64
	for t := range p.States {
		s := &p.States[t]
		for len(offsets) < len(s.Lower) {
			offsets = append(offsets, float64(d.IntN(3)-1)*math.Pow(10, float64(d.IntN(7))))
		}
		own := offsets[:len(s.Lower)]
		s.Ref = append(s.Ref, make([]float64, len(own)-len(s.Ref))...)
		for _, v := range [][]float64{s.Ref, s.Lower, s.Upper} {
			floats.Add(v, own)
		}
		p.Constant -= floats.Sum(products(s.Linear, own))
		shiftRows(s.Rows, own)
	}
	for t := range p.Periods {
		period, own, next := &p.Periods[t], offsets[:len(p.States[t].Lower)], offsets[:len(p.States[t+1].Lower)]
		if period.Dynamics == nil && period.F == nil {
			period.F = make([]float64, len(next))
		}
		for _, one := range allDynamics(period) {
			for i := range one.F {
				one.F[i] += next[i] - floats.Dot(one.A[i], own)
			}
		}
		shiftRows(period.Rows, own)
	}
}

func shiftRows(rows []solver.Row, offsets []float64) {
	for i := range rows {
		shift := floats.Sum(products(rows[i].X, offsets))
		if rows[i].Max += shift; rows[i].Min != nil {
			rows[i].Min = new(*rows[i].Min + shift)
		}
	}
}

// changeUnits gives each state and control a unit from 1e-4 to 1e4.
func (d dice) changeUnits(p *solver.Problem) {
	units := func(n int) []float64 {
		u := make([]float64, n)
		for i := range u {
			u[i] = math.Pow(10, float64(d.IntN(9)-4))
		}
		return u
	}
	x := make([][]float64, len(p.States))
	for t, s := range p.States {
		x[t] = units(len(s.Lower))
		values(x[t], s.Ref, s.Lower, s.Upper)
		slopes(x[t], s.Linear)
		curvatures(x[t], s.Q)
		for _, row := range s.Rows {
			slopes(x[t], row.X)
		}
	}
	for t, period := range p.Periods {
		y := units(len(period.R))
		values(y, period.Ref, period.G0, period.H0)
		slopes(y, period.Linear)
		curvatures(y, period.R)
		valueRows(y, period.G, period.H)
		valueRows(x[t+1], period.C)
		for _, one := range allDynamics(&period) {
			slopes(x[t], one.A...)
			slopes(y, one.B...)
			values(x[t+1], one.F)
			valueRows(x[t+1], one.A, one.B)
		}
		for _, row := range period.Rows {
			slopes(x[t], row.X)
			slopes(y, row.Y)
		}
	}
}

func values(units []float64, vectors ...[]float64) {
	for _, v := range vectors {
		for i := range v {
			v[i] *= units[i]
		}
	}
}

func valueRows(units []float64, matrices ...[][]float64) {
	for _, m := range matrices {
		for i := range m {
			floats.Scale(units[i], m[i])
		}
	}
}

func slopes(units []float64, vectors ...[]float64) {
	for _, v := range vectors {
		for i := range v {
			v[i] /= units[i]
		}
	}
}

func curvatures(units []float64, m [][]float64) {
	slopes(units, m...)
	for i := range m {
		floats.Scale(1/units[i], m[i])
	}
}
