package cuts

import "github.com/hevsim/hevsim/internal/hcp"

// liftPaths writes SPP, the shortest-path model of Marcucci et al. Each pair of
// modes in consecutive periods is an edge, with one weight and two chained copies.
// In each mode of a period, what the edges bring in equals what they take out.
func liftPaths(m *hcp.Model, modes []hcp.ModeSet, p *hcp.Program) {
	last := len(m.Periods) - 1
	if last == 0 {
		liftHull(m, modes, p)
		return
	}
	startPoints(m, p)
	var entering []*modeCopy
	for t := range last {
		s, after := &m.Periods[t], &m.Periods[t+1]
		var firsts, seconds []*modeCopy
		for _, j := range possible(s, modes[t]) {
			for _, k := range possible(after, modes[t+1]) {
				w := newWeight(p)
				first := newCopy(p, s, j, w, nil)
				second := newCopy(p, after, k, w, first)
				first.pay()
				first.join(t)
				if t+1 == last {
					second.pay()
					second.join(last)
				}
				firsts, seconds = append(firsts, first), append(seconds, second)
			}
		}
		if t == 0 {
			weightsSumToOne(p, firsts)
		} else {
			for _, k := range possible(s, modes[t]) {
				conserve(p, s, k, entering, firsts)
			}
		}
		entering = seconds
	}
}

// conserve equates the sums of (w, x, y) over the copies in a mode that enter a
// period, and over those that leave it.
func conserve(p *hcp.Program, s *hcp.Period, mode int, entering, leaving []*modeCopy) {
	balance := func(part func(*modeCopy) hcp.Expr) {
		var sum hcp.Expr
		for i, copies := range [...][]*modeCopy{entering, leaving} {
			for _, c := range copies {
				if c.mode == mode {
					sum.Add(float64(1-2*i), part(c))
				}
			}
		}
		p.Equalities = append(p.Equalities, sum)
	}
	balance(func(c *modeCopy) hcp.Expr { return c.w })
	for j := range s.N() {
		if !s.Boxes[mode].Fixed(j) { // else it follows from the weights
			balance(func(c *modeCopy) hcp.Expr { return c.v[j] })
		}
	}
}
