package conic

import (
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
)

// system is a program in the form
//
//	minimise cᵀx subject to Mx + s = h, s in the cones; Ax = b.
//
// Its vectors are laid out as the KKT matrix is: the rows of M, the variables,
// the equalities. Eliminating in that order leaves a block for each piece of a
// period, and then a block tridiagonal matrix on the links.
type system struct {
	variables []hcp.Variable
	cones     []cone
	rows      int       // of M
	data      []float64 // (h, c, b)
	kkt       ldl
}

// x returns the part of a vector that belongs to the variables.
func (p *system) x(v []float64) []float64 { return v[p.rows:][:len(p.variables)] }

func newSystem(program *hcp.Program) *system {
	p := &system{variables: program.Variables}
	for _, e := range program.Inequalities {
		var slack hcp.Expr
		slack.Add(-1, e)
		p.addCone(slack)
	}
	for _, c := range program.Cones {
		// Σ r² ≤ w e is ‖(w − e, 2r)‖ ≤ w + e.
		slacks := make([]hcp.Expr, 2+len(c.Roots))
		for i, sign := range [...]float64{1, -1} {
			slacks[i].Add(1, c.Weight)
			slacks[i].Add(sign, c.Epigraph)
		}
		for i, root := range c.Roots {
			slacks[2+i].Add(2, root)
		}
		p.addCone(slacks...)
	}
	for _, v := range p.variables {
		p.data = append(p.data, v.Cost)
	}
	p.layOut(program.Equalities)
	return p
}

func (p *system) addCone(slacks ...hcp.Expr) {
	c := cone{first: p.rows, size: len(slacks), w: make([]float64, len(slacks))}
	for i, slack := range slacks {
		for _, term := range slack.Terms {
			j := slices.Index(c.columns, term.Variable)
			if j < 0 {
				j, c.columns = len(c.columns), append(c.columns, term.Variable)
				c.matrix = append(c.matrix, make([]float64, c.size)...)
			}
			c.column(j)[i] -= term.Coef
		}
		p.data = append(p.data, slack.Const)
	}
	p.cones, p.rows = append(p.cones, c), p.rows+c.size
}

// layOut builds the pattern of the KKT matrix
//
//	⎡ −I     W⁻¹M     ⎤
//	⎢ MᵀW⁻¹  0     Aᵀ ⎥
//	⎣        A     0  ⎦
func (p *system) layOut(equalities []hcp.Expr) {
	k, links := &p.kkt, p.rows+len(p.variables)
	n := links + len(equalities)
	k.upper, k.diagonal, k.sign = make([][]cell, n), make([]float64, n), slices.Repeat([]float64{-1}, n)
	for i := range p.rows {
		k.diagonal[i] = -1
	}
	for j := range p.variables {
		p.x(k.sign)[j] = 1
	}
	for i := range p.cones {
		c := &p.cones[i]
		for _, j := range c.columns {
			column := &k.upper[p.rows+j]
			c.places = append(c.places, len(*column))
			for r := range c.size {
				*column = append(*column, cell{index: c.first + r})
			}
		}
	}
	for i, e := range equalities {
		e.Merge()
		for _, term := range e.Terms {
			k.upper[links+i] = append(k.upper[links+i], cell{p.rows + term.Variable, term.Coef})
		}
		p.data = append(p.data, -e.Const)
	}
	k.analyse()
}

// factor factors the KKT matrix for the cones' scalings.
func (p *system) factor(scratch []float64) {
	for i := range p.cones {
		c := &p.cones[i]
		for n, j := range c.columns {
			c.unscale(scratch, c.column(n))
			cells := p.kkt.upper[p.rows+j][c.places[n]:][:c.size]
			for r := range cells {
				cells[r].value = scratch[r]
			}
		}
	}
	p.kkt.factor()
}

// multiply sets out to (Mx, Mᵀz + Aᵀy, Ax) for v = (z, x, y).
func (p *system) multiply(out, v []float64) {
	clear(out)
	for i := range p.cones {
		c := &p.cones[i]
		z, rows := c.of(v), c.of(out)
		for n, j := range c.columns {
			xj, sum := v[p.rows+j], 0.0
			for r, m := range c.column(n) {
				rows[r] += m * xj
				sum += m * z[r]
			}
			out[p.rows+j] += sum
		}
	}
	for i := p.rows + len(p.variables); i < len(v); i++ {
		for _, c := range p.kkt.upper[i] {
			out[i] += c.value * v[c.index]
			out[c.index] += c.value * v[i]
		}
	}
}
