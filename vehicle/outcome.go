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
func (d *Duty) Try(e EnginePoint, p *Pack) Outcome {
	if d.course != nil {
		return d.tryCourse(e, p)
	}
	power, ok := d.Power(e)
	o := d.outcome(e, power, p)
	o.Met = ok && power <= p.MaxPower
	return o
}

// outcome prices an engine point and a battery power. A term that is added to Cost here
// reaches the MPC, its cost-to-go, dp and ecms alike.
func (d *Duty) outcome(e EnginePoint, power float64, p *Pack) Outcome {
	fuel := d.FuelRate(e)
	o := Outcome{Engine: e, Cost: fuel, Fuel: fuel, Power: power, Rate: p.Rate(min(power, p.MaxPower))}
	if v := d.v; v.wearWeight > 0 {
		o.Cost += v.wearWeight * v.wearRate(p.currentOf(o.Rate))
	}
	return o
}

// Equivalent returns the stage cost plus the worth of the charge used, at an equivalence
// factor in grams for a unit of SOC. It is infinite if the duty is not met.
func (o Outcome) Equivalent(factor float64) float64 {
	if !o.Met {
		return math.Inf(1)
	}
	return o.Cost - factor*o.Rate
}
