package vehicle

import "math"

// Outcome is what an engine point makes of a duty. Every controller judges a point by it.
type Outcome struct {
	Engine EnginePoint
	Met    bool // the motor, the battery and the tyres can make up the duty

	// Cost is the stage cost in g/s: the fuel, and all else that is priced in grams of it.
	// It leaves out the charge, whose worth is each controller's own judgement.
	Cost float64

	Fuel  float64 // g/s
	Power float64 // W that the duty asks of the battery
	Rate  float64 // the change of SOC per second, as far as the battery's limits allow
}

// Try returns the outcome of an engine that is off, or at a result of [Duty.Nearest].
//
// It is the one test of feasibility, and gives the one stage cost.
func (d *Duty) Try(e EnginePoint, p *Pack) (o Outcome) {
	d.try(&o, e, p)
	return o
}

// try is Try in place, for the search of [Duty.Best], which would spend half its time on copies.
func (d *Duty) try(o *Outcome, e EnginePoint, p *Pack) {
	if d.course != nil {
		*o = d.tryCourse(e, p)
		return
	}
	power, ok := d.Power(e)
	o.Engine, o.Power, o.Met = e, power, ok && power <= p.MaxPower
	d.price(o, p)
}

// price completes the outcome of an engine point and a battery power. A term that is added
// to Cost here reaches the MPC, its cost-to-go, dp and ecms alike.
func (d *Duty) price(o *Outcome, p *Pack) {
	o.Fuel, o.Rate = d.FuelRate(o.Engine), p.Rate(min(o.Power, p.MaxPower))
	o.Cost = o.Fuel
	if v := d.v; v.wearWeight > 0 {
		o.Cost += v.wearWeight * v.wearRate(p.currentOf(o.Rate))
	}
}

// Equivalent returns the stage cost plus the worth of the charge used, at an equivalence
// factor in grams for a unit of SOC. It is infinite if the duty is not met.
func (o *Outcome) Equivalent(factor float64) float64 {
	if !o.Met {
		return math.Inf(1)
	}
	return o.Cost - factor*o.Rate
}
