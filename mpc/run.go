package mpc

import (
	"context"
	"fmt"
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// Controller decides what the powertrain does. The plant enforces the car's
// limits on whatever it asks. A controller drives one trip at a time.
type Controller interface {
	// Name labels the controller in results.
	Name() string

	// Start is called before step 0 of each run, and forgets any earlier run.
	Start(ctx context.Context, trip *Trip) error

	// Control returns the command for step k, which begins in state s.
	Control(ctx context.Context, k int, s vehicle.State) (vehicle.Command, error)
}

// RunOptions are the optional parts of a run.
type RunOptions struct {
	// Progress is called after each step with the steps done and in all. A
	// controller that plans ahead in Start can report on that too: if it has a method
	// SetProgress(func(done, steps int)), it is first handed this function, or nil.
	Progress func(done, steps int)

	// OnStep receives each step that the plant drove, with the command for it. An
	// error ends the run.
	OnStep func(k int, c vehicle.Command, s vehicle.Step) error
}

// Run drives the trip under a controller. It stops with an error if the
// controller returns one, or if ctx is cancelled.
func Run(ctx context.Context, trip *Trip, c Controller, o RunOptions) (*Result, error) {
	if p, ok := c.(interface{ SetProgress(func(done, steps int)) }); ok {
		p.SetProgress(o.Progress)
	}
	if err := c.Start(ctx, trip); err != nil {
		return nil, err
	}
	steps := trip.Steps()
	r := &Result{Controller: c.Name(), Trip: trip, Trace: make([]Sample, 0, steps+1)}
	state := trip.Start()
	for k := range steps {
		if seconds := trip.Parked(k); seconds > 0 {
			state = trip.Vehicle.Park(state, seconds)
		}
		command, err := control(ctx, c, k, state)
		if err != nil {
			return nil, fmt.Errorf("%s at %g s: %w", c.Name(), trip.Cycle.Time[k], err)
		}
		_, grade := trip.Target(k)
		step := trip.Vehicle.Step(state, command, grade, trip.Ts)
		r.record(k, &step)
		state = step.To
		if o.OnStep != nil {
			if err := o.OnStep(k, command, step); err != nil {
				return nil, err
			}
		}
		if o.Progress != nil {
			o.Progress(k+1, steps)
		}
	}
	r.close(state)
	if m, ok := c.(interface{ records() []Solve }); ok {
		r.Solves = m.records()
	}
	r.summarize()
	return r, nil
}

// control asks c for a command and checks that it is one.
func control(ctx context.Context, c Controller, k int, s vehicle.State) (vehicle.Command, error) {
	command, err := c.Control(ctx, k, s)
	switch {
	case err != nil:
		return command, err
	case math.IsNaN(command.Speed) || math.IsNaN(command.Engine.Speed) || math.IsNaN(command.Engine.Torque):
		return command, fmt.Errorf("the command %+v holds NaN", command)
	}
	return command, ctx.Err()
}
