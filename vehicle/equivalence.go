package vehicle

import (
	"math"
	"slices"
)

// FuelPerEnergy returns the grams of fuel that one joule in the battery is worth.
// It corrects a run's fuel for its change of charge.
func (v *Vehicle) FuelPerEnergy() float64 { return v.fuelPerEnergy }

// ChargePrice returns the equivalence factor in grams of fuel for a whole unit of SOC, at the
// SOC target.
func (v *Vehicle) ChargePrice() float64 {
	return v.fuelPerEnergy * v.battery.voltage.At(v.battery.SOCTarget) * v.battery.capacity
}

// fuelEquivalent starts from what the engine burns for a joule at its best. Storing
// the joule costs more than that and spending it saves less, so the electric losses
// about cancel. The coulombic loss falls on charging alone, and counts by half.
//
// An engine that cannot drive the wheels pays the generator's loss on every joule, stored
// or not. That loss then does not cancel, and counts as the engine's own.
func (v *Vehicle) fuelEquivalent() float64 {
	drivesWheels := slices.ContainsFunc(v.transmission, func(row coupling) bool { return row.toOutput > 0 })
	peak := 0.0
	for _, e := range v.line {
		efficiency := v.Efficiency(e)
		if !drivesWheels && efficiency > 0 {
			row := &v.transmission[0]
			efficiency *= -v.generator.power(row.generatorSpeed(0, e.Speed), row.toGenerator*e.Torque) / e.Power()
		}
		peak = max(peak, efficiency)
	}
	return 1 / (peak * math.Sqrt(v.battery.CoulombicEfficiency) * v.fuelEnergy(1))
}
