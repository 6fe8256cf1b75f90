package mpc

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hevsim/hevsim/mpc/internal/loop"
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

// relaxing is a controller that drives a simpler plant than the trip's, on which
// the least fuel is no more than on the real one. Its fuel is then a lower bound.
type relaxing interface {
	Relax(trip *Trip) (relaxed *Trip, leftOut []string)
}

// rehearsing is a controller that wants to see what a command would do before it gives one. The
// function drives the coming step on the real plant, to no effect, and passes each leg of it to leg.
type rehearsing interface {
	SetRehearsal(func(c vehicle.Command, leg func(*vehicle.Step)) vehicle.Step)
}

// Run drives the trip under a controller. It stops with an error if the
// controller returns one, or if ctx is cancelled.
func Run(ctx context.Context, trip *Trip, c Controller, o RunOptions) (*Result, error) {
	return runTrimmed(ctx, trip, c, o, 0)
}

// runTrimmed is [Run], with a share added to the engine torque of each command.
func runTrimmed(ctx context.Context, trip *Trip, c Controller, o RunOptions, trim float64) (*Result, error) {
	r := &Result{Controller: c.Name(), Trip: trip, Vehicle: trip.Vehicle, TorqueTrim: trim}
	if c, ok := c.(relaxing); ok {
		r.Trip, r.LeftOut = c.Relax(trip)
	}
	if p, ok := c.(interface{ SetProgress(func(done, steps int)) }); ok {
		p.SetProgress(o.Progress)
	}
	if err := c.Start(ctx, r.Trip); err != nil {
		return nil, err
	}
	if err := r.drive(ctx, c, o); err != nil {
		return nil, err
	}
	if m, ok := c.(interface{ annotate(*Result) }); ok {
		m.annotate(r)
	}
	r.summarize()
	return r, nil
}

// drive closes the loop, and records the trace and the audit.
func (r *Result) drive(ctx context.Context, c Controller, o RunOptions) error {
	trip := r.Trip
	r.Trace, r.driven = make([]Sample, 0, trip.Steps()+1), newDriven(trip)
	control := func(k int, s vehicle.State) (vehicle.Command, error) {
		command, err := c.Control(ctx, k, s)
		if err = cmp.Or(err, loop.Check(command), ctx.Err()); err != nil {
			err = fmt.Errorf("%s at %g s: %w", c.Name(), trip.Cycle.Time[k], err)
		}
		command.Engine.Torque *= 1 + r.TorqueTrim
		return command, err
	}
	observe := func(k int, command vehicle.Command, step *vehicle.Step) error {
		r.record(k, command, step)
		if o.Progress != nil {
			o.Progress(k+1, trip.Steps())
		}
		if o.OnStep != nil {
			return o.OnStep(k, command, *step)
		}
		return nil
	}
	closed := loop.Loop{Vehicle: trip.Vehicle, Corridor: trip.route, Control: control, Leg: r.recordLeg, Observe: observe}
	if c, ok := c.(rehearsing); ok {
		closed.Offer = c.SetRehearsal
	}
	last, err := closed.Drive(trip)
	r.close(last)
	return err
}
