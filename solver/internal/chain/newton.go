package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// link maximises the dual function over the costates and the multipliers of the
// working sets, dropping each row whose multiplier reaches zero. It stops at a
// mismatch of closed, and returns the one that is left, or +Inf if the dual
// function seems to have no maximum.
func (c *Chain) link(closed float64) float64 {
	blocks := c.blocks[c.from:c.to]
	for _, b := range blocks {
		copy(b.ports, b.point)
	}
	worst := c.newton(closed)
	for i, b := range blocks {
		if b.owes {
			b.catchUp()
			copy(b.costate, c.costates[c.start[c.from+i]:])
		}
	}
	if worst <= closed {
		return c.mismatch() // of the points themselves
	}
	return worst
}

// mismatch returns the largest out − in on a link.
func (c *Chain) mismatch() (worst float64) {
	before := c.blocks[c.from]
	for _, b := range c.blocks[c.from+1 : c.to] {
		out := before.ports[before.ins:][:b.ins]
		for i, minusIn := range b.ports[:len(out)] {
			gap := out[i] + minusIn
			worst = vec.Max(worst, gap*gap)
		}
		before = b
	}
	return math.Sqrt(worst)
}

// newton is link, on the blocks' ports alone.
func (c *Chain) newton(closed float64) float64 {
	const (
		refinements = 3   // Newton steps after the first, against rounding errors
		endless     = 1e8 // a step of the costates that only an infeasible chain takes
	)
	step := c.step[c.start[c.from] : c.start[c.to+1]+padding]
	clear(step)
	for fullSteps, before := 0, math.Inf(1); ; {
		worst := c.mismatch()
		stuck := worst <= c.tolerance && worst > before/2 // what is left lies along flats, and is negligible
		if worst <= closed || c.rise > c.enough || stuck || fullSteps > refinements || c.interrupted() {
			return worst
		}
		l := c.newtonStep(tol.QP + tol.Rounding*worst)
		if !(l.slope > 0) {
			return c.mismatch()
		}
		c.aim(&l)
		switch {
		case c.lineSearch(&l):
			before = math.Inf(1)
		case vec.Largest(step) > endless:
			return math.Inf(1)
		default:
			fullSteps, before = fullSteps+1, worst
		}
	}
}

// newtonStep returns the Newton step of the costates. It brings the factor up to date as it
// goes, and crosses the flats that it meets, each time going back to the first block that moved.
func (c *Chain) newtonStep(negligible float64) line {
	c.stages[c.from].slope = 0
	for t := c.from; t < c.to; t++ {
		if t >= c.factored || c.blocks[t].changed {
			c.factorStage(t)
		}
		if t == c.from {
			continue
		}
		if flat := c.eliminate(&c.stages[t], &c.stages[t-1], negligible); flat >= 0 {
			if first, dropped := c.crossFlat(t, flat); dropped {
				t = first - 1
			}
		}
	}
	for t := c.to - 1; t > c.from; t-- {
		c.stages[t].substitute(c.step)
	}
	return line{from: c.from, to: c.to, step: c.step, slope: c.stages[c.to-1].slope}
}

// crossFlat follows the null vector of a flat coordinate of link t, U⁻¹ times its unit vector,
// if a multiplier reaches zero along that. This is a pivot of the dual simplex method. The
// vector mostly spans a few links, where a Newton step would pass over all to drop the same
// row. crossFlat returns the first block that moved, and whether any did.
func (c *Chain) crossFlat(t, flat int) (first int, dropped bool) {
	const vanished = 1e-12 // of the vector, a rounding error
	length := c.Link(c.step, t)[flat]
	l := line{from: t, to: t + 1, step: c.null}
	c.Link(l.step, t)[flat] = length
	for ; l.from > c.from; l.from-- {
		c.stages[l.from].substitute(l.step)
		if vec.Largest(c.Link(l.step, l.from)) < vanished*math.Abs(length) {
			clear(c.Link(l.step, l.from))
			break
		}
	}
	s := &c.stages[t]
	l.slope = length * length * s.triangle[flat*s.size+flat]
	dropped = c.aim(&l)
	if dropped {
		c.lineSearch(&l)
	}
	clear(l.step[c.start[l.from]:c.start[l.to]])
	return l.from, dropped
}
