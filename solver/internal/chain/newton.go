package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// This file moves the costates. With every working set held, the dual function is
// quadratic in them. Its gradient is the mismatch out − in on each link, and its
// Hessian is −Σ p pᵀ over the ports p of all free basis vectors. That sum is
// block tridiagonal, and is factored as UᵀDU period by period.

// ports returns how many of block t's inputs and outputs have a costate that may
// move. The costates at the ends of the window are fixed.
func (c *Chain) ports(t int) (ins, outs int) {
	b := c.blocks[t]
	if t > c.from {
		ins = b.ins
	}
	if t < c.to-1 {
		outs = b.outs
	}
	return ins, outs
}

// factorLinks brings the factor up to date, from the first block that changed.
//
// Each period holds a triangle over its ports (in, out), with D on the diagonal.
// The rows of its inputs are final. Those of its outputs pass to the next period.
func (c *Chain) factorLinks() {
	t := c.from
	for t < c.to && t < c.factored && !c.blocks[t].changed {
		t++
	}
	for ; t < c.to; t++ {
		b, triangle := c.blocks[t], c.triangles[t]
		ins, outs := c.ports(t)
		size := ins + outs
		clear(triangle)
		for i := ins; i < size; i++ {
			triangle[i*size+i] = c.damping
		}
		if ins > 0 {
			before, _ := c.ports(t - 1)
			for i := range ins {
				copy(triangle[i*size:][:ins], c.triangles[t-1][(before+i)*(before+ins)+before:])
			}
		}
		p := c.work.step[:size]
		for i := len(b.active); i < b.n; i++ {
			vector := b.vector(i)
			for k, x := range vector[b.outs:][:ins] {
				p[k] = -x
			}
			for k, x := range vector[:outs] {
				p[ins+k] = x
			}
			addOuter(triangle, p, c.dependence)
		}
		b.changed = false
		c.effort++
	}
	c.factored = c.to
}

// addOuter adds p pᵀ to UᵀDU by rotations without square roots (Gentleman 1973).
// It never forms the product, whose terms differ by 1/proximity. An entry whose
// square is below negligible is a rounding error.
func addOuter(triangle, p []float64, negligible float64) {
	size, weight := len(p), 1.0
	for i, pi := range p {
		gain := weight * pi * pi
		if gain <= negligible {
			continue
		}
		u := triangle[i*size:][:size]
		d := u[i] + gain
		inverse := 1 / d
		keep, take := u[i]*inverse, weight*pi*inverse
		u[i] = d
		for j := i + 1; j < size; j++ {
			p[j], u[j] = p[j]-pi*u[j], keep*u[j]+take*p[j]
		}
		weight *= keep
	}
}

// mismatch sets step to out − in on each link, and returns the largest.
func (c *Chain) mismatch() (worst float64) {
	for t := c.from + 1; t < c.to; t++ {
		out, b := c.blocks[t-1].point, c.blocks[t]
		link := c.step[c.start[t]:][:b.ins]
		for i, in := range b.point[b.outs:][:b.ins] {
			link[i] = out[i] - in
			worst = vec.Max(worst, math.Abs(link[i]))
		}
	}
	return worst
}

// direction turns the mismatch in step into the Newton step of the costates, and
// returns the dual function's slope along it.
//
// Where D is little more than the damping, the dual function is linear. A
// mismatch there gets a very long step, which some multiplier will block unless
// the chain is infeasible. One that is below negligible is left alone.
func (c *Chain) direction(negligible float64) (slope float64) {
	for t := c.from + 1; t < c.to; t++ {
		ins, outs := c.ports(t)
		size := ins + outs
		x := c.step[c.start[t]:][:size]
		for i, xi := range x[:ins] {
			u := c.triangles[t][i*size:][:size]
			if x[i] = 0; u[i] > 100*c.damping || math.Abs(xi) > negligible {
				vec.Axpy(-xi, u[i+1:], x[i+1:])
				x[i] = xi / u[i]
			}
			slope += xi * x[i]
		}
	}
	for t := c.to - 1; t > c.from; t-- {
		ins, outs := c.ports(t)
		size := ins + outs
		x := c.step[c.start[t]:][:size]
		for i := ins - 1; i >= 0; i-- {
			x[i] -= vec.Dot(c.triangles[t][i*size:][i+1:size], x[i+1:])
		}
	}
	return slope
}

// pull returns how hard a change of the costates (in, out) pulls on a basis vector.
func (b *Block) pull(i int, in, out []float64) float64 {
	vector := b.basis[i*(b.outs+b.room):]
	return vec.Dot(out, vector) - vec.Dot(in, vector[b.outs:])
}

// costateStep returns the step of the costates on the inputs and outputs of block t.
func (c *Chain) costateStep(t int) (in, out []float64) {
	return c.step[c.start[t]:c.start[t+1]], c.step[c.start[t+1]:c.start[t+2]]
}

// blocking finds the first multiplier to reach zero along the step. It returns
// its block, its place and the part of the step taken; or nil and the whole step.
func (c *Chain) blocking() (block *Block, place int, length float64) {
	length = 1
	for t := c.from; t < c.to; t++ {
		b := c.blocks[t]
		in, out := c.costateStep(t)
		fall := b.dmu[:len(b.active)]
		for i := range fall {
			fall[i] = b.pull(i, in, out)
		}
		b.solveTriangle(fall)
		least := -1.0
		for k, d := range fall {
			if b.mu[k] >= length*d {
				continue
			}
			if least < 0 {
				least = 1e-12 * vec.Max(vec.Largest(in), vec.Max(vec.Largest(out), vec.Largest(fall)))
			}
			if d > least { // else it is a rounding error
				block, place, length = b, k, b.mu[k]/d
			}
		}
	}
	return block, place, length
}

// advance moves the costates, the multipliers and the points along the step.
func (c *Chain) advance(length float64) {
	vec.Axpy(length, c.step[c.start[c.from]:c.start[c.to]], c.costates[c.start[c.from]:])
	for t := c.from; t < c.to; t++ {
		b := c.blocks[t]
		in, out := c.costateStep(t)
		copy(b.costate, c.costates[c.start[t]:])
		for k, d := range b.dmu[:len(b.active)] {
			b.mu[k] = vec.Max(b.mu[k]-length*d, 0)
		}
		for i := len(b.active); i < b.n; i++ {
			if pull := b.pull(i, in, out); pull != 0 {
				vec.Axpy(-length*pull, b.vector(i), b.point)
			}
		}
		b.drift = vec.Max(b.drift, vec.Largest(b.Point()))
	}
}

// dropAlike drops from every other block the row that would have blocked within
// three times the step just taken. In a long chain of like periods that saves an
// iteration for each. It may lower the dual function, so Solve soon stops doing it.
func (c *Chain) dropAlike(done *Block, length float64) {
	reach := min(3*length, 1) - length
	for _, b := range c.blocks[c.from:c.to] {
		if place, further := b.firstToVanish(b.dmu[:len(b.active)]); further < reach && b != done {
			b.leave(place, c.clock)
			c.refresh(b)
		}
	}
}

// link maximises the dual function over the costates and the multipliers of the
// working sets, dropping each row whose multiplier reaches zero. It stops at a
// mismatch of closed, and returns the one that is left, or +Inf if the dual
// function seems to have no maximum.
func (c *Chain) link(closed float64) float64 {
	const (
		refinements = 3   // Newton steps after the first, against rounding errors
		endless     = 1e8 // a step of the costates that only an infeasible chain takes
	)
	step := c.step[c.start[c.from]:c.start[c.to+1]]
	clear(step)
	for fullSteps := 0; ; {
		worst := c.mismatch()
		if worst <= closed || fullSteps > refinements || c.interrupted() {
			return worst
		}
		c.factorLinks()
		if slope := c.direction(usualTolerance + noise*worst); !(slope > 0) {
			return worst
		}
		b, place, length := c.blocking()
		c.advance(length)
		c.effort += c.to - c.from
		switch {
		case b != nil:
			b.leave(place, c.clock)
			if c.effort > c.dropManyFrom {
				c.dropAlike(b, length)
			}
		case vec.Largest(step) > endless:
			return math.Inf(1)
		default:
			fullSteps++
		}
	}
}
