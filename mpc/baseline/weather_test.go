package baseline_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// rivals returns the controllers that are judged against dp, with the MPC first.
func rivals() []mpc.Controller {
	preset := triptest.Must(mpc.LookupPreset(mpc.PresetNames()[0]))
	return []mpc.Controller{
		triptest.Must(mpc.New(preset.Settings, nil)),
		triptest.Must(baseline.NewECMS(baseline.DefaultECMS())),
		triptest.Must(baseline.NewRule(baseline.DefaultRule())),
	}
}

// aboveDP returns the share by which a run costs more than dp does to the same final SOC.
func aboveDP(t *testing.T, r *mpc.Result) float64 {
	t.Helper()
	dp := triptest.Must(baseline.NewDP(baseline.DPSettings{SOCEnd: r.Summary.SOCEnd, Grid: 400}))
	above, _ := r.FuelAbove(triptest.Run(t, r.Trip, dp))
	return above
}

// soaked returns a trip with climate control, of a car that has stood in air of some °C.
func soaked(car, cycle string, celsius, sun float64) *mpc.Trip {
	trip := triptest.Must(triptest.Trip(car, triptest.Cycle(cycle)).WithAmbient(celsius))
	return triptest.Must(trip.WithWeather(mpc.Weather{Climate: true, Sun: sun}))
}

func TestWearFallsAsItsWeightRises(t *testing.T) {
	if testing.Short() {
		t.Skip("drives UDDS twelve times")
	}
	trip := triptest.Trip("prius-2010", triptest.Cycle("udds"))
	for _, c := range rivals()[:2] {
		before := math.Inf(1)
		for _, weight := range []float64{0, 1e4, 1e5} {
			r := triptest.Run(t, triptest.Must(trip.WithWearWeight(weight)), c)
			wear, above := r.Summary.BatteryWear, aboveDP(t, r)
			if wear > 0.95*before || above < -0.003 || above > 0.015 && r.Solves != nil {
				t.Errorf("%s at %g: wear goes from %g to %g, and the cost is %+.2f %% above dp's",
					c.Name(), weight, before, wear, 100*above)
			}
			before = wear
		}
	}
}

func TestNoControllerBeatsDPInAnyWeather(t *testing.T) {
	if testing.Short() {
		t.Skip("solves twelve dynamic programs")
	}
	plain := triptest.Trip("prius-2010", triptest.Cycle("sc03"))
	fading := new(*plain)
	spec := fading.Vehicle.Spec()
	b := &spec.Battery
	b.LimitSOC, b.DischargeShare, b.ChargeShare = []float64{0.4, 0.6, 0.8}, []float64{0, 1, 1}, []float64{1, 1, 0}
	fading.Vehicle = triptest.Must(vehicle.New(spec))
	for name, trip := range map[string]*mpc.Trip{
		"hot":           soaked("prius-2010", "sc03", 35, 850),
		"cold":          triptest.Must(soaked("prius-2010", "udds", -7, 0).WithEngineStart(-7)),
		"cold battery":  triptest.Must(plain.WithWeather(mpc.Weather{BatteryStart: new(-20.0)})),
		"fading limits": fading,
	} {
		for _, c := range rivals() {
			r := triptest.Run(t, trip, c)
			if above := aboveDP(t, r); above < -0.003 || above > 0.08 || r.Summary.TraceMiss > 0 {
				t.Errorf("%s: %s is %+.2f %% above dp, and misses the trace for %g s",
					name, c.Name(), 100*above, r.Summary.TraceMiss)
			}
		}
	}
}

// The plant would run the engine in any case, but a controller that did not know would leave it idling.
func TestControllersRunTheEngineForTheCabin(t *testing.T) {
	trip := triptest.Must(triptest.Trip("prius-2010", triptest.Steady(60, 20, 0)).WithAmbient(-7))
	trip = triptest.Must(triptest.Must(trip.WithEngineStart(-7)).WithWeather(mpc.Weather{Climate: true}))
	for _, c := range rivals() {
		for _, s := range triptest.Run(t, trip, c).Trace[:trip.Steps()] {
			if !s.Command.Engine.On() {
				t.Fatalf("%s rests an engine of %.0f °C at %g s", c.Name(), s.EngineCelsius, s.Time)
			}
		}
	}
}

// Argonne's test 61506023 burnt 438.3 g, and left 119 Wh more in the battery.
func TestAccordMatchesItsHotTest(t *testing.T) {
	r := triptest.Run(t, soaked("accord-hybrid-2014", "udds", 34, 850), rivals()[2])
	measured := 438.3 - 0.119*r.Summary.FuelPerKWh
	if off := r.Summary.FuelCorrected/measured - 1; math.Abs(off) > 0.08 {
		t.Errorf("the fuel is %+.1f %% off", 100*off)
	}
}
