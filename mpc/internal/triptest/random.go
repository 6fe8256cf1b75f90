package triptest

import (
	"fmt"
	"math"
	"math/rand/v2"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// between draws from a range, evenly on a logarithmic scale.
func between(random *rand.Rand, least, most float64) float64 {
	return least * math.Pow(most/least, random.Float64())
}

func oneOf(random *rand.Rand, names ...string) string { return names[random.IntN(len(names))] }

// RandomCar returns prius-2010 in an architecture, with another mass, battery and gearbox, and shifts that cost.
// A power split may also have its SOC target anywhere in the window.
func RandomCar(architecture string, random *rand.Rand) *vehicle.Vehicle {
	s := Rebuilt(architecture)
	if architecture == "power-split" {
		s.Chassis.Mass *= between(random, 0.8, 2)
		s.Battery.SOCTarget = 0.41 + 0.38*random.Float64()
		ScaleBattery(&s.Battery, between(random, 0.5, 10))
		return Must(vehicle.New(s))
	}
	s.Chassis.Mass *= between(random, 0.8, 1.3)
	s.Gears.FinalDrive *= between(random, 0.9, 1.1)
	if architecture != "conventional" {
		ScaleBattery(&s.Battery, between(random, 0.5, 4))
	}
	if t := s.Transmission; t.Ratios != nil {
		t.ShiftEnergy, t.MinGearTime, t.DragTorque = between(random, 300, 1500), float64(1+random.IntN(3)), 2*random.Float64()
		gears, first, last := 5+random.IntN(4), between(random, 3.3, 4.5), between(random, 0.5, 0.7)
		if architecture == "series-parallel" {
			gears, first, last = 1+random.IntN(2), between(random, 1.1, 1.5), between(random, 0.7, 0.85)
		}
		t.Ratios = make([]float64, gears)
		for i := range t.Ratios { // The steps are widest between the low gears.
			t.Ratios[i] = last * math.Pow(first/last, math.Pow(float64(gears-1-i)/float64(max(gears-1, 1)), 1.3))
		}
	}
	return Must(vehicle.New(s))
}

// A Draw is a trip, and the settings of the MPC that is to drive it.
type Draw struct {
	Trip     *mpc.Trip
	Settings mpc.Settings
}

// RandomSettings draws a car, a cycle, a Ts from 0.1 to 5 s, a horizon from 1 to 250 and a forecast. Where steps
// times horizon would exceed some periods, the cycle is cut short, though not below 300 s.
func RandomSettings(random *rand.Rand, periods float64) Draw {
	s, ts := Must(mpc.LookupPreset("economy")).Settings, between(random, 0.1, 5)
	s.Horizon, s.Forecast = int(between(random, 1, 251)), mpc.Forecast(random.IntN(4))
	cycle := Cycle(oneOf(random, "udds", "hwfet", "us06", "wltc3b", "nedc", "la92"))
	cycle = Must(cycle.Slice(0, min(max(math.Round(periods*ts/float64(s.Horizon)), 300), cycle.Duration())))
	v := Must(vehicle.Builtin(oneOf(random, "prius-2010", "prius-1998", "prius-2010-calibrated",
		"camry-hybrid-2022", "ioniq-2022", "accord-hybrid-2014", "camry-2022")))
	return Draw{Must(mpc.NewTrip(v, cycle, ts)), s}
}

func (d Draw) String() string {
	t := d.Trip
	return fmt.Sprintf("%s on %.0f s of %s, Ts = %.2f, horizon %d, %v",
		t.Vehicle.Name(), t.Cycle.Duration(), t.Cycle.Name, t.Ts, d.Settings.Horizon, d.Settings.Forecast)
}
