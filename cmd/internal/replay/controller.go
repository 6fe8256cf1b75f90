package replay

import (
	"context"
	"math"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// A Row is what a trace says of one step of a trip.
type Row struct {
	Driven vehicle.Command  // the speed, the engine point and the gear that the car had
	Asked  *vehicle.Command // what its controller had asked for, if the trace tells
}

// A Rehearsal tells what a command would do in the coming step, and in each leg of it.
type Rehearsal = func(c vehicle.Command, leg func(*vehicle.Step)) vehicle.Step

// A Controller drives the rows of a trace, with no feedback on the SOC.
type Controller struct {
	Label string
	Rows  []Row

	trip     *mpc.Trip
	rehearse Rehearsal
}

// Name implements [mpc.Controller].
func (c *Controller) Name() string { return c.Label }

// Start implements [mpc.Controller].
func (c *Controller) Start(_ context.Context, trip *mpc.Trip) error {
	c.trip = trip
	return nil
}

// SetRehearsal is called by [mpc.Run].
func (c *Controller) SetRehearsal(rehearse Rehearsal) { c.rehearse = rehearse }

// Control implements [mpc.Controller].
//
// Where the plant met a limit, to ask for what it did is not to ask for the same again: the car would
// take another way there, and not be at its limit. So two other commands come first, if they give the
// row: the one that the trace recorded, and the reference speed. Neither can override an edited row.
func (c *Controller) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	row := c.Rows[k]
	if row.Asked != nil && c.gives(*row.Asked, row.Driven) {
		return *row.Asked, nil
	}
	command := WithGear(row.Driven, c.trip, k, s)
	eager := command
	eager.Speed, _ = c.trip.Target(k)
	if !alike(eager.Speed, command.Speed) && c.gives(eager, row.Driven) {
		return eager, nil
	}
	return command, nil
}

// gives reports whether a command would make the coming step the one that was driven.
func (c *Controller) gives(command, driven vehicle.Command) bool {
	step := c.rehearse(command, nil)
	return alike(step.To.Speed, driven.Speed) && (driven.Gear == AnyGear || step.Gear == driven.Gear) &&
		alike(step.Engine.Speed, driven.Engine.Speed) && alike(step.Engine.Torque, driven.Engine.Torque)
}

// alike reports whether two figures differ by no more than trace.csv and the plant's bisections round them.
func alike(a, b float64) bool { return math.Abs(a-b) <= 1e-6*max(math.Abs(b), 1) }

// Overrules says in which steps of a run the plant did not do as the rows say.
func (c *Controller) Overrules(r *mpc.Result) []string {
	var all Departures
	for k, row := range c.Rows {
		s := &r.Trace[k]
		engine := vehicle.EnginePoint{Speed: s.EngineSpeed, Torque: s.EngineTorque}
		d := Departure{k, row.Driven, vehicle.Command{Speed: r.Trace[k+1].Speed, Engine: engine, Gear: s.Gear}}
		if d.Matters() {
			all = append(all, d)
		}
	}
	return all.Warnings(r)
}
