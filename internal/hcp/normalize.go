package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// Units relate the model's variables to the problem's own:
// own = Origin + Size × model's. A variable that is fixed in its period has a Size
// of zero, which takes it out of the period's forms.
type Units struct{ Origin, Size []float64 }

// ToOwn returns coordinate j in the problem's own units.
func (u *Units) ToOwn(j int, v float64) float64 { return u.Origin[j] + u.Size[j]*v }

// FromOwn is the inverse of ToOwn.
func (u *Units) FromOwn(j int, own float64) float64 {
	if u.Size[j] == 0 {
		return 0
	}
	return (own - u.Origin[j]) / u.Size[j]
}

// The least size of a unit, relative to the numbers that its bounds were summed
// from, whose rounding errors must not be magnified; and relative to how far they
// vary, which keeps the coefficients of the dynamics below 1000.
const narrowest, narrowestOfSwing = 1e-5, 1e-3

// Normalize changes units so that each state and control spans about 1, and a
// typical period costs about 1. It leaves the squares and the linear costs with
// no constant. A state of charge that moves by 1e-3 and an engine speed of 300
// can then share one tolerance.
//
// It also moves each row and each bound on a state outward by its rounding error.
// A problem that is feasible but for rounding so becomes feasible in exact
// arithmetic, and no valid bound can then exclude its solution.
func (m *Model) Normalize() {
	for t := range m.States {
		m.Units[t] = m.newUnits(len(m.States[t].Lo))
	}
	first := &m.States[0]
	for j := range first.Lo {
		m.Units[0].fit(j, first.Lo[j], first.Hi[j], 0)
	}
	m.Units[0].convertBox(first)
	rounding := m.floats.Take(len(first.Lo))
	for t := range m.Periods {
		rounding = m.normalizePeriod(t, rounding)
	}
	m.normalizeCost()
}

func (m *Model) newUnits(n int) Units {
	box := m.newBox(n)
	return Units{Origin: box.Lo, Size: box.Hi}
}

// fit sets the unit of a coordinate from its bounds, to at least a given size. The
// origin is the point nearest to zero, so that a box that is wide because it means
// "no limit" costs no digits.
func (u *Units) fit(j int, lo, hi, least float64) {
	origin := vec.Clip(0, lo, hi)
	size := vec.Max(hi-lo, vec.Max(narrowest*math.Abs(origin), least))
	if size < 1e-100 { // fixed at zero, so any unit will do
		size = 1
	}
	u.Origin[j], u.Size[j] = origin, size
}

// normalizePeriod takes the rounding errors of the period's state, in the
// problem's own units, and returns those of the next state.
func (m *Model) normalizePeriod(t int, rounding []float64) []float64 {
	s := &m.Periods[t]
	s.Units = m.newUnits(s.N())
	u := &s.Units
	copy(u.Origin, m.Units[t].Origin)
	copy(u.Size, m.Units[t].Size)
	for j := range s.NX {
		if m.States[t].Fixed(j) {
			u.Size[j] = 0
		}
	}
	hull := m.Hull(s, s.Modes)
	for j := s.NX; j < s.NX+s.NY; j++ {
		if lo, hi := hull.Lo[j], hull.Hi[j]; lo == hi {
			u.Origin[j] = lo
		} else {
			u.fit(j, lo, hi, 0)
		}
	}
	for modes := s.Modes &^ Only(0); modes != 0; modes = modes.Rest() {
		u.Size[s.NX+s.NY+modes.First()-1] = 1
	}
	for k := range s.Boxes {
		u.convertBox(&s.Boxes[k])
	}
	next := m.normalizeNext(t, rounding)
	s.normalizeRows(rounding)
	u.convertForm(&s.Cost)
	for i := range s.Squares {
		// (aᵀv + c)² = (aᵀv)² + 2c aᵀv + c²
		square := &s.Squares[i]
		u.convertForm(&square.Form)
		if c := square.Const; c != 0 {
			square.Const, square.Lo, square.Hi = 0, square.Lo-c, square.Hi-c
			s.Cost.Add(2*c, &square.Form)
			s.Cost.Const += c * c
		}
	}
	m.Offset += s.Cost.Const
	s.Cost.Const = 0
	return next
}

// roundingError estimates that of a form in the problem's own units, and returns
// the least unit that its value should have. Errors that the state carries from earlier periods
// add as independent ones do, by their squares. Cancelled is the size of terms that
// the form no longer shows.
func (s *Period) roundingError(f *Form, carried []float64, cancelled float64) (rounding, unit float64) {
	const (
		fresh = 0x1p-51 // twice the spacing of float64, for the data and for a sum
		// Unstable dynamics would magnify an error without end, where in a solution
		// the controls make up for it. So it is capped, relative to the terms and
		// to how far they vary.
		mostOfTerms, mostOfSwing = 50 * fresh, 1e-12
	)
	terms, swing, squares := math.Abs(f.Const), 0.0, 0.0
	origin, size := s.Units.Origin[:len(f.Coef)], s.Units.Size[:len(f.Coef)]
	for j, c := range f.Coef {
		if c != 0 {
			terms, swing = terms+math.Abs(c*origin[j]), swing+math.Abs(c)*size[j]
		}
	}
	terms += swing
	for j, e := range carried {
		e *= f.Coef[j]
		squares += e * e
	}
	rounding = vec.Min(math.Sqrt(squares+fresh*fresh*terms*terms), mostOfTerms*terms+mostOfSwing*swing)
	rounding += fresh * cancelled
	return rounding, vec.Max(narrowest*terms, narrowestOfSwing*swing)
}

// normalizeNext sets the units of the state after period t, converts its forms and
// its box, and returns its rounding errors.
func (m *Model) normalizeNext(t int, carried []float64) []float64 {
	s, state, units := &m.Periods[t], &m.States[t+1], &m.Units[t+1]
	rounding := m.floats.Take(len(s.Next))
	for i := range s.Binds {
		s.Binds[i] = !s.impliesBounds(i)
	}
	s.NextBox = s.reach // whose memory is free from here on
	for i := range s.Next {
		next, least := &s.Next[i], 0.0
		rounding[i], least = s.roundingError(next, carried, 0)
		units.fit(i, state.Lo[i], state.Hi[i], least)
		s.Units.convertForm(next)
		next.Const -= units.Origin[i]
		next.scale(1 / units.Size[i])
		s.NextBox.Lo[i], s.NextBox.Hi[i] = state.Lo[i]-rounding[i], state.Hi[i]+rounding[i]
		if !state.Fixed(i) { // a fixed coordinate is no variable of the next period
			m.widenState(t+1, i, rounding[i])
		}
	}
	for i := range s.Squares {
		square := &s.Squares[i]
		square.Lo, square.Hi = math.Inf(-1), math.Inf(1)
		if square.OfNext.Coef != nil {
			square.Lo, square.Hi = square.OfNext.Range(&s.NextBox)
		}
	}
	units.convertBox(&s.NextBox)
	units.convertBox(state)
	return rounding
}

// widenState moves both bounds on coordinate i of state t outward.
func (m *Model) widenState(t, i int, by float64) {
	m.States[t].Lo[i] -= by
	m.States[t].Hi[i] += by
	if t < len(m.Periods) {
		for _, box := range m.Periods[t].Boxes {
			box.Lo[i] -= by
			box.Hi[i] += by
		}
	}
}

// normalizeRows drops the rows that no mode needs. It converts the others, makes
// them hold in all modes, and scales the largest coefficient of each to about 1.
func (s *Period) normalizeRows(carried []float64) {
	kept := s.Rows[:0]
	for _, row := range s.Rows {
		row.Modes &= s.Modes
		if row.Modes == 0 {
			continue
		}
		cancelled := s.forgetOtherModes(&row)
		rounding, unit := s.roundingError(&row.Form, carried, cancelled)
		s.Units.convertForm(&row.Form)
		row.Const -= rounding
		if row.Modes != s.Modes && s.nearlyImplied(&row, rounding) {
			continue
		}
		// In another mode the row gives way by the least big M that will do.
		for others := s.Modes &^ row.Modes; others != 0; others = others.Rest() {
			_, most := row.Range(&s.Boxes[others.First()])
			s.AddWeight(&row.Form, others.First(), -most)
		}
		if size := vec.Max(vec.Largest(row.Coef), unit); size > 0 {
			row.scale(1 / size)
		}
		kept = append(kept, row)
	}
	s.Rows = kept
}

// nearlyImplied reports whether the boxes of a row's modes imply it but for rounding. With a
// big M, all that would be left of it is rounding error × z ≤ 0, which forbids those modes.
func (s *Period) nearlyImplied(row *Row, rounding float64) bool {
	const carried = 1000 // a first state that comes from an earlier plan brings that plan's errors
	_, most := s.Range(&row.Form, row.Modes)
	return most <= carried*rounding
}

// forgetOtherModes gives a row, in the modes that it is not for, the constant of
// one that it is for. Theirs may be a big M, which would cost digits. It returns
// the size of what it added to the constant.
func (s *Period) forgetOtherModes(row *Row) float64 {
	z, shift := row.Coef[s.NX+s.NY:], 0.0
	if first := row.Modes.First(); first > 0 {
		shift = z[first-1]
	}
	row.Const += shift
	for k := range z {
		z[k] -= shift
		if !row.Modes.Has(k + 1) {
			z[k] = 0
		}
	}
	return math.Abs(shift)
}

// normalizeCost divides the cost by the geometric mean of the periods' costs,
// rounded to a power of 4 so that no digit changes.
func (m *Model) normalizeCost() {
	exponents, periods := 0, 0
	for t := range m.Periods {
		s := &m.Periods[t]
		root := vec.Largest(s.squareCoefs())
		if size := vec.Max(vec.Largest(s.Cost.Coef), root*root); size > 0 {
			_, exponent := math.Frexp(size)
			exponents, periods = exponents+exponent, periods+1
			m.LargestCost = vec.Max(m.LargestCost, size)
		}
	}
	root := math.Ldexp(1, exponents/max(2*periods, 1))
	m.Scale = root * root
	perRoot := 1 / root
	for t := range m.Periods {
		s := &m.Periods[t]
		s.Cost.scale(perRoot * perRoot)
		vec.Scale(perRoot, s.squareCoefs())
		for i := range s.Squares {
			square := &s.Squares[i]
			square.Lo, square.Hi = square.Lo*perRoot, square.Hi*perRoot
		}
	}
}

func (u *Units) convertBox(b *Box) {
	lo := b.Lo
	hi, origin, size := b.Hi[:len(lo)], u.Origin[:len(lo)], u.Size[:len(lo)]
	for j, unit := range size {
		if unit == 0 {
			lo[j], hi[j] = 0, 0
		} else {
			lo[j], hi[j] = (lo[j]-origin[j])/unit, (hi[j]-origin[j])/unit
		}
	}
}

func (u *Units) convertForm(f *Form) {
	coef, constant := f.Coef, f.Const
	origin, size := u.Origin[:len(coef)], u.Size[:len(coef)]
	for j, c := range coef {
		constant += c * origin[j]
		coef[j] = c * size[j]
	}
	f.Const = constant
}

func (f *Form) scale(c float64) {
	f.Const *= c
	vec.Scale(c, f.Coef)
}
