package relax

import (
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// moveCentre moves the centre of period t to each mode's best response to the multipliers of the
// last solve. At those, the dual function of the centred QP then equals that of the hull, and elsewhere
// it is lower. So the bound climbs towards the hull's, by minorization-maximization.
//
// A centre that is off by no more than gain stays. If it moves, which is reported, the piece needs a rebuild.
func (q *QP) moveCentre(t int, gain float64) bool {
	old, v, c := q.current[t], q.points[t], &q.centring
	if !c.allowed {
		return false
	}
	s, wasCentred, centres := old.period, q.centres(t), false
	for i := range old.epigraphs {
		e := &old.epigraphs[i]
		e.centred = e.centred || !wasCentred && q.separator.Centres(s, &s.Squares[i], old.modes)
		centres = centres || e.centred
	}
	if !centres {
		return false
	}
	c.lease[t] = maxInherited + 1
	centre := q.centreOf(t)
	moved := append(q.cut.Coef[:0], centre...)
	q.respond(old, v, moved)
	if wasCentred && old.miscentring(v, centre, moved) <= gain {
		return false
	}
	copy(centre, moved)
	return true
}

// rebuild builds the piece of period t again, with its cuts and from its working set.
func (q *QP) rebuild(t int) {
	old := q.current[t]
	p := q.newPiece(t, old.modes)
	p.cuts, p.next = old.cuts, old.next
	if !q.addCuts(p, p.cuts, old.block.WorkingSet()) {
		q.chain.Seed(p.block, old.block.WorkingSet())
	}
	q.chain.Use(t, p.block)
	*old = *p
}

// miscentring returns how far below the hull the centred squares are at the weights of v, if they have
// one centre and should have another. That is the variance, over the modes, of the error of each level.
func (p *piece) miscentring(v, centre, right []float64) (sum float64) {
	s := p.period
	for i := range p.epigraphs {
		if !p.epigraphs[i].centred {
			continue
		}
		mean := 0.0
		for modes := p.modes; modes != 0; modes = modes.Rest() {
			box, weight := &s.Boxes[modes.First()], s.Weight(v, modes.First())
			if weight > tol.Integral {
				miss := s.Squares[i].Nearest(box, right) - s.Squares[i].Nearest(box, centre)
				mean, sum = mean+weight*miss, sum+weight*miss*miss
			}
		}
		sum -= mean * mean
	}
	return sum
}

// respond moves a centre to the modes' best response: where each mode would have its own variables, at
// the prices of the last solve. It is coordinate descent, with the variables of all modes held as in v.
func (q *QP) respond(p *piece, v, centre []float64) {
	const sweeps = 3 // one is exact, unless two variables of a mode share a square
	s, variables := p.period, p.entries[:p.weights]
	for _, j := range variables {
		if s.FreeIn(j, p.modes) == p.modes {
			centre[j] = v[j]
		}
	}
	prices := q.chain.Prices(p.block, p.firstRow, p.lastRow)
	for range sweeps {
		for i, j := range variables {
			free := s.FreeIn(j, p.modes)
			if free == p.modes || free == 0 {
				continue
			}
			mode, _ := s.Heaviest(v, free)
			box, slope, curvature := &s.Boxes[mode], s.Cost.Coef[j]+prices[i], 0.0
			for k := range s.Squares {
				square := &s.Squares[k]
				switch c := square.Coef[j]; {
				case c == 0 || p.epigraphs[k].size > 0: // its cuts are in the prices
				case p.epigraphs[k].centred:
					slope, curvature = slope+2*c*square.Nearest(box, centre), curvature+2*c*c
				default:
					slope += 2 * c * square.At(v)
				}
			}
			if curvature > 0 {
				lo, hi := s.Span(j, free)
				centre[j] = vec.Clip(vec.Clip(centre[j], box.Lo[j], box.Hi[j])-slope/curvature, lo, hi)
			}
		}
	}
}
