package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/vec"
)

const (
	// tightenSweeps caps the passes over the stages; later ones gain little.
	tightenSweeps = 4
	// worthwhile is the share of its width by which a bound must move for the
	// move to be made, and passed on to the neighbouring stages.
	worthwhile = 1e-3
	// Relative to the terms of a constraint: the error that its sum may carry,
	// and the violation that proves it infeasible.
	rounding, violated = 1e-14, 1e-9
)

// Tighten shrinks the boxes by interval arithmetic on the dynamics and the rows,
// mode by mode, and removes the modes that it finds infeasible. It keeps every
// feasible point, and reports whether some may be left.
func (m *Model) Tighten() bool {
	n := len(m.Stages)
	m.stale = arena.Resize(m.stale, n)
	for t := range m.stale {
		m.stale[t] = true
	}
	for sweep := range tightenSweeps {
		for i := range n {
			t := i
			if sweep%2 == 1 {
				t = n - 1 - i
			}
			if m.stale[t] && !m.tightenStage(t) {
				return false
			}
		}
	}
	for t := range m.Stages {
		m.shareState(t)
	}
	return true
}

// shareState gives every mode of stage t the box of state t.
func (m *Model) shareState(t int) {
	for _, box := range m.Stages[t].Boxes {
		copy(box.Lo, m.States[t].Lo)
		copy(box.Hi, m.States[t].Hi)
	}
}

func (m *Model) tightenStage(t int) bool {
	s := &m.Stages[t]
	m.stale[t] = false
	for k := range s.Boxes {
		box := &s.Boxes[k]
		for j, lo := range m.States[t].Lo {
			box.Lo[j], box.Hi[j] = vec.Clip(box.Lo[j], lo, m.States[t].Hi[j]), vec.Clip(box.Hi[j], lo, m.States[t].Hi[j])
		}
	}
	for k := range s.Boxes {
		if s.Modes.Has(k) && !s.tightenMode(&s.Boxes[k]) {
			s.Modes &^= Only(k)
		}
	}
	if s.Modes == 0 {
		return false
	}
	for j := range s.NX {
		lo, hi := s.Span(j, s.Modes)
		if m.States[t].shrink(j, lo, hi, 0) && t > 0 {
			m.stale[t-1] = true
		}
	}
	for i := range s.Next {
		lo, hi := s.Range(&s.Next[i], s.Modes)
		if s.NextBox.shrink(i, lo, hi, 0) && t+1 < len(m.Stages) {
			m.stale[t+1] = true
		}
	}
	return true
}

// tightenMode shrinks the box of one mode, and reports whether any of it is left.
func (s *Stage) tightenMode(box *Box) bool {
	if box.Empty() {
		return false
	}
	for i := range s.Rows {
		if !box.confine(&s.Rows[i], math.Inf(-1), 0) {
			return false
		}
	}
	for i := range s.Next {
		if !box.confine(&s.Next[i], s.NextBox.Lo[i], s.NextBox.Hi[i]) {
			return false
		}
	}
	return true
}

// Empty reports whether b holds no point.
func (b *Box) Empty() bool {
	for j, lo := range b.Lo {
		if lo > b.Hi[j] {
			return true
		}
	}
	return false
}

// confine shrinks b to where lo ≤ f ≤ hi can hold, and reports whether it can.
func (b *Box) confine(f *Form, lo, hi float64) bool {
	least, most := f.Range(b)
	if least >= lo && most <= hi {
		return true
	}
	// How far f may rise from its least value, and fall from its greatest, and
	// the size of the terms that each was summed from.
	rise, fall := hi-least, most-lo
	riseSize, fallSize, slope := math.Abs(f.Const), math.Abs(f.Const), 0.0
	for j, c := range f.Coef {
		low, high := math.Abs(c*b.Lo[j]), math.Abs(c*b.Hi[j])
		if c < 0 {
			low, high = high, low
		}
		riseSize, fallSize, slope = riseSize+low, fallSize+high, slope+math.Abs(c)
	}
	if rise < -violated*(riseSize+slope) || fall < -violated*(fallSize+slope) {
		return false
	}
	rise, fall = vec.Max(rise, 0)+rounding*riseSize, vec.Max(fall, 0)+rounding*fallSize
	for j, c := range f.Coef {
		l, h := b.Lo[j], b.Hi[j]
		swing, size := math.Abs(c)*(h-l), 0.0
		if swing > rise {
			size = riseSize
		}
		if swing > fall {
			size = vec.Max(size, fallSize)
		}
		switch width := narrowest * size / math.Abs(c); {
		case swing <= rise && swing <= fall:
		case c > 0:
			b.shrink(j, h-fall/c, l+rise/c, width)
		default:
			b.shrink(j, h+rise/c, l-fall/c, width)
		}
	}
	return true
}

// shrink moves the bounds of coordinate j in to lo and hi where that is
// worthwhile, and reports whether one moved. They stay a width apart, so that
// the unit that follows from them is well above their rounding errors.
func (b *Box) shrink(j int, lo, hi, width float64) bool {
	l, h := b.Lo[j], b.Hi[j]
	step := worthwhile * (h - l)
	if lo = vec.Min(lo, h-width); lo > l+step {
		b.Lo[j] = lo
	}
	if hi = vec.Max(hi, b.Lo[j]+width); hi < h-step {
		b.Hi[j] = hi
	}
	return b.Lo[j] != l || b.Hi[j] != h
}
