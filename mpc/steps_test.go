package mpc_test

// These tests hold Ts and the horizon to their meaning.

import (
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

func slice(cycle string, from, to float64) *drivecycles.Cycle {
	return triptest.Must(triptest.Cycle(cycle).Slice(from, to))
}

func TestASlowerControllerDoesNoBetter(t *testing.T) {
	slow(t)
	cycle := slice("us06", 0, 130)
	least := triptest.Run(t, tripOf(specOf("prius-2010"), cycle, 1), dp())
	for _, ts := range []float64{1.5, 2.5, 10} {
		for _, c := range []mpc.Controller{controller(economy(), "wcg"), dp(), ecms(), rule()} {
			trip := tripOf(specOf("prius-2010"), cycle, ts)
			r := triptest.Run(t, trip, c)
			if above := percentAbove(r, least); above < -0.5 || len(r.Misses) > 0 || len(r.Trace) != trip.Steps()+1 {
				t.Errorf("%s at Ts = %g: %+.2f %%, %d rows and the misses %v", c.Name(), ts, above, len(r.Trace), r.Misses)
			}
			near(t, "the distance short", r.Summary.DistanceShort, 0, 2)
		}
	}
}

// Sampled every 10 s, this cycle would be a steady cruise.
func TestAMissWithinALongStepIsSeen(t *testing.T) {
	cycle := &drivecycles.Cycle{Time: []float64{0, 2, 3, 7, 9, 10}, Speed: []float64{10, 10, 30, 30, 12, 10}}
	r := triptest.Run(t, tripOf(specOf("prius-2010"), cycle, 10), rule())
	if s := r.Summary; s.TraceMiss < 4 || s.SpeedErrorRMS < 5 || s.DistanceShort < 50 {
		t.Errorf("a miss of %g s, an error of %g m/s, and %g m short", s.TraceMiss, s.SpeedErrorRMS, s.DistanceShort)
	}
	near(t, "the two distances", r.Summary.Distance+r.Summary.DistanceShort, cycle.Distance(), 1e-9)
}

func TestTheSameCommandsBurnTheSameFuelAtATenthOfTheStep(t *testing.T) {
	car, cycle := specOf("prius-2010-calibrated"), triptest.Cycle("us06")
	coarse := triptest.Run(t, tripOf(car, cycle, 1), rule())
	fine := triptest.Run(t, tripOf(car, cycle, 0.1), &scripted{command: func(trip *mpc.Trip, k int) vehicle.Command {
		speed, _ := trip.Target(k)
		s := &coarse.Trace[k/10]
		return vehicle.Command{Speed: speed, Engine: vehicle.EnginePoint{Speed: s.EngineSpeed, Torque: s.EngineTorque}}
	}})
	near(t, "per cent more at 0.1 s", percentAbove(fine, coarse), 0, 0.5)
}

func TestFullPowerIsReachedAtAnyStep(t *testing.T) {
	slow(t)
	car := specOf("prius-2010-calibrated")
	car.Chassis.Mass = 1800
	climb := &drivecycles.Cycle{Time: []float64{0, 40, 100}, Speed: []float64{0, 120 / 3.6, 120 / 3.6}, Grade: []float64{0, 0.08, 0.08}}
	for _, ts := range []float64{0.1, 0.5, 3} {
		byRule := triptest.Run(t, tripOf(car, climb, ts), rule()).Summary.TraceMiss
		for _, c := range []mpc.Controller{controller(economy(), "wcg"), ecms()} {
			near(t, c.Name()+": the trace miss", triptest.Run(t, tripOf(car, climb, ts), c).Summary.TraceMiss, byRule, 2)
		}
	}
}

func TestAShortHorizonDoesNotEmptyTheBattery(t *testing.T) {
	car, _ := new(vehicle.Loader).Load("prius-prime-2017", map[string]string{"engine.scale": "0.7"})
	cycle, _, err := drivecycles.ReadFile("testdata/hill-us06.csv", drivecycles.Options{})
	trip := triptest.Must(tripOf(car.Spec(), triptest.Must(cycle, err), 2).From(0.17))
	r := drive(t, trip, economyWith(func(s *mpc.Settings) { s.Horizon = 1 }), "wcg")
	near(t, "the trace miss", r.Summary.TraceMiss, 0, 2)
}

// longLookAheads returns cases in which a long horizon can cross the whole SOC window.
func longLookAheads() []mode {
	road := func(car, cycle string, ts float64) *mpc.Trip {
		trip := triptest.Must(tripOf(specOf(car), triptest.Cycle(cycle), ts).WithEngineStart(22))
		trip.MinOn, trip.MinOff = 4, 3
		return trip
	}
	return []mode{
		{"cruise", tripOf(specOf("prius-2010"), triptest.Steady(900, 90, 0), 5), economy()},
		{"plug-in", triptest.Must(road("prius-prime-2017", "us06", 2).From(0.25)), preset("road")},
		{"trend", prius("hwfet"), forecasting(mpc.Trend)},
		{"long steps", tripOf(specOf("prius-2010"), triptest.Cycle("hwfet"), 10), economy()},
		{"road", road("prius-2010-calibrated", "hwfet", 10), preset("road")},
	}
}

func TestALongLookAheadNeitherSwingsNorBranches(t *testing.T) {
	slow(t)
	for _, c := range longLookAheads() {
		c.settings.Horizon = int(min(200/c.trip.Ts+20, 200))
		r, yardstick := drive(t, c.trip, c.settings, "wcg"), triptest.Run(t, c.trip, ecms())
		if above, nodes := percentAbove(r, yardstick), r.Summary.Solver.NodesMax; above > 0.5 || nodes > 100 {
			t.Errorf("%s: %.2f %% above ecms, and %d nodes in a step", c.name, above, nodes)
		}
	}
}

func TestNoSettingIsMuchWorseThanECMS(t *testing.T) {
	slow(t)
	random := rand.New(rand.NewPCG(24, 1))
	for range 20 {
		d := triptest.RandomSettings(random, 3e4)
		r := drive(t, d.Trip, d.Settings, "wcg")
		above := percentAbove(r, triptest.Run(t, d.Trip, ecms()))
		missed := r.Summary.TraceMiss - triptest.Run(t, d.Trip, rule()).Summary.TraceMiss
		if above > 2 || missed > 5 {
			t.Errorf("%v: %.2f %% above ecms, and %g s more trace miss than rule", d, above, missed)
		}
	}
}

// The descent, which would overfill the battery, comes into a horizon of 20 s too late.
func TestALongHorizonMakesRoomForADescentThatItSees(t *testing.T) {
	const top = 150 // s
	trip := tripOf(specOf("prius-2010"), &drivecycles.Cycle{
		Time: []float64{0, top - 1, top, 330}, Speed: []float64{22, 22, 22, 22}, Grade: []float64{0, 0, -0.06, -0.06},
	}, 5)
	near, far := drive(t, trip, economyWith(func(s *mpc.Settings) { s.Horizon = 4 }), "wcg"),
		drive(t, trip, economyWith(func(s *mpc.Settings) { s.Horizon = 60 }), "wcg")
	if soc := far.Trace[top/5].SOC; soc > 0.47 || far.Summary.Fuel > near.Summary.Fuel-10 {
		t.Errorf("SOC %.3f at the top; %.1f g, and %.1f with a short horizon", soc, far.Summary.Fuel, near.Summary.Fuel)
	}
}

func TestATripWhoseCycleIsReplacedDrivesThatCycle(t *testing.T) {
	trip := tripOf(specOf("prius-2010"), slice("us06", 0, 60), 2)
	trip.Cycle = triptest.Must(triptest.Steady(60, 36, 0).Resample(2))
	s := triptest.Run(t, trip, rule()).Summary
	near(t, "the distance", s.Distance, 600, 1e-6)
	near(t, "the distance short", s.DistanceShort, 0, 0)
}
