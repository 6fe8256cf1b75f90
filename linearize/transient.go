package linearize

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// An engine with inertia or a rate limit ties each period to the one before. The model
// has no state for the engine's speed. It chains the periods' points instead: each is
// reached from the one before, and pays for the kinetic energy gained on the way.

// running returns the state of an engine that ran at a speed in the period before.
func (m *Model) running(speed float64) vehicle.State {
	return vehicle.State{EngineOn: true, EngineSpeed: speed, EngineKelvin: m.state.EngineKelvin}
}

// follow fits period t at the point nearest its aim that the engine can reach.
func (m *Model) follow(t int, pack *vehicle.Pack) {
	a, from := &m.anchors[t], m.state
	if t > 0 {
		from = m.running(m.anchors[t-1].point.Speed)
	}
	duty := a.duty.After(from)
	e := duty.Nearest(vehicle.EnginePoint{Speed: max(a.aim.Speed, a.revTo), Torque: a.aim.Torque})
	if !duty.Try(e, pack).Met {
		e = duty.Nearest(vehicle.EnginePoint{Speed: e.Speed, Torque: math.Inf(1)})
		if !duty.Try(e, pack).Met {
			e, _ = duty.Best(pack, m.v.ChargePrice())
		}
	}
	a.fit(&duty, e)
}

// revUpInTime works backwards from each period that a starting engine cannot drive, and
// sets the speeds that the engine must reach in the periods before it.
func (m *Model) revUpInTime(pack *vehicle.Pack) {
	need := 0.0
	for t := len(m.anchors) - 1; t >= 0; t-- {
		a := &m.anchors[t]
		if a.revTo, need = need, 0; a.revTo == 0 && !a.needsEngine(pack) {
			continue
		}
		enough := func(from vehicle.State) bool {
			duty := a.duty.After(from)
			_, fastest := duty.SpeedRange()
			return fastest >= a.revTo && duty.Try(duty.Strongest(), pack).Met
		}
		if enough(vehicle.State{}) {
			continue
		}
		// The rate limit is the same either way, so this is the least speed that reaches the goal.
		goal := max(a.aim.Speed, a.revTo)
		slowing := a.duty.After(m.running(goal))
		if need, _ = slowing.SpeedRange(); !enough(m.running(need + rounding)) {
			need = goal // The engine has no power to spare for its own inertia.
		}
	}
}

// rounding, in rad/s, keeps a speed that is reached at the very rate limit within reach.
const rounding = 1e-6

// startCharge returns what a start adds to the SOC of a period whose engine is taken to run.
func (m *Model) startCharge(a *anchor, pack *vehicle.Pack) float64 {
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
	if a == &m.anchors[0] {
		return later * perWatt // The first period knows whether it starts, and has the rest in its model.
	}
	return min(m.ts*(pack.Rate(min(power, pack.MaxPower))-pack.Rate(on))+later*perWatt, 0)
}
