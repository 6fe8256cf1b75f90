// Package account turns the fuel and the charge of a run into the figures by which
// cars are compared: corrected fuel, electricity from the wall, consumption and CO2.
package account

import "github.com/hevsim/hevsim/vehicle"

const (
	metresPerMile   = 1609.344
	litresPerGallon = 3.785411784

	// mostMPG is the economy above which none is given. Miles per gallon grow without
	// bound as the fuel goes to zero, as on a descent, and then say nothing of the car.
	mostMPG = 1000
)

// Books are the accounts of one trip.
type Books struct {
	v        *vehicle.Vehicle
	fuel     vehicle.Fuel
	socStart float64
}

// Open returns the books of a trip that starts at a state of charge.
func Open(v *vehicle.Vehicle, socStart float64) Books { return Books{v, v.Spec().Fuel, socStart} }

// Charge divides a stretch's change of charge by where it is booked.
type Charge struct {
	Grid float64 // J from the wall, with the charger's loss
	Gain float64 // J of stored energy that count as fuel; negative for a loss
}

// Charge books the stretch of the trip between two states of charge.
//
// A plug-in's charge between its SOC target and its start came from the wall. It
// is booked as electricity when it is used, and earns nothing if it is left.
// Any other change is a gain or a loss, for which the fuel is corrected.
func (b Books) Charge(from, to float64) Charge {
	c := Charge{Gain: b.v.StoredEnergy(from, to)}
	if _, target, _ := b.v.SOCWindow(); b.v.PlugIn() && b.socStart > target {
		wallFrom, wallTo := min(max(from, target), b.socStart), min(max(to, target), b.socStart)
		c.Grid = b.v.GridEnergy(wallTo, wallFrom) - b.v.GridEnergy(wallFrom, wallTo)
		c.Gain = b.v.StoredEnergy(from, wallFrom) + b.v.StoredEnergy(wallTo, to)
	}
	return c
}

// Corrected returns grams of fuel less what a gain of charge is worth.
func (b Books) Corrected(fuel float64, c Charge) float64 { return fuel - b.v.FuelPerEnergy()*c.Gain }

// ChargeChange returns a gain of charge over the energy of the fuel burnt, which
// SAE J1711 calls the net energy change. It is zero if no fuel was burnt.
func (b Books) ChargeChange(fuel float64, c Charge) float64 {
	if fuel <= 0 {
		return 0
	}
	return c.Gain / (fuel / 1000 * b.fuel.HeatingValue)
}

// Consumption returns grams of fuel for each metre in the usual units. The miles
// per US gallon are zero if the fuel is negative or next to nothing.
func (b Books) Consumption(perMetre float64) (litresPer100km, mpg, co2PerKm float64) {
	litres := perMetre / b.fuel.Density // kg/m³ is g/L
	if litres > 0 {
		if mpg = litresPerGallon / (litres * metresPerMile); mpg > mostMPG {
			mpg = 0
		}
	}
	co2, _ := CO2(b.fuel)
	return litres * 1e5, mpg, co2 * perMetre * 1e3
}
