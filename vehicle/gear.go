package vehicle

import "math"

// GearHeld returns the seconds for which the plant will still keep the state's gear, whatever it is asked.
func (s State) GearHeld() float64 { return s.gearHeld }

// HasGear reports whether Gear is known. It is not before a trip's first step, whose gear costs no shift.
func (s State) HasGear() bool { return s.Gear > 0 || s.inGear }

// selectRow returns the gear in which the plant drives a step that is to end at a speed.
func (m *move) selectRow(c Command, to float64) *coupling {
	v, from := m.v, m.from.Speed
	if len(v.transmission) == 1 || m.from.gearHeld > 0 {
		return v.row(m.from.Gear)
	}
	row := v.row(c.Gear)
	if row.gear != c.Gear {
		return m.chooseRow(c.Engine, to)
	}
	// The speed asked for may overspeed this gear, though the car cannot reach that speed within the step.
	if !v.engages(row, from, to) {
		to = v.Reach(from, to, m.grade, m.dt, &m.pack)
	}
	if v.engages(row, from, to) {
		return row
	}
	return v.nearestRow(from, to, c.Engine.Speed)
}

// nearestRow returns the gear that can be engaged in which the engine turns nearest to a speed.
// Any speed can be had without a gear, if the car can drive so.
func (v *Vehicle) nearestRow(from, to, engineSpeed float64) *coupling {
	if engineSpeed == 0 { // The next gear that can be had will do.
		engineSpeed = last(v.spec.Engine.Speed)
	}
	nearest, least := v.fastestRow, math.Inf(1)
	for i := range v.transmission {
		row := &v.transmission[i]
		off := 0.0
		if row.locked() {
			off = math.Abs(row.lock*v.outputPerMetre*(from+to)/2 - engineSpeed)
		}
		if off < least && v.engages(row, from, to) {
			nearest, least = row, off
		}
	}
	return nearest
}

// chooseRow returns the gear for a command that names none. Of the gears that can drive the step, it is
// the one that suits the engine's speed, or the cheapest if the engine is not asked to run.
func (m *move) chooseRow(asked EnginePoint, to float64) *coupling {
	v, from := m.v, m.from.Speed
	to = v.Reach(from, to, m.grade, m.dt, &m.pack)
	best, _ := v.ablestRow(from, to, m.grade, m.dt, &m.pack)
	least := math.Inf(1)
	for i := range v.transmission {
		row := &v.transmission[i]
		d := v.dutyIn(row, from, to, m.grade, m.dt).After(m.from)
		e := EnginePoint{}
		if asked.On() || d.mustRun {
			e = d.Strongest()
		}
		cost := d.Cost(e, &m.pack, v.ChargePrice())
		if asked.On() && !math.IsInf(cost, 1) {
			cost = math.Abs(e.Speed - asked.Speed)
		}
		if cost < least && v.engages(row, from, to) {
			best, least = row, cost
		}
	}
	return best
}

// keepGear writes the gear of a step, and what the next one must know of it.
func (m *move) keepGear(s *Step) {
	const rounding = 1e-9 // s
	d, from := &m.duty, &m.from
	if !m.v.parts.Gearbox {
		return
	}
	s.Gear, s.Shifted = d.Gear(), from.HasGear() && from.Gear != d.Gear()
	held := from.gearHeld
	if s.Shifted || !from.HasGear() && d.Gear() > 0 {
		held = m.v.gearbox.MinGearTime
	}
	s.To.Gear, s.To.inGear = s.Gear, true
	if held > m.dt+rounding {
		s.To.gearHeld = held - m.dt
	}
}
