package mpc_test

import (
	"context"
	"errors"
	"math"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// scripted is a controller made of one function.
type scripted struct {
	trip    *mpc.Trip
	command func(trip *mpc.Trip, k int) vehicle.Command
}

func (*scripted) Name() string { return "scripted" }

func (c *scripted) Start(_ context.Context, trip *mpc.Trip) error {
	c.trip = trip
	return nil
}

func (c *scripted) Control(_ context.Context, k int, _ vehicle.State) (vehicle.Command, error) {
	return c.command(c.trip, k), nil
}

func TestFiguresWorkedByHand(t *testing.T) {
	// 100 s at 20 m/s with the engine on a point of its map: 0.6255 g/s and one start.
	steady := &scripted{command: func(*mpc.Trip, int) vehicle.Command {
		return vehicle.Command{Speed: 20, Engine: vehicle.EnginePoint{Speed: 125.66, Torque: 80}}
	}}
	s := triptest.Run(t, triptest.Trip("prius-2010", triptest.Steady(100, 72, 0)), steady).Summary
	near(t, "distance", s.Distance, 2000, 1e-9)
	near(t, "fuel", s.Fuel, 62.85, 1e-9)
	near(t, "starts", float64(s.EngineStarts), 1, 0)
	kWh := (s.SOCEnd - 0.6) * 6.5 * 217 / 1000
	near(t, "factor", s.FuelPerKWh, 3600/42.9/0.39, 0.5)
	near(t, "corrected fuel", s.FuelCorrected, 62.85-kWh*s.FuelPerKWh, 0.02)
	near(t, "L/100 km", s.LitresPer100km, s.FuelCorrected/742*50, 1e-9)
	near(t, "mpg", s.MPG, 235.215/s.LitresPer100km, 1e-3)
	near(t, "CO2", s.CO2PerKm, 8887/s.MPG/1.609344, 1e-6)
}

func TestPhasesAddUpToTheRun(t *testing.T) {
	r := triptest.Run(t, triptest.Trip("prius-2010", triptest.Cycle("wltc3b")), rule())
	var sum mpc.Figures
	for _, p := range r.Phases {
		sum.Distance, sum.FuelCorrected = sum.Distance+p.Distance, sum.FuelCorrected+p.FuelCorrected
		sum.EngineStarts += p.EngineStarts
	}
	near(t, "distance", sum.Distance, 23266, 1)
	near(t, "the low phase's distance", r.Phases[0].Distance, 3095, 1)
	near(t, "corrected fuel", sum.FuelCorrected, r.Summary.FuelCorrected, 1e-3)
	near(t, "starts", float64(sum.EngineStarts), float64(r.Summary.EngineStarts), 0)
}

func TestTraceCheck(t *testing.T) {
	ramp := &drivecycles.Cycle{Time: []float64{0, 20, 40}, Speed: []float64{5, 15, 15}}
	for _, ts := range []float64{0.25, 1, 2} {
		// The band is 0.894 m/s, and on the ramp a second's grace adds 0.5 m/s.
		for offset, want := range map[float64]float64{-0.85: 0, -1.35: 20, -1.45: 40, 0.95: 20} {
			off := &scripted{command: func(trip *mpc.Trip, k int) vehicle.Command {
				speed, _ := trip.Target(k)
				return vehicle.Command{Speed: speed + offset, Engine: vehicle.EnginePoint{Speed: 200, Torque: 60}}
			}}
			r := triptest.Run(t, triptest.Must(mpc.NewTrip(triptest.Must(vehicle.Builtin("prius-2010")), ramp, ts)), off)
			near(t, "trace miss", r.Summary.TraceMiss, want, 2)
		}
	}
}

func TestAnImpossibleDemandNamesItsTimeAndLimit(t *testing.T) {
	r := triptest.Run(t, triptest.Trip("prius-2010", triptest.Hard()["plateau"]), rule())
	if len(r.Misses) != 2 || r.Misses[0].Time != 2 || r.Misses[0].Limit == vehicle.NoLimit {
		t.Fatalf("misses: %v", r.Misses)
	}
	// From 110 km/h at 9 m/s², two seconds leave 45.2 km/h.
	if got, want := r.Misses[1].String(), "at 62 s for 2 s, up to 45.2 km/h too fast (limit: braking)"; got != want {
		t.Errorf("got %q, want %q", got, want)
	}
}

func TestASpikeInsideTheRegulationsWindowIsAMiss(t *testing.T) {
	for _, ts := range []float64{0.1, 0.5, 1} {
		trip := triptest.Must(mpc.NewTrip(triptest.Must(vehicle.Builtin("prius-2010")), triptest.Hard()["spike"], ts))
		for _, c := range []mpc.Controller{rule(), controller(economy(), "wcg")} {
			m := triptest.Run(t, trip, c).Misses
			if len(m) != 1 || m[0].Time <= 5 || m[0].Time > 6 || m[0].Limit != vehicle.MotorTorque {
				t.Errorf("%s at Ts = %g: %v", c.Name(), ts, m)
			}
		}
	}
}

func TestNothingIsAboveARunWithoutFuel(t *testing.T) {
	run := func(fuel float64) *mpc.Result {
		return &mpc.Result{Summary: mpc.Summary{Figures: mpc.Figures{FuelCorrected: fuel}}}
	}
	for fuel, want := range map[float64]bool{-60: false, 0: false, 5e-9: false, 0.5: true} {
		if _, ok := run(1).FuelAbove(run(fuel)); ok != want {
			t.Errorf("above %g g: %v", fuel, ok)
		}
	}
}

func TestRunStops(t *testing.T) {
	trip := triptest.Trip("prius-2010", triptest.Steady(100, 50, 0))
	broken := &scripted{command: func(_ *mpc.Trip, k int) vehicle.Command { return vehicle.Command{Speed: math.Sqrt(float64(6 - k))} }}
	if _, err := mpc.Run(t.Context(), trip, broken, mpc.RunOptions{}); err == nil || !strings.Contains(err.Error(), "scripted at 7 s") {
		t.Errorf("a NaN command: %v", err)
	}

	ctx, cancel := context.WithCancel(t.Context())
	defer cancel()
	last := 0
	_, err := mpc.Run(ctx, trip, rule(), mpc.RunOptions{Progress: func(done, steps int) {
		if last = done; done == steps/2 {
			cancel()
		}
	}})
	if !errors.Is(err, context.Canceled) || last != 50 {
		t.Errorf("cancelled at step 50, stopped at %d with %v", last, err)
	}
}

func TestBadTripsAreRefused(t *testing.T) {
	trip := triptest.Trip("prius-2010", triptest.Cycle("udds"))
	for _, ts := range []float64{1e-9, 0, -1, 11, math.NaN()} {
		if _, err := mpc.NewTrip(trip.Vehicle, trip.Cycle, ts); !fault.Is(err) || !strings.HasPrefix(err.Error(), "Ts") {
			t.Errorf("Ts = %g: %v", ts, err)
		}
	}
	if _, err := mpc.NewTrip(trip.Vehicle, &drivecycles.Cycle{}, 1); err == nil {
		t.Error("accepted an empty cycle")
	}
	if _, err := trip.From(0.81); !fault.Is(err) || !strings.HasPrefix(err.Error(), "soc_start") {
		t.Errorf("a start outside the window: %v", err)
	}
}

func TestBalanceFindsTheStartFromEitherLimit(t *testing.T) {
	slow(t)
	for name, cycle := range map[string]*drivecycles.Cycle{
		"nycc": triptest.Cycle("nycc"), "us06": triptest.Cycle("us06"),
		"descent": triptest.Hard()["descent"], "climb": triptest.Steady(200, 130, 0.1),
	} {
		for _, c := range []mpc.Controller{controller(economy(), "wcg"), rule()} {
			for _, soc := range []float64{0.4, 0.8} {
				trip := triptest.Must(triptest.Trip("prius-2010", cycle).From(soc))
				r, err := mpc.Balance(t.Context(), trip, c, mpc.RunOptions{})
				if err != nil {
					t.Fatalf("%s from %g: %v", name, soc, err)
				}
				near(t, name+": final SOC", r.Summary.SOCEnd, r.Summary.SOCStart, 0.002)
			}
		}
	}
}

func TestBalanceMovesDPToAStartThatItCanReturnTo(t *testing.T) {
	trip := triptest.Trip("prius-2010", triptest.Steady(100, 80, -0.08))
	r, err := mpc.Balance(t.Context(), trip, triptest.Must(baseline.NewDP(baseline.DPSettings{Grid: 100})), mpc.RunOptions{})
	if err != nil || r.Summary.SOCStart < 0.798 {
		t.Errorf("got %v, %v", r, err)
	}
	_, err = mpc.Balance(t.Context(), trip, triptest.Must(baseline.NewDP(baseline.DPSettings{SOCEnd: 0.5, Grid: 100})), mpc.RunOptions{})
	if _, ok := errors.AsType[*baseline.UnreachableError](err); !ok {
		t.Errorf("to an end that no start reaches: %v", err)
	}
}

// The engine runs for 17 s from a high start, and for 22 s from a low one. Neither balances.
func TestBalanceTrimsTheTorqueAtAJump(t *testing.T) {
	const torque = 90
	c := &scripted{command: func(trip *mpc.Trip, k int) vehicle.Command {
		if k < 17 || k < 22 && trip.SOCStart < 0.6 {
			return vehicle.Command{Speed: 15, Engine: vehicle.EnginePoint{Speed: 150, Torque: torque}}
		}
		return vehicle.Command{Speed: 15}
	}}
	r, err := mpc.Balance(t.Context(), triptest.Trip("prius-2010", triptest.Steady(55, 54, 0)), c, mpc.RunOptions{})
	if err != nil || r.TorqueTrim == 0 || math.Abs(r.TorqueTrim) > 0.1 {
		t.Fatalf("got %+v, %v", r, err)
	}
	near(t, "final SOC", r.Summary.SOCEnd, r.Summary.SOCStart, 0.002)
	near(t, "torque", r.Trace[3].EngineTorque, torque*(1+r.TorqueTrim), 1e-9)
}

// On the short cycles a single start is worth ten times the tolerance.
func TestEveryBuiltInCycleBalances(t *testing.T) {
	slow(t)
	for _, cycle := range append([]string{"nycc", "sc03"}, sixCycles...) {
		r, err := mpc.Balance(t.Context(), prius(cycle), controller(economy(), "wcg"), mpc.RunOptions{})
		if err != nil {
			t.Fatalf("%s: %v", cycle, err)
		}
		near(t, cycle+": final SOC", r.Summary.SOCEnd, r.Summary.SOCStart, 0.002)
		nearOptimum(t, r, 1)
	}
}

func TestBalanceSaysWhyThereIsNone(t *testing.T) {
	bangBang := &scripted{command: func(trip *mpc.Trip, _ int) vehicle.Command {
		if trip.SOCStart < 0.63 {
			return vehicle.Command{Speed: 15, Engine: vehicle.EnginePoint{Speed: 150, Torque: 90}}
		}
		return vehicle.Command{Speed: 15}
	}}
	_, err := mpc.Balance(t.Context(), triptest.Trip("prius-2010", triptest.Steady(30, 54, 0)), bangBang, mpc.RunOptions{})
	if e, ok := errors.AsType[*mpc.UnbalancedError](err); !ok || e.Nearest == nil || !strings.Contains(err.Error(), "between starts of 0.6") {
		t.Errorf("got %v", err)
	}
}
