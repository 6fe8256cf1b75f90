package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// mostCopies caps the copies in a period. Its work grows as the cube of its variables,
// so beyond this many the weaker relaxation is the faster one.
const mostCopies = 32

// Disaggregate rewrites the periods whose dynamics switch, in a model that is not yet normalized. It
// does away with the variables w and their big Ms. Instead, a state or a control whose column of A or B
// differs between the modes becomes a sum of copies, as in the convex hull of a disjunction (Balas 1985):
//
//	v[j] = Σ over the distinct columns (copy + origin × the weight of the modes that have that column).
//
// A copy is zero in all other modes, so the next state is linear in the copies. Where A differs, each
// mode gets its own copy of all that moves the state, as the cost of that state then splits by mode.
// That pays only with cuts, so unless states is set, such a period stays as it is.
func (m *Model) Disaggregate(states bool) {
	for t := range m.Periods {
		s, c := &m.Periods[t], &m.copier
		if s.NextIn == nil {
			continue
		}
		c.plan(s, false)
		if c.copiesState() {
			if !states {
				continue
			}
			c.plan(s, true)
			if len(c.copies) > mostCopies {
				c.plan(s, false)
			}
		}
		if len(c.copies) <= mostCopies {
			c.rewrite(m, t)
		}
	}
}

// A copier disaggregates one period at a time.
type copier struct {
	old    Period
	own    int // the states and controls of the problem itself, which come before the w
	copies []variableCopy
}

// A variableCopy is v[of] − origin in some modes, and 0 in the others.
type variableCopy struct {
	of     int
	modes  ModeSet
	origin float64 // the point of its range nearest to zero, so that an offset costs no digits
}

// plan chooses the copies of a period: one for each distinct column, or one for each mode.
func (c *copier) plan(s *Period, byMode bool) {
	c.old, c.own, c.copies = *s, s.NX+s.NY-len(s.Switched), c.copies[:0]
	for j := range c.own {
		free := s.FreeIn(j, s.Modes)
		for rest := free; rest != 0; {
			same := s.sameColumn(j, rest)
			if byMode && drives(s.NextIn[rest.First()], j) {
				same = Only(rest.First())
			}
			if same != free {
				lo, hi := s.Span(j, same)
				c.copies = append(c.copies, variableCopy{j, same, vec.Clip(0, lo, hi)})
			}
			rest &^= same
		}
	}
}

func (c *copier) copiesState() bool { return len(c.copies) > 0 && c.copies[0].of < c.old.NX }

// sameColumn returns those of the modes in which v[j] moves the next state as it does in the lowest.
func (s *Period) sameColumn(j int, modes ModeSet) ModeSet {
	same, lowest := modes, s.NextIn[modes.First()]
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		for i := range lowest {
			if s.NextIn[rest.First()][i].Coef[j] != lowest[i].Coef[j] {
				same &^= Only(rest.First())
			}
		}
	}
	return same
}

// rewrite replaces period t, for which the copies were planned.
func (c *copier) rewrite(m *Model, t int) {
	old := &c.old
	m.Periods[t] = Period{}
	s := m.Shape(t, c.own-old.NX+len(c.copies), old.NZ, len(old.Rows)+2*c.own)
	s.Modes, s.CopiesState = old.Modes, c.copiesState()
	for k, box := range s.Boxes {
		from := &old.Boxes[k]
		copy(box.Lo, from.Lo[:c.own])
		copy(box.Hi, from.Hi[:c.own])
		for i, one := range c.copies {
			if one.modes.Has(k) {
				box.Lo[c.own+i], box.Hi[c.own+i] = from.Lo[one.of]-one.origin, from.Hi[one.of]-one.origin
			}
		}
	}
	for i := range s.Next {
		c.convert(s, &s.Next[i], &old.Next[i], s.Modes)
	}
	c.convert(s, &s.Cost, &old.Cost, s.Modes)
	for i := range old.Squares {
		square := s.AddSquare()
		square.OfNext = old.Squares[i].OfNext
		c.convert(s, &square.Form, &old.Squares[i].Form, s.Modes)
	}
	for i := old.SwitchRows; i < len(old.Rows); i++ {
		if modes := old.Rows[i].Modes & s.Modes; modes != 0 {
			row := m.AddRow(s, modes)
			terms := c.convert(s, row, &old.Rows[i].Form, modes)
			row.Const -= tol.Rounding * terms
		}
	}
	for i, one := range c.copies {
		if i == 0 || one.of != c.copies[i-1].of {
			c.tie(m, s, one.of)
		}
	}
	s.setReach()
}

// tie adds the two rows that hold v[j] to the sum of its copies.
func (c *copier) tie(m *Model, s *Period, j int) {
	f := Form{Coef: m.floats.Take(c.old.N())}
	f.Coef[j] = 1
	above := m.AddRow(s, s.Modes)
	c.convert(s, above, &f, s.Modes)
	above.Coef[j] = -1
	m.AddRow(s, s.Modes).Add(-1, above)
}

// convert sets a zero form of s to one that equals a form of the old period in some modes.
// It returns the size of the terms that it summed into a constant.
func (c *copier) convert(s *Period, to, from *Form, modes ModeSet) (terms float64) {
	var constant [MaxModes]float64
	for j := range c.own {
		if free := c.old.FreeIn(j, modes); free != 0 {
			to.Coef[j] = c.coef(from, j, free.First())
		}
	}
	for _, one := range c.copies {
		to.Coef[one.of] = 0
	}
	for rest := modes; rest != 0; rest = rest.Rest() {
		k, box := rest.First(), &s.Boxes[rest.First()]
		sum := c.constant(from, k)
		size := math.Abs(sum)
		for j := range c.own {
			if box.Fixed(j) {
				term := (c.coef(from, j, k) - to.Coef[j]) * box.Lo[j]
				sum, size = sum+term, size+math.Abs(term)
			}
		}
		for i, one := range c.copies {
			if one.modes.Has(k) {
				to.Coef[c.own+i] = c.coef(from, one.of, k)
				term := to.Coef[c.own+i] * one.origin
				sum, size = sum+term, size+math.Abs(term)
			}
		}
		constant[k], terms = sum, vec.Max(terms, size)
	}
	to.Const = constant[modes.First()]
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		s.AddWeight(to, rest.First(), constant[rest.First()]-to.Const)
	}
	return terms
}

// coef returns the coefficient of v[j] in a form of the old period, once each w is what it stands for in a mode.
func (c *copier) coef(f *Form, j, mode int) float64 {
	old, sum := &c.old, f.Coef[j]
	for w, i := range old.Switched {
		sum += f.Coef[c.own+w] * (old.NextIn[mode][i].Coef[j] - old.NextIn[0][i].Coef[j])
	}
	return sum
}

// constant is like coef, for the form's constant and its z.
func (c *copier) constant(f *Form, mode int) float64 {
	old := &c.old
	sum := old.Constant(f, mode)
	for w, i := range old.Switched {
		sum += f.Coef[c.own+w] * (old.NextIn[mode][i].Const - old.NextIn[0][i].Const)
	}
	return sum
}
