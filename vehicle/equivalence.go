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
// the joule costs more than that and spending it saves less, so the electric losses
// about cancel. The coulombic loss falls on charging alone, and counts by half.
//
// An engine that runs in series pays the generator's loss on every joule, stored or not. That
// loss then does not cancel. It counts in full, or by half if the engine can also lock up.
func (v *Vehicle) fuelEquivalent() float64 {
	peak, row := 0.0, &v.transmission[0]
	for _, e := range v.line {
		efficiency := v.Efficiency(e)
		if inSeries := row.toOutput == 0; inSeries && efficiency > 0 {
			generating := max(-v.generator.power(row.genEngine*e.Speed, row.toGenerator*e.Torque)/e.Power(), 0)
			if v.parts.Gearbox {
				generating = math.Sqrt(generating)
			}
			efficiency *= generating
		}
		peak = max(peak, efficiency)
	}
	return 1 / (peak * math.Sqrt(v.battery.CoulombicEfficiency) * v.fuelEnergy(1))
}
