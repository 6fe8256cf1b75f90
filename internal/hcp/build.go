package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/vec"
)

// Reset empties m and gives it n periods, reusing its memory. The caller then
// calls SetState for every state, and Shape for every period.
func (m *Model) Reset(n int) {
	m.Periods, m.States, m.Units = arena.Resize(m.Periods, n), arena.Resize(m.States, n+1), arena.Resize(m.Units, n+1)
	m.Offset, m.Scale, m.LeastMagnitude, m.LargestCost = 0, 1, 1, 0
	m.floats.Reset()
	m.forms.Reset()
	m.rows.Reset()
	m.squares.Reset()
	m.boxes.Reset()
	m.flags.Reset()
	m.lists.Reset()
	m.ints.Reset()
}

// SetState sets the box of state t.
func (m *Model) SetState(t int, lo, hi []float64) {
	m.States[t] = m.newBox(len(lo))
	for j := range lo {
		m.States[t].Set(j, lo[j], hi[j])
	}
}

// Set sets the bounds of coordinate j, which may be infinite.
func (b *Box) Set(j int, lo, hi float64) {
	b.Lo[j], b.Hi[j] = vec.Max(lo, -NoLimit), vec.Min(hi, NoLimit)
}

// Shape sizes period t, with room for so many rows. Its forms are zero, and its boxes are set but for y.
func (m *Model) Shape(t, ny, nz, rows int) *Period {
	s, state := &m.Periods[t], m.States[t]
	s.NX, s.NY, s.NZ, s.NextBox = len(state.Lo), ny, nz, m.States[t+1]
	n, next := s.N(), len(s.NextBox.Lo)
	s.Boxes = m.boxes.Take(nz + 1)
	bounds := m.floats.Take(2 * n * len(s.Boxes))
	for k := range s.Boxes {
		box := &s.Boxes[k]
		box.Lo, box.Hi, bounds = bounds[:n:n], bounds[n:2*n:2*n], bounds[2*n:]
		for j, lo := range state.Lo {
			box.Lo[j], box.Hi[j] = lo, state.Hi[j]
		}
		if k > 0 {
			box.Lo[s.NX+ny+k-1], box.Hi[s.NX+ny+k-1] = 1, 1
		}
		s.Modes |= Only(k)
	}
	s.Next, s.Rows = m.newForms(next, n), m.rows.Take(rows)[:0]
	s.Cost.Coef = m.floats.Take(n)
	squares := next + ny
	if t == 0 {
		squares += s.NX // the first period also pays for the first state
	}
	s.Squares, s.roots = m.squares.Take(squares)[:0], m.floats.Take(squares*n)
	flags := m.flags.Take(next + n)
	s.Binds, s.Live, s.reach = flags[:next], flags[next:], m.newBox(next)
	for i := range next {
		s.reach.Lo[i], s.reach.Hi[i] = math.Inf(-1), math.Inf(1)
	}
	return s
}

// AddNextIn gives s its NextIn, of zero forms, and room for its Switched.
func (m *Model) AddNextIn(s *Period) {
	s.Switched = m.ints.Take(len(s.Next))[:0]
	s.NextIn = m.lists.Take(len(s.Boxes))
	for mode := range s.NextIn {
		s.NextIn[mode] = m.newForms(len(s.Next), s.N())
	}
}

// AddRow gives s one more row, of a zero form.
func (m *Model) AddRow(s *Period, modes ModeSet) *Form {
	s.Rows = append(s.Rows, Row{Form{Coef: m.floats.Take(s.N())}, modes})
	return &s.Rows[len(s.Rows)-1].Form
}

// AddSquare gives s one more square, of a zero form.
func (s *Period) AddSquare() *Square {
	i, n := len(s.Squares), s.N()
	s.Squares = s.Squares[:i+1]
	s.Squares[i].Coef = s.roots[i*n : (i+1)*n]
	return &s.Squares[i]
}

// AddNextSquare gives s the square of coefᵀx' + constant, where x' is its next state.
func (m *Model) AddNextSquare(s *Period, coef []float64, constant float64) {
	square := s.AddSquare()
	square.OfNext = Form{Coef: append(m.floats.Take(len(coef))[:0], coef...), Const: constant}
	square.Const = constant
	for i, c := range coef {
		if c != 0 {
			square.Add(c, &s.Next[i])
		}
	}
}

func (m *Model) newBox(n int) Box {
	both := m.floats.Take(2 * n)
	return Box{Lo: both[:n:n], Hi: both[n:]}
}

func (m *Model) newForms(count, n int) []Form {
	forms, coef := m.forms.Take(count), m.floats.Take(count*n)
	for i := range forms {
		forms[i].Coef = coef[i*n : (i+1)*n : (i+1)*n]
	}
	return forms
}
