package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// Units relate the model's variables to the problem's own:
// own = Origin + Size × model's.
type Units struct{ Origin, Size []float64 }

// ToOwn returns coordinate j in the problem's own units.
func (u *Units) ToOwn(j int, v float64) float64 { return u.Origin[j] + u.Size[j]*v }

// FromOwn is the inverse of ToOwn.
func (u *Units) FromOwn(j int, own float64) float64 { return (own - u.Origin[j]) / u.Size[j] }

// narrowest is the least size of a unit, relative to the numbers that its bounds
// were summed from. Their rounding errors must not be magnified.
const narrowest = 1e-5

// Normalize changes units so that each state and control spans about 1, and a
// typical stage costs about 1. It leaves the squares and the linear costs with
// no constant. A state of charge that moves by 1e-3 and an engine speed of 300
// can then share one tolerance.
func (m *Model) Normalize() {
	for t := range m.States {
		m.Units[t] = m.newUnits(len(m.States[t].Lo))
	}
	first := &m.States[0]
	for j := range first.Lo {
		m.Units[0].fit(j, first.Lo[j], first.Hi[j], 0)
	}
	m.Units[0].convertBox(first)
	for t := range m.Stages {
		m.normalizeStage(t)
	}
	m.normalizeCost()
}

func (m *Model) newUnits(n int) Units {
	box := m.newBox(n)
	return Units{Origin: box.Lo, Size: box.Hi}
}

// fit sets the unit of a coordinate from its bounds, and the size of the terms
// that it is a sum of. The origin is the point nearest to zero, so that a box
// that is wide because it means "no limit" costs no digits.
func (u *Units) fit(j int, lo, hi, terms float64) {
	origin := vec.Clip(0, lo, hi)
	size := vec.Max(hi-lo, narrowest*(math.Abs(origin)+terms))
	if size < 1e-12 {
		size = 1
	}
	u.Origin[j], u.Size[j] = origin, size
}

func (m *Model) normalizeStage(t int) {
	s := &m.Stages[t]
	for i := range s.Squares {
		square := &s.Squares[i]
		if square.Lo, square.Hi = math.Inf(-1), math.Inf(1); square.OfNext.Coef != nil {
			square.Lo, square.Hi = square.OfNext.Range(&s.NextBox)
		}
	}
	s.Units = m.newUnits(s.N())
	u := &s.Units
	copy(u.Origin, m.Units[t].Origin)
	copy(u.Size, m.Units[t].Size)
	for j := s.NX; j < s.N(); j++ {
		if u.Size[j] = 1; j < s.NX+s.NY {
			lo, hi := s.Span(j, s.Modes)
			u.fit(j, lo, hi, 0)
		}
	}
	for k := range s.Boxes {
		u.convertBox(&s.Boxes[k])
	}
	s.normalizeNext(&m.Units[t+1])
	for i := range s.Rows {
		s.normalizeRow(&s.Rows[i])
	}
	u.convertForm(&s.Cost)
	for i := range s.Squares {
		// (aᵀv + c)² = (aᵀv)² + 2c aᵀv + c²
		square := &s.Squares[i]
		u.convertForm(&square.Form)
		c := square.Const
		square.Const, square.Lo, square.Hi = 0, square.Lo-c, square.Hi-c
		s.Cost.Add(2*c, &square.Form)
		s.Cost.Const += c * c
	}
	m.Offset += s.Cost.Const
	s.Cost.Const = 0
}

// normalizeNext sets the units of the next state, and converts its forms and its box.
func (s *Stage) normalizeNext(units *Units) {
	for i := range s.Next {
		next := &s.Next[i]
		terms := math.Abs(next.Const)
		for j, c := range next.Coef {
			terms += math.Abs(c) * (math.Abs(s.Units.Origin[j]) + s.Units.Size[j])
		}
		units.fit(i, s.NextBox.Lo[i], s.NextBox.Hi[i], terms)
		s.Units.convertForm(next)
		next.Const -= units.Origin[i]
		next.scale(1 / units.Size[i])
	}
	units.convertBox(&s.NextBox)
}

// normalizeRow converts a row, and scales its largest coefficient to 1.
func (s *Stage) normalizeRow(row *Form) {
	s.Units.convertForm(row)
	size := vec.Largest(row.Coef)
	if size == 0 {
		size = math.Abs(row.Const)
	}
	if size > 0 {
		row.scale(1 / size)
	}
}

// normalizeCost divides the cost by the geometric mean of the stages' costs,
// rounded to a power of 4 so that no digit changes.
func (m *Model) normalizeCost() {
	exponents, stages := 0, 0
	for t := range m.Stages {
		s := &m.Stages[t]
		size := vec.Largest(s.Cost.Coef)
		for i := range s.Squares {
			root := vec.Largest(s.Squares[i].Coef)
			size = vec.Max(size, root*root)
		}
		if size > 0 {
			_, exponent := math.Frexp(size)
			exponents, stages = exponents+exponent, stages+1
		}
	}
	root := math.Ldexp(1, exponents/max(2*stages, 1))
	m.Scale = root * root
	for t := range m.Stages {
		s := &m.Stages[t]
		s.Cost.scale(1 / m.Scale)
		for i := range s.Squares {
			square := &s.Squares[i]
			square.scale(1 / root)
			square.Lo, square.Hi = square.Lo/root, square.Hi/root
		}
	}
}

func (u *Units) convertBox(b *Box) {
	for j := range b.Lo {
		b.Lo[j], b.Hi[j] = u.FromOwn(j, b.Lo[j]), u.FromOwn(j, b.Hi[j])
	}
}

func (u *Units) convertForm(f *Form) {
	origin, size := u.Origin[:len(f.Coef)], u.Size[:len(f.Coef)]
	for j, c := range f.Coef {
		f.Const += c * origin[j]
		f.Coef[j] = c * size[j]
	}
}

func (f *Form) scale(c float64) {
	f.Const *= c
	vec.Scale(c, f.Coef)
}
