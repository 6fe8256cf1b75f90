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
		in, out := c.costateStep(t)
		b.advance(in, out, length-passages[first].at)
		b.leave(passages[first].place, c.clock)
		freed := b.pull(len(b.active), in, out)
		curvature += freed * freed
		passages[first] = c.nextStop(t, length)
		c.effort++
	}
	vec.Axpy(length, c.step[c.start[c.from]:c.start[c.to]], c.costates[c.start[c.from]:])
	for i := range passages {
		t, b := c.from+i, c.blocks[c.from+i]
		in, out := c.costateStep(t)
		b.advance(in, out, length-passages[i].at)
		for k, costate := range c.costates[c.start[t]:][:len(b.costate)] {
			b.costate[k] = costate
		}
	}
	return length, dropped
}

// costateStep returns the step of the costates on the inputs and outputs of block t.
func (c *Chain) costateStep(t int) (in, out []float64) {
	return c.step[c.start[t]:c.start[t+1]], c.step[c.start[t+1]:c.start[t+2]]
}

// pull returns how hard a change of the costates (in, out) pulls on a basis vector.
func (b *Block) pull(i int, in, out []float64) float64 {
	vector := b.basis[i*(b.outs+b.room):]
	return vec.Dot(out, vector) - vec.Dot(in, vector[b.outs:])
}

// nextStop sets how fast the multipliers of block t fall along the step, and finds
// the first to reach zero from where the block is.
func (c *Chain) nextStop(t int, at float64) passage {
	b := c.blocks[t]
	in, out := c.costateStep(t)
	fall := b.dmu[:len(b.active)]
	for i := range fall {
		fall[i] = b.pull(i, in, out)
	}
	b.solveTriangle(fall)
	place, length, least := -1, 1.0, -1.0 // no maximum is beyond the whole step
	for k, d := range fall {
		if b.mu[k] >= length*d {
			continue
		}
		if least < 0 {
			least = 1e-12 * vec.Max(vec.Largest(in), vec.Max(vec.Largest(out), vec.Largest(fall)))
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

// advance moves the multipliers and the point by a share of a step of the costates.
func (b *Block) advance(in, out []float64, length float64) {
	mu := b.mu[:len(b.active)]
	for k, d := range b.dmu[:len(mu)] {
		mu[k] = vec.Max(mu[k]-length*d, 0)
	}
	moved := false
	for i := len(mu); i < b.n; i++ {
		if pull := b.pull(i, in, out); pull != 0 {
			vec.Axpy(-length*pull, b.vector(i), b.point)
			moved = true
		}
	}
	if moved {
		b.noteDrift()
	}
}
