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
