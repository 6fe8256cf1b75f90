package mpc_test

import (
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

func TestEconomyIsNearTheOptimum(t *testing.T) {
	slow(t)
	check := func(trip *mpc.Trip, percent float64) {
		r := drive(t, trip, economy(), "wcg")
		dp, name := nearOptimum(t, r, percent), trip.Vehicle.Name()+" on "+trip.Cycle.Name
		if above := percentAbove(r, triptest.Run(t, trip, rule())); above >= 0 {
			t.Errorf("%s: %.2f %% above rule", name, above)
		}
		if got, least := r.Summary.EngineStarts, dp.Summary.EngineStarts; 2*got > 3*least {
			t.Errorf("%s: %d starts, and dp %d", name, got, least)
		}
	}
	for _, cycle := range sixCycles {
		check(prius(cycle), 0.3)
	}
	check(triptest.Trip("prius-1998", triptest.Cycle("udds")), 0.3)
	check(triptest.Trip("prius-1998", triptest.Cycle("us06")), 0.3)
	check(triptest.Trip("prius-2010", triptest.Hilly("sc03", 0.05, 1900)), 0.3)
}

// Few starts pay back within four seconds.
func TestAShortHorizonStillStartsTheEngineInTime(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, prius("nedc"), economyWith(func(s *mpc.Settings) { s.Horizon = 4 }), "wcg"), 0.3)
}

// The descent would overfill the battery.
func TestRoomIsMadeOnAClimbWithoutARoute(t *testing.T) {
	slow(t)
	trip := triptest.Trip("prius-2010", triptest.Hilly("wltc3b", 0.07, 11000))
	nearOptimum(t, drive(t, trip, economy(), "wcg"), 0.6)
	nearOptimum(t, triptest.Run(t, trip, ecms()), 1.5)
}

// The road falls by 700 m more than it climbs, so the climbs do not tell of all its descents.
func TestADescentIsExpectedToGoOn(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, triptest.Trip("prius-2010", triptest.Reversed(route("golden-vail"))), economy(), "wcg"), 1.5)
}

func TestNoisyMapsDoNotMisleadTheMPC(t *testing.T) {
	slow(t)
	trip := carFile("noisy", "us06")
	r := drive(t, trip, economy(), "wcg")
	nearOptimum(t, r, 1)
	if above := percentAbove(r, triptest.Run(t, trip, ecms())); above > 0 {
		t.Errorf("%.2f %% above ecms", above)
	}
}

// A SOC that rests on its lower limit makes each step a knapsack problem, with thousands of nodes.
func TestDearFuelDoesNotPinTheSOCOnItsFloor(t *testing.T) {
	slow(t)
	check := func(name string, trip *mpc.Trip, s mpc.Settings) {
		if nodes := drive(t, trip, s, "wcg").Summary.Solver.NodesMax; nodes > 400 {
			t.Errorf("%s: a step takes %d nodes", name, nodes)
		}
	}
	check("r2", prius("udds"), economyWith(func(s *mpc.Settings) { s.R2 = 0.01 }))
	check("r3", prius("udds"), economyWith(func(s *mpc.Settings) { s.R3 = 0.01 }))
	check("q2", prius("udds"), economyWith(func(s *mpc.Settings) { s.Q2 = 3 }))
	check("fuel_weight", prius("udds"), economyWith(func(s *mpc.Settings) { s.Fuel = 5 }))
	check("fuel_weight, in slow cruises", prius("nedc"), economyWith(func(s *mpc.Settings) { s.Fuel = 5 }))
	check("r2, in slow cruises", prius("nedc"), economyWith(func(s *mpc.Settings) { s.R2 = 0.01 }))
	check("q2, at high power", prius("us06"), economyWith(func(s *mpc.Settings) { s.Q2 = 3 }))
	check("q2, on a long motorway", prius("wltc3b"), economyWith(func(s *mpc.Settings) { s.Q2 = 3 }))
	check("a bus", carFile("bus", "udds"), preset("quadratic"))
}

func TestASteadyCruiseDoesNotSetTheEngineChattering(t *testing.T) {
	slow(t)
	for _, c := range []struct {
		car string
		kmh float64
	}{{"prius-2010", 30}, {"prius-2010", 60}, {"prius-2010", 80}, {"prius-1998", 50}} {
		r := drive(t, triptest.Trip(c.car, triptest.Steady(900, c.kmh, 0)), economy(), "wcg")
		if nearOptimum(t, r, 2); r.Summary.EngineStarts > 9 || r.Summary.Solver.NodesMax > 400 { // one start in 100 s
			t.Errorf("%s at %g km/h: %d starts, and %d nodes in a step", c.car, c.kmh, r.Summary.EngineStarts, r.Summary.Solver.NodesMax)
		}
	}
}

func TestAWrongModelCostsLittle(t *testing.T) {
	slow(t)
	for _, cycle := range []string{"udds", "us06"} {
		right := drive(t, prius(cycle), economy(), "wcg")
		for _, off := range [][2]float64{{0.85, 0.75}, {0.85, 1.25}, {1.15, 0.75}, {1.15, 1.25}} {
			trip := prius(cycle)
			trip.Model = withCar("prius-2010", cycle, func(s *vehicle.Spec) {
				s.Chassis.Mass, s.Battery.Capacity = off[0]*s.Chassis.Mass, off[1]*s.Battery.Capacity
			}).Vehicle
			r := drive(t, trip, economy(), "wcg")
			above := percentAbove(r, right)
			t.Logf("%s, mass × %g, capacity × %g: %.2f %% more", cycle, off[0], off[1], above)
			if above == 0 || above > 1.7 || len(r.Misses) > 0 { // The right model is within 0.3 % of dp.
				t.Errorf("%s, mass × %g, capacity × %g: %.2f %% more, and the misses %v", cycle, off[0], off[1], above, r.Misses)
			}
		}
	}
}
