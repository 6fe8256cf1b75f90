package cuts

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// separator finds the linear cuts of WC-G: the paper's sections III-A to III-E.
type separator struct{}

// Feasibility finds the most violated of the cuts "a member of L is at most a
// member of U", which are the paper's (A) to (H).
func (separator) Feasibility(s *hcp.Period, i int, v []float64, threshold float64, cut *hcp.Form) float64 {
	worst := math.Inf(-1)
	for modes := sides(s, v); modes != 0; modes = modes.Rest() {
		p := newSplit(s, v, modes.First(), &s.Next[i], s.NextBox.Lo[i], s.NextBox.Hi[i])
		lower, upper := p.tightest(below), p.tightest(above)
		violation := lower.value - upper.value
		if violation > worst && violation > threshold {
			cut.Clear()
			p.addBound(cut, 1, lower)
			p.addBound(cut, -1, upper)
		}
		worst = vec.Max(worst, violation)
	}
	return worst
}

// Gradient finds a tangent to the convex envelope of a square f², which is the
// least of (f − σ)²/λ + σ²/(1−λ) over max L ≤ σ ≤ min U. For any α and β,
//
//	f² ≥ 2αf − α²λ − β²(1−λ) + 2(β − α) S
//
// holds at every feasible point, where S is a member of L if β ≥ α, and of U
// if not. So a λ near 0 or 1 can cost strength, but never correctness. For a
// control that is zero on one side, this is the perspective cut.
func (separator) Gradient(s *hcp.Period, square *hcp.Square, v []float64, threshold float64, cut *hcp.Form) float64 {
	best := math.Inf(-1)
	for modes := sides(s, v); modes != 0; modes = modes.Rest() {
		p := newSplit(s, v, modes.First(), &square.Form, square.Lo, square.Hi)
		lower, upper := p.tightest(below), p.tightest(above)
		sigma := vec.Clip((1-p.lambda)*p.at, lower.value, upper.value)
		alpha := p.mean(p.at-sigma, p.lambda, hcp.Only(p.one))
		beta := p.mean(sigma, 1-p.lambda, p.zero)
		active := lower
		if beta < alpha {
			active = upper
		}
		value := 2*alpha*p.at - alpha*alpha*p.lambda - beta*beta*(1-p.lambda) + 2*(beta-alpha)*active.value
		if value > best && value > threshold {
			cut.Clear()
			cut.Add(2*alpha, p.f)
			p.addSides(cut, -alpha*alpha, -beta*beta)
			p.addBound(cut, 2*(beta-alpha), active)
		}
		best = vec.Max(best, value)
	}
	return best
}

// mean returns the value of f on one side, from its part there and the side's
// weight. A side with no weight takes the value nearest to f(v) that it can have.
func (p *split) mean(part, weight float64, side hcp.ModeSet) float64 {
	value := p.at
	if weight > tol.Integral {
		value = part / weight
	}
	lo, hi := p.period.Range(p.f, side)
	return vec.Clip(vec.Clip(value, lo, hi), p.l, p.u)
}
