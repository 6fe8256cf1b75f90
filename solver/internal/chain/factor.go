package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// Factor readies a block whose cost or variables have changed. It empties the
// working set.
func (c *Chain) Factor(b *Block) {
	for i := range b.rows {
		b.rows[i].state = idle
	}
	b.active, b.fresh, b.changed, b.stale = b.active[:0], true, true, true

	// Gram–Schmidt on the unit vectors, in the inner product of the Hessian. It is
	// the inverse of a Cholesky factor, and skips the Hessian's many zeros.
	for i := range b.n {
		h, vector := b.hessian[i*b.room:][:i+1], b.vector(i)
		b.weight[i] = c.proximity + definite*h[i]
		clear(vector)
		vector[b.outs+i] = 1
		for k := range b.outs {
			vector[k] = b.output[k*b.room+i]
		}
		square := h[i]
		if square != 0 {
			for j := range i {
				other := b.vector(j)[:b.outs+j+1]
				if overlap := vec.Dot(other[b.outs:], h); overlap != 0 {
					vec.Axpy(-overlap, other, vector)
					square -= overlap * overlap
				}
			}
		}
		vec.Scale(1/math.Sqrt(vec.Max(square, 0)+b.weight[i]), vector[:b.outs+i+1])
	}
}

// WorkingSet returns the places of the rows in the working set, in the order that
// they were added to the block. It is valid until the next solve.
func (b *Block) WorkingSet() []int32 { return b.active }

// Seed gives a block that has just been factored a working set to start from. Any
// will do: rows that do not exist or depend on others are left out, and a solve
// drops those whose multipliers are negative. A good one saves the search for them.
func (c *Chain) Seed(b *Block, rows []int32) {
	w := &c.work
	for _, p := range rows {
		if int(p) >= len(b.rows) || b.rows[p].kind == Entry {
			continue
		}
		free := b.project(&b.rows[p], w.image)
		if whole := vec.Dot(w.image[:b.n], w.image); free > 1e-12*whole {
			b.enter(int(p), 0, w.image, free, nil, w.step)
		}
	}
}

// project sets image to Jᵀa for row a, and returns its squared length in the free vectors.
func (b *Block) project(r *row, image []float64) (free float64) {
	stride, basis := b.outs+b.room, b.basis[b.outs:]
	image = image[:b.n]
	first := r.entries[0]
	for i := range image {
		image[i] = first.value * basis[i*stride+first.index]
	}
	for _, e := range r.entries[1:] {
		for i := range image {
			image[i] += e.value * basis[i*stride+e.index]
		}
	}
	rest := image[len(b.active):]
	return vec.Dot(rest, rest)
}

// combineFree sets step to the free vectors, weighted by image.
func (b *Block) combineFree(image, step []float64) {
	clear(step[:b.outs+b.n])
	for i := len(b.active); i < b.n; i++ {
		if image[i] != 0 {
			vec.Axpy(image[i], b.vector(i), step)
		}
	}
}

// enter puts row p into the working set, given its image, the squared length of
// that in the free vectors, and their combination, or nil and room for it. A Householder
// reflection turns the free vectors so that only the first of them moves the row.
func (b *Block) enter(p int, mu float64, image []float64, free float64, step, scratch []float64) {
	q, pivot, others := len(b.active), len(b.active), false
	for i := q + 1; i < b.n; i++ {
		if image[i] != 0 {
			others = others || image[pivot] != 0
			if math.Abs(image[i]) > math.Abs(image[pivot]) {
				pivot = i
			}
		}
	}
	if others && step == nil {
		b.combineFree(image, scratch)
		step = scratch
	}
	first := b.vector(q)
	if pivot != q { // the vectors differ widely in length, and the pivot keeps the short ones accurate
		other := b.vector(pivot)
		for k := range first {
			first[k], other[k] = other[k], first[k]
		}
		image[q], image[pivot] = image[pivot], image[q]
	}
	if others {
		length := math.Copysign(math.Sqrt(free), image[q])
		normal, scale := step[:len(first)], 1/length
		for k := range first {
			first[k], normal[k] = normal[k]*scale, first[k]+normal[k]*scale
		}
		scale = -1 / (length + image[q])
		for i := q + 1; i < b.n; i++ {
			if image[i] != 0 {
				vec.Axpy(scale*image[i], normal, b.vector(i))
			}
		}
		image[q] = length
	}
	copy(b.triangle[q*b.room:], image[:q+1])
	b.active, b.mu[q] = append(b.active, int32(p)), mu
	b.rows[p].state, b.changed, b.stale = working, true, true
}

// leave takes the k-th row out of the working set, and restores the triangle by
// Givens rotations.
func (b *Block) leave(k int, clock int32) {
	r := &b.rows[b.active[k]]
	r.state, r.used = idle, clock
	q, room := len(b.active)-1, b.room
	copy(b.active[k:], b.active[k+1:])
	copy(b.mu[k:], b.mu[k+1:q+1])
	copy(b.triangle[k*room:], b.triangle[(k+1)*room:(q+1)*room])
	b.active, b.changed, b.stale = b.active[:q], true, true
	for i := k; i < q; i++ {
		top, below := b.triangle[i*room+i], b.triangle[i*room+i+1]
		length := math.Sqrt(top*top + below*below)
		cos, sin := top/length, below/length
		for j := i; j < q; j++ {
			pair := b.triangle[j*room+i:][:2]
			pair[0], pair[1] = cos*pair[0]+sin*pair[1], cos*pair[1]-sin*pair[0]
		}
		rotate(b.vector(i), b.vector(i+1), cos, sin)
	}
}

// solveTriangle overwrites x with R⁻¹x.
func (b *Block) solveTriangle(x []float64) {
	for i := len(b.active) - 1; i >= 0; i-- {
		if x[i] != 0 {
			column := b.triangle[i*b.room:][:i+1]
			x[i] /= column[i]
			vec.Axpy(-x[i], column[:i], x)
		}
	}
}

// solveTransposed overwrites x with R⁻ᵀx.
func (b *Block) solveTransposed(x []float64) {
	for i := range b.active {
		column := b.triangle[i*b.room:][:i+1]
		x[i] = (x[i] - vec.Dot(column[:i], x)) / column[i]
	}
}

// rotate applies a Givens rotation to the pair x, y.
func rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, xi := range x {
		x[i], y[i] = cos*xi+sin*y[i], cos*y[i]-sin*xi
	}
}
