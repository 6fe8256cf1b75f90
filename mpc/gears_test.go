package mpc_test

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// The figures are those of a separate dynamic program, which reads the maps bilinearly.
func TestDPMatchesAnIndependentProgramOnEachArchitecture(t *testing.T) {
	slow(t)
	for architecture, grams := range map[string]map[string]float64{
		"parallel":        {"udds": 239.0, "hwfet": 390.9},
		"series":          {"udds": 323.4, "la92": 523.7},
		"series-parallel": {"hwfet": 464.6, "la92": 513.2},
	} {
		for cycle, want := range grams {
			r := triptest.Run(t, tripOf(triptest.Rebuilt(architecture), triptest.Cycle(cycle), 1), dp())
			near(t, architecture+" on "+cycle, r.Summary.FuelCorrected, want, 0.015*want)
		}
	}
}

// shortestGear returns the fewest seconds between two shifts.
func shortestGear(r *mpc.Result) float64 {
	shortest, since := math.Inf(1), math.Inf(-1)
	for k := 1; k < len(r.Trace)-1; k++ {
		if s := &r.Trace[k]; s.Gear != r.Trace[k-1].Gear {
			shortest, since = min(shortest, s.Time-since), s.Time
		}
	}
	return shortest
}

func TestRandomCarsOfEachArchitectureAreNearTheOptimum(t *testing.T) {
	slow(t)
	random := rand.New(rand.NewPCG(27, 1))
	for _, architecture := range triptest.Architectures {
		for _, cycle := range []string{"sc03", "us06"} {
			v := triptest.RandomCar(architecture, random)
			nearOptimum(t, drive(t, triptest.Must(mpc.NewTrip(v, triptest.Cycle(cycle), 1)), economy(), "wcg"), 1.5)
		}
	}
}

// A constant forecast promises a cruise from the next period on. A plan that believed it would put off each
// upshift until then, and so never make it.
func TestGearsSuitThePresentWhereTheForecastKnowsNothing(t *testing.T) {
	trip := tripOf(specOf("camry-2022"), slice("us06", 0, 160), 0.5)
	blind := economyWith(func(s *mpc.Settings) { s.Forecast, s.Horizon = mpc.Constant, 4 })
	if above := percentAbove(drive(t, trip, blind, "wcg"), triptest.Run(t, trip, ecms())); above > 2 {
		t.Errorf("the MPC is %.1f %% above ecms", above)
	}
}

func TestALongHorizonWithGearsTakesFewNodes(t *testing.T) {
	slow(t)
	trip := tripOf(specOf("camry-2022"), slice("hwfet", 0, 120), 0.5)
	far := economyWith(func(s *mpc.Settings) { s.Forecast, s.Horizon = mpc.Noisy, 160 })
	if nodes := drive(t, trip, far, "wcg").Summary.Solver.NodesMean; nodes > 15 {
		t.Errorf("a step takes %.0f nodes", nodes)
	}
}

// The engine can hold this climb in series, but not locked up.
func TestAnEmptyBatteryLeavesTheCarTheGearThatHasThePower(t *testing.T) {
	trip := triptest.Must(tripOf(specOf("accord-hybrid-2014"), triptest.Steady(60, 120, 0.07), 1).From(0.32))
	for _, horizon := range []int{1, 8} {
		s := drive(t, trip, economyWith(func(s *mpc.Settings) { s.Horizon = horizon }), "wcg").Summary
		if s.TraceMiss > 0 || s.SOCMin > 0.305 {
			t.Errorf("horizon %d: a trace miss of %g s, with the SOC down to %.3f", horizon, s.TraceMiss, s.SOCMin)
		}
	}
}

func TestEveryControllerAcceleratesAsThePerformanceSays(t *testing.T) {
	slow(t)
	const ts, goal = 0.1, 100 / 3.6
	flatOut := &drivecycles.Cycle{Time: []float64{0, 1, 2, 13}, Speed: []float64{0, 0, 40, 40}}
	for _, car := range []vehicle.Spec{specOf("ioniq-2022"), triptest.WithShiftCosts(triptest.Rebuilt("parallel"))} {
		trip := tripOf(car, flatOut, ts)
		want := trip.Vehicle.Performance().Acceleration
		for _, c := range []mpc.Controller{controller(economy(), "wcg"), ecms(), rule()} {
			k := slices.IndexFunc(triptest.Run(t, trip, c).Trace, func(s mpc.Sample) bool { return s.Speed >= goal })
			near(t, car.Name+" under "+c.Name(), float64(k)*ts-1, want, 0.02*want)
		}
	}
}

func TestACarThatFallsBehindShiftsDown(t *testing.T) {
	trip := tripOf(specOf("camry-2022"), slice("la92", 470, 520), 0.25)
	blind := economyWith(func(s *mpc.Settings) { s.Forecast, s.Horizon = mpc.Trend, 8 })
	near(t, "the trace miss", drive(t, trip, blind, "wcg").Summary.TraceMiss, 0, 0)
}

// The plant would keep the gear whatever it is asked, so this also holds each command against what was driven.
func TestEveryControllerKeepsTheLeastTimeInGear(t *testing.T) {
	for _, architecture := range triptest.Architectures[1:] {
		car := triptest.WithShiftCosts(triptest.Rebuilt(architecture))
		car.Transmission.MinGearTime = 5
		for _, c := range []mpc.Controller{controller(economy(), "wcg"), ecms(), rule()} {
			overruled := 0
			r, err := mpc.Run(t.Context(), tripOf(car, slice("udds", 160, 240), 1), c, mpc.RunOptions{
				OnStep: func(_ int, command vehicle.Command, s vehicle.Step) error {
					if command.Gear != s.Gear {
						overruled++
					}
					return nil
				},
			})
			if err != nil {
				t.Fatal(err)
			}
			if s := r.Summary; shortestGear(r) < 5 || overruled > 0 || s.Shifts == 0 || s.EnergyBalanceError > 1e-6 {
				t.Errorf("%s, %s: %d shifts, %g s apart, %d overruled, and an imbalance of %g",
					architecture, c.Name(), s.Shifts, shortestGear(r), overruled, s.EnergyBalanceError)
			}
		}
	}
}

// EPA's ALPHA simulates 60 to 143 shifts on UDDS.
func TestTheMPCBurnsLessThanTheScheduleAndShiftsLikeARealCar(t *testing.T) {
	slow(t)
	trip := tripOf(triptest.WithShiftCosts(triptest.Rebuilt("parallel")), triptest.Cycle("udds"), 1)
	r, byRule := drive(t, trip, economy(), "wcg"), triptest.Run(t, trip, rule())
	if above := percentAbove(r, byRule); above > -2 {
		t.Errorf("%.2f %% above rule", above)
	}
	near(t, "the MPC's shifts", float64(r.Summary.Shifts), 101.5, 41.5)
	near(t, "the rule's shifts", float64(byRule.Summary.Shifts), 101.5, 41.5)
}

func TestAPlugInWithGearsSavesItsElectricity(t *testing.T) {
	car := triptest.WithShiftCosts(triptest.Rebuilt("parallel"))
	triptest.ScaleBattery(&car.Battery, 8)
	car.Charger = &vehicle.Charger{}
	trip := tripOf(car, slice("udds", 0, 130), 1)
	byRule := triptest.Run(t, trip, rule()).Summary
	for _, c := range []mpc.Controller{controller(economy(), "wcg"), ecms()} {
		if s := triptest.Run(t, trip, c).Summary; s.Fuel > 0 || s.GridWh > byRule.GridWh {
			t.Errorf("%s: %g g and %.1f Wh, where the rule takes %.1f Wh", c.Name(), s.Fuel, s.GridWh, byRule.GridWh)
		}
	}
}

func TestALockUpDoesNotCutALeastRestShort(t *testing.T) {
	slow(t)
	trip := tripOf(triptest.WithShiftCosts(triptest.Rebuilt("series-parallel")), slice("hwfet", 0, 300), 1)
	trip.MinOn, trip.MinOff = 2, 30
	for _, s := range []mpc.Settings{economy(), nonlinear()} {
		s.Horizon = 8
		if _, off := triptest.ShortestSpells(drive(t, trip, s, "wcg")); off < 30 {
			t.Errorf("%v: a rest of %d s", s.Linearization, off)
		}
	}
}

// The climb is a little too much for the lock-up, and far too much for the generator.
func TestACarThatFallsBehindStaysInItsStrongestGear(t *testing.T) {
	car := triptest.WithShiftCosts(triptest.Rebuilt("series-parallel"))
	for i := range car.Generator.MaxTorque {
		car.Generator.MaxTorque[i] *= 0.15
	}
	trip := tripOf(car, triptest.Steady(150, 120, 0.04), 1)
	r := drive(t, trip, economyWith(func(s *mpc.Settings) { s.Horizon = 8 }), "wcg")
	if s := r.Summary; s.Shifts > 0 || r.Trace[0].Gear != 1 || s.TraceMiss == 0 {
		t.Errorf("%d shifts from gear %d, and a miss of %g s", s.Shifts, r.Trace[0].Gear, s.TraceMiss)
	}
}
