package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// This file solves one block at fixed costates, by the dual active-set method of
// Goldfarb and Idnani.

// slope returns the gradient of the block's Lagrangian, without the proximal term,
// and leaves Hv in w.values.
func (b *Block) slope(w *workspace) []float64 {
	g, hv := w.slope[:b.room], w.values[:b.n]
	vec.Products(hv, b.hessian, b.room, b.padded())
	copy(g, b.gradient)
	for i, x := range hv {
		g[i] += x
	}
	for i, costate := range b.costate[:b.ins] {
		g[i] -= costate
	}
	vec.Combine(g, b.output, b.room, b.costate[b.ins:], 1)
	if vec.Largest(b.mu[:len(b.active)]) == 0 {
		return g
	}
	mu := w.dual[:len(b.rows)] // of every row
	clear(mu)
	for k, p := range b.active {
		mu[p] = b.mu[k]
	}
	vec.Combine(g, b.normals, b.room, mu, 1)
	return g
}

// settle moves the point and the multipliers to the minimum on the working set,
// by a Newton step from their true residuals.
func (b *Block) settle(w *workspace) {
	v, g, q := b.Point(), b.slope(w), len(b.active)
	weight, centre := b.weight[:len(v)], b.centre[:len(v)]
	for i, x := range v {
		g[i] += weight[i] * (x - centre[i])
	}
	move, along := w.image[:b.n], w.dual[:b.n]
	b.drift = vec.Largest(v)
	if b.drift == 0 { // as in a new block
		clear(w.values[:len(b.rows)])
	} else {
		vec.Products(w.values[:len(b.rows)], b.normals, b.room, b.padded())
	}
	for k, p := range b.active {
		move[k] = b.rows[p].max - w.values[p]
	}
	b.solveTransposed(move)
	vec.Products(along, b.basis[b.width:], b.stride, g)
	for i := range move {
		if i < q {
			along[i] += move[i]
		} else {
			move[i] = -along[i]
		}
	}
	b.solveTriangle(along)
	vec.Axpy(-1, along[:q], b.mu)

	vec.Combine(b.padded(), b.basis[b.width:], b.stride, move, 1)
	b.noteDrift()
	for i, x := range v[:b.ins] {
		b.point[i] = -x
	}
	out := b.point[b.ins:][:b.outs]
	vec.Products(out, b.output, b.room, b.padded())
	vec.Axpy(1, b.offset, out)
}

// noteDrift raises drift to the largest entry of the point. Mostly none is larger.
func (b *Block) noteDrift() {
	square := b.drift * b.drift
	for _, v := range b.Point() {
		if v*v > square {
			b.drift, square = math.Abs(v), v*v
		}
	}
}

// refresh makes the block stationary at its costates, with no negative multiplier.
func (c *Chain) refresh(b *Block) {
	for {
		if b.fresh || !(b.drift < far) {
			copy(b.Point(), b.centre)
			clear(b.mu)
			b.fresh = false
		}
		b.settle(&c.work)
		worst := -1
		for k, mu := range b.mu[:len(b.active)] {
			if mu < 0 && (worst < 0 || mu < b.mu[worst]) {
				worst = k
			}
		}
		if worst < 0 {
			return
		}
		b.leave(worst, c.clock)
	}
}

// enforce adds row p, and then violated rows of kind up to last until there is none.
// It reports whether the working set changed. It may find the block empty.
func (c *Chain) enforce(b *Block, p int, violation float64, last Kind) (changed bool) {
	skipped := false
	for left := 4 * (len(b.rows) + b.n); left > 0 && p >= 0 && !b.empty; left-- {
		if c.add(b, p, violation) {
			changed = true
		} else {
			b.rows[p].state, skipped = met, true
		}
		p, violation = c.mostViolated(b, last)
	}
	if skipped {
		for i := range b.rows {
			if b.rows[i].state == met {
				b.rows[i].state = idle
			}
		}
	}
	if changed && b.drift > far && vec.Largest(b.Point()) < far {
		c.refresh(b)
	}
	return changed
}

// add raises the multiplier of row p until the row holds, dropping the rows whose
// multipliers reach zero on the way. It reports false if the violation turns out
// to be a rounding error.
func (c *Chain) add(b *Block, p int, violation float64) bool {
	r, w := &b.rows[p], &c.work
	c.effort++
	for mu := 0.0; ; {
		free := b.project(p, w.image)
		dual := w.dual[:len(b.active)]
		copy(dual, w.image)
		b.solveTriangle(dual)
		dependent := free < c.dependence
		if dependent && mu == 0 && !b.trulyViolated(r, dual) {
			return false
		}
		blocker, length := b.firstToVanish(dual)
		if dependent && blocker < 0 {
			b.empty = true
			return true
		}
		if !dependent {
			if full := violation / free; full <= length {
				blocker, length = -1, full
			}
			b.moveFree(b.point, w.image, -length)
			b.noteDrift()
			c.rise -= length * length * free / 2
		}
		c.rise += length * violation
		if !dependent {
			violation -= length * free
		}
		for k, d := range dual {
			b.mu[k] = vec.Max(b.mu[k]-length*d, 0)
		}
		mu += length
		if blocker < 0 {
			b.enter(p, mu, w.image, free, w.step)
			return true
		}
		b.leave(blocker, c.clock)
	}
}

// trulyViolated judges a row that is a combination of the working set by the
// right-hand sides alone, which carry none of the point's rounding errors.
func (b *Block) trulyViolated(r *row, combination []float64) bool {
	excess, size := -r.max, 0.0
	for k, c := range combination {
		excess += c * b.rows[b.active[k]].max
		size += math.Abs(c)
	}
	return excess > tol.QP*(1+1e-3*size)
}

// firstToVanish returns the multiplier that first reaches zero along −fall, and
// the step at which it does; or -1 and +Inf.
func (b *Block) firstToVanish(fall []float64) (first int, length float64) {
	first, length = -1, math.Inf(1)
	least := 1e-11 * vec.Largest(fall) // below this an entry is a rounding error
	for k, d := range fall {
		if d > least && b.mu[k] < length*d {
			first, length = k, b.mu[k]/d
		}
	}
	return first, length
}

// Prices returns the part of the gradient of a block's Lagrangian that is due to the costates, the cuts
// and the rows from first up to last. It is valid until the chain is next used.
func (c *Chain) Prices(b *Block, first, last int) []float64 {
	g := c.work.slope[:b.room]
	clear(g)
	vec.Axpy(-1, b.costate[:b.ins], g)
	vec.Combine(g, b.output, b.room, b.costate[b.ins:], 1)
	for k, p := range b.active {
		if first <= int(p) && int(p) < last || b.rows[p].kind == Cut {
			vec.Axpy(b.mu[k], b.normal(int(p)), g)
		}
	}
	return g[:b.n]
}
