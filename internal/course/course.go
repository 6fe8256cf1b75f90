// Package course describes the road over one step of a controller.
package course

import "math"

// Steps returns how many steps of ts seconds it takes to cover some seconds.
func Steps(seconds, ts float64) int {
	const rounding = 1e-9 // 2.1 s are 7 steps of 0.3 s, though the quotient is a hair more
	return int(math.Ceil(seconds/ts - rounding))
}

// MostLegs is enough for the longest step, of 10 s, wherever it begins within a second.
const MostLegs = 11

// A Course is the road over one step of a controller, which holds its command throughout.
// The plant drives it leg by leg, so that a long step does not smooth the cycle.
type Course struct {
	From float64 // m/s, at its start

	n    int
	legs [MostLegs]Leg
}

// A Leg is a stretch of at most a second, at a steady acceleration.
type Leg struct {
	Speed    float64 // m/s, at its end
	Grade    float64 // rise over run
	Duration float64 // s
}

// Reset empties the course, which then starts at a speed.
func (c *Course) Reset(from float64) { c.From, c.n = from, 0 }

// Add appends a leg.
func (c *Course) Add(l Leg) {
	c.legs[c.n] = l
	c.n++
}

// Legs returns the legs, which the caller may change.
func (c *Course) Legs() []Leg { return c.legs[:c.n] }

// Whole returns the course as one leg, at its mean grade.
func (c *Course) Whole() Leg {
	if c.n == 1 {
		return c.legs[0]
	}
	whole := Leg{Speed: c.legs[c.n-1].Speed}
	for _, l := range c.Legs() {
		whole.Grade += l.Grade * l.Duration
		whole.Duration += l.Duration
	}
	whole.Grade /= whole.Duration
	return whole
}
