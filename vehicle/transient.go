package vehicle

import (
	"math"
	"slices"
)

// crankingTime is how long a start draws on the battery, in seconds. With shorter
// steps its energy is spread over several, since no battery could give it in one.
const crankingTime = 0.5

// crankshaft holds what keeps the engine from changing its speed for free.
type crankshaft struct {
	maxRate     float64 // rad/s²; infinite if there is no limit
	startEnergy float64 // J from the battery, to crank the engine and bring it to idle
}

func newCrankshaft(e *Engine) crankshaft {
	idle := e.Speed[0]
	c := crankshaft{maxRate: math.Inf(1), startEnergy: e.StartEnergy + e.Inertia*idle*idle/2}
	if e.MaxSpeedRate > 0 {
		c.maxRate = e.MaxSpeedRate
	}
	if e.Inertia > 0 { // The engine revs no faster than its own torque can drive it.
		c.maxRate = min(c.maxRate, slices.Min(e.MaxTorque)/e.Inertia)
	}
	return c
}

// transient is what the engine's past adds to a steady duty.
type transient struct {
	fuelFactor float64 // over the warm engine's fuel rate
	fromSpeed  float64 // rad/s, of the engine before the step
	spin       float64 // inertia / (2 dt); zero if there is none, or fromSpeed is unknown
	crankLeft  float64 // J that a start has yet to draw
	crankPower float64 // W that it draws in this step
}

// After returns the duty of an engine that comes from state s. Its methods tell
// what [Vehicle.Step] does from that state:
//
//   - The range of speeds is narrowed by the limit on their rate. A start counts
//     from rest, but may always reach idle. The engine may stop from any speed.
//   - Part of the engine's torque goes into changing its speed.
//   - A start draws on the battery. Its fuel, [Vehicle.StartFuel], is not counted.
//   - A cold engine burns more.
//
// For a car without these features, it is the steady duty.
func (d Duty) After(s State) Duty {
	d.comeFrom(&s)
	return d
}

func (d *Duty) comeFrom(s *State) {
	v := d.v
	d.transient = transient{fuelFactor: v.warmUp.fuelFactor(s.EngineKelvin), crankLeft: s.crankLeft}
	if !s.EngineOn {
		d.crankLeft = v.crankshaft.startEnergy
	}
	if d.crankLeft > 0 {
		d.crankPower = min(d.crankLeft/d.dt, v.crankshaft.startEnergy/crankingTime)
	}
	if math.IsInf(v.crankshaft.maxRate, 1) {
		return
	}
	d.slowest, d.fastest = d.row.engineSpeeds(&v.spec, d.outputSpeed)
	change := v.crankshaft.maxRate * d.dt
	from, highest := s.EngineSpeed, s.EngineSpeed+change
	if !s.EngineOn {
		from, highest = v.spec.Engine.Speed[0], change
	} else if from == 0 {
		return
	}
	// Where the gear leaves no speed within the limit, the gear prevails.
	d.fromSpeed, d.spin = clamp(from, d.slowest-change, d.fastest+change), v.spec.Engine.Inertia/(2*d.dt)
	d.slowest, d.fastest = clamp(from-change, d.slowest, d.fastest), clamp(highest, d.slowest, d.fastest)
}

// inertiaTorque returns the part of the engine's torque that takes it from
// fromSpeed to a speed ω. Its work over the step is the gain in kinetic energy:
//
//	torque × ω × dt = J (ω² − fromSpeed²) / 2
func (d *Duty) inertiaTorque(speed float64) float64 {
	return d.spin * (speed*speed - d.fromSpeed*d.fromSpeed) / speed
}

// inputTorque returns what a running engine passes on to the transmission.
func (d *Duty) inputTorque(e EnginePoint) float64 {
	if d.spin == 0 || !e.On() {
		return e.Torque
	}
	return d.spinningTorque(e)
}

// spinningTorque is inputTorque for an engine with inertia. If a slowing engine
// gives up more than the machines can hold, its own friction takes the rest.
func (d *Duty) spinningTorque(e EnginePoint) float64 {
	inertia := d.inertiaTorque(e.Speed)
	if inertia >= 0 {
		return e.Torque - inertia
	}
	_, most := d.inputRange(e.Speed)
	return e.Torque + min(-inertia, most)
}

// inputSlope returns the derivative of inputTorque by the engine's speed.
func (d *Duty) inputSlope(speed float64) float64 {
	ratio := d.fromSpeed / speed
	return -d.spin * (1 + ratio*ratio)
}

// FuelRate returns what the engine burns at e, in g/s, at the duty's temperature.
func (d *Duty) FuelRate(e EnginePoint) float64 { return d.fuelFactor * d.v.FuelRate(e) }
