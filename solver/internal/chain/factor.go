package chain

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/vec"
)

// Factor readies a block whose cost or variables have changed. It empties the
// working set.
func (c *Chain) Factor(b *Block) {
	for _, p := range b.active {
		b.rows[p].state = idle
	}
	b.active, b.fresh, b.changed, b.stale = b.active[:0], true, true, true

	// Gram–Schmidt on the unit vectors, in the inner product of the Hessian. It is
	// the inverse of a Cholesky factor.
	clear(b.basis)
	for i := range b.n {
		h, vector := b.hessian[i*b.room:][:b.room], b.vector(i)
		b.weight[i] = c.proximity + definite*h[i]
		square, overlaps := h[i], c.work.values[:0]
		if square != 0 && slices.ContainsFunc(h[:i], nonzero) {
			overlaps = overlaps[:i]
			vec.Products(overlaps, b.basis[b.width:], b.stride, h)
			square -= vec.Dot(overlaps, overlaps)
		}
		scale := c.linearScale
		if h[i] != 0 {
			scale = 1 / math.Sqrt(vec.Max(square, 0)+b.weight[i])
		}
		vector[b.width+i] = scale
		if i < b.ins {
			vector[i] = -scale
		}
		for k, out := 0, vector[b.ins:][:b.outs]; k < len(out); k++ {
			out[k] = scale * b.output[k*b.room+i]
		}
		if len(overlaps) > 0 {
			vec.Combine(vector, b.basis, b.stride, overlaps, -scale)
		}
	}
}

func nonzero(x float64) bool { return x != 0 }

// WorkingSet returns the places of the rows in the working set, in the order that
// they were added to the block. It is valid until the next solve.
func (b *Block) WorkingSet() []int32 { return b.active }

// Seed gives a block that has just been factored a working set to start from. Any
// will do: rows that do not exist or depend on others are left out, and a solve
// drops those whose multipliers are negative. A good one saves the search for them.
func (c *Chain) Seed(b *Block, rows []int32) {
	const independent = 1e-12 // the least ratio of a row's free part to the rest, in squares
	w := &c.work
	for _, p := range b.sparsestFirst(rows, w.order[:0]) {
		free := b.project(int(p), w.image)
		if held := vec.Dot(w.image[:len(b.active)], w.image); free > independent*held {
			b.enter(int(p), 0, w.image, free, w.step)
		}
	}
}

// sparsestFirst sorts the rows that can be seeds by their terms, and then from the last variable
// to the first. The basis is triangular, so most of them then move one free vector alone.
// It sorts by insertion, since slices.SortFunc would slow a step of the MPC by about 3 %.
func (b *Block) sparsestFirst(rows, sorted []int32) []int32 {
	for _, p := range rows {
		if int(p) >= len(b.rows) || b.rows[p].kind == Entry {
			continue
		}
		i, terms := len(sorted), b.rows[p].terms
		for sorted = append(sorted, p); i > 0; i-- {
			before := sorted[i-1]
			if t := b.rows[before].terms; t < terms || t == terms && before > p {
				break
			}
			sorted[i-1], sorted[i] = p, before
		}
	}
	return sorted
}

// project sets image to Jᵀa for the normal a of row p, and returns its squared
// length in the free vectors.
func (b *Block) project(p int, image []float64) (free float64) {
	image = image[:b.n]
	vec.Products(image, b.basis[b.width:], b.stride, b.normal(p))
	rest := image[len(b.active):]
	return vec.Dot(rest, rest)
}

// moveFree adds the free vectors, weighted by scale × image, to a vector behind its ports.
func (b *Block) moveFree(vector, image []float64, scale float64) {
	q := len(b.active)
	vec.Combine(vector, b.basis[q*b.stride:], b.stride, image[q:b.n], scale)
}

// enter puts row p into the working set, given its image and the squared length of that
// in the free vectors. A Householder reflection turns the free vectors so that only the
// first of them moves the row.
func (b *Block) enter(p int, mu float64, image []float64, free float64, scratch []float64) {
	q, pivot, largest, moving := len(b.active), 0, 0.0, 0
	rest := image[q:b.n]
	for i, x := range rest {
		if x != 0 {
			moving++
			if x*x > largest {
				pivot, largest = i, x*x
			}
		}
	}
	first := b.vector(q)
	if pivot > 0 { // the vectors differ widely in length, and the pivot keeps the short ones accurate
		vec.Mix(first, b.vector(q+pivot), 0, 1, 1, 0)
		rest[0], rest[pivot] = rest[pivot], rest[0]
	}
	if moving > 1 {
		length, normal := math.Copysign(math.Sqrt(free), rest[0]), scratch[:b.stride]
		clear(normal)
		b.moveFree(normal, image, 1/length)
		vec.Mix(first, normal, 0, 1, 1, 1)
		vec.AddOuter(normal, b.basis[(q+1)*b.stride:], b.stride, rest[1:], -1/(length+rest[0]))
		rest[0] = length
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
		vec.Mix(b.vector(i), b.vector(i+1), cos, sin, -sin, cos)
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
