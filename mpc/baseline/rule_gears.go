package baseline

import (
	"sort"

	"github.com/hevsim/hevsim/mpc/internal/onestep"
	"github.com/hevsim/hevsim/vehicle"
)

// The shift schedule asks for the engine speed at which a power leaves some torque in reserve:
//
//	wanted = max(lugging × idle, the least speed at which the power is loadShare of full load)
//
// It shifts down once the engine is slower than that, and up once the next gear would
// keep it upshiftMargin times as fast. The gap between the two keeps it from hunting.
const (
	lugging       = 1.05
	loadShare     = 0.8
	upshiftMargin = 1.2

	// leastLuggingSpeed, in rad/s, is about 1,200 rpm. No production car cruises below that, however low it idles.
	leastLuggingSpeed = 125
)

// shift returns the duty in the gear that the schedule takes for a power at the gearbox's input.
// Driving without a gear counts as the lowest.
func (c *Rule) shift(step *onestep.Step, s vehicle.State, power float64, engineOn bool) *vehicle.Duty {
	wanted := c.wantedSpeed(power)
	var lowest *vehicle.Duty
	for i := len(step.Duties) - 1; i >= 0; i-- {
		duty, e := &step.Duties[i], off
		if engineOn {
			e = duty.Strongest()
		}
		if !duty.Try(e, &step.Pack).Met {
			continue
		}
		speed, _ := duty.SpeedRange()
		if duty.Gear() > s.Gear {
			speed /= upshiftMargin
		}
		if speed >= wanted {
			return duty
		}
		lowest = duty
	}
	if lowest == nil {
		return step.Ablest()
	}
	return lowest
}

func (c *Rule) wantedSpeed(power float64) float64 {
	const steps = 100
	v := c.trip.Vehicle
	idle, _ := v.EngineRange()
	slowest, peak := max(lugging*idle.Speed, leastLuggingSpeed), c.line[len(c.line)-1].Speed
	speed := func(i int) float64 { return slowest + (peak-slowest)*float64(i)/steps }
	return speed(sort.Search(steps, func(i int) bool { return loadShare*v.FullLoad(speed(i))*speed(i) >= power }))
}

// efficientIn returns the engine's efficient power in a duty's gear. The wheels hold a geared engine
// above the speed of its efficient line, and it takes more power to load it well there.
func (c *Rule) efficientIn(duty *vehicle.Duty) float64 {
	v := c.trip.Vehicle
	if duty.Gear() == 0 || !v.Parts().Motor {
		return c.efficient
	}
	speed, _ := duty.SpeedRange()
	var loads [20]vehicle.EnginePoint
	full := v.FullLoad(speed)
	for i := range loads {
		loads[i] = vehicle.EnginePoint{Speed: speed, Torque: full * float64(i+1) / float64(len(loads))}
	}
	return efficientPower(v, loads[:])
}
