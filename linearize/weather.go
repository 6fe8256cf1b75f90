package linearize

import "github.com/hevsim/hevsim/vehicle"

// SetWeather takes the climate control's load and the battery's temperature from a state, for the
// updates that follow; see [vehicle.Vehicle.In]. They are taken to last over the horizon. It allocates
// a copy of the vehicle, unless the state has neither a cabin's nor a battery's temperature.
func (m *Model) SetWeather(s vehicle.State) {
	m.v = m.v.In(s)
	if _, needsHeat := m.v.Heater(s); needsHeat != m.needsHeat {
		m.needsHeat = needsHeat
		for _, stage := range m.stages {
			stage.placed = false
		}
	}
}

// fitOtherCost takes the part of the stage cost that is not fuel, such as the battery's wear. That has a
// kink where the current changes its sign, so its slopes are secants across the trust region.
func (a *anchor) fitOtherCost(duty *vehicle.Duty, pack *vehicle.Pack) {
	a.other = Affine{Constant: a.rest.Cost - a.rest.Fuel}
	if a.other.Constant == 0 && a.atPoint.Cost == a.atPoint.Fuel {
		return
	}
	at := func(speed, torque float64) float64 {
		o := duty.Try(vehicle.EnginePoint{Speed: a.point.Speed + speed, Torque: a.point.Torque + torque}, pack)
		return o.Cost - o.Fuel
	}
	a.other.On = a.atPoint.Cost - a.atPoint.Fuel - a.other.Constant
	if r := a.speed; r.Lower < r.Upper {
		a.other.EngineSpeed = (at(r.Upper, 0) - at(r.Lower, 0)) / (r.Upper - r.Lower)
	}
	if r := a.torque; r.Lower < r.Upper {
		a.other.EngineTorque = (at(0, r.Upper) - at(0, r.Lower)) / (r.Upper - r.Lower)
	}
}
