package mpc_test

import (
	"math"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
)

func withRoute() mpc.Settings { return economyWith(func(s *mpc.Settings) { s.Route = true }) }

func TestAKnownRouteIsDrivenNearTheOptimum(t *testing.T) {
	slow(t)
	cycles := []*drivecycles.Cycle{route("golden-vail"), route("chicago-1"), route("chicago-7"), triptest.Hilly("la92", 0.055, 14000), triptest.Hilly("udds", 0.05, 3000)}
	for _, name := range sixCycles {
		cycles = append(cycles, triptest.Cycle(name))
	}
	for seed := range uint64(4) {
		cycles = append(cycles, triptest.Town(seed))
	}
	for _, cycle := range cycles {
		nearOptimum(t, drive(t, triptest.Trip("prius-2010", cycle), withRoute(), "wcg"), 0.3)
	}
}

func TestTheBatteryIsEmptiedBeforeADescent(t *testing.T) {
	const top = 240 // s
	trip := triptest.Trip("prius-2010", &drivecycles.Cycle{
		Time: []float64{0, top - 1, top, 480}, Speed: []float64{22, 22, 22, 22}, Grade: []float64{0, 0, -0.06, -0.06},
	})
	blind, r := drive(t, trip, economy(), "wcg"), drive(t, trip, withRoute(), "wcg")
	if soc := r.Trace[top].SOC; soc > 0.47 || r.Summary.Fuel > blind.Summary.Fuel-10 {
		t.Errorf("SOC %.3f at the top; %.1f g, and %.1f without the route", soc, r.Summary.Fuel, blind.Summary.Fuel)
	}
	if r.Knew != "perfect forecast, route" || blind.Knew != "perfect forecast" || blind.Plan != nil || len(r.Plan) == 0 {
		t.Fatalf("with the route it knew %q, and without %q, with the plan %v", r.Knew, blind.Knew, blind.Plan)
	}
	near(t, "the plan's last time", r.Plan[len(r.Plan)-1].Time, 480, 1e-6)
	for _, w := range r.Plan {
		near(t, "the planned SOC", w.SOC, r.Trace[int(math.Round(w.Time))].SOC, 0.1)
	}
}

func TestAPlugInBlendsOnlyWithTheRoute(t *testing.T) {
	slow(t)
	cycle, _, err := drivecycles.Chain(4, triptest.Cycle("wltc3b")) // twice its range
	trip := triptest.Trip("prius-prime-2017", triptest.Must(cycle, err))
	_, target, _ := trip.Vehicle.SOCWindow()
	socAtFirstStart := func(r *mpc.Result) float64 {
		return r.Trace[slices.IndexFunc(r.Trace, func(s mpc.Sample) bool { return s.EngineOn })].SOC
	}
	blind, r := drive(t, trip, economy(), "wcg"), drive(t, trip, withRoute(), "wcg")
	for _, depleting := range []*mpc.Result{blind, triptest.Run(t, trip, ecms())} {
		near(t, depleting.Controller+": the SOC at the first start", socAtFirstStart(depleting), target, 0.03)
		near(t, depleting.Controller+": the final SOC", depleting.Summary.SOCEnd, target, 0.03)
	}
	if nearOptimum(t, r, 3); percentAbove(r, blind) > -1 || socAtFirstStart(r) < 0.5 {
		t.Errorf("%.2f %% above the run without the route; the first start is at SOC %.2f", percentAbove(r, blind), socAtFirstStart(r))
	}
}

// In town, much of the engine's fuel goes into starts, which the plan must foresee.
func TestAPlugInSpreadsItsChargeOverATripInTown(t *testing.T) {
	slow(t)
	cycle, _, err := drivecycles.Chain(11, triptest.Cycle("udds")) // twice its range
	nearOptimum(t, drive(t, triptest.Trip("prius-prime-2017", triptest.Must(cycle, err)), withRoute(), "wcg"), 1.5)
}

func TestSettingsWithNoWorthForChargeHaveNoUseForTheRoute(t *testing.T) {
	s := preset("quadratic")
	blind := drive(t, udds(160, 220), s, "wcg")
	s.Route = true
	if r := drive(t, udds(160, 220), s, "wcg"); r.Knew != blind.Knew || r.Plan != nil || !slices.Equal(r.Trace, blind.Trace) {
		t.Errorf("it knew %q, and planned %v", r.Knew, r.Plan)
	}
}

// Charge that is left above the target earns nothing.
func TestAPlugInDoesNotChargePastItsTarget(t *testing.T) {
	slow(t)
	trip := triptest.Trip("prius-prime-2017", triptest.Cycle("hwfet"))
	trip.SOCStart = 0.2
	nearOptimum(t, drive(t, trip, economy(), "wcg"), 3)
}

func TestAPlugInWithinItsRangeBurnsNothing(t *testing.T) {
	trip := triptest.Trip("prius-prime-2017", udds(0, 340).Cycle)
	near(t, "fuel", drive(t, trip, withRoute(), "wcg").Summary.Fuel, 0, 0)
}
