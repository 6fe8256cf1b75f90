package mpc

import (
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/vehicle"
)

// The limits on the time step, in seconds. The plant is quasi-static, so a
// shorter step shows nothing new, and a longer one skips whole manoeuvres.
const (
	minTs = 0.01
	maxTs = 10
)

// Trip is a vehicle on a cycle, at a time step and from a state of charge.
// Controllers must not change it.
type Trip struct {
	Vehicle  *vehicle.Vehicle
	Cycle    *drivecycles.Cycle // with a sample every Ts
	Ts       float64            // s
	SOCStart float64

	// MinOn and MinOff are the least seconds for which a controller runs the
	// engine, and rests it. They bind the controller, and not the plant.
	MinOn, MinOff float64

	// Model is the car that the controller takes Vehicle to be. Nil means that it
	// knows the real one.
	Model *vehicle.Vehicle
}

// NewTrip resamples the cycle to a step of ts seconds. The trip starts at the
// vehicle's SOC target; [Trip.From] gives another start.
func NewTrip(v *vehicle.Vehicle, c *drivecycles.Cycle, ts float64) (*Trip, error) {
	if err := setting.Within("Ts", ts, minTs, maxTs); err != nil {
		return nil, err
	}
	if err := c.Validate(); err != nil {
		return nil, err
	}
	c, err := c.Resample(ts)
	if err != nil {
		return nil, err
	}
	_, target, _ := v.SOCWindow()
	return &Trip{Vehicle: v, Cycle: c, Ts: ts, SOCStart: target}, nil
}

// From returns the same trip from another SOC, within the vehicle's window.
func (t *Trip) From(soc float64) (*Trip, error) {
	lower, _, upper := t.Vehicle.SOCWindow()
	if err := setting.Within("soc_start", soc, lower, upper); err != nil {
		return nil, err
	}
	moved := *t
	moved.SOCStart = soc
	return &moved, nil
}

// Believed returns the trip as a controller sees it, with Model as its vehicle.
func (t *Trip) Believed() *Trip {
	if t.Model == nil {
		return t
	}
	believed := *t
	believed.Vehicle, believed.Model = t.Model, nil
	return &believed
}

// Steps returns the number of time steps.
func (t *Trip) Steps() int { return len(t.Cycle.Time) - 1 }

// Start returns the state before step 0: on the reference as far as the car's
// top speed allows, with the engine off.
func (t *Trip) Start() vehicle.State {
	return vehicle.State{Speed: min(t.Cycle.Speed[0], t.Vehicle.TopSpeed()), SOC: t.SOCStart}
}

// Target returns the reference speed at the end of step k, and the mean grade
// over that step. Past the end of the cycle, both stay as they were.
func (t *Trip) Target(k int) (speed, grade float64) {
	from, to := min(k, t.Steps()), min(k+1, t.Steps())
	return t.Cycle.Speed[to], (t.Cycle.Grade[from] + t.Cycle.Grade[to]) / 2
}

// Duty returns what step k asks of the powertrain in state s: to end the step
// on the reference, or as near to it as the car can get.
func (t *Trip) Duty(k int, s vehicle.State) vehicle.Duty {
	target, grade := t.Target(k)
	pack := t.Vehicle.Pack(s.SOC)
	return t.Vehicle.Duty(s.Speed, t.Vehicle.Reach(s.Speed, target, grade, t.Ts, &pack), grade, t.Ts)
}
