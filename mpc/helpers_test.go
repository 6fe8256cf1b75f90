package mpc_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

var sixCycles = []string{"udds", "hwfet", "us06", "wltc3b", "nedc", "la92"}

// slow marks a test that drives whole cycles. It runs beside the others, and not under -short.
func slow(t *testing.T) {
	t.Helper()
	if testing.Short() {
		t.Skip("drives whole cycles")
	}
	t.Parallel()
}

func preset(name string) mpc.Settings { return triptest.Must(mpc.LookupPreset(name)).Settings }

func economy() mpc.Settings { return preset("economy") }

// economyWith returns the default settings with a change.
func economyWith(change func(*mpc.Settings)) mpc.Settings {
	s := economy()
	change(&s)
	return s
}

func controller(s mpc.Settings, formulation string) *mpc.MPC {
	return triptest.Must(mpc.New(s, triptest.Must(cuts.Parse(formulation))))
}

func rule() mpc.Controller { return triptest.Must(baseline.NewRule(baseline.DefaultRule())) }

func ecms() mpc.Controller { return triptest.Must(baseline.NewECMS(baseline.DefaultECMS())) }

func prius(cycle string) *mpc.Trip { return triptest.Trip("prius-2010", triptest.Cycle(cycle)) }

// udds returns some seconds of that cycle.
func udds(from, to float64) *mpc.Trip {
	return triptest.Trip("prius-2010", triptest.Must(triptest.Cycle("udds").Slice(from, to)))
}

// presetTrip returns a trip in a preset's car, with its cold start and least times.
func presetTrip(name string, cycle *drivecycles.Cycle) *mpc.Trip {
	p := triptest.Must(mpc.LookupPreset(name))
	trip := triptest.Trip(p.Vehicle, cycle)
	if p.ColdStart {
		trip = triptest.Must(trip.WithEngineStart(22))
	}
	trip.MinOn, trip.MinOff = p.MinOn, p.MinOff
	return trip
}

// route returns a real drive from the examples.
func route(name string) *drivecycles.Cycle { return exampleCycle("routes/" + name) }

// exampleCycle reads a cycle from the folder examples.
func exampleCycle(name string) *drivecycles.Cycle {
	c, _, err := drivecycles.ReadFile("../examples/"+name+".csv", drivecycles.Options{})
	return triptest.Must(c, err)
}

// carFile returns a trip over a built-in cycle, in a car of testdata.
func carFile(name, cycle string) *mpc.Trip {
	return triptest.Must(mpc.NewTrip(triptest.Must(vehicle.Load("testdata/"+name+".toml")), triptest.Cycle(cycle), 1))
}

// withCar returns a trip over a built-in cycle, in a built-in car with some changes.
func withCar(car, cycle string, change func(*vehicle.Spec)) *mpc.Trip {
	spec := triptest.Must(vehicle.Builtin(car)).Spec()
	change(&spec)
	return triptest.Must(mpc.NewTrip(triptest.Must(vehicle.New(spec)), triptest.Cycle(cycle), 1))
}

// tripOf returns a trip in a car of its own, at a time step.
func tripOf(s vehicle.Spec, cycle *drivecycles.Cycle, ts float64) *mpc.Trip {
	return triptest.Must(mpc.NewTrip(triptest.Must(vehicle.New(s)), cycle, ts))
}

func specOf(car string) vehicle.Spec { return triptest.Must(vehicle.Builtin(car)).Spec() }

func dp() mpc.Controller { return triptest.Must(baseline.NewDP(baseline.DefaultDP())) }

// drive runs a trip, and fails the test if any step falls back.
func drive(t *testing.T, trip *mpc.Trip, s mpc.Settings, formulation string) *mpc.Result {
	t.Helper()
	r := triptest.Run(t, trip, controller(s, formulation))
	if n := r.Summary.FallbackSteps; n > 0 {
		t.Errorf("%s on %s: %d fallback steps", formulation, trip.Cycle.Name, n)
	}
	return r
}

// optimum returns the run of dp that ends at the SOC of r. A plug-in's is free to use its charge.
func optimum(t *testing.T, r *mpc.Result) *mpc.Result {
	t.Helper()
	s := baseline.DefaultDP()
	if !r.Trip.Vehicle.PlugIn() {
		s.SOCEnd = r.Summary.SOCEnd
	}
	return triptest.Run(t, r.Trip, triptest.Must(baseline.NewDP(s)))
}

// percentAbove returns by how many per cent r's corrected fuel exceeds the other run's.
func percentAbove(r, other *mpc.Result) float64 {
	return 100 * (r.Summary.FuelCorrected/other.Summary.FuelCorrected - 1)
}

// nearOptimum fails the test if r burns more than some per cent above its optimum, which
// it returns. A run may come out a little below, since it may lag and dp may not.
func nearOptimum(t *testing.T, r *mpc.Result, percent float64) *mpc.Result {
	t.Helper()
	dp := optimum(t, r)
	above := percentAbove(r, dp)
	t.Logf("%s, %s on %s: %.2f %% above dp, with %d starts", r.Controller, r.Trip.Vehicle.Name(), r.Trip.Cycle.Name, above, r.Summary.EngineStarts)
	if !(above <= percent && above > -0.3) {
		t.Errorf("%s on %s: %.2f %% above dp, want at most %g", r.Trip.Vehicle.Name(), r.Trip.Cycle.Name, above, percent)
	}
	return dp
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.7g, want %.7g ± %.2g", what, got, want, tolerance)
	}
}
