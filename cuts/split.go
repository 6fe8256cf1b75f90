package cuts

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
)

// A split sets one mode of a period (side 1) against the others (side 0), at a
// point v. It divides an affine form f in two: σ, the part of f(v) that comes
// from side 0, and the rest. At a feasible point σ is f(v) on side 0, and 0 on
// side 1. The cuts follow from linear bounds on σ.
type split struct {
	period *hcp.Period
	v      []float64
	one    int
	zero   hcp.ModeSet
	lambda float64 // the weight of side 1

	f    *hcp.Form
	at   float64 // f(v)
	l, u float64 // l ≤ f ≤ u at every feasible point; may be infinite
}

// sides returns the modes that are worth trying as side 1. Of two modes, either
// gives the same split. Of many, the heaviest give the deepest cuts, and trying
// all would take time as the square of their number.
func sides(s *hcp.Period, v []float64) hcp.ModeSet {
	const most = 4
	if s.Modes.Len() <= 2 {
		return s.Modes.Rest()
	}
	rest := s.Modes
	for i := 0; i < most && rest != 0; i++ {
		mode, _ := s.Heaviest(v, rest)
		rest &^= hcp.Only(mode)
	}
	return s.Modes &^ rest
}

func newSplit(s *hcp.Period, v []float64, one int, f *hcp.Form, l, u float64) split {
	return split{
		period: s, v: v, one: one, zero: s.Modes &^ hcp.Only(one), lambda: s.Weight(v, one),
		f: f, at: f.At(v), l: l, u: u,
	}
}

// A direction says from which side a bound on σ comes.
type direction float64

const (
	below direction = 1
	above direction = -1
)

// A source is one of the linear bounds on σ. Those from below are the set L of
// the formulation, and those from above the set U.
type source int

const (
	terms    source = iota // the sum of a bound on each term of f
	side0Box               // side 0 keeps f in its box: (1−λ) l ≤ σ ≤ (1−λ) u
	side1Box               // so does side 1: f − λ u ≤ σ ≤ f − λ l
)

// A bound is a source with its value at v.
type bound struct {
	direction direction
	source    source
	value     float64
}

// tightest returns the greatest member of L at v, or the least member of U.
func (p *split) tightest(d direction) bound {
	best := bound{d, terms, p.f.Const * (1 - p.lambda)}
	free := p.period.NX + p.period.NY
	for j, c := range p.f.Coef[:free] {
		if c != 0 {
			value, _ := p.term(j, c, d)
			best.value += value
		}
	}
	for modes := p.zero &^ hcp.Only(0); modes != 0; modes = modes.Rest() {
		j := free + modes.First() - 1 // an indicator's term belongs wholly to its side
		best.value += p.f.Coef[j] * p.v[j]
	}
	if math.IsInf(p.l, 0) {
		return best
	}
	near, far := p.ends(d)
	for i, value := range [...]float64{(1 - p.lambda) * near, p.at - p.lambda*far} {
		// The terms win a tie: theirs is the bound that knows about the modes.
		if float64(d)*(value-best.value) > tie {
			best.source, best.value = side0Box+source(i), value
		}
	}
	return best
}

const tie = 1e-12

// ends returns the end of f's box that lies in direction d, and the other one.
func (p *split) ends(d direction) (near, far float64) {
	if d == below {
		return p.l, p.u
	}
	return p.u, p.l
}

// term bounds the part of c v[j] that comes from side 0, in the better of two
// ways: by the boxes of side 0, or as what the box of side 1 leaves over.
func (p *split) term(j int, c float64, d direction) (value float64, leftOver bool) {
	low := c*float64(d) > 0
	direct := 0.0
	for modes := p.zero; modes != 0; modes = modes.Rest() {
		k := modes.First()
		direct += p.period.Weight(p.v, k) * p.corner(k, j, low)
	}
	left := p.v[j] - p.lambda*p.corner(p.one, j, !low)
	if gain := left - direct; low && gain > tie || !low && gain < -tie {
		return c * left, true
	}
	return c * direct, false
}

// corner returns the lower or the upper bound on v[j] in a mode.
func (p *split) corner(mode, j int, low bool) float64 {
	if low {
		return p.period.Boxes[mode].Lo[j]
	}
	return p.period.Boxes[mode].Hi[j]
}

// addBound adds c times the linear expression of b to cut.
func (p *split) addBound(cut *hcp.Form, c float64, b bound) {
	near, far := p.ends(b.direction)
	switch b.source {
	case side0Box:
		p.addSides(cut, 0, c*near)
	case side1Box:
		cut.Add(c, p.f)
		p.addSides(cut, -c*far, 0)
	case terms:
		p.addSides(cut, 0, c*p.f.Const)
		free := p.period.NX + p.period.NY
		for j, fj := range p.f.Coef[:free] {
			if fj != 0 {
				p.addTerm(cut, c, j, b.direction)
			}
		}
		for modes := p.zero &^ hcp.Only(0); modes != 0; modes = modes.Rest() {
			j := free + modes.First() - 1
			cut.Coef[j] += c * p.f.Coef[j]
		}
	}
}

// addTerm adds c times the expression that term chose to cut.
func (p *split) addTerm(cut *hcp.Form, c float64, j int, d direction) {
	fj := p.f.Coef[j]
	low := fj*float64(d) > 0
	if _, leftOver := p.term(j, fj, d); leftOver {
		cut.Coef[j] += c * fj
		p.period.AddWeight(cut, p.one, -c*fj*p.corner(p.one, j, !low))
		return
	}
	for modes := p.zero; modes != 0; modes = modes.Rest() {
		k := modes.First()
		p.period.AddWeight(cut, k, c*fj*p.corner(k, j, low))
	}
}

// addSides adds one × λ + zero × (1−λ) to cut.
func (p *split) addSides(cut *hcp.Form, one, zero float64) {
	cut.Const += zero
	p.period.AddWeight(cut, p.one, one-zero)
}
