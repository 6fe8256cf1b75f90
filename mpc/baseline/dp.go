package baseline

import (
	"cmp"
	"context"
	"fmt"
	"math"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// DPSettings are the knobs of [DP].
type DPSettings struct {
	// SOCEnd is the SOC at which the trip ends. Zero means where it starts.
	SOCEnd float64 `toml:"soc_end"`

	// Grid is the number of intervals into which the SOC window is divided. The
	// grid of engine points grows finer with it.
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

// DP is dynamic programming over the whole trip, on the SOC and on whether the
// engine runs. It finds the least fuel, engine starts included, with which the
// plant follows the reference and ends at a given SOC.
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

// Start plans the whole trip. If it cannot end within 0.002 of SOCEnd, or one
// interval of a coarser grid, the error wraps an [*UnreachableError].
func (c *DP) Start(ctx context.Context, trip *mpc.Trip) error {
	end := cmp.Or(c.settings.SOCEnd, trip.SOCStart)
	lower, _, upper := trip.Vehicle.SOCWindow()
	if err := setting.Within("soc_end", end, lower, upper); err != nil {
		return err
	}
	// A hard final constraint would put infinite costs on the grid, and
	// interpolation would spread them into states that are fine. A penalty keeps
	// every cost finite. A gentle one distorts least; a steep one is for an end
	// that lies at the edge of what can be reached.
	p := newProgram(trip, c.settings.Grid)
	p.progress = c.progress
	var reached float64
	for _, steepness := range [...]float64{gentle, steep} {
		var err error
		if c.commands, reached, err = p.solve(ctx, end, steepness); err != nil {
			return err
		}
		if math.Abs(reached-end) <= max(endTolerance, 1/p.perSOC) {
			return nil
		}
	}
	return setting.Errorf("soc_end", "%w", &UnreachableError{end, reached})
}

// Control implements [mpc.Controller]. The plant is deterministic, so it meets the
// states for which Start chose the commands.
func (c *DP) Control(_ context.Context, k int, _ vehicle.State) (vehicle.Command, error) {
	return c.commands[k], nil
}
