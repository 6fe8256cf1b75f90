package mpc_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// everyController returns the controllers that users compare, or under -short the quickest.
func everyController() []mpc.Controller {
	if testing.Short() {
		return []mpc.Controller{rule()}
	}
	return []mpc.Controller{
		rule(), ecms(), triptest.Must(baseline.NewDP(baseline.DPSettings{Grid: 200})), controller(economy(), "wcg"), controller(economy(), "miqp"),
	}
}

// triptest.Run checks that each audit closes.
func TestAColdStartCostsWhatItDoesOnTheDynamometer(t *testing.T) {
	hot := triptest.Trip("prius-2010-calibrated", triptest.Cycle("udds"))
	cold := triptest.Must(hot.WithEngineStart(23))
	for _, c := range everyController() {
		r := triptest.Run(t, cold, c)
		above, _ := r.FuelAbove(triptest.Run(t, hot, c))
		t.Logf("%s: %+.1f %%", c.Name(), 100*above)
		if above < 0.05 || above > 0.14 {
			t.Errorf("%s: a cold UDDS costs %.1f %% more than a hot one", c.Name(), 100*above)
		}
		if a := r.Audit; a.ColdEngine <= 0 || a.Cranking <= 0 || a.Brakes <= 0 {
			t.Errorf("%s: the audit lacks the cold engine, cranking or the faded regeneration: %+v", c.Name(), a)
		}
	}
}

func TestATypicalEngineWarmsUpLikewise(t *testing.T) {
	for _, car := range []string{"prius-2010", "prius-1998"} {
		hot := triptest.Trip(car, triptest.Cycle("udds"))
		if above, _ := triptest.Run(t, triptest.Must(hot.WithEngineStart(23)), rule()).FuelAbove(triptest.Run(t, hot, rule())); above < 0.05 || above > 0.11 {
			t.Errorf("%s, which has no [thermal]: a cold UDDS costs %.1f %% more", car, 100*above)
		}
	}
}

func TestEveryEngineKeepsItsRateLimitAndTheTrace(t *testing.T) {
	const rate = 40 // rad/s², a fifth of the built-in car's, so that it binds
	trip := withCar("prius-2010-calibrated", "udds", func(s *vehicle.Spec) { s.Engine.MaxSpeedRate = rate })
	idle, _ := trip.Vehicle.EngineRange()
	for _, c := range everyController() {
		r, fastest := triptest.Run(t, trip, c), 0.0
		for k, s := range r.Trace[1:] {
			if s.EngineOn {
				fastest = max(fastest, math.Abs(s.EngineSpeed-max(r.Trace[k].EngineSpeed, idle.Speed)))
			}
		}
		if bound := len(r.LeftOut) > 0; !bound && fastest > rate+1e-9 || bound != (c.Name() == "dp") {
			t.Errorf("%s: the engine gains %.1f rad/s in a second; left out: %q", c.Name(), fastest, r.LeftOut)
		}
		if s := r.Summary; s.FallbackSteps > 0 || len(r.Misses) > 0 {
			t.Errorf("%s: %d fallbacks, and the misses %v", c.Name(), s.FallbackSteps, r.Misses)
		}
	}
}

// These are the figures of release 140c23d. The rule drives these cars as it did there, so
// its fuel shows any change of the plant.
func TestReleasedCarsBurnWhatTheyDid(t *testing.T) {
	for car, grams := range map[string][2]float64{
		"prius-2010": {276.667019, 484.130513}, "prius-1998": {322.785589, 501.920072}, "paper": {307.367920, 575.751405},
	} {
		for i, cycle := range []string{"udds", "us06"} {
			near(t, car+" on "+cycle, triptest.Run(t, triptest.Trip(car, triptest.Cycle(cycle)), rule()).Summary.FuelCorrected, grams[i], 1e-3)
		}
	}
}

// The last launch of US06 needs an engine speed that the generator allows only once the car moves.
func TestTheEngineDoesNotRevUpInAStandingCar(t *testing.T) {
	r := drive(t, tripOf(specOf("prius-2010-calibrated"), slice("us06", 545, 600), 1), economy(), "wcg")
	for _, s := range r.Trace[:22] {
		if s.Speed == 0 && s.EngineSpeed > 200 {
			t.Fatalf("at %g s the car stands, and its engine turns at %.0f rad/s", s.Time, s.EngineSpeed)
		}
	}
	near(t, "the trace miss", r.Summary.TraceMiss, 0, 0)
}
