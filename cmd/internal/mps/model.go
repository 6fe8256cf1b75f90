package mps

import (
	"fmt"

	"github.com/hevsim/hevsim/solver"
)

// model is a mixed-integer quadratic program in the terms of MPS:
// minimise ½ vᵀHv + cᵀv + constant, subject to rows and bounds.
type model struct {
	columns  []*column
	rows     []row
	hessian  []product // its upper triangle
	constant float64
}

type column struct {
	name         string
	binary       bool
	lower, upper float64
	cost         float64
	entries      []entry
}

type entry struct {
	row   int
	value float64
}

type row struct {
	sense byte // E, L or G
	name  string
	rhs   float64
}

type product struct {
	a, b  *column
	value float64
}

func newModel(p *solver.Problem) *model {
	m := &model{constant: p.Constant}
	x := m.addState(0, p.States[0])
	for t, period := range p.Periods {
		y, z := m.addControls(t, period), m.addModes(t, period)
		next := m.addState(t+1, p.States[t+1])
		for i, v := range next {
			m.addRow('E', name("next", t, i), at(period.F, i))
			m.addTerm(v, 1)
			m.addTerms(x, at(period.A, i), -1)
			m.addTerms(y, at(period.B, i), -1)
			m.addTerms(z, at(period.C, i), -1)
		}
		for j, v := range y {
			m.addControlLimit('G', name("low", t, j), v, z, at(period.G0, j), at(period.G, j))
			m.addControlLimit('L', name("high", t, j), v, z, at(period.H0, j), at(period.H, j))
		}
		for r, side := range period.Rows {
			m.addRow('L', name("row", t, r), side.Max)
			m.addTerms(x, side.X, 1)
			m.addTerms(y, side.Y, 1)
			m.addTerms(z, side.Z, 1)
		}
		x = next
	}
	return m
}

func name(kind string, period, index int) string { return fmt.Sprintf("%s_%d_%d", kind, period, index) }

// at returns v[i], where a nil v is zero.
func at[T float64 | []float64](v []T, i int) (element T) {
	if i < len(v) {
		element = v[i]
	}
	return element
}

func (m *model) addState(t int, s solver.State) []*column {
	x := make([]*column, len(s.Lower))
	for i := range x {
		x[i] = &column{name: name("x", t, i), lower: s.Lower[i], upper: s.Upper[i]}
	}
	m.columns = append(m.columns, x...)
	m.addCost(x, s.Q, s.Ref, s.Linear)
	return x
}

// addControls bounds each control by the widest limits of any mode.
func (m *model) addControls(t int, p solver.Period) []*column {
	y := make([]*column, len(p.R))
	for j := range y {
		y[j] = &column{name: name("y", t, j), lower: at(p.G0, j), upper: at(p.H0, j)}
		for k := range p.S {
			y[j].lower = min(y[j].lower, at(at(p.G, j), k))
			y[j].upper = max(y[j].upper, at(at(p.H, j), k))
		}
	}
	m.columns = append(m.columns, y...)
	m.addCost(y, p.R, p.Ref, p.Linear)
	return y
}

func (m *model) addModes(t int, p solver.Period) []*column {
	z := make([]*column, len(p.S))
	for k := range z {
		z[k] = &column{name: name("z", t, k), binary: true, upper: 1, cost: p.S[k]}
	}
	m.columns = append(m.columns, z...)
	if len(z) > 1 {
		m.addRow('L', fmt.Sprintf("modes_%d", t), 1)
		for _, v := range z {
			m.addTerm(v, 1)
		}
	}
	return z
}

// addCost adds (v − ref)ᵀ Q (v − ref) + linearᵀv.
func (m *model) addCost(v []*column, q [][]float64, ref, linear []float64) {
	for i := range v {
		v[i].cost += at(linear, i)
		for j := range v {
			h := at(at(q, i), j) + at(at(q, j), i)
			v[i].cost -= h * at(ref, j)
			m.constant += h / 2 * at(ref, i) * at(ref, j)
			if j >= i && h != 0 {
				m.hessian = append(m.hessian, product{v[i], v[j], h})
			}
		}
	}
}

// addControlLimit sets y against off (1 − Σz) + onᵀz.
func (m *model) addControlLimit(sense byte, name string, y *column, z []*column, off float64, on []float64) {
	m.addRow(sense, name, off)
	m.addTerm(y, 1)
	for k, v := range z {
		m.addTerm(v, off-at(on, k))
	}
}

func (m *model) addRow(sense byte, name string, rhs float64) {
	m.rows = append(m.rows, row{sense, name, rhs})
}

// addTerm adds value times v to the last row.
func (m *model) addTerm(v *column, value float64) {
	if value != 0 {
		v.entries = append(v.entries, entry{len(m.rows) - 1, value})
	}
}

func (m *model) addTerms(v []*column, values []float64, sign float64) {
	for i, value := range values {
		m.addTerm(v[i], sign*value)
	}
}
