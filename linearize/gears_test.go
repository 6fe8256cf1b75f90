package linearize

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/vehicle"
)

// fourSpeed returns prius-2010 as a parallel hybrid that keeps a gear for 2 s.
func fourSpeed(t *testing.T) *vehicle.Vehicle {
	s := builtin(t, "prius-2010").Spec()
	s.Architecture, s.Generator = "parallel", vehicle.Machine{}
	s.Gears = vehicle.Gears{FinalDrive: 4.19, Efficiency: 0.95, MotorReduction: 2}
	s.Transmission = &vehicle.Transmission{Ratios: []float64{2.2, 1.4, 0.9, 0.6}, ShiftEnergy: 700, MinGearTime: 2}
	v, err := vehicle.New(s)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func TestEachOfferedGearHasThePlantsValuesAndSlopes(t *testing.T) {
	const h = 1e-4
	v, r, checked := fourSpeed(t), rand.New(rand.NewPCG(2, 2)), 0
	for range 200 {
		s := randomSample(v, r)
		m := New(v, Horizon, s.ts, 1)
		m.Update(s.state(), vehicle.EnginePoint{}, []Road{{s.to, s.grade}}, v.ChargePrice())
		for _, p := range append(m.Others[0], m.Periods[0]) {
			step := func(more float64) vehicle.Step {
				e := vehicle.EnginePoint{Speed: p.Origin.Speed, Torque: p.Origin.Torque + more}
				return v.Step(s.state(), vehicle.Command{Speed: s.to, Engine: e, Gear: p.Gear}, s.grade, s.ts)
			}
			at, up, down := step(0), step(h), step(-h)
			if p.Short || math.Abs(up.Engine.Torque-down.Engine.Torque-2*h) > h/100 {
				continue // The point is on a limit.
			}
			checked++
			for what, pair := range map[string][2]float64{
				"SOC change": {p.at(p.NextSOC, s.soc, p.Speed, p.Origin) - s.soc, at.To.SOC - s.soc},
				"fuel":       {p.FuelRate.On * s.ts, at.Fuel},
				"dSOC/dT":    {p.NextSOC.EngineTorque, (up.To.SOC - down.To.SOC) / (2 * h)},
				"dfuel/dT":   {p.FuelRate.EngineTorque * s.ts, (up.Fuel - down.Fuel) / (2 * h)},
			} {
				if math.Abs(pair[0]-pair[1]) > 1e-3*math.Abs(pair[1])+1e-9 {
					t.Fatalf("%+v in gear %d: %s is %g, and the plant's %g", s, p.Gear, what, pair[0], pair[1])
				}
			}
		}
	}
	if checked < 200 {
		t.Errorf("only %d points were clear of the limits", checked)
	}
}

// The reference tries every sequence of gears and engine states.
func TestTheFirstGearsAreTheCheapestSequenceThatKeepsTheLeastTime(t *testing.T) {
	const horizon = 5
	v, r := fourSpeed(t), rand.New(rand.NewPCG(4, 4))
	price := v.ChargePrice()
	for range 20 {
		s, road := vehicle.State{Speed: 5 + 8*r.Float64(), SOC: 0.6, Gear: 1 + r.IntN(4)}, make([]Road, horizon)
		for k, speed := 0, s.Speed; k < horizon; k++ {
			speed += 2*r.Float64() - 0.7
			road[k].Speed = speed
		}
		m := New(v, Horizon, 1, horizon)
		m.Update(s, vehicle.EnginePoint{}, road, price)

		// least returns the cost from period k on, over all gears or in the model's alone.
		var least func(k, gear int, on, justShifted, anyGear bool) float64
		least = func(k, gear int, on, justShifted, anyGear bool) float64 {
			if k == horizon {
				a := &m.stages[k-1].anchors[gear-1]
				run := gearPersistence * a.run.Equivalent(price)
				if !on {
					run += v.StartFuel()
				}
				return min(gearPersistence*a.rest.Equivalent(price), run)
			}
			best := math.Inf(1)
			for next := 1; next <= 4; next++ {
				a, shifts := &m.stages[k].anchors[next-1], next != gear
				if !a.engages || shifts && justShifted || !anyGear && next != m.Periods[k].Gear {
					continue
				}
				run := a.run.Equivalent(price) + least(k+1, next, true, shifts, anyGear)
				if !on {
					run += v.StartFuel()
				}
				cost := min(run, a.rest.Equivalent(price)+least(k+1, next, false, shifts, anyGear))
				if shifts {
					cost += v.ShiftCost(price)
				}
				best = min(best, cost)
			}
			return best
		}
		if got, want := least(0, s.Gear, false, false, false), least(0, s.Gear, false, false, true); math.Abs(got-want) > 1e-9 {
			t.Errorf("from %+v over %v: the model's gears cost %g, and the best %g", s, road, got, want)
		}
	}
}

// Locked up at 35 m/s, the Accord's engine turns faster than it would in series.
func TestNoGearGainsFromTheEnginesInertiaInASteadyCruise(t *testing.T) {
	const horizon, speed = 5, 35
	v := builtin(t, "accord-hybrid-2014")
	m := New(v, Horizon, 1, horizon)
	s := vehicle.State{Speed: speed, SOC: 0.55, Gear: 1, EngineOn: true, EngineSpeed: 301}
	m.Update(s, vehicle.EnginePoint{}, slices.Repeat([]Road{{Speed: speed}}, horizon), v.ChargePrice())
	for k := range horizon {
		for _, p := range []Period{m.Periods[k], m.Others[k][0]} {
			if gain := p.Steady.Power - p.AtOrigin.Power; math.Abs(gain) > 10 {
				t.Errorf("period %d in gear %d takes %.0f W less than a steady engine", k, p.Gear, gain)
			}
		}
	}
}
