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

// A line is a step of the costates on the links between some blocks. It is scaled as a
// Newton step is, so that the dual function's curvature along it equals its slope.
type line struct {
	from, to int       // the blocks
	step     []float64 // over all links
	slope    float64
}

// aim finds where each block of a line must first drop a row, and reports whether any must.
func (c *Chain) aim(l *line) (drops bool) {
	for t := l.from; t < l.to; t++ {
		c.passages[t] = c.nextStop(t, l.step, 0)
		drops = drops || c.passages[t].place >= 0
	}
	c.effort += l.to - l.from
	return drops
}

// lineSearch moves along a line that has been aimed, to the maximum of the dual function.
// That function is concave and piecewise quadratic, with a break wherever a multiplier
// reaches zero and its row is dropped. To pass many breaks in one step is the long-step
// rule of the dual simplex method (Kostina 2002).
func (c *Chain) lineSearch(l *line) (dropped bool) {
	passages, length := c.passages[l.from:l.to], 0.0
	for slope, curvature := l.slope, l.slope; ; dropped = true {
		first, stop := -1, length+slope/curvature
		for i := range passages {
			if passages[i].stop < stop {
				first, stop = i, passages[i].stop
			}
		}
		fall := curvature * (stop - length)
		c.rise += (slope - fall/2) * (stop - length)
		slope, length = slope-fall, stop
		if first < 0 {
			break
		}
		b := c.blocks[l.from+first]
		b.advance(length - passages[first].at)
		b.catchUp()
		b.leave(passages[first].place, c.clock)
		b.respond()
		passages[first] = c.nextStop(l.from+first, l.step, length)
		freed := b.rate[len(b.active)]
		curvature += freed * freed
		c.effort++
	}
	vec.Axpy(length, l.step[c.start[l.from]:c.start[l.to]], c.costates[c.start[l.from]:])
	for i, b := range c.blocks[l.from:l.to] {
		b.advance(length - passages[i].at)
	}
	return dropped
}

// nextStop sets the response of block t to a step, and finds the first multiplier to
// reach zero from where the block is.
func (c *Chain) nextStop(t int, step []float64, at float64) passage {
	b := c.blocks[t]
	step = step[c.start[t]:][:b.width]
	vec.Products(b.rate[:b.n], b.response, b.width, step)
	fall := b.rate[:len(b.active)]
	mu := b.mu[:len(fall)]
	place, length, least := -1, 1.0, -1.0 // no maximum is beyond the whole step
	for k, d := range fall {
		if mu[k] >= length*d {
			continue
		}
		if least < 0 {
			least = 1e-12 * vec.Max(vec.Largest(step[:b.ins+b.outs]), vec.Largest(fall))
		}
		if d > least { // else it is a rounding error
			place, length = k, mu[k]/d
		}
	}
	if place < 0 {
		return passage{at, math.Inf(1), place}
	}
	return passage{at, at + length, place}
}
