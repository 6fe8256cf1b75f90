package baseline

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// dpTo returns dp on a grid that is coarse enough for quick tests.
func dpTo(socEnd float64) *DP { return triptest.Must(NewDP(DPSettings{SOCEnd: socEnd, Grid: 200})) }

// city is the first 505 s of UDDS.
func city(car string) *mpc.Trip {
	return triptest.Trip(car, triptest.Must(triptest.Cycle("udds").Slice(0, 505)))
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("many runs of dp")
	}
}

func TestDPMatchesAnIndependentProgram(t *testing.T) {
	skipIfShort(t)
	for name, want := range triptest.LeastFuel {
		s := triptest.Run(t, triptest.Trip("prius-2010", triptest.Cycle(name)), triptest.Must(NewDP(DefaultDP()))).Summary
		if math.Abs(s.Fuel/want-1) > 0.01 || math.Abs(s.SOCEnd-0.6) > endTolerance {
			t.Errorf("%s: %.1f g to SOC %.4f, want %.1f g to 0.6", name, s.Fuel, s.SOCEnd, want)
		}
	}
}

func TestAFinerGridHardlyChangesDP(t *testing.T) {
	skipIfShort(t)
	trip := city("prius-2010")
	usual := triptest.Run(t, trip, triptest.Must(NewDP(DefaultDP())))
	fine := triptest.Run(t, trip, triptest.Must(NewDP(DPSettings{Grid: 3 * DefaultDP().Grid})))
	if above, _ := usual.FuelAbove(fine); math.Abs(above) > 0.002 {
		t.Errorf("the default grid is %.2f %% above a finer one", 100*above)
	}
}

func TestFuelCorrectionHoldsBothWays(t *testing.T) {
	skipIfShort(t)
	for _, car := range []string{"prius-2010", "prius-1998"} {
		trip := triptest.Trip(car, triptest.Cycle("udds"))
		balanced := triptest.Run(t, trip, dpTo(0))
		for _, end := range []float64{0.55, 0.65} {
			r := triptest.Run(t, trip, dpTo(end))
			above, _ := r.FuelAbove(balanced)
			if raw := r.Summary.Fuel/balanced.Summary.Fuel - 1; math.Abs(above) > 0.01 || math.Abs(raw) < 0.04 {
				t.Errorf("%s to SOC %g: corrected fuel moves by %.2f %%, raw fuel by %.2f %%", car, end, 100*above, 100*raw)
			}
		}
	}
}

// Without the generator's loss, the correction would miss 7 to 8 % in these two.
func TestChargeIsWorthWhatASeriesCarBurnsForIt(t *testing.T) {
	skipIfShort(t)
	for _, architecture := range []string{"series", "series-parallel"} {
		car := triptest.Must(vehicle.New(triptest.Rebuilt(architecture)))
		trip := triptest.Must(mpc.NewTrip(car, triptest.Cycle("udds"), 1))
		low, high := triptest.Run(t, trip, dpTo(0.52)).Summary, triptest.Run(t, trip, dpTo(0.68)).Summary
		burnt := high.Fuel - low.Fuel
		if missed := (high.FuelCorrected - low.FuelCorrected) / burnt; math.Abs(missed) > 0.055 {
			t.Errorf("%s: the correction misses %.1f %% of the %.1f g that the charge took", architecture, 100*missed, burnt)
		}
	}
}

func TestWorseningAnyComponentRaisesTheLeastFuel(t *testing.T) {
	skipIfShort(t)
	scale := func(factor float64, rows ...[]float64) {
		for _, row := range rows {
			for i := range row {
				row[i] *= factor
			}
		}
	}
	trip, dp := city("prius-2010"), triptest.Must(NewDP(DefaultDP()))
	least := triptest.Run(t, trip, dp)
	for name, worsen := range map[string]func(*vehicle.Spec){
		"engine":               func(s *vehicle.Spec) { scale(1.02, s.Engine.FuelRate...) },
		"starts":               func(s *vehicle.Spec) { s.Engine.StartFuel *= 1.5 },
		"motor":                func(s *vehicle.Spec) { scale(1.2, s.Motor.Loss...) },
		"generator":            func(s *vehicle.Spec) { scale(1.2, s.Generator.Loss...) },
		"gears":                func(s *vehicle.Spec) { s.Gears.Efficiency -= 0.01 },
		"discharge resistance": func(s *vehicle.Spec) { scale(1.5, s.Battery.DischargeResistance) },
		"charge resistance":    func(s *vehicle.Spec) { scale(1.5, s.Battery.ChargeResistance) },
		"coulombic efficiency": func(s *vehicle.Spec) { s.Battery.CoulombicEfficiency = 0.97 },
		"accessories":          func(s *vehicle.Spec) { s.Chassis.AccessoryPower += 50 },
	} {
		spec := trip.Vehicle.Spec()
		worsen(&spec)
		worse := *trip
		worse.Vehicle = triptest.Must(vehicle.New(spec))
		if above, _ := triptest.Run(t, &worse, dp).FuelAbove(least); above < 0.002 {
			t.Errorf("worse %s changes the least fuel by %.2f %%", name, 100*above)
		}
	}
}

func TestDPEndsAtTheEdgesOfTheWindowOrSaysThatItCannot(t *testing.T) {
	for _, c := range []struct {
		trip         *mpc.Trip
		end, nearest float64
	}{
		{city("prius-2010"), 0.8, 0.8},
		{triptest.Trip("prius-2010", triptest.Steady(200, 80, 0)), 0.4, 0.4},
		{triptest.Trip("prius-2010", triptest.Steady(100, 80, -0.08)), 0.6, 0.8},
		{triptest.Trip("prius-2010", triptest.Steady(10, 0, 0)), 0.8, 0.643}, // 101 A for 10 s
	} {
		r, err := mpc.Run(t.Context(), c.trip, dpTo(c.end), mpc.RunOptions{})
		reached := 0.0
		if e, ok := errors.AsType[*UnreachableError](err); ok && fault.Is(err) && c.end != c.nearest {
			reached = e.NearestSOC()
		} else if err == nil && r.Summary.TraceMiss == 0 {
			reached = r.Summary.SOCEnd
		}
		if math.Abs(reached-c.nearest) > 0.003 {
			t.Errorf("to %g: reached %g, want %g (%v)", c.end, reached, c.nearest, err)
		}
	}
	if err := dpTo(0.9).Start(t.Context(), city("prius-2010")); !fault.Is(err) {
		t.Errorf("an end outside the window: %v", err)
	}
}

func TestBlocksGiveTheSamePlan(t *testing.T) {
	trip := triptest.Must(city("prius-2010").WithEngineStart(50))
	layers, final := newLayers(trip, nil, layerSpacing), terminalCost{0.6, trip.Vehicle.ChargePrice(), gentle, gentle}
	whole, blocks := newProgram(trip, nil, 100, layers), newProgram(trip, nil, 100, layers)
	blocks.block = 37
	want, _ := whole.solve(t.Context(), final)
	if got, err := blocks.solve(t.Context(), final); err != nil || len(got.commands) == 0 || !slices.Equal(got.commands, want.commands) {
		t.Errorf("the plans differ (%v)", err)
	}
}

func TestDPReportsProgressAndCanBeCancelled(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0
	_, err := mpc.Run(ctx, city("prius-2010"), dpTo(0), mpc.RunOptions{Progress: func(done, steps int) {
		if last = done; done == steps/5 {
			cancel()
		}
	}})
	// An error from a step, after the planning, would be wrapped.
	if err != context.Canceled || last != 101 {
		t.Errorf("stopped at %d with %v", last, err)
	}
}

func BenchmarkDP(b *testing.B) {
	trip, dp := triptest.Trip("prius-2010", triptest.Cycle("udds")), triptest.Must(NewDP(DefaultDP()))
	b.ReportAllocs()
	for b.Loop() {
		if err := dp.Start(b.Context(), trip); err != nil {
			b.Fatal(err)
		}
	}
}
