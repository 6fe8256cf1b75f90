package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

const (
	// tightenSweeps caps the passes over the periods; later ones gain little.
	tightenSweeps = 4
	// worthwhile is the share of its width by which a bound must move for the
	// move to be made, and passed on to the neighbouring periods.
	worthwhile = 1e-3
)

// Tighten is the presolve: bound propagation (Savelsbergh 1994) on the dynamics
// and the rows, mode by mode. It shrinks the boxes, removes the modes that it
// finds infeasible, and frees each row from the modes whose boxes imply it. It
// keeps every feasible point, and reports whether some may be left.
func (m *Model) Tighten() bool {
	n := len(m.Periods)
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
			if m.stale[t] && !m.tightenPeriod(t) {
				return false
			}
		}
	}
	for t := range m.Periods {
		if m.stale[t] && !m.shareState(t) {
			return false
		}
	}
	return true
}

// shareState confines every mode of period t to the box of state t. It removes
// the modes that lie outside it, and reports whether any is left.
func (m *Model) shareState(t int) bool {
	state, s := &m.States[t], &m.Periods[t]
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		box := &s.Boxes[modes.First()]
		for j, lo := range state.Lo {
			l, h, hi := box.Lo[j], box.Hi[j], state.Hi[j]
			if l >= lo && h <= hi && l <= h {
				continue
			}
			if l-hi > tol.Presolve*math.Abs(l) || lo-h > tol.Presolve*math.Abs(h) {
				s.Modes &^= Only(modes.First())
			}
			box.Lo[j], box.Hi[j] = vec.Clip(l, lo, hi), vec.Clip(h, lo, hi)
		}
	}
	return s.Modes != 0
}

func (m *Model) tightenPeriod(t int) bool {
	s := &m.Periods[t]
	m.stale[t] = false
	m.shareState(t)
	s.keepModes((*Period).obeyRows)
	if !s.setReach() {
		s.keepModes((*Period).obeyNext)
		s.setReach()
	}
	if s.Modes == 0 {
		return false
	}
	hull := m.Hull(s, s.Modes)
	for j, lo := range hull.Lo[:s.NX] {
		if m.States[t].shrink(j, lo, hull.Hi[j]) && t > 0 {
			m.stale[t-1] = true
		}
	}
	for i, lo := range s.reach.Lo {
		if s.NextBox.shrink(i, lo, s.reach.Hi[i]) && t+1 < len(m.Periods) {
			m.stale[t+1] = true
		}
	}
	return true
}

// keepModes tightens each mode, and removes those of which nothing is left.
func (s *Period) keepModes(tighten func(s *Period, mode int) bool) {
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		if !tighten(s, modes.First()) {
			s.Modes &^= Only(modes.First())
		}
	}
}

// setReach finds where the next state can be, and reports whether all that is within its bounds.
func (s *Period) setReach() (within bool) {
	within = true
	for i := range s.Next {
		s.reach.Lo[i], s.reach.Hi[i] = s.reachable(&s.Next[i])
		within = within && s.impliesBounds(i)
	}
	return within
}

// impliesBounds reports whether the boxes are known to imply the bounds on coordinate i of the next state.
func (s *Period) impliesBounds(i int) bool {
	return s.reach.Lo[i] >= s.NextBox.Lo[i] && s.reach.Hi[i] <= s.NextBox.Hi[i]
}

// reachable returns the range of f in the period's modes. An end whose terms
// cancel is moved out by its rounding error, which the allowance of a later
// constraint could not tell from its value.
func (s *Period) reachable(f *Form) (lo, hi float64) {
	spare := func(value, size float64) float64 { return vec.Max(tol.Presolve*(size/1000-math.Abs(value)/10), 0) }
	lo, hi = math.Inf(1), math.Inf(-1)
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		box := &s.Boxes[modes.First()]
		least, most, leastSize, mostSize := f.Const, f.Const, 0.0, 0.0
		lower, upper := box.Lo[:len(f.Coef)], box.Hi[:len(f.Coef)]
		for j, c := range f.Coef {
			if c == 0 {
				continue
			}
			a, b := c*lower[j], c*upper[j]
			if c < 0 {
				a, b = b, a
			}
			least, most, leastSize, mostSize = least+a, most+b, leastSize+math.Abs(a), mostSize+math.Abs(b)
		}
		lo, hi = vec.Min(lo, least-spare(least, leastSize)), vec.Max(hi, most+spare(most, mostSize))
	}
	return lo, hi
}

// obeyRows shrinks the box of one mode by the rows, and reports whether any of it is left.
func (s *Period) obeyRows(mode int) bool {
	box := &s.Boxes[mode]
	if box.Empty() {
		return false
	}
	for i := range s.Rows {
		row := &s.Rows[i]
		if !row.Modes.Has(mode) {
			continue
		}
		if _, most := row.Range(box); most <= 0 {
			row.Modes &^= Only(mode)
		} else if !box.limit(&row.Form, 1, 0) {
			return false
		}
	}
	return true
}

// obeyNext is obeyRows for the bounds on the next state.
func (s *Period) obeyNext(mode int) bool {
	return s.confineNext(mode, s.Next) && (s.NextIn == nil || s.confineNext(mode, s.NextIn[mode]))
}

func (s *Period) confineNext(mode int, next []Form) bool {
	for i := range next {
		if !s.Boxes[mode].confine(&next[i], s.NextBox.Lo[i], s.NextBox.Hi[i]) {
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
	return (most <= hi || b.limit(f, 1, hi)) && (least >= lo || b.limit(f, -1, -lo))
}

// limit shrinks b to where sign × f ≤ most can hold, and reports whether it can.
// A term may rise from its least value by the room that the others leave at theirs.
func (b *Box) limit(f *Form, sign, most float64) bool {
	// The term with the largest size is summed apart. It may be 1e30, and the
	// others could not be recovered from a sum that includes it.
	others, size := sign*f.Const-most, math.Abs(f.Const)+math.Abs(most)
	largest, largestAt := 0.0, -1
	for j, c := range f.Coef {
		if c == 0 {
			continue
		}
		term := b.leastTerm(j, sign*c)
		if math.Abs(term) > math.Abs(largest) {
			term, largest, largestAt = largest, term, j
		}
		others, size = others+term, size+math.Abs(term)
	}
	wholeSize := size + math.Abs(largest)
	room := -(others + largest)
	if room < -tol.Presolve*wholeSize {
		return false
	}
	room = vec.Max(room, 0) + tol.PresolvedMargin*wholeSize
	for j, c := range f.Coef {
		c *= sign
		var end float64 // the most that c v[j] can be
		switch {
		case c == 0 || b.Fixed(j):
			continue
		case j == largestAt:
			end = vec.Max(-others, largest) + tol.PresolvedMargin*size
		case math.Abs(c)*(b.Hi[j]-b.Lo[j]) > room:
			end = b.leastTerm(j, c) + room
		default:
			continue
		}
		if c > 0 {
			b.shrink(j, b.Lo[j], end/c)
		} else {
			b.shrink(j, end/c, b.Hi[j])
		}
	}
	return true
}

// leastTerm returns the least value of c v[j] on b.
func (b *Box) leastTerm(j int, c float64) float64 {
	if c > 0 {
		return c * b.Lo[j]
	}
	return c * b.Hi[j]
}

// shrink moves the bounds of coordinate j in to lo and hi where that is
// worthwhile, and reports whether one moved. They do not cross.
func (b *Box) shrink(j int, lo, hi float64) bool {
	l, h := b.Lo[j], b.Hi[j]
	step := worthwhile * (h - l)
	lo = vec.Min(lo, h)
	if lo > l+step {
		b.Lo[j] = lo
	}
	hi = vec.Max(hi, b.Lo[j])
	if hi < h-step {
		b.Hi[j] = hi
	}
	return b.Lo[j] != l || b.Hi[j] != h
}
