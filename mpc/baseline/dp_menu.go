package baseline

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// option is one way to run the engine during a step.
type option struct {
	point    vehicle.EnginePoint
	fuelRate float64 // g/s
	power    float64 // W from the battery
}

// menu searches the whole engine map for the options worth having. The SOC sees
// an engine point only through its battery power, so of the points with about the
// same power, only the cheapest matters.
type menu struct {
	v               *vehicle.Vehicle
	speeds, torques int     // intervals of the search
	lowest, highest float64 // battery power, at any SOC
	bins            []option
	kept            []option
}

// newMenu returns a menu whose grids are as fine as an SOC grid of the given
// size: for the default, 56 speeds by 56 torques, and 112 bins of power.
func newMenu(v *vehicle.Vehicle, packs []vehicle.Pack, grid int) *menu {
	n := int(2 * math.Sqrt(float64(grid)))
	m := &menu{v: v, speeds: n, torques: n, bins: make([]option, 2*n)}
	for i := range packs {
		m.lowest, m.highest = min(m.lowest, packs[i].MinPower), max(m.highest, packs[i].MaxPower)
	}
	return m
}

// options returns at least one option for a duty, by rising battery power and
// falling fuel. The list is valid until the next call.
func (m *menu) options(duty *vehicle.Duty) []option {
	clear(m.bins)
	slowest, fastest := duty.SpeedRange()
	for i := range m.speeds + 1 {
		// The square crowds the grid at low speeds, where the engine mostly runs.
		share := float64(i) / float64(m.speeds)
		speed := slowest + share*share*(fastest-slowest)
		least, most := duty.TorqueRange(speed)
		for j := 0; j <= m.torques && least <= most; j++ {
			m.offer(duty, vehicle.EnginePoint{Speed: speed, Torque: least + (most-least)*float64(j)/float64(m.torques)})
		}
	}
	strongest := m.offer(duty, duty.Strongest())

	m.kept = m.kept[:0]
	for _, o := range m.bins {
		if o.point.On() && (len(m.kept) == 0 || o.fuelRate < m.kept[len(m.kept)-1].fuelRate) {
			m.kept = append(m.kept, o)
		}
	}
	if len(m.kept) == 0 {
		m.kept = append(m.kept, strongest)
	}
	return m.kept
}

// offer puts an engine point into its bin, if it is the cheapest there.
func (m *menu) offer(duty *vehicle.Duty, e vehicle.EnginePoint) option {
	power, ok := duty.Power(e)
	o := option{e, m.v.FuelRate(e), max(power, m.lowest)}
	if !ok || power > m.highest {
		return o
	}
	bin := &m.bins[int((o.power-m.lowest)/(m.highest-m.lowest)*float64(len(m.bins)-1))]
	if !bin.point.On() || o.fuelRate-bin.fuelRate < m.v.FuelPerEnergy()*(bin.power-o.power) {
		*bin = o
	}
	return o
}
