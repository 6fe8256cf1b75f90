package mpc_test

import (
	"slices"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

func TestAPlugInThatBurnsNothingReportsItsElectricity(t *testing.T) {
	trip := triptest.Trip("prius-prime-2017", triptest.Must(triptest.Cycle("udds").Slice(0, 505)))
	for _, c := range everyController() {
		r := triptest.Run(t, trip, c)
		s := r.Summary
		if s.Fuel != 0 || s.FuelCorrected != 0 || s.LitresPer100km != 0 || s.CO2PerKm != 0 || s.MPG != 0 || s.OverCorrected {
			t.Errorf("%s: %+v", c.Name(), s)
		}
		near(t, c.Name()+": Wh from the wall", s.GridWh, r.Audit.Battery/3600/0.86, 0.1)
		near(t, c.Name()+": electric range", s.ElectricRange, s.Distance, 1e-6)
	}
}

func TestAPlugInsChargeCountsAsElectricityOnlyAboveItsTarget(t *testing.T) {
	trip := triptest.Must(triptest.Trip("prius-prime-2017", triptest.Steady(300, 72, 0)).From(0.2))
	electric := &scripted{command: func(*mpc.Trip, int) vehicle.Command { return vehicle.Command{Speed: 20} }}
	s := triptest.Run(t, trip, electric).Summary
	// The pack has 25 Ah, at about 333.7 V above its target of 0.17 and 330.5 V below.
	near(t, "Wh from the wall", s.GridWh, 0.03*25*333.7/0.86, 1)
	near(t, "corrected fuel", s.FuelCorrected, (0.17-s.SOCEnd)*25*330.5/1000*s.FuelPerKWh, 0.3)
	if s.SOCEnd > 0.15 || !s.OverCorrected {
		t.Errorf("ends at SOC %.3f, and is over-corrected: %v", s.SOCEnd, s.OverCorrected)
	}
}

func TestElectricRangeEndsAtTheFirstStart(t *testing.T) {
	r := triptest.Run(t, triptest.Must(triptest.Trip("prius-prime-2017", triptest.Steady(400, 72, 0)).From(0.2)), rule())
	first := slices.IndexFunc(r.Trace, func(s mpc.Sample) bool { return s.EngineOn })
	if first < 60 {
		t.Fatalf("the engine starts in step %d", first)
	}
	near(t, "range", r.Summary.ElectricRange, 20*float64(first), 1e-6)
}

func TestCO2ComesFromTheFuelsCarbon(t *testing.T) {
	run := func(f vehicle.Fuel) mpc.Summary {
		return triptest.Run(t, withCar("prius-2010", "nycc", func(s *vehicle.Spec) { s.Fuel = f }), rule()).Summary
	}
	lpg := vehicle.Fuel{Density: 540, HeatingValue: 46e6}
	if !run(lpg).CO2Guessed {
		t.Error("LPG passes for petrol")
	}
	lpg.CarbonFraction = new(0.82)
	s := run(lpg)
	near(t, "g of CO2 from a g of fuel", s.CO2PerKm*s.Distance/1000/s.FuelCorrected, 3.0045, 1e-3)
	if s.CO2Guessed {
		t.Error("the carbon was given")
	}
}

func TestChargeChangeIsAShareOfTheFuelsEnergy(t *testing.T) {
	for soc, over := range map[float64]bool{0.6: false, 0.8: true} {
		r := triptest.Run(t, triptest.Must(triptest.Trip("prius-2010", triptest.Cycle("udds")).From(soc)), rule())
		near(t, "charge change", r.Summary.ChargeChange, -r.Audit.Battery/r.Audit.Fuel, 1e-4)
		if r.Summary.OverCorrected != over {
			t.Errorf("from SOC %g, with a change of %.1f %%: over-corrected is %v", soc, 100*r.Summary.ChargeChange, !over)
		}
	}
}

func TestFTPIsWeightedByItsBags(t *testing.T) {
	trip := triptest.Must(triptest.Trip("prius-2010", triptest.Cycle("ftp75")).WithEngineStart(23))
	r := triptest.Run(t, trip, rule())
	cold, stabilised, hot := r.Phases[0], r.Phases[1], r.Phases[2]
	perMetre := 0.43*(cold.FuelCorrected+stabilised.FuelCorrected)/(cold.Distance+stabilised.Distance) +
		0.57*(hot.FuelCorrected+stabilised.FuelCorrected)/(hot.Distance+stabilised.Distance)
	near(t, "weighted L/100 km", r.Summary.Weighted.LitresPer100km, perMetre/742*1e5, 1e-9)
	if before, after := r.Trace[1368].EngineCelsius, r.Trace[1369].EngineCelsius; before-after < 4 || before-after > 7 {
		t.Errorf("in the soak the engine cools from %.1f to %.1f °C", before, after)
	}
	part := triptest.Trip("prius-2010", triptest.Must(triptest.Cycle("ftp75").Slice(0, 1500)))
	if triptest.Run(t, part, rule()).Summary.Weighted != nil {
		t.Error("a part of FTP-75 has a weighted figure")
	}
}

func TestEPAAllowsALagOnlyAtFullPower(t *testing.T) {
	heavy := func(s *vehicle.Spec) { s.Chassis.Mass *= 2.2 }
	for cycle, want := range map[string]bool{"us06": true, "wltc3b": false} {
		flatOut := &scripted{command: func(trip *mpc.Trip, k int) vehicle.Command {
			speed, _ := trip.Target(k)
			return vehicle.Command{Speed: speed, Engine: vehicle.EnginePoint{Speed: 1e3, Torque: 1e3}}
		}}
		electric := &scripted{command: func(trip *mpc.Trip, k int) vehicle.Command {
			speed, _ := trip.Target(k)
			return vehicle.Command{Speed: speed}
		}}
		allowed := func(c mpc.Controller) bool {
			return slices.ContainsFunc(triptest.Run(t, withCar("prius-2010", cycle, heavy), c).Misses, func(m mpc.Miss) bool { return m.Allowed })
		}
		if allowed(flatOut) != want || allowed(electric) {
			t.Errorf("%s: allowed at full power: %v, and with the engine off: %v", cycle, allowed(flatOut), allowed(electric))
		}
	}
}
