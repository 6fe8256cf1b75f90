package mpc_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// scaledPrius returns a trip in a Prius with times its mass and its battery, and another target.
func scaledPrius(cycle string, mass, battery, target float64) *mpc.Trip {
	return withCar("prius-2010", cycle, func(s *vehicle.Spec) {
		s.Name = fmt.Sprintf("%.1f × mass, %.1f × battery, target %.2f", mass, battery, target)
		s.Chassis.Mass, s.Battery.SOCTarget = mass*s.Chassis.Mass, target
		triptest.ScaleBattery(&s.Battery, battery)
	})
}

func TestRandomCarsAreNearTheOptimum(t *testing.T) {
	slow(t)
	random := rand.New(rand.NewPCG(13, 2))
	for i := range 12 {
		mass, battery, target := 0.8*math.Pow(2.5, random.Float64()), 0.5*math.Pow(20, random.Float64()), 0.42+0.03*random.Float64()
		if i >= len(sixCycles) {
			target = 1.2 - target // as near to the upper limit
		}
		r := drive(t, scaledPrius(sixCycles[i%len(sixCycles)], mass, battery, target), economy(), "wcg")
		nearOptimum(t, r, 1)
	}
}

func TestATargetJustAboveTheLimitLeavesRoomToRestTheEngine(t *testing.T) {
	slow(t)
	for _, battery := range []float64{4.6, 10} {
		nearOptimum(t, drive(t, scaledPrius("udds", 1, battery, 0.41), economy(), "wcg"), 1)
	}
	nearOptimum(t, drive(t, scaledPrius("nedc", 1.07, 3.4, 0.427), economy(), "wcg"), 0.5)
}

// Room above the target matters more to it than room below.
func TestASmallBatterysLowTargetIsRaisedOnlyALittle(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, scaledPrius("udds", 1.83, 0.79, 0.437), economy(), "wcg"), 0.7)
}

// NEDC cruises at 50 km/h for over a minute, which drains such a battery.
func TestASmallBatteryWithALowTargetLastsThroughASlowCruise(t *testing.T) {
	slow(t)
	for _, mass := range []float64{0.85, 1.6, 2} {
		r := drive(t, scaledPrius("nedc", mass, 0.5, 0.415), economy(), "wcg")
		if nearOptimum(t, r, 0.8); r.Summary.Solver.NodesMax > 100 {
			t.Errorf("%s: a step takes %d nodes", r.Trip.Vehicle.Name(), r.Summary.Solver.NodesMax)
		}
	}
}

// Both cycles end with braking from high speed.
func TestATargetJustBelowTheLimitLeavesRoomForAStop(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, scaledPrius("us06", 0.83, 3.3, 0.789), economy(), "wcg"), 1)
	nearOptimum(t, drive(t, scaledPrius("nedc", 1.11, 0.75, 0.787), economy(), "wcg"), 1)
}

func TestALowTargetIsRaisedOnAKnownRouteToo(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, scaledPrius("sc03", 0.8, 2.9, 0.411), withRoute(), "wcg"), 1)
}

func TestALargeBatteryFarFromItsTargetComesBackWithoutHaste(t *testing.T) {
	slow(t)
	r := drive(t, triptest.Must(scaledPrius("wltc3b", 1, 10, 0.6).From(0.42)), economy(), "wcg")
	if nearOptimum(t, r, 4); r.Summary.SOCEnd < 0.5 {
		t.Errorf("it ends at SOC %.3f", r.Summary.SOCEnd)
	}
}

// One stop fills this battery, and ten seconds of cruising drain it.
func TestATinyBatteryKeepsTheTrace(t *testing.T) {
	slow(t)
	r := drive(t, withCar("prius-2010", "udds", func(s *vehicle.Spec) { s.Battery.Capacity = 0.3 }), economy(), "wcg")
	if len(r.Misses) > 0 {
		t.Errorf("it misses the trace: %v", r.Misses)
	}
}

func TestALargeBatteryWithALowTargetStaysNearIt(t *testing.T) {
	slow(t)
	trip := carFile("phev", "udds")
	for c, percent := range map[mpc.Controller]float64{controller(economy(), "wcg"): 1, ecms(): 3} {
		r := triptest.Run(t, trip, c)
		nearOptimum(t, r, percent)
		near(t, c.Name()+": the highest SOC", r.Summary.SOCMax, trip.SOCStart, 0.03)
	}
}

// NYCC is under 2 km long, at a mean of 11 km/h. A large battery could drive most of it.
func TestAShortTripInAJamIsNearTheOptimum(t *testing.T) {
	slow(t)
	for _, car := range [][3]float64{{0.8, 10, 0.79}, {0.8, 10, 0.41}, {1, 1, 0.6}, {1.67, 3.05, 0.416}} {
		for _, settings := range []mpc.Settings{economy(), withRoute()} {
			r := drive(t, scaledPrius("nycc", car[0], car[1], car[2]), settings, "wcg")
			nearOptimum(t, r, 1)
		}
	}
}
