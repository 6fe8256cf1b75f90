package linearize

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// MaxLimits is the most [Period.Limits] there are: the engine's torque, and the
// battery's power in either direction.
const MaxLimits = 3

// speedTrust is how far the road speed may leave its reference, in m/s. It is
// inside the 2 mph that the regulations allow.
const speedTrust = 0.5

// Trust returns the half-widths of the engine's trust region, which is unbounded
// in the mode [Paper].
func (m Mode) Trust() vehicle.EnginePoint {
	switch m {
	case Horizon, Nonlinear:
		return vehicle.EnginePoint{Speed: 20, Torque: 10}
	case Point: // One point serves many duties, and has to move fast between them.
		return vehicle.EnginePoint{Speed: 30, Torque: 20}
	}
	return vehicle.EnginePoint{Speed: math.Inf(1), Torque: math.Inf(1)}
}

// An anchor is the linearization point of one period in one gear, with the tangents there. It is
// the part of the model that does not depend on the SOC. The field point becomes [Period.Origin].
type anchor struct {
	duty    vehicle.Duty // steady and warm
	engages bool         // the plant would engage the gear
	inLegs  bool         // the period is longer than the plant's step

	aim       vehicle.EnginePoint // where a steady engine would run
	run, rest vehicle.Outcome     // at aim, and with the engine off
	factor    float64             // g for a unit of SOC, at which aim was chosen
	regret    float64             // g over the period, beyond the cheapest gear
	revTo     float64             // rad/s that the engine must reach here for a later period; mostly 0

	trust, move vehicle.EnginePoint // the trust region's half-widths; the last step of a relinearization

	fitted         bool                // the fields below describe a steady engine at aim
	point          vehicle.EnginePoint // as near to aim as the engine gets
	atPoint        vehicle.Outcome
	off, on, fuel  vehicle.Tangent // of battery power with the engine off and at point, and of the fuel rate
	other          Affine          // the stage cost beyond the fuel
	speed, torque  Range           // the trust region, measured from point
	headroom, rise float64         // the torque limit is point.Torque + headroom + rise × speed
}

// aimAt chooses the anchor's engine point: the one nearest to kept if that runs and serves, and else the best.
func (a *anchor) aimAt(kept vehicle.EnginePoint, pack *vehicle.Pack, gramsPerSOC float64) {
	a.factor = gramsPerSOC
	a.fitted, a.revTo, a.rest = false, 0, a.duty.Try(vehicle.EnginePoint{}, pack)
	if kept.On() {
		a.aim = a.duty.Nearest(kept)
		a.run = a.duty.Try(a.aim, pack)
		if a.run.Met {
			return
		}
	}
	a.aim, _ = a.duty.Best(pack, gramsPerSOC)
	a.run = a.duty.Try(a.aim, pack)
}

// fit takes the tangents and the trust region of a duty at an engine point.
func (a *anchor) fit(duty *vehicle.Duty, e vehicle.EnginePoint, pack *vehicle.Pack) {
	a.point, a.fitted = e, duty == &a.duty
	a.off, _ = a.duty.Tangents(vehicle.EnginePoint{})
	a.on, a.fuel = duty.Tangents(e)
	a.atPoint = duty.Try(e, pack)
	a.off.Value, a.on.Value, a.fuel.Value = a.rest.Power, a.atPoint.Power, a.atPoint.Fuel
	a.bound(duty, a.trust)
	a.other = Affine{Constant: a.rest.Cost - a.rest.Fuel}
	a.other.On = a.atPoint.Cost - a.atPoint.Fuel - a.other.Constant
	if a.inLegs || a.other != (Affine{}) {
		a.fitSecants(duty, pack)
	}
}

// fitSecants takes slopes across the trust region where tangents would mislead. Wear,
// which is in the stage cost but is not fuel, has a kink where the current changes its
// sign. And each leg of a long period clips the point in its own way.
func (a *anchor) fitSecants(duty *vehicle.Duty, pack *vehicle.Pack) {
	slopes := func(over Range, perSpeed, perTorque float64) (power, fuel, other float64) {
		at := func(x float64) vehicle.Outcome {
			e := vehicle.EnginePoint{Speed: a.point.Speed + x*perSpeed, Torque: a.point.Torque + x*perTorque}
			return duty.Try(e, pack)
		}
		width := over.Upper - over.Lower
		if width <= 0 {
			return 0, 0, 0
		}
		lower, upper := at(over.Lower), at(over.Upper)
		fuel = (upper.Fuel - lower.Fuel) / width
		return (upper.Power - lower.Power) / width, fuel, (upper.Cost-lower.Cost)/width - fuel
	}
	on, fuel := a.on, a.fuel
	on.EngineSpeed, fuel.EngineSpeed, a.other.EngineSpeed = slopes(a.speed, 1, 0)
	on.EngineTorque, fuel.EngineTorque, a.other.EngineTorque = slopes(a.torque, 0, 1)
	if a.inLegs {
		a.on, a.fuel = on, fuel
	}
}

// needsEngine reports whether the period cannot be driven on the battery, as that was
// when the anchor was placed or as it is now.
func (a *anchor) needsEngine(pack *vehicle.Pack) bool {
	return !a.rest.Met || !a.inLegs && a.rest.Power > pack.MaxPower
}

// bound fits the trust region into the engine's limits. It always holds the point.
func (a *anchor) bound(duty *vehicle.Duty, trust vehicle.EnginePoint) {
	e := a.point
	slowest, fastest := duty.SpeedRange()
	a.speed = Range{max(-trust.Speed, slowest-e.Speed), min(trust.Speed, fastest-e.Speed)}

	least, most := duty.TorqueRange(e.Speed)
	a.headroom, a.rise = most-e.Torque, 0
	if a.speed.Lower < a.speed.Upper { // One line, with the slope of the secant, stands for the torque limit.
		_, left := duty.TorqueRange(e.Speed + a.speed.Lower)
		_, right := duty.TorqueRange(e.Speed + a.speed.Upper)
		a.rise = (right - left) / (a.speed.Upper - a.speed.Lower)
	}
	highest := a.headroom + max(a.rise*a.speed.Lower, a.rise*a.speed.Upper)
	a.torque = Range{max(-trust.Torque, min(least-e.Torque, 0)), min(trust.Torque, highest)}
}

// fill writes the model of a period at a state of charge.
func (a *anchor) fill(p *Period, of *stage, soc float64, pack *vehicle.Pack, ts float64) {
	p.Speed, p.Short, p.Origin, p.Gear = (of.from+of.to)/2, of.to != of.road.Speed, a.point, a.duty.Gear()
	p.Lasting = min(a.regret, unmetCost) * gearPersistence / ts
	p.Resting, p.Steady, p.AtOrigin = a.rest, a.run, a.atPoint
	p.MustRun = a.needsEngine(pack) || a.revTo > 0
	p.SpeedRange = Range{max(p.Speed-speedTrust, 0), p.Speed + speedTrust}
	p.EngineSpeedRange, p.EngineTorqueRange = a.speed, a.torque
	p.OtherCost = a.other
	p.FuelRate = Affine{EngineSpeed: a.fuel.EngineSpeed, EngineTorque: a.fuel.EngineTorque, On: a.fuel.Value}

	// SOC and road speed act in both modes, but have one slope each: that of the
	// engine off, unless it cannot be.
	onPower := min(a.on.Value, pack.MaxPower)
	off, offPerWatt, perSOC := pack.RateSlopes(min(a.off.Value, pack.MaxPower))
	on, onPerWatt, onPerSOC := pack.RateSlopes(onPower)
	perSpeed := offPerWatt * a.off.Speed
	if a.needsEngine(pack) {
		perSpeed, perSOC = onPerWatt*a.on.Speed, onPerSOC
	}
	if p.Short || of.to == 0 {
		perSpeed = 0 // The speed is not free: the car is at its limit, or has to stop.
	}
	p.NextSOC = Affine{
		Constant:     ts * (off - perSOC*soc - perSpeed*p.Speed),
		SOC:          1 + ts*perSOC,
		Speed:        ts * perSpeed,
		EngineSpeed:  ts * onPerWatt * a.on.EngineSpeed,
		EngineTorque: ts * onPerWatt * a.on.EngineTorque,
		On:           ts * (on - off),
	}

	const kW = 1e-3 // keeps the power rows on the scale of the torque row
	p.Limits = p.Limits[:0]
	p.limit(-a.rise, 1, a.headroom)
	p.limit(kW*a.on.EngineSpeed, kW*a.on.EngineTorque, kW*(pack.MaxPower-onPower))
	if onPower >= pack.MinPower {
		p.limit(-kW*a.on.EngineSpeed, -kW*a.on.EngineTorque, kW*(onPower-pack.MinPower))
	}
}

// limit adds perSpeed × speed + perTorque × torque ≤ room for a running engine,
// unless the trust region already implies it.
func (p *Period) limit(perSpeed, perTorque, room float64) {
	if p.EngineSpeedRange.most(perSpeed)+p.EngineTorqueRange.most(perTorque) > room {
		p.Limits = append(p.Limits, Affine{EngineSpeed: perSpeed, EngineTorque: perTorque, On: -room})
	}
}

// most returns the greatest value of slope × x over the range.
func (r Range) most(slope float64) float64 {
	if slope < 0 {
		return slope * r.Lower
	}
	return slope * r.Upper
}

// Running returns the values that f takes within the period's bounds, with the
// engine on and at a given SOC.
func (p *Period) Running(f *Affine, soc float64) Range {
	centre := f.Constant + f.SOC*soc + f.On
	reach := func(sign float64) float64 {
		engine := p.EngineSpeedRange.most(sign*f.EngineSpeed) + p.EngineTorqueRange.most(sign*f.EngineTorque)
		return p.SpeedRange.most(sign*f.Speed) + engine
	}
	return Range{centre - reach(-1), centre + reach(1)}
}
