// Package onestep lists the ways to drive one step, for the controllers that decide without a plan.
package onestep

import (
	"math"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

// Step is one step of a controller, as far as the car can drive it.
type Step struct {
	Pack vehicle.Pack // within the SOC window

	// Duties has the steady duty in each gear that may be chosen, from the lowest up. It is never empty.
	Duties []vehicle.Duty

	v      *vehicle.Vehicle
	state  vehicle.State
	ablest int // the highest gear that can drive the step, or else the strongest
}

// Set describes the step that begins in a state. It keeps the course, and lowers its speeds to what the car can reach.
func (s *Step) Set(v *vehicle.Vehicle, state vehicle.State, c *course.Course) {
	v = v.In(state)
	s.v, s.state = v, state
	s.Pack, s.Duties = v.PackOver(state.SOC, c.Legs()[0].Duration), s.Duties[:0]
	duty := v.DutyOn(c, &s.Pack)
	s.ablest = duty.Gear()
	lowest, highest := v.Gears()
	if lowest == highest {
		s.Duties = append(s.Duties, duty)
		return
	}
	if state.GearHeld() > 0 {
		held, _ := duty.InGear(state.Gear)
		s.Duties = append(s.Duties, held)
		return
	}

	// A new gear has to last for its least time, in which the car is taken to gain or lose kinetic energy as it does now.
	whole := c.Whole()
	gain := (whole.Speed*whole.Speed - c.From*c.From) * max(v.MinGearTime()/whole.Duration-1, 0)
	later := min(math.Sqrt(max(whole.Speed*whole.Speed+gain, 0)), v.TopSpeed())
	ahead := v.Duty(later, later, 0, whole.Duration)
	for gear := lowest; gear <= highest; gear++ {
		inGear, engages := duty.InGear(gear)
		_, lasts := ahead.InGear(gear)
		if engages && (lasts || gear == state.Gear) {
			s.Duties = append(s.Duties, inGear)
		}
	}
	if len(s.Duties) == 0 {
		s.Duties = append(s.Duties, duty)
	}
}

// Ablest returns the duty to take where no gear can drive the step: the nearest to the strongest gear.
func (s *Step) Ablest() *vehicle.Duty {
	for i := range s.Duties {
		if s.Duties[i].Gear() >= s.ablest {
			return &s.Duties[i]
		}
	}
	return &s.Duties[len(s.Duties)-1]
}

// Towards returns the running point nearest to aim that the engine can reach from its state. If the
// car would then fall short, it returns the cheapest point that serves, at an equivalence factor.
func (s *Step) Towards(steady *vehicle.Duty, aim vehicle.EnginePoint, factor float64) vehicle.EnginePoint {
	duty := steady.After(s.state)
	return duty.Towards(aim, &s.Pack, factor)
}

// shiftPayback is the seconds for which the saving of another gear is taken to last.
const shiftPayback = 3

// Cheapest returns the gear and the engine point that cost least for this step alone, at an
// equivalence factor. The engine rests only if it may, and runs unless it must not.
// A change of gear has to pay for itself within shiftPayback.
func (s *Step) Cheapest(factor float64, mayRest, mayRun bool) (gear int, engine vehicle.EnginePoint) {
	duty := s.Ablest()
	best, least := vehicle.Outcome{}, math.Inf(1)
	if mayRun {
		best.Engine = duty.Strongest()
	}
	for i := range s.Duties {
		d := &s.Duties[i]
		aim, _ := d.Best(&s.Pack, factor)
		for _, e := range [...]vehicle.EnginePoint{{}, aim} {
			o := d.Try(e, &s.Pack)
			allowed := e.On() && mayRun || !e.On() && mayRest
			cost := o.Equivalent(factor)
			if s.state.HasGear() && d.Gear() != s.state.Gear {
				cost += s.v.ShiftCost(factor) / shiftPayback
			}
			if allowed && cost < least {
				duty, best, least = d, o, cost
			}
		}
	}
	if best.Engine.On() {
		best.Engine = s.Towards(duty, best.Engine, factor)
	}
	return duty.Gear(), best.Engine
}
