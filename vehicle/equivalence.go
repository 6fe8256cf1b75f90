package vehicle

import "math"

// FuelPerEnergy returns the grams of fuel that one joule in the battery is worth.
// It corrects a run's fuel for its change of charge.
func (v *Vehicle) FuelPerEnergy() float64 { return v.fuelPerEnergy }

// ChargePrice returns the equivalence factor in grams of fuel for a whole unit of SOC, at the
// SOC target.
func (v *Vehicle) ChargePrice() float64 {
	return v.fuelPerEnergy * v.battery.voltage.At(v.battery.SOCTarget) * v.battery.capacity
}

// fuelEquivalent starts from what the engine burns for a joule at its best. Storing
// the joule costs more than that and spending it saves less, so the resistive losses
// about cancel. The coulombic loss falls on charging alone, and counts by half.
func (v *Vehicle) fuelEquivalent() float64 {
	peak := 0.0
	for _, e := range v.line {
		peak = max(peak, v.Efficiency(e))
	}
	return 1 / (peak * math.Sqrt(v.battery.CoulombicEfficiency) * v.fuelEnergy(1))
}
