package costtogo

import "github.com/hevsim/hevsim/vehicle"

// Cost is what a controller minimises. With ṁ the fuel rate in g/s, a second with the
// engine at the speed ω and the torque T costs
//
//	Fuel ṁ + FuelSquared ṁ² + SpeedSquared ω² + TorqueSquared T² + Running
type Cost struct {
	Fuel, FuelSquared, SpeedSquared, TorqueSquared, Running float64

	Start float64 // for each gram that an engine start burns

	// At the end of a trip, a gram's worth of charge near the SOC Target is worth Charge.
	// Near it, that worth rises by the share Spread for each 650 J/kg below. [New] has the whole curve.
	Charge, Spread, Target float64
}

// Rate returns the cost of a second. It weighs the plant's stage cost, which is in grams, as fuel.
func (c *Cost) Rate(o vehicle.Outcome) float64 {
	e, rate := o.Engine, c.Fuel*o.Cost
	if !e.On() {
		return rate
	}
	squares := c.FuelSquared*o.Fuel*o.Fuel + c.SpeedSquared*e.Speed*e.Speed + c.TorqueSquared*e.Torque*e.Torque
	return rate + squares + c.Running
}

// OfGram returns the cost that comes with a gram of fuel, in everyday driving.
func (c *Cost) OfGram(v *vehicle.Vehicle) float64 { return newPowertrain(v, c).costOfGram }
