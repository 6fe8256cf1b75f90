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
		clear(triangle[:size*size])
		for i := ins; i < size; i++ {
			triangle[i*size+i] = c.damping
		}
		if ins > 0 {
			before, _ := c.ports(t - 1)
			last := c.triangles[t-1]
			for i := range ins {
				for j := i; j < ins; j++ {
					triangle[i*size+j] = last[(before+i)*(before+ins)+before+j]
				}
			}
		}
		if b.stale {
			b.respond()
		}
		p := c.work.step[:size]
		for i := len(b.active); i < b.n; i++ {
			square := 0.0
			for k, x := range b.response[i*b.width+b.ins-ins:][:size] {
				p[k], square = x, square+x*x
			}
			if square > c.dependence {
				addOuter(triangle, p, c.dependence)
			}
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
		before, b := c.blocks[t-1], c.blocks[t]
		link := c.step[c.start[t]:][:b.ins]
		out, minusIn := before.ports[before.ins:][:len(link)], b.ports[:len(link)]
		for i := range link {
			gap := out[i] + minusIn[i]
			link[i], worst = gap, vec.Max(worst, gap*gap)
		}
	}
	return math.Sqrt(worst)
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

// link maximises the dual function over the costates and the multipliers of the
// working sets, dropping each row whose multiplier reaches zero. It stops at a
// mismatch of closed, and returns the one that is left, or +Inf if the dual
// function seems to have no maximum.
func (c *Chain) link(closed float64) float64 {
	blocks := c.blocks[c.from:c.to]
	for _, b := range blocks {
		b.portsOf(b.point, b.ports)
	}
	worst := c.newton(closed)
	for i, b := range blocks {
		b.catchUp()
		for k, costate := range c.costates[c.start[c.from+i]:][:len(b.costate)] {
			b.costate[k] = costate
		}
	}
	if worst <= closed {
		return c.mismatch() // of the points themselves
	}
	return worst
}

// newton is link, on the blocks' ports alone.
func (c *Chain) newton(closed float64) float64 {
	const (
		refinements = 3    // Newton steps after the first, against rounding errors
		endless     = 1e8  // a step of the costates that only an infeasible chain takes
		shortStep   = 1e-3 // the share of a Newton step that shows the dual function to be flat
	)
	step := c.step[c.start[c.from] : c.start[c.to+1]+padding]
	clear(step)
	for fullSteps, short := 0, 0; ; {
		worst := c.mismatch()
		if worst <= closed || fullSteps > refinements || c.interrupted() {
			return worst
		}
		c.factorLinks()
		slope := c.direction(usualTolerance + noise*worst)
		if !(slope > 0) {
			return worst
		}
		length, dropped := c.lineSearch(slope)
		c.effort += c.to - c.from
		switch {
		case dropped:
			if length < shortStep {
				if short++; short == 2 && c.to-c.from > shortWindow {
					c.linkLocally(closed)
					clear(step)
				}
			}
		case vec.Largest(step) > endless:
			return math.Inf(1)
		default:
			fullSteps++
		}
	}
}

// shortWindow is the number of blocks that linkLocally takes at a time.
const shortWindow = 3

// linkLocally closes the links a few at a time, which is block coordinate ascent on
// the dual function. Where that is flat, each link needs rows of its own dropped. A
// step of the whole chain would drop one, at the cost of a pass over all blocks.
func (c *Chain) linkLocally(closed float64) {
	from, to := c.from, c.to
	for t := from; t+1 < to; t += shortWindow - 1 {
		c.from, c.to, c.factored = t, min(t+shortWindow, to), 0
		c.newton(closed)
	}
	c.from, c.to, c.factored = from, to, 0
}
