package mpc

import (
	"math"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/vehicle"
)

// driven is the record of the plant's own steps, or legs, which are shorter than a long Ts.
type driven struct {
	road     *drivecycles.Cycle
	interval float64  // s between the road's samples
	moments  []moment // at each of them

	time float64 // s
	open tally   // of the controller's step that is under way
}

// A moment is the car at a sample of the road.
type moment struct {
	speed     float64
	limit     vehicle.Limit // of the leg that ends there
	fullPower bool          // the car is too slow, though the engine at its strongest would not have helped
}

// A tally holds what does not follow from the means over a step.
type tally struct {
	starts, shifts int
	engineTime     float64 // s
	throughput     float64 // coulombs
	regenerated    float64 // J
	climate        float64 // J
	wear           float64 // per cent of the battery's capacity
	squaredError   float64 // of the speed, summed over samples of the road
	samples        int
}

func newDriven(trip *Trip) *driven {
	d := new(driven)
	d.road, d.interval = trip.road()
	d.moments = append(make([]moment, 0, len(d.road.Time)), moment{speed: trip.Start().Speed})
	return d
}

// recordLeg books one leg in the audit, the tally and the moments.
func (r *Result) recordLeg(s *vehicle.Step) {
	v, d := r.Trip.Vehicle, r.driven
	r.Audit.Add(v, s)
	t, powers := &d.open, Sample{BatteryPower: s.BatteryPower, WheelPower: s.WheelPower, BrakePower: s.BrakePower}
	t.throughput += math.Abs(s.BatteryCurrent) * s.Duration
	t.regenerated += powers.RegeneratedPower() * s.Duration
	t.climate, t.wear = t.climate+s.ClimatePower*s.Duration, t.wear+s.Wear
	if s.Engine.On() {
		t.engineTime += s.Duration
	}
	if s.Started {
		t.starts++
	}
	if s.Shifted {
		t.shifts++
	}

	d.time += s.Duration
	next := len(d.moments)
	if next == len(d.road.Time) || d.time < d.road.Time[next]-timeRounding {
		return
	}
	reference := d.road.Speed[next]
	t.squaredError, t.samples = t.squaredError+(s.To.Speed-reference)*(s.To.Speed-reference), t.samples+1
	d.time, d.moments = d.road.Time[next], append(d.moments, moment{s.To.Speed, s.Limit, atFullPower(v, s, reference)})
}

// atFullPower reports whether a leg ended below the reference, though no slower
// than it would have with the engine at its strongest.
func atFullPower(v *vehicle.Vehicle, s *vehicle.Step, reference float64) bool {
	const slack = 0.05 // m/s², for an engine point near the strongest
	if s.To.Speed >= reference || s.Limit == vehicle.NoLimit {
		return false
	}
	v = v.In(s.From)
	pack := v.Pack(s.From.SOC)
	reach := v.Reach(s.From.Speed, reference, s.Grade, s.Duration, &pack)
	duty := v.Duty(s.From.Speed, reach, s.Grade, s.Duration).After(s.From)
	strongest := vehicle.Command{Speed: reference, Engine: duty.Strongest(), Gear: duty.Gear()}
	best := v.Step(s.From, strongest, s.Grade, s.Duration)
	return s.To.Speed >= best.To.Speed-slack*s.Duration
}

// shortfall returns the metres by which the car's distance falls short of the road's.
func (r *Result) shortfall(distance float64) float64 {
	const rounding = 1e-6 // m
	road := r.driven.road
	if r.Trip.exact == r.Trip.Cycle {
		road = r.Trip.Cycle
	}
	// The last step may run past the road's end, at its final speed.
	short := road.Distance() + (r.Trip.Cycle.Duration()-road.Duration())*road.Speed[len(road.Speed)-1] - distance
	if math.Abs(short) < rounding {
		return 0
	}
	return short
}

// accelerationRMS returns the root mean square of the acceleration between the road's samples.
func (d *driven) accelerationRMS() float64 {
	squares := 0.0
	for k := 1; k < len(d.moments); k++ {
		change := d.moments[k].speed - d.moments[k-1].speed
		squares += change * change
	}
	return math.Sqrt(squares/float64(max(len(d.moments)-1, 1))) / d.interval
}
