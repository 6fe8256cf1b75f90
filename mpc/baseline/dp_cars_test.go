package baseline

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// onCar returns a trip with its car changed.
func onCar(trip *mpc.Trip, change func(*vehicle.Spec)) *mpc.Trip {
	spec := trip.Vehicle.Spec()
	change(&spec)
	return triptest.Must(mpc.NewTrip(triptest.Must(vehicle.New(spec)), trip.Cycle, trip.Ts))
}

// correctedTo returns a run's fuel, corrected at the car's factor to another final SOC.
func correctedTo(r *mpc.Result, soc float64) float64 {
	v := r.Trip.Vehicle
	return r.Summary.Fuel + v.FuelPerEnergy()*v.StoredEnergy(r.Summary.SOCEnd, soc)
}

func TestDPIsAccurateForAnyBattery(t *testing.T) {
	skipIfShort(t)
	const cars = 8
	random := rand.New(rand.NewPCG(12, 4))
	for i := range cars {
		size, mass := 0.5*math.Pow(20, float64(cars-i)/float64(cars)*(1-random.Float64()/10)), 0.8+0.7*random.Float64()
		target := []float64{0.41, 0.79, 0.6}[i%3]
		trip := onCar(city("prius-2010"), func(s *vehicle.Spec) {
			triptest.ScaleBattery(&s.Battery, size)
			s.Battery.SOCTarget, s.Chassis.Mass = target, mass*s.Chassis.Mass
		})
		usual := triptest.Run(t, trip, triptest.Must(NewDP(DefaultDP())))
		end := usual.Summary.SOCEnd
		fine := triptest.Run(t, trip, triptest.Must(NewDP(DPSettings{SOCEnd: end, Grid: 3200})))
		above := usual.Summary.Fuel/correctedTo(fine, end) - 1
		t.Logf("battery × %.1f, mass × %.2f, SOC %g to %.4f: %+.3f %%", size, mass, target, end, 100*above)
		if math.Abs(above) > 0.001 || end < target-endTolerance {
			t.Errorf("battery × %.1f from SOC %g to %.4f: %.2f %% above a finer grid", size, target, end, 100*above)
		}
	}
}

// On a level road at a steady speed, with starts for free, the least fuel is that of
// pulse and glide at the best engine point, which a search over the plant finds.
func TestDPFindsPulseAndGlideWithAnyBattery(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	const seconds, kmh = 600, 50
	for _, size := range []float64{0.5, 10} {
		trip := onCar(triptest.Trip("prius-2010", triptest.Steady(seconds, kmh, 0)), func(s *vehicle.Spec) {
			triptest.ScaleBattery(&s.Battery, size)
			s.Engine.StartFuel = 0
			for _, table := range [][]float64{s.Battery.Voltage, s.Battery.ChargeResistance, s.Battery.DischargeResistance} {
				copy(table, slices.Repeat(table[len(table)/2:][:1], len(table))) // No SOC is better than another.
			}
		})
		v, from := trip.Vehicle, trip.Start()
		step := func(e vehicle.EnginePoint) (fuel, gain float64) {
			s := v.Step(from, vehicle.Command{Speed: from.Speed, Engine: e}, 0, 1)
			return s.Fuel, s.To.SOC - from.SOC
		}
		_, glide := step(off)
		want := math.Inf(1)
		for speed := 100.0; speed < 300; speed += 2 {
			for torque := 20.0; torque < 140; torque++ {
				if fuel, pulse := step(vehicle.EnginePoint{Speed: speed, Torque: torque}); pulse > 0 {
					want = min(want, seconds*fuel*glide/(glide-pulse))
				}
			}
		}
		got := correctedTo(triptest.Run(t, trip, triptest.Must(NewDP(DefaultDP()))), from.SOC)
		if math.Abs(got/want-1) > 0.001 {
			t.Errorf("battery × %g: %.2f g, want %.2f", size, got, want)
		}
	}
}

func TestDPUsesAPlugInsChargeAndNoMore(t *testing.T) {
	trip := city("prius-prime-2017")
	_, target, _ := trip.Vehicle.SOCWindow()
	if s := triptest.Run(t, trip, dpTo(0)).Summary; s.Fuel != 0 || s.FuelCorrected != 0 || s.GridWh < 400 {
		t.Errorf("from full: %g g, corrected %g g, and %g Wh", s.Fuel, s.FuelCorrected, s.GridWh)
	}
	trip = triptest.Must(trip.From(target + 0.03)) // for half the way
	least := triptest.Run(t, trip, triptest.Must(NewDP(DefaultDP())))
	rule := triptest.Run(t, trip, triptest.Must(NewRule(DefaultRule())))
	if above, _ := rule.FuelAbove(least); above < 0 || math.Abs(least.Summary.SOCEnd-target) > endTolerance {
		t.Errorf("dp ends at SOC %.4f, and rule is %.1f %% above it", least.Summary.SOCEnd, 100*above)
	}
}

// Without the drift of the grid, the plan ends with a second start, which makes up for the blur.
func TestDPKeepsNoStartInHandOverALongElectricStretch(t *testing.T) {
	skipIfShort(t)
	trip := triptest.Must(triptest.Trip("prius-prime-2017", triptest.Cycle("udds")).From(0.28))
	usual := triptest.Run(t, trip, triptest.Must(NewDP(DefaultDP()))).Summary
	fine := triptest.Run(t, trip, triptest.Must(NewDP(DPSettings{Grid: 4000}))).Summary
	if usual.EngineStarts != fine.EngineStarts || usual.FuelCorrected > fine.FuelCorrected+0.2 {
		t.Errorf("%.2f g in %d starts, and on a finer grid %.2f g in %d", usual.FuelCorrected, usual.EngineStarts, fine.FuelCorrected, fine.EngineStarts)
	}
}

func TestDPByDefaultEndsWhereItCan(t *testing.T) {
	for name, c := range map[string]struct {
		trip        *mpc.Trip
		least, most float64
	}{
		"descent":        {triptest.Trip("prius-2010", triptest.Steady(100, 80, -0.08)), 0.798, 0.8},
		"from the floor": {triptest.Must(city("prius-2010").From(0.4)), 0.403, 0.5}, // The last braking charges.
		"steep climb":    {triptest.Trip("prius-2010", triptest.Steady(100, 130, 0.1)), 0.4, 0.59},
	} {
		if end := triptest.Run(t, c.trip, dpTo(0)).Summary.SOCEnd; end < c.least || end > c.most {
			t.Errorf("%s: ends at SOC %.4f", name, end)
		}
	}
}

func TestDPPlansWithTheEnginesTemperature(t *testing.T) {
	skipIfShort(t)
	cycle := *city("prius-2010").Cycle
	cycle.Soaks = []drivecycles.Soak{{Time: 340, Duration: 3600}}
	trip := triptest.Must(triptest.Trip("prius-2010", &cycle).WithEngineStart(-7))
	fuel := func(l layers) float64 {
		best := triptest.Must(newProgram(trip, nil, DefaultDP().Grid, l).solve(t.Context(), terminalCost{0.6, trip.Vehicle.ChargePrice(), gentle, gentle}))
		return correctedTo(triptest.Run(t, trip, replay(best.commands)), 0.6)
	}
	usual, fine := fuel(newLayers(trip, nil, layerSpacing)), fuel(newLayers(trip, nil, layerSpacing/4))
	blind := fuel(layers{trip.Vehicle.EngineKelvin(vehicle.State{})})
	if math.Abs(usual/fine-1) > 0.001 || blind < 1.002*usual {
		t.Errorf("%.2f g; with finer layers %.2f g, and planned as if warm %.2f g", usual, fine, blind)
	}
}

func TestDPIsALowerBoundWhereItLeavesAStateOut(t *testing.T) {
	if r := triptest.Run(t, city("prius-2010"), dpTo(0)); r.LeftOut != nil {
		t.Errorf("left out of a plain trip: %q", r.LeftOut)
	}
	trip := triptest.Must(city("prius-2010-calibrated").WithEngineStart(23))
	trip.MinOn, trip.MinOff = 4, 3
	trip.Model = onCar(trip, func(s *vehicle.Spec) { s.Chassis.Mass /= 2 }).Vehicle
	for _, c := range causal() {
		r := triptest.Run(t, trip, c)
		bound := triptest.Run(t, trip, dpTo(r.Summary.SOCEnd))
		if above, _ := r.FuelAbove(bound); above < 0 || len(bound.LeftOut) != 3 || r.LeftOut != nil || bound.Trip.Model != nil {
			t.Errorf("%s is %.2f %% above dp, which left out %q", c.Name(), 100*above, bound.LeftOut)
		}
	}
}

// replay is a controller that gives a list of commands.
type replay []vehicle.Command

func (replay) Name() string                           { return "replay" }
func (replay) Start(context.Context, *mpc.Trip) error { return nil }
func (r replay) Control(_ context.Context, k int, _ vehicle.State) (vehicle.Command, error) {
	return r[k], nil
}
