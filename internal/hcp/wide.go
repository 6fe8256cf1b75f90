package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// A bound of 1e9 mostly means "no limit". But units and tolerances follow the
// boxes, and the solution would be lost in such a one. The cost narrows it: once
// any solution is known, no term of a better one can be much larger.

// Wide is the width of a box, in the problem's own units, from which on it is
// worth narrowing.
const Wide = 1e4

// Widest returns the width of the widest box.
func (m *Model) Widest() float64 {
	widest := 0.0
	m.eachBox(func(b *Box) {
		for j, lo := range b.Lo {
			widest = vec.Max(widest, b.Hi[j]-lo)
		}
	})
	return widest
}

// Restrict cuts each wide box down to a radius around its point nearest to zero.
// That may lose the optimum, but any solution that is left is one of the model.
func (m *Model) Restrict(radius float64) {
	m.eachBox(func(b *Box) {
		for j, lo := range b.Lo {
			if hi := b.Hi[j]; hi-lo > Wide {
				origin := vec.Clip(0, lo, hi)
				b.Lo[j], b.Hi[j] = vec.Max(lo, origin-radius), vec.Min(hi, origin+radius)
			}
		}
	})
}

func (m *Model) eachBox(visit func(*Box)) {
	for t := range m.States {
		visit(&m.States[t])
	}
	for t := range m.Stages {
		s := &m.Stages[t]
		for modes := s.Modes; modes != 0; modes = modes.Rest() {
			visit(&s.Boxes[modes.First()])
		}
	}
}

// TightenBelow is Tighten for the points that cost at most that of a known solution.
func (m *Model) TightenBelow(cost float64) bool {
	// Each pass takes about the square root of the widths.
	const passes = 10
	for range passes {
		room, size := cost-m.Offset, math.Abs(cost)+math.Abs(m.Offset)
		for t := range m.Stages {
			s := &m.Stages[t]
			least, _ := s.Range(&s.Cost, s.Modes)
			room, size = room-least, size+math.Abs(least)
		}
		// Twice the room keeps the known solution well inside.
		room = 2*vec.Max(room, 0) + 1e-3*(1+size)
		for t := range m.Stages {
			m.Stages[t].confineCost(room)
		}
		if !m.Tighten() {
			return false
		}
	}
	return true
}

// confineCost shrinks the boxes to where no term of the cost is more than room
// above its least value. A box that this would leave empty stays as it is.
func (s *Stage) confineCost(room float64) {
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
