package cuts

import "github.com/hevsim/hevsim/internal/hcp"

// liftHull writes WC-NL, the convex hull of each period. A period has a copy for
// each mode. Their weights sum to 1, and their states to what the next states of
// the period before sum to.
func liftHull(m *hcp.Model, modes []hcp.ModeSet, p *hcp.Program) {
	startPoints(m, p)
	var before []*modeCopy
	for t := range m.Periods {
		s := &m.Periods[t]
		var copies []*modeCopy
		for _, k := range possible(s, modes[t]) {
			c := newCopy(p, s, k, newWeight(p), nil)
			c.pay()
			c.join(t)
			copies = append(copies, c)
		}
		for j := range s.NX {
			if t == 0 || m.States[t].Fixed(j) {
				continue
			}
			var link hcp.Expr
			for _, c := range before {
				link.Add(1, c.next(j))
			}
			for _, c := range copies {
				link.Add(-1, c.v[j])
			}
			p.Equalities = append(p.Equalities, link)
		}
		weightsSumToOne(p, copies)
		before = copies
	}
}
