// Package smooth interpolates tables with continuous slopes and no overshoot.
//
// Both types return the value and the slopes in one look-up and allocate
// nothing, since the plant calls them millions of times in a run. Beyond its
// axes a table holds its edge value.
package smooth

import "gonum.org/v1/gonum/interp"

// Curve is a monotone piecewise cubic through a table of one variable.
type Curve struct {
	x      axis
	pieces [][4]float64 // power coefficients in the interval's own coordinate
}

// NewCurve interpolates y over x, which must rise and hold two points or more.
func NewCurve(x, y []float64) *Curve {
	c := &Curve{x: newAxis(x), pieces: make([][4]float64, len(x)-1)}
	d := slopes(x, y)
	for i := range c.pieces {
		h := x[i+1] - x[i]
		c.pieces[i] = hermite(y[i], y[i+1], h*d[i], h*d[i+1])
	}
	return c
}

// At returns the value at x.
func (c *Curve) At(x float64) float64 {
	i, u, _ := c.x.locate(x)
	return cubic(&c.pieces[i], u)
}

// Slope returns the value and the slope at x.
func (c *Curve) Slope(x float64) (y, dx float64) {
	i, u, du := c.x.locate(x)
	return cubic(&c.pieces[i], u), cubicSlope(&c.pieces[i], u) * du
}

// slopes returns the slope of the Fritsch-Butland interpolant at each point.
func slopes(x, y []float64) []float64 {
	var fit interp.FritschButland
	_ = fit.Fit(x, y) // It panics on a malformed table, and returns no error.
	d := make([]float64, len(x))
	for i := range x {
		d[i] = fit.PredictDerivative(x[i])
	}
	return d
}

// hermite returns the cubic on [0, 1] with the given end values and slopes.
func hermite(y0, y1, d0, d1 float64) [4]float64 {
	return [4]float64{y0, d0, 3*(y1-y0) - 2*d0 - d1, 2*(y0-y1) + d0 + d1}
}

func cubic(c *[4]float64, u float64) float64 { return c[0] + u*(c[1]+u*(c[2]+u*c[3])) }

func cubicSlope(c *[4]float64, u float64) float64 { return c[1] + u*(2*c[2]+3*u*c[3]) }
