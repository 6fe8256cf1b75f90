// Package dwell keeps the engine's least on and off times, which the literature
// on switched systems calls dwell times.
package dwell

import (
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

// Timer counts the steps since the engine was last switched.
type Timer struct {
	MinOn, MinOff int // steps

	on   bool
	left int // steps for which the engine must still stay as it is
}

// New returns a timer for least times in seconds, which it rounds up to whole
// steps of ts seconds. The engine has been off for long.
func New(minOn, minOff, ts float64) Timer {
	return Timer{MinOn: course.Steps(minOn, ts), MinOff: course.Steps(minOff, ts)}
}

// Observe is called once before each step, with whether the engine ran in the
// last one. It returns for how many steps, from this one on, the engine must stay so.
func (t *Timer) Observe(on bool) (held int) {
	if on != t.on {
		if t.on, t.left = on, t.MinOff; on {
			t.left = t.MinOn
		}
	}
	t.left = max(t.left-1, 0)
	return t.left
}

// maxLag is how far, in m/s, a least rest may leave the car behind its reference. It is
// inside the 2 km/h that the regulations allow.
const maxLag = 0.5

// CannotRest reports whether a rest must be cut short, since the battery alone would
// leave the car too far below the speeds of a course.
func CannotRest(v *vehicle.Vehicle, s vehicle.State, c course.Course) bool {
	for _, leg := range c.Legs() {
		s = v.Step(s, vehicle.Command{Speed: leg.Speed}, leg.Grade, leg.Duration).To
		if s.EngineOn || s.Speed < leg.Speed-maxLag {
			return true
		}
	}
	return false
}
