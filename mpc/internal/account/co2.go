package account

import "github.com/hevsim/hevsim/vehicle"

const (
	co2PerCarbon = 44.009 / 12.011 // by mass
	co2PerGallon = 8887            // g from a US gallon of petrol, as the US EPA counts it
	petrolCarbon = 0.866           // by mass: CH1.85, as 40 CFR 86.144 assumes
)

// CO2 returns the grams of CO2 from a gram of a fuel. Without a carbon fraction, a
// fuel with the density and heating value of petrol is taken for petrol. For any
// other the result is a guess, as if it had petrol's carbon, and known is false.
func CO2(f vehicle.Fuel) (perGram float64, known bool) {
	switch {
	case f.CarbonFraction != nil:
		return *f.CarbonFraction * co2PerCarbon, true
	case f.Density >= 710 && f.Density <= 780 && f.HeatingValue >= 41e6 && f.HeatingValue <= 44.5e6:
		return co2PerGallon / litresPerGallon / f.Density, true
	}
	return petrolCarbon * co2PerCarbon, false
}
