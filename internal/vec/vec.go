// Package vec holds the solver's arithmetic on numbers and on vectors of 2 to 20
// entries. These functions inline, where gonum's kernels would cost a call each.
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
	size := 0.0
	for _, xi := range x {
		size = Max(size, math.Abs(xi))
	}
	return size
}

// Padded rounds a length up to a multiple of 4. The functions on such vectors take
// four entries at a time, which for the shortest is no loop at all.
func Padded(n int) int { return (n + 3) &^ 3 }

// DotPadded is Dot for an x of a padded length.
func DotPadded(x, y []float64) (sum float64) {
	for i := 0; i < len(x); i += 4 {
		a, b := (*[4]float64)(x[i:i+4]), (*[4]float64)(y[i:i+4])
		sum += a[0]*b[0] + a[1]*b[1] + (a[2]*b[2] + a[3]*b[3])
	}
	return sum
}

// AxpyPadded is Axpy for an x of a padded length.
func AxpyPadded(c float64, x, y []float64) {
	for i := 0; i < len(x); i += 4 {
		a, b := (*[4]float64)(x[i:i+4]), (*[4]float64)(y[i:i+4])
		b[0] += c * a[0]
		b[1] += c * a[1]
		b[2] += c * a[2]
		b[3] += c * a[3]
	}
}
