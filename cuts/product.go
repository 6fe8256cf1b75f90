package cuts

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// A product is A f, where f is an affine form, and A = Σ αₖ zₖ has the level αₖ in mode k.
// Every cut of WC-G, and the centring of a square, is a linear bound on one.
//
// With levels of 1 in a group of modes and 0 in the others, the product is the paper's σ: the
// part of f that comes from that group.
type product struct {
	period *hcp.Period
	modes  hcp.ModeSet
	f      *hcp.Form
	level  [hcp.MaxModes]float64
}

// addBound adds c times a linear lower bound on the product to a form. Each term t of f has
//
//	A t = θ t + Σ (αₖ − θ) zₖ t ≥ θ t + Σ zₖ × the least of (αₖ − θ) t on the box of mode k
//
// for any θ. That is exact in a mode whose level is θ, and in one that fixes the term. So θ is
// the level of a mode in which the term's variable j is free, and pick says which, if several are.
func (p *product) addBound(to *hcp.Form, c float64, pick func(j int, free hcp.ModeSet) int) {
	var perWeight [hcp.MaxModes]float64
	s := p.period
	indicators := s.NX + s.NY
	for j, coef := range p.f.Coef[:indicators] {
		if coef == 0 {
			continue
		}
		theta, free := 0.0, s.FreeIn(j, p.modes)
		if free.Len() > 1 {
			theta = p.level[pick(j, free)]
		} else if free != 0 {
			theta = p.level[free.First()]
		}
		to.Coef[j] += c * theta * coef
		for modes := p.modes; modes != 0; modes = modes.Rest() {
			perWeight[modes.First()] += p.leastInMode(modes.First(), j, theta)
		}
	}
	for modes := p.modes; modes != 0; modes = modes.Rest() {
		k := modes.First()
		s.AddWeight(to, k, c*(perWeight[k]+p.level[k]*s.Constant(p.f, k)))
	}
}

// leastInMode returns the least of (αₖ − θ) × term j of f, on the box of mode k.
func (p *product) leastInMode(k, j int, theta float64) float64 {
	box, slope := &p.period.Boxes[k], (p.level[k]-theta)*p.f.Coef[j]
	return vec.Min(slope*box.Lo[j], slope*box.Hi[j])
}

// addTightestBound is addBound with the bound that is highest at a mixture.
func (p *product) addTightestBound(to *hcp.Form, c float64, at *mixture) {
	p.addBound(to, c, func(j int, free hcp.ModeSet) int {
		best, highest := free.First(), -hcp.NoLimit
		for free &= at.modes; free != 0; free = free.Rest() {
			theta := p.level[free.First()]
			value := theta * p.f.Coef[j] * at.v[j]
			for modes := at.modes; modes != 0; modes = modes.Rest() {
				value += at.weight[modes.First()] * p.leastInMode(modes.First(), j, theta)
			}
			if value > highest {
				best, highest = free.First(), value
			}
		}
		return best
	})
}
