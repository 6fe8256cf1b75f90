package linearize

import (
	"slices"

	"github.com/hevsim/hevsim/vehicle"
)

// An engine with inertia or a rate limit ties each period to the one before. The model
// has no state for the engine's speed. It chains the periods' points instead: each is
// reached from the one before, and pays for the kinetic energy gained on the way.

// running returns the state of an engine that ran at a speed in the period before.
func (m *Model) running(speed float64) vehicle.State {
	return vehicle.State{EngineOn: true, EngineSpeed: speed, EngineKelvin: m.state.EngineKelvin}
}

// dutyOf returns the duty of an anchor of period t, for an engine that comes from the period before, and
// from the same gear if that period offers it. The program has a cost of its own for shifts, so the duty
// leaves them out. Nor does a shift earn the kinetic energy of a slowing engine, which the shift back would repay.
func (m *Model) dutyOf(t int, a *anchor) vehicle.Duty {
	from := m.state
	if t > 0 {
		before := m.stages[t-1].offering(a.duty.Gear())
		from = m.running(before.point.Speed)
		from.Gear = before.duty.Gear()
	}
	if from.Gear != a.duty.Gear() {
		from.Gear, from.EngineSpeed = a.duty.Gear(), min(from.EngineSpeed, a.aim.Speed)
	}
	return a.duty.After(from)
}

// follow fits an anchor of period t at the point nearest its aim that the engine can reach.
func (m *Model) follow(t int, a *anchor, pack *vehicle.Pack) {
	duty := m.dutyOf(t, a)
	aim := vehicle.EnginePoint{Speed: max(a.aim.Speed, a.revTo), Torque: a.aim.Torque}
	e := duty.Towards(aim, pack, m.v.ChargePrice())
	a.fit(&duty, a.sparingBattery(&duty, e, pack), pack)
}

// revUpInTime works backwards from each period that a starting engine cannot drive, and
// sets the speeds that the engine must reach in the periods before it.
func (m *Model) revUpInTime() {
	need := 0.0
	for t, s := range slices.Backward(m.stages) {
		for _, a := range s.chosen {
			a.revTo = 0
		}
		a, pack := s.chosen[0], m.packOf(t)
		if a.duty.Gear() > 0 { // The gear sets the engine's speed.
			need = 0
			continue
		}
		_, allowed := a.duty.SpeedRange() // At a low road speed, the generator's limit holds the engine back.
		a.revTo, need = min(need, allowed), 0
		enough := func(from vehicle.State) bool {
			duty := a.duty.After(from)
			_, fastest := duty.SpeedRange()
			return fastest >= a.revTo && duty.Try(duty.Strongest(), pack).Met
		}
		if a.revTo == 0 && !a.needsEngine(pack) || enough(vehicle.State{}) {
			continue
		}
		// The rate limit is the same either way, so this is the least speed that reaches the goal.
		goal := max(a.aim.Speed, a.revTo)
		slowing := a.duty.After(m.running(goal))
		need, _ = slowing.SpeedRange()
		if !enough(m.running(need + rounding)) {
			need = goal // The engine has no power to spare for its own inertia.
		}
	}
}

// rounding, in rad/s, keeps a speed that is reached at the very rate limit within reach.
const rounding = 1e-6

// startCharge returns what a start adds to the SOC of a period whose engine is taken to run.
func (m *Model) startCharge(t int, a *anchor, pack *vehicle.Pack) float64 {
	starting := a.duty.After(vehicle.State{})
	power, _ := starting.Power(a.point)

	// A short period draws only part of the cranking. The rest is booked here too.
	slowest, _ := starting.SpeedRange()
	idle := vehicle.EnginePoint{Speed: slowest}
	cranking, _ := starting.Power(idle)
	steady, _ := a.duty.Power(idle)
	later := max(m.v.StartEnergy()-m.ts*(cranking-steady), 0)

	on := min(a.on.Value, pack.MaxPower)
	_, perWatt, _ := pack.RateSlopes(0)
	if t == 0 {
		return later * perWatt // The first period knows whether it starts, and has the rest in its model.
	}
	return min(m.ts*(pack.Rate(min(power, pack.MaxPower))-pack.Rate(on))+later*perWatt, 0)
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
