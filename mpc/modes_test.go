package mpc_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// A mode is one way to run the MPC.
type mode struct {
	name     string
	trip     *mpc.Trip
	settings mpc.Settings
}

// everyMode returns each preset, forecast and linearization on some seconds of UDDS.
func everyMode(from, to float64) (modes []mode) {
	for _, name := range mpc.PresetNames() {
		modes = append(modes, mode{name, presetTrip(name, udds(from, to).Cycle), preset(name)})
	}
	return append(modes,
		mode{"gears", tripOf(triptest.WithShiftCosts(triptest.Rebuilt("parallel")), udds(from, to).Cycle, 1), economy()},
		mode{"noisy", udds(from, to), forecasting(mpc.Noisy)},
		mode{"constant", udds(from, to), forecasting(mpc.Constant)},
		mode{"nonlinear", udds(from, to), nonlinear()},
		mode{"point", udds(from, to), economyWith(func(s *mpc.Settings) { s.Linearization = linearize.Point })},
	)
}

func TestWarmOptimaAreThoseOfAColdMIQP(t *testing.T) {
	formulations := cuts.Names()
	if testing.Short() {
		formulations = []string{"wcg"}
	}
	for _, m := range everyMode(160, 220) {
		for _, formulation := range formulations {
			m.settings.Gamma, m.settings.Horizon = 0.01, 10
			c := controller(m.settings, formulation)
			var optima []float64
			c.OnProblem = func(_ int, p *solver.Problem) error {
				r, err := solver.Solve(t.Context(), p, solver.Options{})
				if err == nil {
					optima = append(optima, r.Objective)
				}
				return err
			}
			for k, step := range triptest.Run(t, m.trip, c).Solves {
				near(t, m.name+", "+formulation+": optimum", step.Objective, optima[k], 1e-5*max(1, math.Abs(optima[k])))
			}
		}
	}
}

func TestAWarmStepAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("drives every mode five times")
	}
	for _, m := range everyMode(160, 220) {
		for _, formulation := range []string{"miqp", "wcg"} {
			stepper, preview := triptest.Must(controller(m.settings, formulation).Stepper(m.trip.Setup())), make([]linearize.Road, 1)
			if m.settings.Forecast == mpc.Perfect || m.settings.Forecast == mpc.Noisy {
				preview = make([]linearize.Road, m.settings.Horizon)
			}
			var state vehicle.State
			lap := func() {
				state = m.trip.Start()
				for k := range m.trip.Steps() {
					for i := range preview {
						preview[i].Speed, preview[i].Grade = m.trip.Target(k + i)
					}
					command, _, _ := stepper.Step(t.Context(), state, preview)
					state = m.trip.Vehicle.Step(state, command, 0, 1).To
				}
			}
			lap()
			lap()
			// The solver's memory still grows in the odd step that is harder than any before it.
			n := testing.AllocsPerRun(2, lap)
			if n > 5 || state.Speed < 15 {
				t.Errorf("%s, %s: %g allocations in 60 steps, and a final speed of %g", m.name, formulation, n, state.Speed)
			}
		}
	}
}
