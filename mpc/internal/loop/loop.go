// Package loop closes the loop between a controller and the plant.
package loop

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// Road is what the loop needs to know of a trip. Package mpc's Trip is one.
type Road interface {
	Steps() int
	Start() vehicle.State
	Parked(k int) (seconds float64)
	Target(k int) (speed, grade float64)
}

// Loop is a car under a controller.
type Loop struct {
	Vehicle *vehicle.Vehicle
	Ts      float64 // s

	Control func(k int, s vehicle.State) (vehicle.Command, error)
	Observe func(k int, c vehicle.Command, s *vehicle.Step) error // may be nil; s is valid until it returns
}

// Drive takes the car over the road, and returns its last state. It stops at the
// first error of Control or Observe.
func (l Loop) Drive(road Road) (vehicle.State, error) {
	state := road.Start()
	var step vehicle.Step
	for k := range road.Steps() {
		if seconds := road.Parked(k); seconds > 0 {
			state = l.Vehicle.Park(state, seconds)
		}
		command, err := l.Control(k, state)
		if err != nil {
			return state, err
		}
		_, grade := road.Target(k)
		step = l.Vehicle.Step(state, command, grade, l.Ts)
		state = step.To
		if l.Observe != nil {
			if err := l.Observe(k, command, &step); err != nil {
				return state, err
			}
		}
	}
	return state, nil
}

// Check returns an error for a command that the plant could only guess at.
func Check(c vehicle.Command) error {
	if math.IsNaN(c.Speed) || math.IsNaN(c.Engine.Speed) || math.IsNaN(c.Engine.Torque) {
		return fmt.Errorf("the command %+v holds NaN", c)
	}
	return nil
}
