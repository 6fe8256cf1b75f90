package chain

import "math"

// The vectors here have 2 to 20 entries. These loops inline, where gonum's
// kernels would cost a call each.

// axpy adds c × x to the first entries of y.
func axpy(c float64, x, y []float64) {
	y = y[:len(x)]
	for i, xi := range x {
		y[i] += c * xi
	}
}

// dot returns the product of x with the first entries of y.
func dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}

// largest returns the size of the largest entry of x.
func largest(x []float64) float64 {
	size := 0.0
	for _, xi := range x {
		size = larger(size, math.Abs(xi))
	}
	return size
}

// larger is the built-in max without its care for NaN, which costs time.
func larger(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// rotate applies a Givens rotation to the pair x, y.
func rotate(x, y []float64, cos, sin float64) {
	y = y[:len(x)]
	for i, xi := range x {
		x[i], y[i] = cos*xi+sin*y[i], cos*y[i]-sin*xi
	}
}

// workspace is the scratch memory of the blocks.
type workspace struct {
	image []float64 // a row in the basis, Jᵀa
	step  []float64 // a change of a block's point
	dual  []float64 // a change of its multipliers
	slope []float64 // the gradient of its Lagrangian
}

// fit makes room for a block of n variables.
func (w *workspace) fit(n, outs int) {
	if size := n + outs; len(w.step) < size {
		all := make([]float64, 4*size)
		w.image, w.step, w.dual, w.slope = all[:size], all[size:2*size], all[2*size:3*size], all[3*size:]
	}
}
