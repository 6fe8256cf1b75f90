// Package program has the parts from which the MPC's mixed-integer programs are built:
// empty states and periods that are filled in place, engine starts, and least times.
package program

import "github.com/hevsim/hevsim/solver"

// NewState returns a state of nx coordinates, with every figure zero.
func NewState(nx int) solver.State {
	return solver.State{Q: matrix(nx, nx), Ref: vector(nx), Linear: vector(nx), Lower: vector(nx), Upper: vector(nx)}
}

// NewPeriod returns a period of nx states, ny controls and nz indicators of modes, with every
// figure zero. It has room for some rows, which [AddRow] then takes without allocating.
func NewPeriod(nx, ny, nz, mostRows int) solver.Period {
	rows := make([]solver.Row, mostRows)
	for i := range rows {
		rows[i] = solver.Row{X: vector(nx), Y: vector(ny), Z: vector(nz)}
	}
	return solver.Period{
		A: matrix(nx, nx), B: matrix(nx, ny), C: matrix(nx, nz), F: vector(nx),
		R: matrix(ny, ny), Ref: vector(ny), Linear: vector(ny), S: vector(nz),
		G: matrix(ny, nz), H: matrix(ny, nz), G0: vector(ny), H0: vector(ny),
		Rows: rows[:0],
	}
}

// AddRow appends the row 0 ≤ 0 to a period.
func AddRow(p *solver.Period) *solver.Row {
	p.Rows = p.Rows[:len(p.Rows)+1]
	row := &p.Rows[len(p.Rows)-1]
	clear(row.X)
	clear(row.Y)
	clear(row.Z)
	row.Max, row.Min, row.Mode = 0, nil, nil
	return row
}

func vector(n int) []float64 { return make([]float64, n) }

func matrix(rows, columns int) [][]float64 {
	m, cells := make([][]float64, rows), vector(rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}
