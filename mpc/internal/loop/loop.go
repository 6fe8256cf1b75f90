// Package loop closes the loop between a controller and the plant.
package loop

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/mpc/internal/corridor"
	"github.com/hevsim/hevsim/vehicle"
)

// Road is what the loop needs to know of a trip. Package mpc's Trip is one.
type Road interface {
	Steps() int
	Start() vehicle.State
	Parked(k int) (seconds float64)
	Course(k int) course.Course
}

// Loop is a car under a controller.
type Loop struct {
	Vehicle  *vehicle.Vehicle
	Corridor *corridor.Route // nil if the car follows the road's speeds
	Control  func(k int, s vehicle.State) (vehicle.Command, error)

	// Either may be nil, and its step is valid until it returns. Leg receives each leg of a
	// step, and Observe then the whole.
	Leg     func(s *vehicle.Step)
	Observe func(k int, c vehicle.Command, s *vehicle.Step) error
}

// Drive takes the car over the road, and returns its last state. It stops at the
// first error of Control or Observe.
func (l Loop) Drive(road Road) (vehicle.State, error) {
	state, offset, lag := road.Start(), 0.0, 0.0
	var step vehicle.Step
	for k := range road.Steps() {
		if seconds := road.Parked(k); seconds > 0 {
			state = l.Vehicle.Park(state, seconds)
		}
		state.Lag = lag
		command, err := l.Control(k, state)
		if err != nil {
			return state, err
		}
		c := road.Course(k)
		if l.Corridor == nil {
			offset = steer(&c, offset, command.Speed)
		} else {
			c.From = state.Speed
			l.Corridor.Steer(&c, k, lag, min(max(command.Speed, 0), math.MaxFloat32))
		}
		step = l.Vehicle.Drive(state, command, &c, l.Leg)
		if l.Corridor != nil {
			lag = l.Corridor.LagAfter(k, lag, step.Distance)
			step.To.Lag = lag
		}
		state = step.To
		if l.Observe != nil {
			if err := l.Observe(k, command, &step); err != nil {
				return state, err
			}
		}
	}
	return state, nil
}

// steer makes a course of the reference end at a commanded speed. Within the course the car follows the
// reference, at an offset that goes evenly from that of the last command to this one's, which it returns.
func steer(c *course.Course, from, speed float64) (to float64) {
	legs, whole, elapsed := c.Legs(), c.Whole(), 0.0
	to = min(max(speed, 0), math.MaxFloat32) - whole.Speed
	for i := range legs[:len(legs)-1] {
		elapsed += legs[i].Duration
		legs[i].Speed += from + (to-from)*elapsed/whole.Duration
	}
	legs[len(legs)-1].Speed = speed
	return to
}

// Check returns an error for a command that the plant could only guess at.
func Check(c vehicle.Command) error {
	if math.IsNaN(c.Speed) || math.IsNaN(c.Engine.Speed) || math.IsNaN(c.Engine.Torque) {
		return fmt.Errorf("the command %+v holds NaN", c)
	}
	return nil
}
