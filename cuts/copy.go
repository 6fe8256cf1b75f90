package cuts

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
)

// A modeCopy is a copy of a period in one mode, with a weight w ≥ 0: a point v that
// obeys the mode's constraints scaled by w. Both conic formulations are made of these.
type modeCopy struct {
	program *hcp.Program
	period  *hcp.Period
	mode    int
	w       hcp.Expr
	v       []hcp.Expr
}

// possible lists the modes of a set whose boxes are not empty.
func possible(s *hcp.Period, modes hcp.ModeSet) []int {
	var list []int
	for ; modes != 0; modes = modes.Rest() {
		if k := modes.First(); !s.Boxes[k].Empty() {
			list = append(list, k)
		}
	}
	return list
}

func newWeight(p *hcp.Program) hcp.Expr {
	w := p.NewVariable(0, 1)
	p.Inequalities = append(p.Inequalities, hcp.Expr{}.Plus(-1, w))
	return w
}

// newCopy adds a copy to p. Its state is the next state of before, or a variable
// of its own if that is nil.
func newCopy(p *hcp.Program, s *hcp.Period, mode int, w hcp.Expr, before *modeCopy) *modeCopy {
	c := &modeCopy{program: p, period: s, mode: mode, w: w, v: make([]hcp.Expr, s.N())}
	box := &s.Boxes[mode]
	for j := range c.v {
		switch lo, hi := box.Lo[j], box.Hi[j]; {
		case box.Fixed(j):
			c.v[j].Add(lo, w)
		case j < s.NX && before != nil:
			c.v[j] = before.next(j)
		default:
			c.v[j] = p.NewVariable(min(lo, 0), max(hi, 0))
			c.atLeast(c.v[j], lo)
			c.atMost(c.v[j], hi)
		}
	}
	for i := range s.Rows {
		if s.Rows[i].Modes.Has(mode) {
			c.confine(&s.Rows[i].Form, math.Inf(-1), 0, 0)
		}
	}
	for i := range s.Next {
		c.confine(&s.Next[i], s.NextBox.Lo[i], s.NextBox.Hi[i], tol.Implied)
	}
	return c
}

// at returns the value of f in the copy, its constant scaled by the weight.
func (c *modeCopy) at(f *hcp.Form) hcp.Expr {
	var e hcp.Expr
	e.Add(f.Const, c.w)
	for j, coef := range f.Coef {
		e.Add(coef, c.v[j])
	}
	e.Merge()
	return e
}

// next returns coordinate i of the copy's next state.
func (c *modeCopy) next(i int) hcp.Expr { return c.at(&c.period.Next[i]) }

// confine adds w lo ≤ f ≤ w hi, but for what the mode's box implies to within slack.
func (c *modeCopy) confine(f *hcp.Form, lo, hi, slack float64) {
	least, most := f.Range(&c.period.Boxes[c.mode])
	low, high := least < lo-slack, most > hi+slack
	if (low || high) && lo == hi {
		c.program.Equalities = append(c.program.Equalities, c.at(f).Plus(-lo, c.w))
		return
	}
	if low {
		c.atLeast(c.at(f), lo)
	}
	if high {
		c.atMost(c.at(f), hi)
	}
}

func (c *modeCopy) atMost(e hcp.Expr, hi float64) {
	c.program.Inequalities = append(c.program.Inequalities, e.Plus(-hi, c.w))
}

func (c *modeCopy) atLeast(e hcp.Expr, lo float64) { c.atMost(hcp.Expr{}.Plus(-1, e), -lo) }

// pay adds the perspective of the period's cost, w × cost(v/w), to the program's.
func (c *modeCopy) pay() {
	p := c.program
	linear, cone, most := c.at(&c.period.Cost), hcp.Cone{Weight: c.w}, 0.0
	for i := range c.period.Squares {
		square := &c.period.Squares[i]
		if lo, hi := square.Range(&c.period.Boxes[c.mode]); lo == hi {
			linear.Add(lo*lo, c.w)
			continue
		}
		cone.Roots, most = append(cone.Roots, c.at(&square.Form)), most+c.period.Greatest(square, hcp.Only(c.mode))
	}
	if cone.Roots != nil {
		cone.Epigraph = p.NewVariable(0, most)
		p.Cones = append(p.Cones, cone)
		linear.Add(1, cone.Epigraph)
	}
	for _, term := range linear.Terms {
		p.Variables[term.Variable].Cost += term.Coef
	}
}

// join adds the copy to the point of period t, which is the sum of its copies.
func (c *modeCopy) join(t int) {
	for j, e := range c.v {
		c.program.Points[t][j].Add(1, e)
	}
}

// startPoints gives each period a point of zero.
func startPoints(m *hcp.Model, p *hcp.Program) {
	p.Points = make([][]hcp.Expr, len(m.Periods))
	for t := range p.Points {
		p.Points[t] = make([]hcp.Expr, m.Periods[t].N())
	}
}

// weightsSumToOne says so of the copies of a period.
func weightsSumToOne(p *hcp.Program, copies []*modeCopy) {
	sum := hcp.Expr{Const: -1}
	for _, c := range copies {
		sum.Add(1, c.w)
	}
	p.Equalities = append(p.Equalities, sum)
}
