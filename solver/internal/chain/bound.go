package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// bound returns the least value of the Lagrangian's tangent plane over the
// blocks' boxes. As the Lagrangian is convex, that bounds the optimum for any
// point, any costates and any multipliers that are not negative. The slack is how
// far the bound may be below the cost of the point, and the margin is the part of
// that which is set aside for rounding errors.
func (c *Chain) bound() (bound, slack, margin float64) {
	for t := c.from; t < c.to; t++ {
		b := c.blocks[t]
		value, short, size := b.bound(&c.work)
		b.slack = short
		bound, slack, margin = bound+value, slack+short, margin+tol.Rounding*size
		if t+1 < c.to {
			for i, costate := range b.costate[b.ins:] {
				slack += math.Abs(costate * (b.point[b.ins+i] + c.blocks[t+1].point[i]))
			}
		}
	}
	c.effort += c.to - c.from
	return bound - margin, slack + margin, margin
}

// bound returns the block's part of the bound and of the slack, and the size of
// the terms that it summed. With a point far along a direction in which the
// Hessian is singular, those are huge and cancel.
func (b *Block) bound(w *workspace) (value, slack, size float64) {
	slope := b.slope(w)
	value, size = b.constant-vec.Dot(b.Point(), w.values)/2, math.Abs(b.constant)
	for i, costate := range b.costate[b.ins:] {
		value += costate * b.offset[i]
		size += math.Abs(costate) * (1 + b.outSize)
	}
	for k, p := range b.active {
		r := &b.rows[p]
		value -= b.mu[k] * r.max
		size += b.mu[k] * (float64(r.terms) + math.Abs(r.max))
	}
	for j, v := range b.Point() {
		corner := b.lo[j]
		if slope[j] < 0 {
			corner = b.hi[j]
		}
		value += slope[j] * corner
		slack += math.Abs(slope[j] * (v - corner))
		size += math.Abs(b.gradient[j]*corner) + b.hessian[j*b.room+j]*v*v
	}
	return value, slack, size
}

// leeway returns by how much the bound would fall if each link and row gave way by the
// tolerance. A chain that is infeasible by less has multipliers and bounds that grow without
// end, and yet a solution that would be accepted. No bound may exclude that one.
func (c *Chain) leeway() float64 {
	if c.Exact {
		return 0
	}
	sum := 0.0
	for _, costate := range c.innerCostates() {
		sum += math.Abs(costate)
	}
	for _, b := range c.blocks[c.from:c.to] {
		for _, mu := range b.mu[:len(b.active)] {
			sum += mu
		}
	}
	return c.tolerance * sum
}

// ceiling returns a cost that no point in the blocks' boxes reaches. A bound above it
// proves that the chain is infeasible.
func (c *Chain) ceiling() float64 {
	const spare = 1e-3 // for rounding errors, and for points just outside the boxes
	sum := 0.0
	for _, b := range c.blocks[c.from:c.to] {
		sum += b.constant
		roots := 0.0
		for j, g := range b.gradient[:b.n] {
			sum += max(g*b.lo[j], g*b.hi[j])
			roots += math.Sqrt(b.hessian[j*b.room+j]) * max(-b.lo[j], b.hi[j])
		}
		sum += roots * roots / 2 // |Hᵢⱼ| ≤ √(Hᵢᵢ Hⱼⱼ)
	}
	first, last := c.blocks[c.from], c.blocks[c.to-1]
	for j, costate := range first.costate[:first.ins] {
		sum += math.Abs(costate) * max(-first.lo[j], first.hi[j])
	}
	for i, costate := range last.costate[last.ins:] {
		size := math.Abs(last.offset[i])
		for j, a := range last.output[i*last.room:][:last.n] {
			size += math.Abs(a) * max(-last.lo[j], last.hi[j])
		}
		sum += math.Abs(costate) * size
	}
	return sum + spare*(1+math.Abs(sum))
}
