package bench

import (
	"context"
	"errors"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// loop is a closed-loop run, ready to start.
type loop struct {
	trip        *mpc.Trip
	settings    mpc.Settings
	formulation solver.Formulation
}

// newLoop sets up a preset, with its cycle driven laps times over.
func newLoop(preset mpc.Preset, laps int, f solver.Formulation) (loop, error) {
	car, err := vehicle.Builtin(preset.Vehicle)
	if err != nil {
		return loop{}, err
	}
	cycle, err := drivecycles.Builtin(preset.Cycle)
	if err == nil && preset.To > 0 {
		cycle, err = cycle.Slice(preset.From, preset.To)
	}
	if err != nil {
		return loop{}, err
	}
	trip, err := mpc.NewTrip(car, repeated(cycle, laps), preset.Ts)
	if err == nil && preset.SOCStart > 0 {
		trip, err = trip.From(preset.SOCStart)
	}
	if err == nil && preset.Corridor != (mpc.Corridor{}) {
		trip, err = trip.InCorridor(preset.Corridor)
	}
	return loop{trip, preset.Settings, f}, err
}

// repeated joins laps copies of a level cycle that ends at the speed at which it starts.
func repeated(c *drivecycles.Cycle, laps int) *drivecycles.Cycle {
	long := &drivecycles.Cycle{Name: c.Name, Time: []float64{c.Time[0]}, Speed: []float64{c.Speed[0]}}
	for lap := range laps {
		for _, t := range c.Time[1:] {
			long.Time = append(long.Time, t+float64(lap)*c.Duration())
		}
		long.Speed = append(long.Speed, c.Speed[1:]...)
	}
	return long
}

func (l loop) run(ctx context.Context) (*mpc.Result, error) {
	controller, err := mpc.New(l.settings, l.formulation)
	if err != nil {
		return nil, err
	}
	return mpc.Run(ctx, l.trip, controller, mpc.RunOptions{})
}

var errSeenEnough = errors.New("only the first step is wanted")

// size returns the size of the first step's root relaxation.
func (l loop) size(ctx context.Context) (solver.Size, error) {
	controller, err := mpc.New(l.settings, l.formulation)
	if err != nil {
		return solver.Size{}, err
	}
	var size solver.Size
	controller.OnProblem = func(_ int, p *solver.Problem) error {
		r, err := solveRoot(ctx, p, solver.Options{Formulation: l.formulation, Plain: l.settings.Plain})
		if err != nil {
			return err
		}
		size = r.Size
		return errSeenEnough
	}
	if _, err := mpc.Run(ctx, l.trip, controller, mpc.RunOptions{}); !errors.Is(err, errSeenEnough) {
		return size, err
	}
	return size, nil
}

func loopFigures(r *mpc.Result) map[string]float64 {
	s := r.Summary.Solver
	return map[string]float64{
		steps: float64(s.Steps), limitSteps: float64(s.LimitSteps), fallbacks: float64(r.Summary.FallbackSteps),
		rootGapMean: 100 * s.RootGapMean, rootGapMax: 100 * s.RootGapMax,
		nodesMean: s.NodesMean, nodesMax: float64(s.NodesMax),
		timeMean: s.TimeMean.Seconds(), timeMax: s.TimeMax.Seconds(),
	}
}
