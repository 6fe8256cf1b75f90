package vehicle

// FuelPerEnergy returns the grams of fuel that one joule in the battery is
// worth: what the engine burns for a joule at its best efficiency. The joule
// suffers losses both on its way in and on its way out, and these about cancel.
// It corrects a run's fuel for its change of charge.
func (v *Vehicle) FuelPerEnergy() float64 { return v.fuelPerEnergy }

// ChargePrice returns the grams of fuel that a whole unit of SOC is worth at the
// SOC target.
func (v *Vehicle) ChargePrice() float64 {
	return v.fuelPerEnergy * v.battery.voltage.At(v.spec.Battery.SOCTarget) * v.battery.capacity
}

func (v *Vehicle) fuelEquivalent() float64 {
	peak := 0.0
	for _, e := range v.line {
		peak = max(peak, v.Efficiency(e))
	}
	return 1 / (peak * v.fuelEnergy(1))
}
