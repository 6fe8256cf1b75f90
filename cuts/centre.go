package cuts

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// Centre is the approximated projected perspective reformulation (Frangioni, Furini and Gentile
// 2016), for any number of modes, and for a form that may also hold variables that they share.
// With the levels of [separator.Gradient], each feasible point has
//
//	f² = (f − A)² + 2 A f − Σ αₖ² zₖ,
//
// and A f is the greatest of some linear bounds, one of which is exact in each mode. This is a gradient
// cut that keeps its quadratic remainder. It touches the hull over all modes where f is αₖ in mode k.
func (separator) Centre(s *hcp.Period, square *hcp.Square, modes hcp.ModeSet, centre []float64, c *hcp.Centred) {
	p := product{period: s, modes: modes, f: &square.Form}
	for rest := modes; rest != 0; rest = rest.Rest() {
		k := rest.First()
		p.level[k] = square.Nearest(&s.Boxes[k], centre)
		s.AddWeight(&c.Cost, k, -p.level[k]*p.level[k])
	}

	// The first bound is exact in the modes that share no variable, and in the lowest of those that do.
	var sharing hcp.ModeSet
	p.addBound(&c.Cost, 2, func(_ int, free hcp.ModeSet) int {
		sharing |= free
		return free.First()
	})
	for rest := sharing.Rest(); rest != 0; {
		same := p.modesAtLevelOf(rest.First())
		p.setExcess(c.AddExcess(), same)
		rest &^= same
	}
	p.addRoots(c, centre, sharing == 0)
}

// addRoots adds f − A to the roots of c. If the modes share no variable, the cross terms of its square
// vanish in each mode. It is then split into a root for each mode, so that no two can cancel.
func (p *product) addRoots(c *hcp.Centred, centre []float64, split bool) {
	var places [hcp.MaxModes]int // among the roots, from 1
	s := p.period
	for j, coef := range p.f.Coef[:s.NX+s.NY] {
		if coef == 0 {
			continue
		}
		free, place := s.FreeIn(j, p.modes), &places[0]
		if free == 0 {
			continue
		}
		if split {
			place = &places[free.First()]
		}
		if *place == 0 {
			c.AddRoot()
			*place = len(c.Roots)
		}
		root := &c.Roots[*place-1]
		root.Coef[j] = coef
		for modes := p.modes; modes != 0; modes = modes.Rest() {
			box := &s.Boxes[modes.First()]
			if value := vec.Clip(centre[j], box.Lo[j], box.Hi[j]); value != 0 {
				s.AddWeight(root, modes.First(), -coef*value)
			}
		}
	}
}

// modesAtLevelOf returns the modes that have the level of a given one.
func (p *product) modesAtLevelOf(mode int) (same hcp.ModeSet) {
	for modes := p.modes; modes != 0; modes = modes.Rest() {
		if p.level[modes.First()] == p.level[mode] {
			same |= hcp.Only(modes.First())
		}
	}
	return same
}

// setExcess sets a zero form to twice the amount by which the bound that is exact in some
// modes, which all have one level, exceeds the first bound.
func (p *product) setExcess(excess *hcp.Form, exact hcp.ModeSet) {
	p.addBound(excess, -2, func(_ int, free hcp.ModeSet) int { return free.First() })
	p.addBound(excess, 2, func(_ int, free hcp.ModeSet) int { return cmp.Or(free&exact, free).First() })
}

// Centres reports whether a square is better centred than cut. The bounds on A f are weak
// in a variable that is free in all modes, so those must make up little of the range of f.
func (separator) Centres(s *hcp.Period, square *hcp.Square, modes hcp.ModeSet) bool {
	const mostCommon = 0.25
	common := 0.0
	for j, c := range square.Coef[:s.NX+s.NY] {
		if c != 0 && s.FreeIn(j, modes) == modes {
			lo, hi := s.Span(j, modes)
			common += math.Abs(c) * (hi - lo)
		}
	}
	if common == 0 {
		return true
	}
	lo, hi := s.Range(&square.Form, modes)
	return common < mostCommon*(vec.Min(hi, square.Hi)-vec.Max(lo, square.Lo))
}
