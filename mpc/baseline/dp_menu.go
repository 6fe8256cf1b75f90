package baseline

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle"
)

// option is one way to run the warm engine during a step.
type option = vehicle.Outcome

// menu finds the engine points worth having for a duty. The SOC sees a point only
// through its battery power, so of the points with about the same power, only the
// cheapest matters. The menu therefore takes evenly spaced levels of engine power,
// and searches each for its best speed.
type menu struct {
	v      *vehicle.Vehicle
	peak   float64      // W, of the engine
	pack   vehicle.Pack // with the widest limits that the battery has at any SOC
	widest [2]float64   // the SOCs at which it gives most, and takes most
	levels int

	duty   *vehicle.Duty
	speeds []speedColumn
	bins   []option // by battery power
	kept   []option
}

// speedColumn is an engine speed, and the torques that the duty allows at it.
type speedColumn struct{ speed, least, most float64 }

// A level's search starts from the best speed of the level below. At every
// scanLevels-th level it also tries every scanStride-th speed, since a measured
// map may have several valleys.
const (
	scanLevels = 6
	scanStride = 3
)

// newMenu returns a menu that is as fine as an SOC grid of the given size: for
// the default, 56 intervals of speed and 56 of power.
func newMenu(v *vehicle.Vehicle, socs []float64, grid int) *menu {
	n := int(2 * math.Sqrt(float64(grid)))
	line := v.EfficientLine()
	m := &menu{
		v: v, peak: line[len(line)-1].Power(), levels: n,
		speeds: make([]speedColumn, n+1), bins: make([]option, n+n/2),
	}
	m.widest = [2]float64{
		slices.MaxFunc(socs, func(a, b float64) int { return cmp.Compare(v.Pack(a).MaxPower, v.Pack(b).MaxPower) }),
		slices.MinFunc(socs, func(a, b float64) int { return cmp.Compare(v.Pack(a).MinPower, v.Pack(b).MinPower) }),
	}
	m.widen(v)
	return m
}

// widen takes the widest limits of a car's battery.
func (m *menu) widen(v *vehicle.Vehicle) {
	m.pack = v.Pack(m.widest[0])
	m.pack.MinPower = v.Pack(m.widest[1]).MinPower
}

// options returns the options for a steady duty, by rising battery power and falling fuel. The list is
// valid until the next call. If none meets the duty, it holds the strongest if one is needed.
func (m *menu) options(duty *vehicle.Duty, needed bool) []option {
	m.duty = duty
	clear(m.bins)
	strongest := m.optionAt(duty.Strongest())
	m.offer(strongest)
	if duty.Gear() > 0 {
		m.searchTorques()
	} else {
		m.searchMap()
	}
	m.kept = m.kept[:0]
	for _, o := range m.bins {
		if o.Engine.On() && (len(m.kept) == 0 || o.Cost < m.kept[len(m.kept)-1].Cost) {
			m.kept = append(m.kept, o)
		}
	}
	if len(m.kept) == 0 && needed {
		m.kept = append(m.kept, strongest)
	}
	return m.kept
}

// searchTorques offers evenly spaced torques, at the one speed that a gear allows.
func (m *menu) searchTorques() {
	speed, _ := m.duty.SpeedRange()
	least, most := m.duty.TorqueRange(speed)
	n := m.levels / 2
	for i := 0; i < n && least < most; i++ {
		m.offer(m.optionAt(vehicle.EnginePoint{Speed: speed, Torque: least + (most-least)*float64(i)/float64(n)}))
	}
}

// searchMap offers the best points of an engine whose speed is free.
func (m *menu) searchMap() {
	slowest, fastest := m.duty.SpeedRange()
	for i := range m.speeds {
		// The square crowds the grid at low speeds, where the engine mostly runs.
		c, share := &m.speeds[i], float64(i)/float64(len(m.speeds)-1)
		c.speed = slowest + share*share*(fastest-slowest)
		c.least, c.most = m.duty.TorqueRange(c.speed)
		if c.least <= c.most { // The best point is often at full load, which the levels would only come near.
			m.offer(m.optionAt(vehicle.EnginePoint{Speed: c.speed, Torque: c.most}))
		}
	}

	// The engine's power must leave the battery within its limits. Up to a third of
	// it may be lost on the electric path.
	const leastEfficiency = 2.0 / 3
	load := m.duty.Try(off, &m.pack).Power
	least := min(max(leastEfficiency*load-m.pack.MaxPower, 0), m.peak)
	most := min(max((max(load, 0)-m.pack.MinPower)/leastEfficiency, least), m.peak)
	column := 0
	for level := range m.levels + 1 {
		column = m.searchLevel(least+(most-least)*float64(level)/float64(m.levels), column, level%scanLevels == 0)
	}
}

// searchLevel offers the best point with a given engine power, and returns its
// column of speed. The search descends from the column start.
func (m *menu) searchLevel(power float64, start int, scan bool) (column int) {
	var best option
	column, least := start, math.Inf(1)
	try := func(i int) (better bool) {
		if i < 0 || i >= len(m.speeds) {
			return false
		}
		c := &m.speeds[i]
		if power < c.least*c.speed || power > c.most*c.speed {
			return false
		}
		o := m.optionAt(vehicle.EnginePoint{Speed: c.speed, Torque: power / c.speed})
		cost := m.cost(o)
		better = o.Met && cost < least
		if better {
			best, column, least = o, i, cost
		}
		return better
	}
	for start < len(m.speeds) && !try(start) { // More power may need more speed.
		start++
	}
	for i := 0; i < len(m.speeds) && (scan || start == len(m.speeds)); i += scanStride {
		try(i)
	}
	for from := column; try(column+1) || column <= from && try(column-1); {
	}
	if best.Engine.On() {
		m.offer(best)
	}
	return column
}

// optionAt returns the option of an engine point. Charging beyond what the battery ever takes counts for nothing.
func (m *menu) optionAt(e vehicle.EnginePoint) option {
	o := m.duty.Try(e, &m.pack)
	o.Power = max(o.Power, m.pack.MinPower)
	return o
}

// cost ranks options of about the same battery power, by the vehicle's equivalence factor.
func (m *menu) cost(o option) float64 { return o.Cost + m.v.FuelPerEnergy()*o.Power }

// offer puts an option into its bin, if it is the cheapest there.
func (m *menu) offer(o option) {
	if !o.Met {
		return
	}
	width := max(m.pack.MaxPower-m.pack.MinPower, 1) // W; a conventional car has none
	share := min((o.Power-m.pack.MinPower)/width, 1)
	bin := &m.bins[int(share*float64(len(m.bins)-1))]
	if !bin.Engine.On() || m.cost(o) < m.cost(*bin) {
		*bin = o
	}
}
