package baseline

import (
	"cmp"
	"context"
	"fmt"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// DPSettings are the knobs of [DP].
type DPSettings struct {
	// SOCEnd is the SOC at which the trip ends. Zero means where it starts, or for
	// a plug-in at the SOC target; the trip then ends higher if that takes no more
	// fuel, and lower if it must.
	SOCEnd float64 `toml:"soc_end"`

	// Grid is the number of intervals into which the SOC window is divided, or for a
	// large battery a corridor within it. The grid of engine points grows finer with it.
	Grid int `toml:"grid"`
}

// DefaultDP returns a grid beyond which the result hardly changes.
func DefaultDP() DPSettings { return DPSettings{Grid: 800} }

// Validate returns an error that names the first key whose value is out of range.
// SOCEnd must also lie in the vehicle's window, which [DP.Start] checks.
func (s DPSettings) Validate() error {
	return cmp.Or(setting.Within("soc_end", s.SOCEnd, 0, 1), setting.Within("grid", s.Grid, 50, 4000))
}

// endTolerance is how near to SOCEnd the trip must end.
const endTolerance = 0.002

// UnreachableError says that no way of driving a trip ends at the SOC asked for.
type UnreachableError struct {
	SOCEnd  float64
	nearest float64
}

func (e *UnreachableError) Error() string {
	return fmt.Sprintf("dp cannot end this trip at SOC %.4g; the nearest that it reaches is %.3f, so set soc_end to that", e.SOCEnd, e.nearest)
}

// NearestSOC returns the nearest SOC at which the trip can end. [mpc.Balance]
// goes on from there.
func (e *UnreachableError) NearestSOC() float64 { return e.nearest }

// DP is dynamic programming over the whole trip, on the SOC, the gear, the engine's temperature
// and whether the engine runs. It finds the least fuel, starts and shifts included, with
// which the plant follows the reference and ends at a given SOC. It knows the real
// car, whatever the trip's Model. See [DP.Relax] for the states that it leaves out.
//
// In a corridor it first plans the speeds. Its fuel is then the best known, and no bound.
//
// It does its work in [DP.Start]. Time grows linearly with the trip, and memory
// with little more than the list of commands.
type DP struct {
	settings DPSettings
	progress func(done, steps int)
	commands []vehicle.Command
}

// NewDP returns the controller, or an error for a setting out of range.
func NewDP(s DPSettings) (*DP, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &DP{settings: s}, nil
}

// Name returns "dp".
func (*DP) Name() string { return "dp" }

// SetProgress sets a function that follows the planning; see [mpc.RunOptions].
func (c *DP) SetProgress(f func(done, steps int)) { c.progress = f }

// Relax returns the trip that DP drives, and names what that leaves out. DP has no state for
// the speed of an engine that is free of the wheels, nor for the time since a switch or a shift.
// So it drives without that engine's inertia and rate limit, and keeps no least times. Its
// fuel is then a lower bound. [mpc.Run] calls Relax.
func (*DP) Relax(trip *mpc.Trip) (relaxed *mpc.Trip, leftOut []string) {
	relaxed = new(*trip)
	relaxed.Model, relaxed.MinOn, relaxed.MinOff = nil, 0, 0
	v, spec := trip.Vehicle, trip.Vehicle.Spec()
	if lowest, _ := v.Gears(); lowest == 0 {
		e := &spec.Engine
		if e.Inertia > 0 {
			leftOut = append(leftOut, "the engine's inertia")
		}
		if e.MaxSpeedRate > 0 {
			leftOut = append(leftOut, "the engine's rate limit")
		}
		// Every start takes the kinetic energy of idling, so the bound may count that.
		const mostStartEnergy = 1e6 // J, that a vehicle's check accepts
		e.StartEnergy, e.Inertia, e.MaxSpeedRate = min(v.StartEnergy(), mostStartEnergy), 0, 0
	}
	if v.MinGearTime() > trip.Ts {
		leftOut, spec.Transmission.MinGearTime = append(leftOut, "the least time in gear"), 0
	}
	if leftOut != nil {
		simpler, err := vehicle.New(spec)
		if err != nil {
			panic(err) // The car was valid, and these values are in range.
		}
		relaxed.Vehicle = simpler
	}
	relaxed.Vehicle = relaxed.Vehicle.WithWearWeight(trip.WearWeight())
	if max(trip.MinOn, trip.MinOff) > trip.Ts {
		leftOut = append(leftOut, "least on and off times")
	}
	return relaxed, leftOut
}

// Start plans the whole trip. If SOCEnd is set, and the trip cannot end within 0.002
// of it, or one interval of a coarser grid, the error wraps an [*UnreachableError].
func (c *DP) Start(ctx context.Context, trip *mpc.Trip) error {
	trip, _ = c.Relax(trip)
	v := trip.Vehicle
	lower, target, upper := v.SOCWindow()
	end := cmp.Or(c.settings.SOCEnd, trip.SOCStart)
	if err := setting.Within("soc_end", end, lower, upper); err != nil {
		return err
	}
	free := c.settings.SOCEnd == 0
	if free && v.PlugIn() {
		end = min(end, target)
	}

	if trip.Corridor() != nil {
		planned, err := atBestSpeeds(ctx, trip)
		if err != nil {
			return err
		}
		trip = planned
	}

	weather, err := firstForecast(ctx, trip)
	if err != nil {
		return err
	}
	p := newProgram(trip, weather, c.settings.Grid, newLayers(trip, weather, layerSpacing))
	p.progress = c.progress
	var reached float64
	for _, steepness := range [...]float64{gentle, steep} {
		final := terminalCost{end: end, factor: v.ChargePrice(), below: steepness, above: steepness}
		if free { // No fuel is spent on getting rid of charge.
			final.above = gentle
		}
		best, err := p.solve(ctx, final)
		if err != nil {
			return err
		}
		reached = best.end()
		tolerance := max(endTolerance, p.grid.cell)
		met := reached >= end-tolerance && (reached <= end+tolerance || free)
		// Where the default end is out of reach, the gentle plan stands, as it wastes no fuel on the attempt.
		if met || steepness == gentle {
			c.commands = best.commands
		}
		if met {
			return nil
		}
	}
	if free {
		return nil
	}
	return setting.Errorf("soc_end", "%w", &UnreachableError{end, reached})
}

// Control implements [mpc.Controller]. The plant is deterministic, so it meets the
// states for which Start chose the commands.
func (c *DP) Control(_ context.Context, k int, _ vehicle.State) (vehicle.Command, error) {
	return c.commands[k], nil
}
