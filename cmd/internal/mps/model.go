package mps

import (
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/solver"
)

// model is a mixed-integer quadratic program in the terms of MPS:
// minimise ½ vᵀHv + cᵀv + constant, subject to rows and bounds.
type model struct {
	columns    []*column
	rows       []row
	hessian    []product // its upper triangle
	indicators []indicator
	constant   float64
}

type column struct {
	name         string
	binary       bool
	indicates    bool // an indicator constraint depends on it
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

// An indicator makes a row hold only where a binary column is 1.
type indicator struct {
	row    string
	column *column
}

type product struct {
	a, b  *column
	value float64
}

func newModel(p *solver.Problem) *model {
	m := &model{constant: p.Constant}
	x := m.addState(0, p.States[0])
	for t, d := range p.Periods {
		s := period{model: m, t: t, x: x, y: m.addControls(t, d), z: m.addModes(t, d)}
		x = m.addState(t+1, p.States[t+1])
		s.addDynamics(d, x)
		s.addControlLimits(d)
		s.addRows("row", d.Rows)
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
	(&period{model: m, t: t, x: x}).addRows("set", s.Rows)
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
		m.addRow('L', fmt.Sprintf("modes_%d", t), sum(z), 1)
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

// A term is a coefficient times a column.
type term struct {
	column *column
	value  float64
}

// terms returns sign × valuesᵀv.
func terms(v []*column, values []float64, sign float64) (list []term) {
	for i, value := range values {
		list = append(list, term{v[i], sign * value})
	}
	return list
}

func sum(v []*column) []term { return terms(v, slices.Repeat([]float64{1}, len(v)), 1) }

// addRow adds a row, in which no column may come twice.
func (m *model) addRow(sense byte, name string, left []term, rhs float64) {
	for _, t := range left {
		if t.value != 0 {
			t.column.entries = append(t.column.entries, entry{len(m.rows), t.value})
		}
	}
	m.rows = append(m.rows, row{sense, name, rhs})
}
