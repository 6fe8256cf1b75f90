package conic

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/vec"
)

// A cell is one entry of a sparse column or row.
type cell struct {
	index int
	value float64
}

// ldl solves Kx = b for a sparse quasi-definite K, by factoring it as LDLᵀ in
// the order given. Such a matrix needs no pivoting (Vanderbei 1995).
type ldl struct {
	upper    [][]cell  // K above its diagonal, by column
	diagonal []float64 // of K
	sign     []float64 // of each pivot

	patterns [][]int  // the columns of each row of L, in rising order
	lower    [][]cell // L below its diagonal, by column
	inverse  []float64
	work     []float64
	rhs      []float64
	flops    int // of one factorization
}

// analyse finds the pattern of L from the elimination tree (Liu 1990).
func (f *ldl) analyse() {
	n := len(f.upper)
	parent, seen, count := make([]int, n), make([]int, n), make([]int, n)
	f.patterns, f.flops = make([][]int, n), n
	for k, column := range f.upper {
		parent[k], seen[k] = -1, k
		for _, c := range column {
			for i := c.index; seen[i] != k; i = parent[i] {
				if parent[i] < 0 {
					parent[i] = k
				}
				seen[i] = k
				count[i]++
				f.flops += count[i]
				f.patterns[k] = append(f.patterns[k], i)
			}
		}
		slices.Sort(f.patterns[k])
	}
	f.lower = make([][]cell, n)
	for i := range f.lower {
		f.lower[i] = make([]cell, 0, count[i])
	}
	f.inverse, f.work, f.rhs = make([]float64, n), make([]float64, n), make([]float64, n)
}

// factor computes L and D, a row at a time. It shifts the pivots away from zero,
// which solve makes up for.
func (f *ldl) factor() {
	const (
		shift     = 1e-11
		cancelled = 1e-14 // a pivot this small beside its terms is a rounding error
	)
	y := f.work
	clear(y)
	for k, column := range f.upper {
		f.lower[k] = f.lower[k][:0]
		for _, c := range column {
			y[c.index] = c.value
		}
		pivot, size := f.diagonal[k], 0.0
		for _, i := range f.patterns[k] {
			yi := y[i]
			y[i] = 0
			for _, c := range f.lower[i] {
				y[c.index] -= c.value * yi
			}
			l := yi * f.inverse[i]
			f.lower[i] = append(f.lower[i], cell{k, l})
			pivot -= l * yi
			size += math.Abs(l * yi)
		}
		f.inverse[k] = f.sign[k] / (max(f.sign[k]*pivot, 0) + cancelled*size + shift)
	}
}

// substitute overwrites x with (LDLᵀ)⁻¹x.
func (f *ldl) substitute(x []float64) {
	for i, column := range f.lower {
		xi := x[i]
		for _, c := range column {
			x[c.index] -= c.value * xi
		}
	}
	for i := len(x) - 1; i >= 0; i-- {
		xi := x[i] * f.inverse[i]
		for _, c := range f.lower[i] {
			xi -= c.value * x[c.index]
		}
		x[i] = xi
	}
}

// solve overwrites x with K⁻¹x, refining while that pays.
func (f *ldl) solve(x []float64) {
	const (
		refinements = 6
		enough      = 1e-11
	)
	copy(f.rhs, x)
	goal, last := enough*vec.Largest(x), math.Inf(1)
	f.substitute(x)
	for range refinements {
		r := f.work
		copy(r, f.rhs)
		for k, column := range f.upper {
			rk, xk := f.diagonal[k]*x[k], x[k]
			for _, c := range column {
				rk += c.value * x[c.index]
				r[c.index] -= c.value * xk
			}
			r[k] -= rk
		}
		size := vec.Largest(r)
		if size <= goal || !(size < last/2) {
			return
		}
		last = size
		f.substitute(r)
		for i, ri := range r {
			x[i] += ri
		}
	}
}
