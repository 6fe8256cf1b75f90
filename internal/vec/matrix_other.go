//go:build !amd64

package vec

// Products sets dst[i] to the product of row i with x.
func Products(dst, m []float64, stride int, x []float64) { products(dst, m, stride, x) }

// Combine adds scale × Σ c[i] × row i to y.
func Combine(y, m []float64, stride int, c []float64, scale float64) { combine(y, m, stride, c, scale) }

// AddOuter adds scale × c[i] × x to each row i.
func AddOuter(x, m []float64, stride int, c []float64, scale float64) {
	addOuter(x, m, stride, c, scale)
}

// Mix replaces x and y by a x + b y and c x + d y.
func Mix(x, y []float64, a, b, c, d float64) { mix(x, y, a, b, c, d) }
