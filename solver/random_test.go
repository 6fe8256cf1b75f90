package solver_test

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/hevsim/hevsim/solver"
)

// A dice draws the data of random problems. On a coarse grid it gives ties,
// degenerate vertices and constraints that hold with nothing to spare.
type dice struct {
	*rand.Rand
	coarse bool
}

func newDice(seed uint64) dice {
	r := rand.New(rand.NewPCG(seed, 0))
	return dice{r, r.IntN(3) == 0}
}

func (d dice) oneIn(n int) bool { return d.IntN(n) == 0 }

func (d dice) between(lo, hi float64) float64 {
	x := lo + (hi-lo)*d.Float64()
	if d.coarse {
		return math.Round(2*x) / 2
	}
	return x
}

func (d dice) vector(n int, size float64) []float64 {
	v := make([]float64, n)
	for i := range v {
		if !d.oneIn(4) {
			v[i] = d.between(-size, size)
		}
	}
	return v
}

func (d dice) matrix(rows, columns int, size float64) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = d.vector(columns, size)
	}
	return m
}

// semidefinite draws a matrix that is diagonal or full, and often singular.
func (d dice) semidefinite(n int) [][]float64 {
	m, diagonal := d.matrix(n, n, 0), d.oneIn(2)
	for range d.IntN(n + 2) {
		v := d.vector(n, 1.2)
		for i := range n {
			for j := range n {
				if i == j || !diagonal {
					m[i][j] += v[i] * v[j]
				}
			}
		}
	}
	return m
}

// problem draws a problem of the given periods, with up to maxZ indicators.
func (d dice) problem(periods, maxZ int) *solver.Problem {
	nx, ny, nz := 1+d.IntN(3), 1+d.IntN(3), 1+d.IntN(maxZ)
	ragged := d.oneIn(8)
	p := &solver.Problem{Constant: d.between(-5, 5), States: []solver.State{d.state(nx, d.oneIn(2))}}
	for range periods {
		next := nx
		if ragged {
			next, ny, nz = d.IntN(4), d.IntN(4), d.IntN(maxZ+1)
		}
		p.Periods = append(p.Periods, d.period(nx, next, ny, nz))
		p.States = append(p.States, d.state(next, d.oneIn(40)))
		nx = next
	}
	return p
}

func (d dice) state(nx int, fixed bool) solver.State {
	s := solver.State{Q: d.semidefinite(nx), Ref: d.vector(nx, 2), Linear: d.vector(nx, 1)}
	for range nx {
		lo, hi := d.between(-4, 0), d.between(0.3, 4)
		if fixed {
			lo = d.between(-1, 1)
			hi = lo
		}
		s.Lower, s.Upper = append(s.Lower, lo), append(s.Upper, hi)
	}
	return s
}

func (d dice) period(nx, next, ny, nz int) solver.Period {
	p := solver.Period{
		A: d.matrix(next, nx, 1.2), B: d.matrix(next, ny, 1.2), C: d.matrix(next, nz, 1), F: d.vector(next, 0.5),
		R: d.semidefinite(ny), Ref: d.vector(ny, 1), Linear: d.vector(ny, 1), S: d.vector(nz, 1.5),
		G: d.matrix(ny, nz, 0), H: d.matrix(ny, nz, 0), G0: make([]float64, ny), H0: make([]float64, ny),
	}
	for j := range ny {
		if d.oneIn(3) {
			p.G0[j], p.H0[j] = d.controlBox()
		}
		for k := range nz {
			if !d.oneIn(4) {
				p.G[j][k], p.H[j][k] = d.controlBox()
			}
		}
	}
	for range d.IntN(3) {
		row := solver.Row{X: d.vector(nx, 1), Y: d.vector(ny, 1), Z: d.vector(nz, 1), Max: d.between(-0.3, 2)}
		switch d.IntN(12) {
		case 0:
			row = solver.Row{Max: d.between(-0.1, 1)}
		case 1, 2:
			p.Rows = append(p.Rows, scaledRow(row, 1))
		case 3:
			row.Max = d.between(-0.5, 0.5)
			p.Rows = append(p.Rows, scaledRow(row, -1)) // together, an equality
		}
		p.Rows = append(p.Rows, row)
	}
	return p
}

// controlBox draws bounds that are now and then equal, or even crossed.
func (d dice) controlBox() (lo, hi float64) {
	lo = d.between(-2, 0.7)
	switch d.IntN(30) {
	case 0:
		return lo, lo - 0.5
	case 1, 2:
		return lo, lo
	}
	return lo, lo + d.between(0.5, 3)
}

// extend adds what hcp/2 has: dynamics and rows of one mode, two-sided rows, and
// rows of a state.
func (d dice) extend(p *solver.Problem) {
	twoSided := func(row *solver.Row) {
		switch d.IntN(6) {
		case 0:
			row.Max = d.between(-0.5, 0.5)
			row.Min = new(row.Max)
		case 1:
			row.Min, row.Max = new(-row.Max), math.Inf(1)
		case 2, 3:
			row.Min = new(row.Max - d.between(1, 4))
		}
	}
	for t := range p.Periods {
		period, nx, next := &p.Periods[t], len(p.States[t].Lower), &p.States[t+1]
		for i := range period.Rows {
			if twoSided(&period.Rows[i]); d.oneIn(2) {
				period.Rows[i].Mode = new(d.IntN(len(period.S) + 1))
			}
		}
		if d.oneIn(3) {
			next.Rows = []solver.Row{{X: d.vector(len(next.Lower), 1), Max: d.between(0, 2)}}
			twoSided(&next.Rows[0])
		}
		if d.oneIn(4) {
			continue
		}
		for range len(period.S) + 1 {
			one := solver.Dynamics{A: cloned(period.A), B: cloned(period.B), F: d.vector(len(period.F), 0.5)}
			for i := range one.A {
				if d.oneIn(2) {
					one.A[i] = d.vector(nx, 1.2)
				}
				if d.oneIn(3) {
					one.B[i] = d.vector(len(period.R), 1.2)
				}
			}
			period.Dynamics = append(period.Dynamics, one)
		}
		period.A, period.B, period.C, period.F = nil, nil, nil, nil
	}
}

func cloned(m [][]float64) [][]float64 {
	m = slices.Clone(m)
	for i := range m {
		m[i] = slices.Clone(m[i])
	}
	return m
}

// addStore adds a state that sums a little of everything and has a linear cost alone, and
// a control that moves nothing else.
func (d dice) addStore(p *solver.Problem) {
	grown := func(m [][]float64, corner float64) [][]float64 {
		for i := range m {
			m[i] = append(m[i], 0)
		}
		return append(m, append(make([]float64, len(m)), corner))
	}
	for t := range p.States {
		s, limit := &p.States[t], float64(min(t, 1))*[]float64{1, 100, 100}[d.IntN(3)]
		s.Q, s.Ref, s.Linear = grown(s.Q, 0), append(s.Ref, 0), append(s.Linear, d.between(-2, 2))
		s.Lower, s.Upper = append(s.Lower, -limit), append(s.Upper, limit)
	}
	for t := range p.Periods {
		s, nx := &p.Periods[t], len(p.States[t].Lower)-1
		for i := range s.A {
			s.A[i], s.B[i] = append(s.A[i], 0), append(s.B[i], 0)
		}
		s.A, s.B = append(s.A, append(d.vector(nx, 0.5), d.between(0.5, 1.2))), append(s.B, d.vector(len(s.R)+1, 1))
		s.C, s.F = append(s.C, d.vector(len(s.S), 1)), append(s.F, 0)
		s.R, s.Ref, s.Linear = grown(s.R, d.between(0, 2)), append(s.Ref, d.between(-1, 1)), append(s.Linear, 0)
		lo, hi := d.controlBox()
		s.G0, s.H0 = append(s.G0, lo), append(s.H0, hi)
		s.G, s.H = append(s.G, slices.Repeat([]float64{lo}, len(s.S))), append(s.H, slices.Repeat([]float64{hi}, len(s.S)))
		for i := range s.Rows {
			if row := &s.Rows[i]; row.X != nil {
				row.X, row.Y = append(row.X, 0), append(row.Y, 0)
			}
		}
	}
}
