package vehicle

import (
	"math"
	"slices"
)

// A start draws on the battery for crankingTime seconds, and a shift for shiftingTime. With
// shorter steps their energy is spread over several, since no battery could give it in one.
const crankingTime, shiftingTime = 0.5, 0.5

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

// transient is what the car's past adds to a steady duty.
type transient struct {
	fuelFactor float64 // over the warm engine's fuel rate
	fromSpeed  float64 // rad/s, of the engine before the step
	spin       float64 // inertia / (2 dt); zero if there is none, or fromSpeed is unknown
	crankLeft  float64 // J that a start has yet to draw
	crankPower float64 // W that it draws in this step

	shiftLeft, shiftPower float64 // likewise, of a shift
	synchronizing         float64 // J of shiftLeft that go into the engine's inertia
}

// After returns the duty of a car that comes from state s:
//
//   - The range of speeds is narrowed by the limit on their rate. A start
//     counts from idle. The engine may stop from any speed.
//   - Part of the engine's torque goes into changing its speed.
//   - A start draws on the battery. Its fuel, [Vehicle.StartFuel], is not counted.
//   - A shift draws on the battery, or on the engine if there is none.
//   - A cold engine burns more.
//
// For a car without these features, it is the steady duty. Its methods tell what [Vehicle.Step]
// does from that state, except that they take the engine to be at its new speed at once. In a step
// of over 0.1 s the plant takes time for that, and the battery makes up the difference.
func (d Duty) After(s State) Duty {
	d.comeFrom(&s)
	return d
}

func (d *Duty) comeFrom(s *State) {
	v := d.v
	d.transient = transient{crankLeft: s.crankLeft, shiftLeft: s.shiftLeft}
	d.fuelFactor = v.warmUp.fuelFactor(s.EngineKelvin)
	if !s.EngineOn {
		d.crankLeft = v.crankshaft.startEnergy
	}
	if d.crankLeft > 0 {
		d.crankPower = min(d.crankLeft/d.dt, v.crankshaft.startEnergy/crankingTime)
	}
	if s.HasGear() && s.Gear != d.Gear() {
		d.shiftLeft += v.gearbox.ShiftEnergy
	}
	if d.row.locked() && v.parts.Generator && (s.Gear != d.Gear() || !s.EngineOn) {
		d.synchronizing = d.energyToLockUp(s)
		d.shiftLeft += d.synchronizing
	}
	if d.shiftLeft > 0 {
		d.shiftPower = min(d.shiftLeft/d.dt, max(v.gearbox.ShiftEnergy, d.shiftLeft)/shiftingTime)
	}
	if math.IsInf(v.crankshaft.maxRate, 1) || d.row.locked() {
		return
	}
	d.slowest, d.fastest = d.row.engineSpeeds(&v.spec, d.outputSpeed)
	from, change := v.engineSpeedFrom(s), v.crankshaft.maxRate*d.dt
	if from == 0 {
		return
	}
	// Where the gear leaves no speed within the limit, the gear prevails.
	d.fromSpeed, d.spin = clamp(from, d.slowest-change, d.fastest+change), v.spec.Engine.Inertia/(2*d.dt)
	d.slowest, d.fastest = clamp(from-change, d.slowest, d.fastest), clamp(from+change, d.slowest, d.fastest)
}

// energyToLockUp returns the joules with which the generator brings the engine up to the speed of a lock-up.
// The engine gives them back if it slows once the clutch is open again.
func (d *Duty) energyToLockUp(s *State) float64 {
	from, to := d.v.engineSpeedFrom(s), d.row.lock*d.v.outputPerMetre*d.from
	if from == 0 || to < from {
		return 0
	}
	return d.v.spec.Engine.Inertia * (to*to - from*from) / 2
}

// engineSpeedFrom returns the speed from which the engine sets out in a state, or 0 if that is unknown.
func (v *Vehicle) engineSpeedFrom(s *State) float64 {
	if s.EngineOn {
		return s.EngineSpeed
	}
	return v.spec.Engine.Speed[0]
}

// ownTorque returns the part of a running engine's torque that does not reach the transmission.
func (d *Duty) ownTorque(speed float64) float64 {
	switch {
	case d.spin != 0:
		return d.inertiaTorque(speed)
	case d.shiftPower > 0 && !d.v.parts.Motor:
		return d.keptTorque + d.shiftPower/speed
	}
	return d.keptTorque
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
	switch {
	case !e.On():
		return 0
	case d.spin == 0:
		return e.Torque - d.ownTorque(e.Speed)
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
