// Package triptest has the routes and the checks that the tests of all
// controllers share.
package triptest

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// LeastFuel is the fuel in grams that an independent dynamic program finds for
// prius-2010, from SOC 0.6 to 0.6.
var LeastFuel = map[string]float64{
	"udds": 272.3, "hwfet": 412.2, "us06": 475.7, "wltc3b": 640.0, "nedc": 264.5, "la92": 461.8,
}

// Must returns x, and panics if a test's set-up failed.
func Must[T any](x T, err error) T {
	if err != nil {
		panic(err)
	}
	return x
}

// Trip returns a built-in car on a cycle, at one step a second.
func Trip(car string, c *drivecycles.Cycle) *mpc.Trip {
	return Must(mpc.NewTrip(Must(vehicle.Builtin(car)), c, 1))
}

// Cycle returns a built-in cycle.
func Cycle(name string) *drivecycles.Cycle { return Must(drivecycles.Builtin(name)) }

// Steady returns a cycle at one speed, in km/h, and one grade.
func Steady(seconds, kmh, grade float64) *drivecycles.Cycle {
	return &drivecycles.Cycle{Name: "steady", Time: []float64{0, seconds}, Speed: []float64{kmh / 3.6, kmh / 3.6}, Grade: []float64{grade, grade}}
}

// Hilly lays a built-in cycle over waves of a greatest grade and a length in metres.
func Hilly(name string, grade, length float64) *drivecycles.Cycle {
	c, distance := Must(Cycle(name).Resample(1)), 0.0
	for i, speed := range c.Speed {
		distance += speed
		c.Grade[i] = grade * math.Sin(2*math.Pi*distance/length)
	}
	return c
}

// Reversed returns the way back along a road, at the same speeds.
func Reversed(c *drivecycles.Cycle) *drivecycles.Cycle {
	c = Must(c.Resample(1))
	back := &drivecycles.Cycle{Name: c.Name + ", backwards", Time: c.Time}
	for i, speed := range slices.Backward(c.Speed) {
		back.Speed, back.Grade = append(back.Speed, speed), append(back.Grade, -c.Grade[i])
	}
	return back
}

// Town returns about 22 minutes of seeded stops, and of cruises at 25 to 70 km/h between them.
func Town(seed uint64) *drivecycles.Cycle {
	random, c, speed := rand.New(rand.NewPCG(seed, 77)), &drivecycles.Cycle{Name: fmt.Sprint("town ", seed)}, 0.0
	drive := func(acceleration float64) {
		speed = max(speed+acceleration, 0)
		c.Time, c.Speed = append(c.Time, float64(len(c.Time))), append(c.Speed, speed)
	}
	for len(c.Time) < 1300 {
		for range 3 + random.IntN(35) {
			drive(0)
		}
		cruise, briskness, wobble := 7+12*random.Float64(), 0.8+0.9*random.Float64(), 0.0
		for speed < cruise {
			drive(briskness * (1 - 0.8*speed/cruise))
		}
		for range 5 + random.IntN(70) {
			wobble = 0.8*wobble + 0.12*random.NormFloat64() + 0.02*(cruise-speed)
			drive(wobble)
		}
		for speed > 0 {
			drive(-briskness)
		}
	}
	return c
}

// Hard returns cycles that take a car to its limits and past them.
func Hard() map[string]*drivecycles.Cycle {
	const top = 110 / 3.6
	return map[string]*drivecycles.Cycle{
		"parked":   Steady(100, 0, 0),
		"climb":    Steady(100, 130, 0.08),
		"descent":  Steady(100, 130, -0.08),
		"wall":     Steady(40, 30, 0.5),
		"too fast": Steady(40, 250, 0),
		"spike":    {Time: []float64{0, 5, 6, 7, 20}, Speed: []float64{0, 0, top, 0, 0}},
		"plateau":  {Time: []float64{0, 1, 60, 61, 80}, Speed: []float64{0, top, top, 0, 0}},
	}
}

// ShortestSpells returns the fewest steps for which the engine ran, and rested, between two switches.
func ShortestSpells(r *mpc.Result) (on, off int) {
	on, off, since := math.MaxInt, math.MaxInt, 0
	for k := 1; k < len(r.Trace)-1; k++ {
		switch was := r.Trace[k-1].EngineOn; {
		case r.Trace[k].EngineOn == was:
			continue
		case was:
			on = min(on, k-since)
		case since > 0:
			off = min(off, k-since)
		}
		since = k
	}
	return on, off
}

// ScaleBattery puts more cells in parallel.
func ScaleBattery(b *vehicle.Battery, factor float64) {
	b.Capacity, b.MaxChargePower, b.MaxDischargePower = factor*b.Capacity, factor*b.MaxChargePower, factor*b.MaxDischargePower
	for i := range b.SOC {
		b.ChargeResistance[i] /= factor
		b.DischargeResistance[i] /= factor
	}
}

// Run drives a trip, and fails the test unless the result is physical: SOC in its
// window, the audit closed, and every figure finite.
func Run(t testing.TB, trip *mpc.Trip, c mpc.Controller) *mpc.Result {
	t.Helper()
	r, err := mpc.Run(t.Context(), trip, c, mpc.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	s := r.Summary
	if lower, _, upper := trip.Vehicle.SOCWindow(); s.SOCMin < lower || s.SOCMax > upper {
		t.Errorf("%s: SOC from %g to %g", c.Name(), s.SOCMin, s.SOCMax)
	}
	if s.EnergyBalanceError > 1e-6 {
		t.Errorf("%s: the audit is off by %g: %+v", c.Name(), s.EnergyBalanceError, r.Audit)
	}
	if !finite(reflect.ValueOf(r)) {
		t.Errorf("%s: a figure is not finite: %+v", c.Name(), s)
	}
	return r
}

func finite(x reflect.Value) bool {
	all := true
	switch x.Kind() {
	case reflect.Float64:
		return !math.IsNaN(x.Float()) && !math.IsInf(x.Float(), 0)
	case reflect.Pointer:
		isCar := x.Type() == reflect.TypeFor[*mpc.Trip]() || x.Type() == reflect.TypeFor[*vehicle.Vehicle]()
		return x.IsNil() || isCar || finite(x.Elem()) // A car may have infinite limits.
	case reflect.Slice:
		for i := range x.Len() {
			all = all && finite(x.Index(i))
		}
	case reflect.Struct:
		for i := range x.NumField() {
			all = all && finite(x.Field(i))
		}
	}
	return all
}
