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

	// Offer, unless it is nil, is handed a function that Control may call, to see what a command would do.
	Offer func(rehearse func(c vehicle.Command, leg func(*vehicle.Step)) vehicle.Step)
}

// progress is where the car is on its road, before step k.
type progress struct {
	k      int
	state  vehicle.State
	offset float64 // m/s by which the last command was above the reference
}

// Drive takes the car over the road, and returns its last state. It stops at the
// first error of Control or Observe.
func (l Loop) Drive(road Road) (vehicle.State, error) {
	at := progress{state: road.Start()}
	if l.Offer != nil {
		l.Offer(func(c vehicle.Command, leg func(*vehicle.Step)) vehicle.Step {
			step, _ := l.step(road, at, c, leg)
			return step
		})
	}
	var step vehicle.Step
	for k := range road.Steps() {
		if seconds := road.Parked(k); seconds > 0 {
			lag := at.state.Lag
			at.state = l.Vehicle.Park(at.state, seconds)
			at.state.Lag = lag
		}
		command, err := l.Control(k, at.state)
		if err != nil {
			return at.state, err
		}
		step, at = l.step(road, at, command, l.Leg)
		if l.Observe != nil {
			if err := l.Observe(k, command, &step); err != nil {
				return at.state, err
			}
		}
	}
	return at.state, nil
}

// step drives one command, and returns what it did and where that leaves the car.
func (l Loop) step(road Road, at progress, command vehicle.Command, leg func(*vehicle.Step)) (vehicle.Step, progress) {
	c := road.Course(at.k)
	if l.Corridor == nil {
		at.offset = steer(&c, at.offset, command.Speed)
	} else {
		c.From = at.state.Speed
		l.Corridor.Steer(&c, at.k, at.state.Lag, min(max(command.Speed, 0), math.MaxFloat32))
	}
	step := l.Vehicle.Drive(at.state, command, &c, leg)
	if l.Corridor != nil {
		step.To.Lag = l.Corridor.LagAfter(at.k, at.state.Lag, step.Distance)
	}
	return step, progress{at.k + 1, step.To, at.offset}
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
