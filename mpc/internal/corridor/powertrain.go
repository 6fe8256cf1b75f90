package corridor

import (
	"iter"
	"math"

	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/vehicle"
)

// The states of the engine, which are the modes of the problem.
const (
	off = iota
	on
	modes
)

// Prices say what the charge and a running engine are worth.
type Prices struct {
	GramsPerSOC float64 // the equivalence factor at which the engine's points are chosen
	CostPerSOC  float64 // in the units of the stage cost
	Running     float64 // the share of a start that an engine saves by running at the horizon's end
}

// A powertrain tells what a force at the wheels costs. It asks the plant for nothing but a
// [vehicle.Duty], so it serves every architecture.
type powertrain struct {
	v       *vehicle.Vehicle
	cost    costtogo.Cost
	inertia float64 // kg
	braking float64 // m/s², the car's greatest deceleration

	pack   vehicle.Pack
	prices Prices
}

func newPowertrain(v *vehicle.Vehicle, cost costtogo.Cost) powertrain {
	return powertrain{
		v: v, cost: cost, braking: v.Spec().Chassis.MaxBraking,
		inertia: v.Duty(0.5, 1.5, 0, 1).Force - v.Duty(1, 1, 0, 1).Force,
	}
}

// creep is the m/s that stands for no speed, in a car that is about to move. At rest the plant sees no force at all.
const creep = 0.1

// resistance returns the force that holds a speed on a grade.
func (p *powertrain) resistance(speed, grade float64) float64 {
	speed = max(speed, creep)
	return p.v.Duty(speed, speed, grade, 1).Force / p.inertia
}

// duties yields the duty of a force at a speed, in each gear that can be engaged there.
func (p *powertrain) duties(speed, force float64) iter.Seq[vehicle.Duty] {
	return func(yield func(vehicle.Duty) bool) {
		const instant = 1e-3 // s, in which the speed stays within the range of a gear
		speed = min(speed, p.v.TopSpeed()-creep)
		gain := clamp(instant*(force-p.resistance(speed, 0)), -speed, speed)
		duty := p.v.Duty(speed-gain/2, speed+gain/2, 0, instant)
		lowest, highest := p.v.Gears()
		for gear := lowest; gear <= highest; gear++ {
			inGear, engages := duty.InGear(gear)
			if engages && !yield(inGear) {
				return
			}
		}
	}
}

// try returns the outcome of a force at a speed in the cheapest gear, with the engine off or at its best.
func (p *powertrain) try(mode int, speed, force float64) (best vehicle.Outcome) {
	factor := p.prices.GramsPerSOC
	for duty := range p.duties(speed, force) {
		var e vehicle.EnginePoint
		if mode == on {
			e, _ = duty.Best(&p.pack, factor)
		}
		if o := duty.Try(e, &p.pack); o.Equivalent(factor) < best.Equivalent(factor) {
			best = o
		}
	}
	return best
}

// rate returns the cost of a second of an outcome, with the charge. It is infinite if the duty is not met.
func (p *powertrain) rate(o vehicle.Outcome) float64 {
	if !o.Met {
		return math.Inf(1)
	}
	return p.cost.Rate(o) - p.prices.CostPerSOC*o.Rate
}

// mostForce returns the greatest force that a mode gives at a speed.
func (p *powertrain) mostForce(mode int, speed float64) float64 {
	const beyondGrip = 16 // m/s²
	return bisect(0, beyondGrip, 12, func(force float64) bool {
		for duty := range p.duties(speed, force) {
			var e vehicle.EnginePoint
			if mode == on {
				e = duty.Strongest()
			}
			if duty.Try(e, &p.pack).Met {
				return true
			}
		}
		return false
	})
}

// start returns the cost of an engine start, and the SOC that it takes.
func (p *powertrain) start() (cost, soc float64) {
	return p.cost.Start * p.v.StartFuel(), socPerJoule(&p.pack) * p.v.StartEnergy()
}

// socPerJoule returns the SOC that a small discharge takes. It is zero without a battery.
func socPerJoule(pack *vehicle.Pack) float64 {
	const watt = 1
	return -pack.Rate(min(watt, pack.MaxPower))
}
