package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// A bound of 1e9 mostly means "no limit". But units and tolerances follow the
// boxes, and the solution would be lost in such a one. This file narrows boxes in
// two ways that keep an optimum: by the cost of a known solution, and by which way
// the cost pushes a control. What they leave wide is for a Frame.

// Widest returns the width of the widest box.
func (m *Model) Widest() float64 {
	widest := 0.0
	for t := range m.Periods {
		s := &m.Periods[t]
		hull := m.Hull(s, s.Modes)
		for j, lo := range hull.Lo[:s.NX+s.NY] {
			widest = vec.Max(widest, hull.Hi[j]-lo)
		}
		for i, lo := range s.NextBox.Lo {
			widest = vec.Max(widest, s.NextBox.Hi[i]-lo)
		}
	}
	return widest
}

// Narrow is Tighten for the points that could be optimal, given that a solution
// has some cost, which may be +Inf. It reports whether any may be left.
func (m *Model) Narrow(cost float64) bool {
	// Under a cost that is both linear and quadratic, each pass takes about the
	// square root of a width. This many bring NoLimit down to 1.
	const passes = 10
	before := math.Inf(1)
	for range passes {
		if !m.Tighten() {
			return false
		}
		size := m.logVolume()
		if size > before-1 {
			break
		}
		before = size
		for t := range m.Periods {
			m.Periods[t].dropDominated()
		}
		if !math.IsInf(cost, 1) {
			m.confineCost(cost)
		}
	}
	return true
}

// logVolume sums the binary exponents of the widths of all boxes.
func (m *Model) logVolume() float64 {
	sum := 0.0
	for t := range m.Periods {
		s := &m.Periods[t]
		for modes := s.Modes; modes != 0; modes = modes.Rest() {
			box := &s.Boxes[modes.First()]
			for j, lo := range box.Lo {
				sum += math.Logb(vec.Max(box.Hi[j]-lo, 1/NoLimit))
			}
		}
	}
	return sum
}

// LeastCost returns a bound on the cost of a model that is not yet normalized,
// from its boxes alone, and the size of the terms that it summed.
func (m *Model) LeastCost() (least, size float64) {
	least, size = m.Offset, math.Abs(m.Offset)
	for t := range m.Periods {
		s := &m.Periods[t]
		linear, _ := s.Range(&s.Cost, s.Modes)
		least, size = least+linear, size+math.Abs(linear)
	}
	return least, size
}

// confineCost shrinks the boxes to where no one term makes the cost exceed a given one.
func (m *Model) confineCost(cost float64) {
	least, size := m.LeastCost()
	// Twice the room keeps the known solution well inside.
	room := 2*vec.Max(cost-least, 0) + narrowest*(size+math.Abs(cost))
	for t := range m.Periods {
		m.Periods[t].confineCost(room)
	}
}

// confineCost shrinks the boxes to where no term of the cost is more than room
// above its least value. A box that this would leave empty stays as it is.
func (s *Period) confineCost(room float64) {
	least, _ := s.Range(&s.Cost, s.Modes)
	root := math.Sqrt(room)
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		box := &s.Boxes[modes.First()]
		box.confine(&s.Cost, math.Inf(-1), least+room)
		for i := range s.Squares {
			box.confine(&s.Squares[i].Form, -root, root)
		}
	}
	for i := range s.Squares {
		if square := &s.Squares[i]; square.OfNext.Coef != nil {
			s.NextBox.confine(&square.OfNext, -root, root)
		}
	}
}

// dropDominated is dual bound strengthening (Achterberg, Bixby, Gu, Rothberg and
// Weninger 2020). A control that moves no state, such as the slack of a soft
// constraint, need not go beyond the point where every row that it helps is sure
// to hold and the cost has stopped falling.
func (s *Period) dropDominated() {
	for j := s.NX; j < s.NX+s.NY; j++ {
		if drives(s.Next, j) {
			continue
		}
		for modes := s.Modes; modes != 0; modes = modes.Rest() {
			mode := modes.First()
			box := &s.Boxes[mode]
			box.shrink(j, box.Lo[j], s.enough(j, mode, 1))
			box.shrink(j, -s.enough(j, mode, -1), box.Hi[j])
		}
	}
}

// enough returns a value, not negative, to which any greater sign × v[j] can be
// lowered in a mode with no loss. It may be +Inf.
func (s *Period) enough(j, mode int, sign float64) float64 {
	const spare = 2 // keeps the new bound from being active
	box := &s.Boxes[mode]
	lo, hi := box.Lo[j], box.Hi[j]
	box.Lo[j], box.Hi[j] = 0, 0 // so that a Range is that of the other terms
	enough := 0.0
	for i := range s.Rows {
		if row := &s.Rows[i]; row.Modes.Has(mode) && sign*row.Coef[j] < 0 {
			_, most := row.Range(box)
			enough = vec.Max(enough, most/math.Abs(row.Coef[j]))
		}
	}
	// The cost's derivative is at least slope + curvature × sign × v[j].
	slope, curvature := sign*s.Cost.Coef[j], 0.0
	for i := range s.Squares {
		if c := sign * s.Squares[i].Coef[j]; c != 0 {
			least, most := s.Squares[i].Range(box)
			slope, curvature = slope+2*vec.Min(c*least, c*most), curvature+2*c*c
		}
	}
	if slope < 0 {
		enough = vec.Max(enough, -slope/curvature)
	}
	box.Lo[j], box.Hi[j] = lo, hi
	return spare * enough
}

// Loosen moves each row, and each bound on a state after the first, outward by a
// share of the size of its terms. The model must be as it was built.
func (m *Model) Loosen(share float64) {
	const (
		// A variable counts for no more than widest, as neither a box that means "no limit"
		// nor an offset says how far it varies. One that is fixed at zero counts for least.
		least, widest = 1e-6, 100
		// ofOffset of an offset counts in any case, for its rounding errors.
		ofOffset = 1e-4
	)
	for t := range m.Periods {
		s := &m.Periods[t]
		swing := func(f *Form) (sum float64) {
			coefs, constant := 0.0, true
			for j, c := range f.Coef {
				lo, hi := s.Span(j, s.Modes)
				offset := math.Abs(vec.Clip(0, lo, hi))
				sum += math.Abs(c) * (vec.Clip(hi-lo+offset, least, widest) + ofOffset*offset)
				coefs, constant = coefs+math.Abs(c), constant && (c == 0 || lo == hi)
			}
			if constant { // no solution can use up the slack, so each variable counts for 1, as in the check
				sum += coefs
			}
			return sum
		}
		for i := range s.Rows {
			s.Rows[i].Const -= share * swing(&s.Rows[i].Form)
		}
		for i := range s.Next {
			most := swing(&s.Next[i])
			for _, next := range s.NextIn {
				most = vec.Max(most, swing(&next[i]))
			}
			m.widenState(t+1, i, share*most)
		}
	}
}
