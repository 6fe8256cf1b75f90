package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// This file solves one block at fixed costates, by the dual active-set method of
// Goldfarb and Idnani.

// slope sets g to the gradient of the block's Lagrangian, without the proximal
// term. It returns vᵀHv, and the sum of that product's diagonal terms.
func (b *Block) slope(g []float64) (curvature, diagonal float64) {
	v := b.Point()
	g = g[:b.n]
	for i := range g {
		g[i] = b.gradient[i]
		if h := b.hessian[i*b.room:][:b.n]; h[i] != 0 {
			hv := vec.Dot(h, v)
			g[i] += hv
			curvature, diagonal = curvature+hv*v[i], diagonal+h[i]*v[i]*v[i]
		}
	}
	vec.Axpy(-1, b.costate[:b.ins], g)
	for i, costate := range b.costate[b.ins:] {
		vec.Axpy(costate, b.output[i*b.room:][:b.n], g)
	}
	for k, p := range b.active {
		b.rows[p].addTo(g, b.mu[k])
	}
	return curvature, diagonal
}

// settle moves the point and the multipliers to the minimum on the working set,
// by a Newton step from their true residuals.
func (b *Block) settle(w *workspace) {
	v, g, q := b.Point(), w.slope[:b.n], len(b.active)
	b.slope(g)
	for i := range g {
		g[i] += b.weight[i] * (v[i] - b.centre[i])
	}
	move, dual := w.image[:b.n], w.dual[:q]
	for k, p := range b.active {
		move[k] = b.rows[p].max - b.rows[p].at(v)
	}
	b.solveTransposed(move)
	before := vec.Largest(v)
	for i := range move {
		vector := b.vector(i)[b.outs:]
		if along := vec.Dot(vector, g); i < q {
			dual[i] = move[i] + along
		} else {
			move[i] = -along
		}
		vec.Axpy(move[i], vector, v)
	}
	b.solveTriangle(dual)
	vec.Axpy(-1, dual, b.mu)
	for i := range b.outs {
		b.point[i] = b.offset[i] + vec.Dot(v, b.output[i*b.room:])
	}
	b.drift = vec.Max(before, vec.Largest(v))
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

// mostViolated returns the row of a kind from first to last that is most violated, or -1.
func (b *Block) mostViolated(first, last Kind, tolerance float64) (worst int, violation float64) {
	v, rows := b.Point(), b.rows
	worst, violation = -1, tolerance+noise*b.drift
	for i := range rows {
		if r := &rows[i]; r.state == idle && r.kind-first <= last-first {
			if excess := r.at(v) - r.max; excess > violation {
				worst, violation = i, excess
			}
		}
	}
	return worst, violation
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
		p, violation = b.mostViolated(Always, last, c.tolerance)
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
		free := b.project(r, w.image)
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
			b.combineFree(w.image, w.step)
			vec.Axpy(-length, w.step[:b.outs+b.n], b.point)
			b.noteDrift()
			violation -= length * free
		}
		for k, d := range dual {
			b.mu[k] = vec.Max(b.mu[k]-length*d, 0)
		}
		mu += length
		if blocker < 0 {
			b.enter(p, mu, w.image, free, w.step, nil)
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
	return excess > usualTolerance*(1+1e-3*size)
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
