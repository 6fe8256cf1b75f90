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

// Rate returns the cost of a second with the engine at e, where it burns fuel g/s.
func (c *Cost) Rate(e vehicle.EnginePoint, fuel float64) float64 {
	return c.Fuel*fuel + c.FuelSquared*fuel*fuel + c.SpeedSquared*e.Speed*e.Speed + c.TorqueSquared*e.Torque*e.Torque + c.Running
}

// OfGram returns the cost that comes with a gram of fuel, in everyday driving.
func (c *Cost) OfGram(v *vehicle.Vehicle) float64 { return newPowertrain(v, c).costOfGram }

// StartEnergy returns the joules that the battery gives to crank the engine and spin it up to idle.
func StartEnergy(v *vehicle.Vehicle) float64 {
	e := v.Spec().Engine
	return e.StartEnergy + e.Inertia*e.Speed[0]*e.Speed[0]/2
}
