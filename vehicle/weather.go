package vehicle

import "cmp"

// In returns the car as it is in a state: with the load of its climate control, with an engine that must run if
// the cabin needs its heat, and with the resistance, limits and wear of its battery's temperature. Every
// [Duty] and [Pack] of the result has those. For a state without a cabin's or a battery's temperature, it is v.
//
// [Vehicle.Step] calls it by itself.
func (v *Vehicle) In(s State) *Vehicle {
	if s.CabinKelvin == 0 && s.BatteryKelvin == 0 {
		return v
	}
	return v.variantIn(&s)
}

func (v *Vehicle) variantIn(s *State) *Vehicle {
	now := *v
	now.climate, now.factors = climate{}, unheated
	if s.CabinKelvin != 0 {
		now.climate = v.climateIn(s)
	}
	if s.BatteryKelvin != 0 && v.parts.Motor {
		now.factors = v.factorsAt(s.BatteryKelvin)
	}
	now.usualPack = now.Pack(v.battery.SOCTarget)
	return &now
}

// Settled returns a state with the cabin, if it has one, at its set point, and the engine warm.
// That is how the car spends most of a long trip.
func (v *Vehicle) Settled(s State) State {
	s.EngineKelvin = 0
	if s.CabinKelvin != 0 {
		s.CabinKelvin = ZeroCelsius + v.cabin.SetPoint
	}
	return s
}

func (s *State) airKelvin() float64 { return cmp.Or(s.AmbientKelvin, defaultAmbient) }

// exchangeHeat sets the temperatures at the end of a step, in which the engine's losses came to some joules.
// The climate control works as far as it got its power.
func (m *move) exchangeHeat(s *Step, engineLosses float64) {
	v, from, working := m.v, &m.from, 1.0
	if s.ClimatePower < v.climate.power {
		working = s.ClimatePower / v.climate.power
	}
	s.To.AmbientKelvin, s.To.Sun = from.AmbientKelvin, from.Sun
	s.To.EngineKelvin = v.engineKelvinAfter(from, engineLosses, working*v.climate.engineHeat*m.dt, m.dt)
	s.To.CabinKelvin = v.cabin.kelvinAfter(from, working*v.climate.heat, m.dt)
	s.To.BatteryKelvin = v.batteryHeat.driven(from, v.batteryLoss(&m.pack, s.BatteryCurrent), m.dt)
}
