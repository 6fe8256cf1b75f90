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
			p.Rows = append(p.Rows, row)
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

// scaleRows multiplies each row by 1e-6, 1 or 1e6, which changes no solution.
func (d dice) scaleRows(p *solver.Problem) {
	for _, period := range p.Periods {
		for i, row := range period.Rows {
			period.Rows[i] = scaledRow(row, []float64{1e-6, 1, 1e6}[d.IntN(3)])
		}
	}
}

func scaledRow(r solver.Row, c float64) solver.Row {
	return solver.Row{X: scaled(r.X, c), Y: scaled(r.Y, c), Z: scaled(r.Z, c), Max: c * r.Max}
}

func scaled(v []float64, c float64) []float64 {
	v = slices.Clone(v)
	for i := range v {
		v[i] *= c
	}
	return v
}

// changeUnits gives each state and control a unit from 1e-4 to 1e4, which
// changes no cost.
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
	}
	for t, period := range p.Periods {
		y := units(len(period.R))
		values(y, period.Ref, period.G0, period.H0)
		slopes(y, period.Linear)
		curvatures(y, period.R)
		slopes(x[t], period.A...)
		slopes(y, period.B...)
		values(x[t+1], period.F)
		for i, u := range x[t+1] {
			period.A[i], period.B[i], period.C[i] = scaled(period.A[i], u), scaled(period.B[i], u), scaled(period.C[i], u)
		}
		for j, u := range y {
			period.G[j], period.H[j] = scaled(period.G[j], u), scaled(period.H[j], u)
		}
		for i := range period.Rows {
			period.Rows[i] = scaledRow(period.Rows[i], 1) // a repeated row shares its memory
			slopes(x[t], period.Rows[i].X)
			slopes(y, period.Rows[i].Y)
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
		m[i] = scaled(m[i], 1/units[i])
	}
}
