// Package vec holds the solver's arithmetic on numbers and on vectors of 2 to 20
// entries. The functions on vectors inline, where gonum's kernels would cost a call
// each. Those on matrices do a whole product in one call, with AVX where there is any.
package vec

import "math"

// Min is the built-in min without its care for NaN, which costs time.
func Min(a, b float64) float64 {
	if b < a {
		return b
	}
	return a
}

// Max is the built-in max without its care for NaN.
func Max(a, b float64) float64 {
	if b > a {
		return b
	}
	return a
}

// Clip returns the number in [lo, hi] that is nearest to x.
func Clip(x, lo, hi float64) float64 { return Min(Max(x, lo), hi) }

// Scale multiplies x by c.
func Scale(c float64, x []float64) {
	for i := range x {
		x[i] *= c
	}
}

// Axpy adds c × x to the first entries of y.
func Axpy(c float64, x, y []float64) {
	y = y[:len(x)]
	for i, xi := range x {
		y[i] += c * xi
	}
}

// Dot returns the product of x with the first entries of y.
func Dot(x, y []float64) float64 {
	y = y[:len(x)]
	sum := 0.0
	for i, xi := range x {
		sum += xi * y[i]
	}
	return sum
}

// Largest returns the size of the largest entry of x.
func Largest(x []float64) float64 {
	var size uint64 // without their signs, floats are ordered as their bits are, and those compare with no branch
	for _, xi := range x {
		size = max(size, math.Float64bits(xi)<<1)
	}
	return math.Float64frombits(size >> 1)
}
