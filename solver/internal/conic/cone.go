package conic

import (
	"math"

	"github.com/hevsim/hevsim/internal/vec"
)

// A cone is a run of rows whose slack s = h − Mx must have s₀ ≥ ‖s₁‖. With one
// row it is a plain inequality. The algebra follows Vandenberghe, "The CVXOPT
// linear and quadratic cone program solvers" (2010).
type cone struct {
	first, size int
	columns     []int
	matrix      []float64 // its rows of M, column by column
	places      []int     // where each column's entries begin in its column of the KKT matrix

	// The Nesterov–Todd scaling W, for which W z = W⁻¹ s.
	eta float64
	w   []float64
}

func (c *cone) of(v []float64) []float64 { return v[c.first:][:c.size] }

func (c *cone) column(i int) []float64 { return c.matrix[i*c.size:][:c.size] }

// rescale sets W for s and z, and reports whether both are inside the cone.
func (c *cone) rescale(s, z []float64) bool {
	sNorm, zNorm := norm(s), norm(z)
	if !(sNorm > 0 && zNorm > 0) {
		return false
	}
	c.eta = math.Sqrt(sNorm / zNorm)
	if c.size > 1 {
		twoGamma := math.Sqrt(2 + 2*vec.Dot(s, z)/(sNorm*zNorm))
		c.w[0] = (s[0]/sNorm + z[0]/zNorm) / twoGamma
		for i := 1; i < c.size; i++ {
			c.w[i] = (s[i]/sNorm - z[i]/zNorm) / twoGamma
		}
	}
	return true
}

// scale sets out to W v, and unscale to W⁻¹ v. The two may be the same slice.
func (c *cone) scale(out, v []float64)   { c.boost(out, v, c.eta, 1) }
func (c *cone) unscale(out, v []float64) { c.boost(out, v, 1/c.eta, -1) }

func (c *cone) boost(out, v []float64, factor, sign float64) {
	if c.size == 1 {
		out[0] = factor * v[0]
		return
	}
	along := sign * vec.Dot(c.w[1:], v[1:])
	share := sign * (v[0] + along/(1+c.w[0]))
	out[0] = factor * (c.w[0]*v[0] + along)
	for i := 1; i < c.size; i++ {
		out[i] = factor * (v[i] + share*c.w[i])
	}
}

// norm returns √(v₀² − ‖v₁‖²), which is positive inside the cone.
func norm(v []float64) float64 {
	if len(v) == 1 || v[0] <= 0 {
		return v[0]
	}
	rest := math.Sqrt(vec.Dot(v[1:], v[1:]))
	return math.Sqrt((v[0] - rest) * (v[0] + rest))
}

// subtractProduct subtracts the Jordan product a ∘ b from out.
func subtractProduct(out, a, b []float64) {
	out[0] -= vec.Dot(a, b)
	for i := 1; i < len(out); i++ {
		out[i] -= a[0]*b[i] + b[0]*a[i]
	}
}

// divide overwrites v with the u for which λ ∘ u = v.
func divide(v, lambda []float64) {
	length := norm(lambda)
	v[0] = (lambda[0]*v[0] - vec.Dot(lambda[1:], v[1:])) / (length * length)
	for i := 1; i < len(v); i++ {
		v[i] = (v[i] - v[0]*lambda[i]) / lambda[0]
	}
}

// approach returns 1/α for the longest step α that keeps λ + αd in the cone. It
// is not positive if there is no limit.
func approach(lambda, d []float64) float64 {
	if len(d) == 1 {
		return -d[0] / lambda[0]
	}
	length := norm(lambda)
	head := (lambda[0]*d[0] - vec.Dot(lambda[1:], d[1:])) / length
	share, rest := (head+d[0])/(lambda[0]+length), 0.0
	for i := 1; i < len(d); i++ {
		x := d[i] - share*lambda[i]
		rest += x * x
	}
	return (math.Sqrt(rest) - head) / length
}
