package vehicle

import "cmp"

// ZeroCelsius is 0 °C in kelvin.
const ZeroCelsius = 273.15

// A typical engine, whose figures stand in for the keys that [Thermal] leaves out.
// With them, prius-2010 burns about 9 % more on UDDS from 23 °C than warm, as the
// real car does in the tests of the US EPA (8.5 %) and of Argonne (10.5 %).
const (
	typicalHeatCapacity   = 370  // J/K for each Nm of the engine's greatest torque, which goes with its size
	typicalHeatFraction   = 0.5  // the exhaust takes the other half
	typicalCoolingTime    = 7200 // s; a night's soak of 12 h then ends at the air's temperature
	typicalThermostat     = 88   // °C
	typicalColdFuelFactor = 1.4

	coldReference  = ZeroCelsius + 20 // K, at which Thermal.ColdFuelFactor holds
	defaultAmbient = ZeroCelsius + 22 // K, as in a test cell
)

// warmUp is the engine as one lumped heat capacity C at a temperature T:
//
//	dT/dt = heatFraction × (fuel power − shaft power) / C − (T − ambient) / coolingTime
//
// The radiator takes whatever would lift T above the thermostat's temperature.
type warmUp struct {
	heatCapacity, heatFraction, coolingTime float64
	thermostat                              float64 // K
	coldFuelFactor                          float64
}

func newWarmUp(given *Thermal, peakTorque float64) warmUp {
	t := cmp.Or(given, &Thermal{})
	return warmUp{
		heatCapacity:   cmp.Or(t.HeatCapacity, typicalHeatCapacity*peakTorque),
		heatFraction:   cmp.Or(t.HeatFraction, typicalHeatFraction),
		coolingTime:    cmp.Or(t.CoolingTime, typicalCoolingTime),
		thermostat:     ZeroCelsius + cmp.Or(t.Thermostat, typicalThermostat),
		coldFuelFactor: cmp.Or(t.ColdFuelFactor, typicalColdFuelFactor),
	}
}

// fuelFactor returns the fuel rate at a temperature over that of the warm engine.
// The excess goes with the square of the distance from the thermostat, since the
// oil's viscosity, and with it the friction, falls fastest at first.
func (w *warmUp) fuelFactor(kelvin float64) float64 {
	if kelvin == 0 || kelvin >= w.thermostat {
		return 1
	}
	cold := (w.thermostat - kelvin) / (w.thermostat - coldReference)
	return 1 + (w.coldFuelFactor-1)*cold*cold
}

// EngineKelvin returns the engine's temperature in a state. For a state that has
// none, it is the thermostat's.
func (v *Vehicle) EngineKelvin(s State) float64 { return cmp.Or(s.EngineKelvin, v.warmUp.thermostat) }

// engineKelvinAfter returns the temperature that follows state s after dt seconds
// in which the engine's losses came to some joules, and the cabin's heater took some. It is
// zero if neither the state nor the car has a temperature to follow.
func (v *Vehicle) engineKelvinAfter(s *State, losses, taken, dt float64) float64 {
	if s.EngineKelvin == 0 && v.spec.Thermal == nil && s.CabinKelvin == 0 {
		return 0
	}
	w := &v.warmUp
	return v.Heated(relax(v.EngineKelvin(*s), s.airKelvin(), dt/w.coolingTime)-taken/w.heatCapacity, losses)
}

// Heated returns the temperature, in kelvin, to which some joules of the engine's
// losses raise a given one. Together with the cooling of [Vehicle.Park] and [Vehicle.Heater] before it,
// that is what a step does to the temperature.
func (v *Vehicle) Heated(kelvin, losses float64) float64 {
	if losses <= 0 {
		return kelvin
	}
	w := &v.warmUp
	return min(kelvin+w.heatFraction*losses/w.heatCapacity, w.thermostat)
}

// Park returns the state of a car that was switched off for some seconds. The
// engine stops and cools, and nothing draws on the battery. The cabin and the battery drift with the weather.
func (v *Vehicle) Park(s State, seconds float64) State {
	return State{
		Speed: s.Speed, SOC: s.SOC, Gear: s.Gear, inGear: s.inGear,
		EngineKelvin: v.engineKelvinAfter(&s, 0, 0, seconds), AmbientKelvin: s.AmbientKelvin, Sun: s.Sun,
		CabinKelvin: v.cabin.kelvinAfter(&s, 0, seconds), BatteryKelvin: v.batteryHeat.parked(&s, seconds),
	}
}
