package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// A passage is how far a block has come along the step of the costates, and where it
// must next drop a row. Lengths are shares of the step.
type passage struct {
	at, stop float64
	place    int // in the working set, of the row whose multiplier is zero at stop
}

// lineSearch moves along the Newton step to the maximum of the dual function, given its
// slope at the start. That function is concave and piecewise quadratic, with a break
// wherever a multiplier reaches zero and its row is dropped. To pass many breaks in one
// step is the long-step rule of the dual simplex method (Kostina 2002).
func (c *Chain) lineSearch(slope float64) (length float64, dropped bool) {
	passages := c.passages[c.from:c.to]
	for i := range passages {
		passages[i] = c.nextStop(c.from+i, 0)
	}
	for curvature := slope; ; dropped = true { // that of a Newton step equals its slope
		first, stop := -1, length+slope/curvature
		for i := range passages {
			if passages[i].stop < stop {
				first, stop = i, passages[i].stop
			}
		}
		slope, length = slope-curvature*(stop-length), stop
		if first < 0 {
			break
		}
		t, b := c.from+first, c.blocks[c.from+first]
		step := c.step[c.start[t]:]
		b.advance(step, length-passages[first].at)
		b.catchUp()
		b.leave(passages[first].place, c.clock)
		b.respond()
		freed := vec.DotPadded(b.responseOf(len(b.active)), step)
		curvature += freed * freed
		passages[first] = c.nextStop(t, length)
		c.effort++
	}
	vec.Axpy(length, c.step[c.start[c.from]:c.start[c.to]], c.costates[c.start[c.from]:])
	for i := range passages {
		t := c.from + i
		c.blocks[t].advance(c.step[c.start[t]:], length-passages[i].at)
	}
	return length, dropped
}

// nextStop sets how fast the multipliers of block t fall along the step, and finds
// the first to reach zero from where the block is.
func (c *Chain) nextStop(t int, at float64) passage {
	b, step := c.blocks[t], c.step[c.start[t]:]
	fall := b.dmu[:len(b.active)]
	for i := range fall {
		fall[i] = vec.DotPadded(b.responseOf(i), step)
	}
	place, length, least := -1, 1.0, -1.0 // no maximum is beyond the whole step
	for k, d := range fall {
		if b.mu[k] >= length*d {
			continue
		}
		if least < 0 {
			least = 1e-12 * vec.Max(vec.Largest(step[:b.ins+b.outs]), vec.Largest(fall))
		}
		if d > least { // else it is a rounding error
			place, length = k, b.mu[k]/d
		}
	}
	if place < 0 {
		return passage{at: at, stop: math.Inf(1)}
	}
	return passage{at, at + length, place}
}
