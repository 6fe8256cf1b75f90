package cuts

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// separator finds the linear cuts of WC-G: the paper's sections III-A to III-E.
type separator struct{}

// Feasibility finds the most violated of the paper's cuts (A) to (H), over the splits of the modes into
// two groups. They say that a group of weight λ keeps the next state f in its box: λ l ≤ σ ≤ λ u.
func (separator) Feasibility(s *hcp.Period, i int, v []float64, threshold float64, cut *hcp.Form) float64 {
	const mostModes = 6 // the groups are the subsets of so many, as each one more doubles the work
	var at mixture
	at.set(s, v)
	f, l, u := &s.Next[i], s.NextBox.Lo[i], s.NextBox.Hi[i]
	worst, group, sign, end := math.Inf(-1), hcp.ModeSet(0), 0.0, 0.0
	all := at.heaviest(mostModes)
	for subset := all; subset != 0; subset = (subset - 1) & all {
		least, most, weight := at.part(f, subset)
		if over := least - weight*u; over > worst {
			worst, group, sign, end = over, subset, 1, u
		}
		if under := weight*l - most; under > worst {
			worst, group, sign, end = under, subset, -1, l
		}
	}
	if worst <= threshold {
		return worst
	}
	cut.Clear()
	p := product{period: s, modes: s.Modes, f: f}
	for ; group != 0; group = group.Rest() {
		p.level[group.First()] = sign
		s.AddWeight(cut, group.First(), -sign*end)
	}
	p.addTightestBound(cut, 1, &at)
	return cut.At(v)
}

// Gradient finds a tangent to the convex envelope of a square f² over all modes. Give each
// mode a level αₖ, and let A = Σ αₖ zₖ over the modes' weights. As (f − A)² ≥ 0, every feasible point has
//
//	f² ≥ 2 A f − Σ αₖ² zₖ.
//
// That holds for any levels, so a tiny weight can cost strength, but never correctness.
// For a control that is zero in all modes but one, this is the perspective cut.
func (separator) Gradient(s *hcp.Period, square *hcp.Square, v []float64, threshold float64, cut *hcp.Form) float64 {
	var at mixture
	at.set(s, v)
	p := product{period: s, modes: s.Modes, f: &square.Form}
	if envelope := at.spread(&p); envelope <= threshold {
		return envelope
	}
	cut.Clear()
	value := square.At(v)
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		k := modes.First()
		if !at.modes.Has(k) {
			p.level[k] = value
		}
		lo, hi := square.Range(&s.Boxes[k])
		p.level[k] = vec.Clip(vec.Clip(p.level[k], lo, hi), square.Lo, square.Hi)
		s.AddWeight(cut, k, -p.level[k]*p.level[k])
	}
	p.addTightestBound(cut, 2, &at)
	return cut.At(v)
}
