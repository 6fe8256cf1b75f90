package vec

import "golang.org/x/sys/cpu"

// Without AVX, or given lengths that do not fit, the assembly jumps to the functions
// of matrix.go, which have Go's bounds checks.
var useAVX = cpu.X86.HasAVX

// Products sets dst[i] to the product of row i with x.
//
//go:noescape
func Products(dst, m []float64, stride int, x []float64)

// Combine adds scale × Σ c[i] × row i to y.
//
//go:noescape
func Combine(y, m []float64, stride int, c []float64, scale float64)

// AddOuter adds scale × c[i] × x to each row i.
//
//go:noescape
func AddOuter(x, m []float64, stride int, c []float64, scale float64)

// Mix replaces x and y by a x + b y and c x + d y.
//
//go:noescape
func Mix(x, y []float64, a, b, c, d float64)
