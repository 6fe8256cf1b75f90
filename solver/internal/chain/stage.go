package chain

import (
	"math"
)

// With every working set held, the dual function is quadratic in the costates. Its
// gradient is the mismatch out − in on each link, and its Hessian is −Σ p pᵀ over the
// ports p of all free basis vectors. That sum is block tridiagonal. This file factors
// it as UᵀDU and solves with it, one period at a time. The loops are so short that to
// index costs less than to slice.

// A stage is one period of that factor: a triangle over the block's ports (in, out), with
// D on the diagonal. The rows of its inputs are final. Those of its outputs pass to the
// next period. The costates at the ends of the window are fixed, and are left out.
type stage struct {
	block     *Block
	start     int // of the link before it, among the costates
	ins, size int
	triangle  []float64
	slope     float64 // of the dual function along the Newton step, summed up to this link
}

// factorStage computes stage t from its block and the stage before.
func (c *Chain) factorStage(t int) {
	b, s := c.blocks[t], &c.stages[t]
	ins, size := b.ins, b.ins+b.outs
	if t == c.to-1 {
		size = ins
	}
	if t == c.from {
		ins, size = 0, size-ins
	}
	s.block, s.start, s.ins, s.size = b, c.start[t], ins, size
	triangle := s.triangle
	for i := range size {
		for j := i; j < size; j++ {
			triangle[i*size+j] = 0
		}
		if i >= ins {
			triangle[i*size+i] = c.damping
			continue
		}
		last := &c.stages[t-1]
		for j, row := i, (last.ins+i)*last.size+last.ins; j < ins; j++ {
			triangle[i*size+j] = last.triangle[row+j]
		}
	}
	if b.stale {
		b.respond()
	}
	s.addOuters(b.response[len(b.active)*b.width:b.n*b.width], b.width, b.ins-ins, c.work.step[:size], c.dependence)
	b.changed, c.factored = false, t+1
	c.effort++
}

// addOuters adds p pᵀ to UᵀDU for the p that start at first in each row of a matrix, by
// rotations without square roots (Gentleman 1973). It never forms the products, whose terms
// differ by 1/proximity. An entry whose square is below negligible is a rounding error.
func (s *stage) addOuters(matrix []float64, stride, first int, p []float64, negligible float64) {
	u, n := s.triangle, len(p)
	for ; n > 0 && first < len(matrix); first += stride {
		for i := range p {
			p[i] = matrix[first+i]
		}
		weight := 1.0
		for i, pi := range p {
			gain := weight * pi * pi
			if gain <= negligible {
				continue
			}
			row := i * n
			d := u[row+i]
			inverse := 1 / (d + gain)
			keep, take := d*inverse, weight*pi*inverse
			u[row+i] = d + gain
			for j := i + 1; j < len(p); j++ {
				uj := u[row+j]
				p[j], u[row+j] = p[j]-pi*uj, keep*uj+take*p[j]
			}
			weight *= keep
		}
	}
}

// eliminate sets the link before stage s in step to its part of D⁻¹U⁻ᵀ × the mismatch, given the links before.
//
// Where D is little more than the damping, the dual function is linear. A mismatch
// there gets a very long step, which some multiplier will block unless the chain is
// infeasible. eliminate returns the first such flat coordinate, or −1. It leaves one
// alone if its mismatch is below negligible.
func (c *Chain) eliminate(s, last *stage, negligible float64) (flat int) {
	x, u, n := c.step, s.triangle, s.size
	flat, slope := -1, last.slope
	for j := range s.ins {
		xj := last.block.ports[last.block.ins+j] + s.block.ports[j]
		for i, row := 0, 0; i < last.ins; i, row = i+1, row+last.size {
			xj -= x[last.start+i] * last.triangle[row+i] * last.triangle[row+last.ins+j]
		}
		for i, row := 0, 0; i < j; i, row = i+1, row+n {
			xj -= x[s.start+i] * u[row+i] * u[row+j]
		}
		d := u[j*n+j]
		if !(d > 100*c.damping) {
			if !(math.Abs(xj) > negligible) {
				xj = 0
			} else if flat < 0 {
				flat = j
			}
		}
		solved := xj / d
		x[s.start+j], slope = solved, slope+xj*solved
	}
	s.slope = slope
	return flat
}

// substitute sets the stage's link of x to its part of U⁻¹x, given the links after.
func (s *stage) substitute(x []float64) {
	for i := s.ins - 1; i >= 0; i-- {
		xi := x[s.start+i]
		for j := i + 1; j < s.size; j++ {
			xi -= s.triangle[i*s.size+j] * x[s.start+j]
		}
		x[s.start+i] = xi
	}
}
