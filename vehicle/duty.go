package vehicle

import (
	"math"

	"github.com/hevsim/hevsim/internal/course"
)

// alternatorEfficiency is that with which the engine of a car without a battery drives its accessories.
const alternatorEfficiency = 0.65

// Duty is what one time step asks of the powertrain in one gear: a mean road speed and
// a force at the wheels. Its methods tell what any engine point would then do.
//
// [Vehicle.Duty] gives the steady duty, of a warm engine that already runs at the
// point in question. [Duty.After] adds where the engine and the gear come from.
type Duty struct {
	Speed float64 // m/s
	Force float64 // N; negative when braking

	v                   *Vehicle
	row                 *coupling
	from, to, grade, dt float64
	course              *course.Course // nil unless the step has several legs

	outputSpeed      float64
	outputTorque     float64 // that would supply Force and the spin loss, less the braking that has faded
	motorSpeed       float64
	motorLimit       float64 // Nm
	slowest, fastest float64 // rad/s, of the engine

	// In a gear, the engine keeps some torque for its own inertia and for the accessories, and
	// the wheels may drag it with its fuel cut.
	keptTorque, leastTorque float64

	mustRun bool // the engine cannot stand still
	faded   bool // the brakes take a share of Force, at a low speed
	slips   bool // Force is more than the tyres' grip
	idles   bool // the gear is too slow for the engine, so its clutch slips or is open
	neutral bool // the car stands, and the engine can turn the motor to charge
	transient
}

// Duty returns the duty of going from one speed to another in dt seconds, on a road whose
// rise over run is grade. It is in the highest gear that can drive it, or else in the strongest.
func (v *Vehicle) Duty(from, to, grade, dt float64) Duty {
	return v.ablestDuty(from, to, grade, dt, &v.usualPack)
}

// ablestDuty is [Vehicle.Duty] with the battery as in p. With an empty one, the car may need a lower gear.
func (v *Vehicle) ablestDuty(from, to, grade, dt float64, p *Pack) Duty {
	if len(v.transmission) == 1 {
		return v.dutyIn(&v.transmission[0], from, to, grade, dt)
	}
	row, _ := v.ablestRow(from, to, grade, dt, p)
	return v.dutyIn(row, from, to, grade, dt)
}

// ablestRow returns the highest gear that can drive a step, or else the one that lacks the least power for it.
func (v *Vehicle) ablestRow(from, to, grade, dt float64, p *Pack) (ablest *coupling, met bool) {
	ablest, least := v.fastestRow, math.Inf(1)
	for i := len(v.transmission) - 1; i >= 0; i-- {
		row := &v.transmission[i]
		if row != v.fastestRow && !v.engages(row, from, to) {
			continue
		}
		d := v.dutyIn(row, from, to, grade, dt)
		e := d.Strongest()
		o := d.Try(e, p)
		if o.Met {
			return row, true
		}
		torque := (d.neededTorque(d.inputTorque(e)) - d.motorLimit) * row.motor
		if lack := max(torque*d.outputSpeed, o.Power-p.MaxPower); lack < least {
			ablest, least = row, lack
		}
	}
	return ablest, false
}

// InGear returns the steady duty in another gear, and whether the plant would engage that gear.
func (d *Duty) InGear(gear int) (Duty, bool) {
	v, row := d.v, d.v.row(gear)
	other, to := v.dutyIn(row, d.from, d.to, d.grade, d.dt), d.to
	if d.course != nil { // The plant shifts by itself if a later leg needs that.
		other.course, to = d.course, d.course.Legs()[0].Speed
	}
	return other, row.gear == gear && (len(v.transmission) == 1 || v.engages(row, d.from, to))
}

// Gear returns the duty's gear; see [Vehicle.Gears].
func (d *Duty) Gear() int { return d.row.gear }

func (v *Vehicle) dutyIn(row *coupling, from, to, grade, dt float64) Duty {
	speed := (from + to) / 2
	force := 0.0 // The brakes hold a car that stands.
	if speed != 0 {
		force = v.inertia*(to-from)/dt + v.roadLoad(speed) + v.climbingForce(grade)
	}
	d := Duty{v: v, row: row, from: from, to: to, grade: grade, dt: dt, slips: v.slips(force, grade)}
	d.demand(speed, force)
	return d
}

// demand sets all that follows from a mean speed and a force at the wheels.
func (d *Duty) demand(speed, force float64) {
	v, s, row := d.v, &d.v.spec, d.row
	d.Speed, d.Force, d.fuelFactor = speed, force, 1
	d.outputSpeed, d.outputTorque = speed*v.outputPerMetre, force/v.forcePerTorque(force)
	if force < 0 {
		share, _ := v.regenShare(speed)
		d.outputTorque, d.faded = d.outputTorque*share, share < 1
	}
	d.motorSpeed = d.outputSpeed * row.motor
	d.slowest, d.fastest = row.engineSpeeds(s, d.outputSpeed)
	d.mustRun = !row.mayRest || v.climate.needsHeat || -row.generatorSpeed(d.outputSpeed, 0) > s.Generator.MaxSpeed
	if row.locked() {
		d.lockIn()
	}
	d.motorLimit = v.motor.maxTorque.At(d.motorSpeed)
}

// lockIn adds what a gear brings, in which the wheels set the engine's speed.
func (d *Duty) lockIn() {
	v, row, engineSpeed := d.v, d.row, d.slowest
	d.outputTorque += d.spinTorque()
	d.idles = row.lock*d.outputSpeed < engineSpeed
	if !d.idles {
		acceleration := row.lock * v.outputPerMetre * (d.to - d.from) / d.dt
		d.keptTorque, d.leastTorque = v.spec.Engine.Inertia*acceleration, -v.drag.At(engineSpeed)
	}
	switch {
	case !v.parts.Motor:
		d.keptTorque += (v.accessoryPower() + v.climate.power) / engineSpeed
	case d.Speed == 0 && row.launches:
		d.neutral, d.motorSpeed = true, engineSpeed*row.motor/row.lock
	}
}

// spinTorque returns the gearbox's spin loss, as a torque at the output.
func (d *Duty) spinTorque() float64 {
	if d.Speed == 0 {
		return 0
	}
	return d.v.gearbox.DragTorque * d.row.lock
}

// accessoryPower returns what the accessories take from the battery, or else from the engine.
func (v *Vehicle) accessoryPower() float64 { return v.supplying(v.spec.Chassis.AccessoryPower) }

// supplying returns what an electric load takes from the battery, or else from the engine.
func (v *Vehicle) supplying(load float64) float64 {
	if v.parts.Motor {
		return load
	}
	return load / alternatorEfficiency
}

// forcePerTorque returns the wheel force per unit of output torque, for a force
// or torque of the given sign.
func (v *Vehicle) forcePerTorque(sign float64) float64 {
	if sign < 0 {
		return v.outputPerMetre / v.spec.Gears.Efficiency
	}
	return v.outputPerMetre * v.spec.Gears.Efficiency
}

// SpeedRange returns the speeds at which the engine may run. In a gear there is only one.
func (d *Duty) SpeedRange() (lower, upper float64) { return d.slowest, d.fastest }

// TorqueRange returns the least engine torque that keeps the motor within its
// limit, and the most that the engine, the generator and the motor allow at an
// engine speed. The duty cannot be met at that speed if lower exceeds upper.
// In a gear the torque may be negative, down to the drag of an engine whose fuel is cut.
// Over a step of several seconds it is the engine's whole range, since the plant fits the torque to each.
func (d *Duty) TorqueRange(speed float64) (lower, upper float64) {
	switch {
	case d.course != nil && d.row.locked():
		return 0, d.v.peakTorque
	case d.course != nil:
		return 0, d.v.FullLoad(speed)
	}
	lower, upper = d.inputRange(speed)
	own := d.ownTorque(speed)
	return max(lower+own, d.leastTorque), min(max(upper+own, d.leastTorque), d.v.FullLoad(speed))
}

// inputRange returns the torques into the transmission that the generator can
// hold, and with which the motor can make up the duty.
func (d *Duty) inputRange(speed float64) (lower, upper float64) {
	motor, hold := d.motorLimit*d.row.motor, d.generatorHold(speed)
	if d.row.toOutput == 0 {
		return -hold, hold
	}
	lower, upper = (d.outputTorque-motor)/d.row.toOutput, (max(d.outputTorque, 0)+motor)/d.row.toOutput
	if d.idles { // A slipping clutch cannot pull.
		lower = max(lower, 0)
	}
	if !d.v.parts.Motor { // The engine alone follows the demand.
		upper = lower
	}
	return max(lower, -hold), min(upper, hold)
}

// generatorHold returns the greatest torque into the transmission, either way,
// that the generator can balance at an engine speed.
func (d *Duty) generatorHold(speed float64) float64 {
	if d.row.locked() {
		return math.Inf(1)
	}
	return d.v.generator.maxTorque.At(math.Abs(d.row.generatorSpeed(d.outputSpeed, speed))) / -d.row.toGenerator
}

// Nearest returns the running engine point within both ranges that is nearest
// to e. Where the torque range is empty, it takes the upper end.
func (d *Duty) Nearest(e EnginePoint) EnginePoint {
	speed := clamp(e.Speed, d.slowest, d.fastest)
	lower, upper := d.TorqueRange(speed)
	return EnginePoint{speed, clamp(e.Torque, min(lower, upper), upper)}
}

// Strongest returns the engine point that drives the wheels hardest, or the nearest
// to it that the engine can reach within the step.
func (d *Duty) Strongest() EnginePoint {
	peak := d.v.line[len(d.v.line)-1]
	return d.Nearest(EnginePoint{peak.Speed, math.Inf(1)})
}

// Power returns the battery power that meets the duty with the engine at e,
// which is off or a result of [Duty.Nearest]. Friction brakes take any torque
// that the motor cannot absorb. It reports false if the motor is too weak, if
// the tyres would slip, or if the engine is off where it has to turn.
func (d *Duty) Power(e EnginePoint) (power float64, ok bool) {
	input := d.inputTorque(e)
	torque := d.motorTorque(input)
	ok = torque <= d.motorLimit+torqueSlack && (e.On() || !d.mustRun) && !d.slips
	return d.power(e.Speed, input, torque), ok
}

// torqueSlack forgives the rounding of a point that sits on the motor's limit.
const torqueSlack = 1e-9 // Nm

// neededTorque returns the motor torque that meets the duty without the brakes,
// beside the engine's torque into the transmission.
func (d *Duty) neededTorque(input float64) float64 {
	return (d.outputTorque - d.row.toOutput*input) / d.row.motor
}

// motorTorque is neededTorque, with regeneration kept to the motor's limit.
func (d *Duty) motorTorque(input float64) float64 {
	return max(d.neededTorque(input), -d.motorLimit)
}

// motorSpeedBeside returns the motor's speed beside an engine speed, which is zero if the engine is off.
func (d *Duty) motorSpeedBeside(engineSpeed float64) float64 {
	if d.neutral && engineSpeed == 0 {
		return 0
	}
	return d.motorSpeed
}

// power returns the battery power for an engine speed, which is zero if it is off,
// the engine's torque into the transmission, and the motor's.
func (d *Duty) power(engineSpeed, input, motorTorque float64) float64 {
	v, row := d.v, d.row
	if !v.parts.Motor {
		return 0
	}
	loads := v.spec.Chassis.AccessoryPower + v.climate.power + d.shiftPower
	power := loads + v.motor.power(d.motorSpeedBeside(engineSpeed), motorTorque)
	if engineSpeed > 0 {
		power += v.generator.power(row.generatorSpeed(d.outputSpeed, engineSpeed), row.toGenerator*input) + d.crankPower
	}
	return power
}
