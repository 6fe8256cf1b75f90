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

// sparingBattery returns e with the torque that costs least, where wear has a weight and the engine is still on
// its way to its aim. The battery would otherwise make up all the difference, at a current that wears it fast.
func (a *anchor) sparingBattery(duty *vehicle.Duty, e vehicle.EnginePoint, pack *vehicle.Pack) vehicle.EnginePoint {
	if a.run.Cost == a.run.Fuel && a.rest.Cost == a.rest.Fuel {
		return e
	}
	best := duty.Try(e, pack)
	lacking := (best.Power - a.run.Power) / e.Speed // Nm, about
	for _, share := range [...]float64{0.5, 1} {
		o := duty.Try(duty.Nearest(vehicle.EnginePoint{Speed: e.Speed, Torque: e.Torque + share*lacking}), pack)
		if o.Equivalent(a.factor) < best.Equivalent(a.factor) {
			best = o
		}
	}
	return best.Engine
}
