package vehicle

import "math"

// Duty is what one time step asks of the powertrain: a mean road speed and a
// force at the wheels. Its methods tell what any engine point would then do.
//
// [Vehicle.Duty] gives the steady duty, of a warm engine that already runs at the
// point in question. [Duty.After] adds where the engine comes from.
type Duty struct {
	Speed float64 // m/s
	Force float64 // N; negative when braking

	v                  *Vehicle
	row                *coupling
	dt                 float64
	outputSpeed        float64
	outputTorque       float64 // that would supply Force, less the braking that has faded
	motorSpeed         float64
	motorLimit         float64 // Nm
	slowest, fastest   float64 // engine speeds that the engine and the generator allow
	generatorOverspeed bool    // if the engine stood still
	faded              bool    // the brakes take a share of Force, at a low speed
	slips              bool    // Force is more than the tyres' grip
	transient
}

// Duty returns the duty of going from one speed to another in dt seconds, on a
// road whose rise over run is grade.
func (v *Vehicle) Duty(from, to, grade, dt float64) Duty {
	speed := (from + to) / 2
	force := 0.0 // The brakes hold a car that stands.
	if speed != 0 {
		force = v.inertia*(to-from)/dt + v.roadLoad(speed) + v.climbingForce(grade)
	}
	d := v.dutyAt(speed, force)
	d.dt, d.slips = dt, v.slips(force, grade)
	return d
}

// dutyAt returns the duty of a mean speed and a force at the wheels.
func (v *Vehicle) dutyAt(speed, force float64) Duty {
	s, row := &v.spec, &v.transmission[0]
	d := Duty{Speed: speed, Force: force, v: v, row: row, outputSpeed: speed * v.outputPerMetre}
	d.outputTorque = force / v.forcePerTorque(force)
	if force < 0 {
		share, _ := v.regenShare(speed)
		d.outputTorque, d.faded = d.outputTorque*share, share < 1
	}
	d.motorSpeed = d.outputSpeed * row.motor
	d.motorLimit = v.motor.maxTorque.At(d.motorSpeed)
	d.slowest, d.fastest = row.engineSpeeds(s, d.outputSpeed)
	d.generatorOverspeed = -row.generatorSpeed(d.outputSpeed, 0) > s.Generator.MaxSpeed
	d.fuelFactor = 1
	return d
}

// forcePerTorque returns the wheel force per unit of output torque, for a force
// or torque of the given sign.
func (v *Vehicle) forcePerTorque(sign float64) float64 {
	if sign < 0 {
		return v.outputPerMetre / v.spec.Gears.Efficiency
	}
	return v.outputPerMetre * v.spec.Gears.Efficiency
}

// SpeedRange returns the speeds at which the engine may run.
func (d *Duty) SpeedRange() (lower, upper float64) { return d.slowest, d.fastest }

// TorqueRange returns the least engine torque that keeps the motor within its
// limit, and the most that the engine, the generator and the motor allow at an
// engine speed. The duty cannot be met at that speed if lower exceeds upper.
func (d *Duty) TorqueRange(speed float64) (lower, upper float64) {
	lower, upper = d.inputRange(speed)
	if d.spin != 0 {
		inertia := d.inertiaTorque(speed)
		lower, upper = lower+inertia, max(upper+inertia, 0)
	}
	return max(lower, 0), min(upper, d.v.FullLoad(speed))
}

// inputRange returns the torques into the transmission that the generator can
// hold, and with which the motor can make up the duty.
func (d *Duty) inputRange(speed float64) (lower, upper float64) {
	motor, generator := d.motorLimit*d.row.motor, d.generatorHold(speed)
	lower, upper = (d.outputTorque-motor)/d.row.toOutput, (max(d.outputTorque, 0)+motor)/d.row.toOutput
	return max(lower, -generator), min(upper, generator)
}

// generatorHold returns the greatest torque into the transmission, either way,
// that the generator can balance at an engine speed.
func (d *Duty) generatorHold(speed float64) float64 {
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
// the tyres would slip, or if the engine is off and the generator would overspeed.
func (d *Duty) Power(e EnginePoint) (power float64, ok bool) {
	input := d.inputTorque(e)
	torque := d.motorTorque(input)
	ok = torque <= d.motorLimit+torqueSlack && (e.On() || !d.generatorOverspeed) && !d.slips
	return d.power(e.Speed, input, torque), ok
}

// torqueSlack forgives the rounding of a point that sits on the motor's limit.
const torqueSlack = 1e-9 // Nm

// neededTorque returns the motor torque that meets the duty without the brakes,
// beside a torque into the transmission.
func (d *Duty) neededTorque(input float64) float64 {
	return (d.outputTorque - d.row.toOutput*input) / d.row.motor
}

// motorTorque is neededTorque, with regeneration kept to the motor's limit.
func (d *Duty) motorTorque(input float64) float64 {
	return max(d.neededTorque(input), -d.motorLimit)
}

// power returns the battery power for an engine speed, which is zero if it is off,
// and the torques into the transmission and of the motor.
func (d *Duty) power(engineSpeed, input, motorTorque float64) float64 {
	v, row := d.v, d.row
	power := v.spec.Chassis.AccessoryPower + d.motorSpeed*motorTorque + v.motor.lossAt(d.motorSpeed, motorTorque)
	if engineSpeed > 0 {
		speed, torque := d.row.generatorSpeed(d.outputSpeed, engineSpeed), row.toGenerator*input
		power += speed*torque + v.generator.lossAt(speed, torque) + d.crankPower
	}
	return power
}

// Tangent is a quantity and its derivatives with respect to the duty and the
// engine point.
type Tangent struct {
	Value                     float64
	Speed, Force              float64
	EngineSpeed, EngineTorque float64
}

// Tangents returns the tangents of [Duty.Power] and [Duty.FuelRate] at e.
func (d *Duty) Tangents(e EnginePoint) (power, fuel Tangent) {
	v, row := d.v, d.row
	input := d.inputTorque(e)
	torque := d.motorTorque(input)
	power.Value = d.power(e.Speed, input, torque)

	perSpeed, perTorque := v.motor.powerSlopes(d.motorSpeed, torque)
	if torque > d.neededTorque(input) {
		// The motor follows its torque limit, and the brakes take any change.
		_, limitSlope := v.motor.maxTorque.Slope(d.motorSpeed)
		perSpeed, perTorque = perSpeed-perTorque*limitSlope, 0
	}
	power.Speed = perSpeed * row.motor * v.outputPerMetre
	power.Force = perTorque / row.motor / v.forcePerTorque(d.Force)
	if d.Force < 0 {
		share, dSpeed := v.regenShare(d.Speed)
		power.Speed += power.Force * d.Force * dSpeed
		power.Force *= share
	}
	if !e.On() {
		return power, fuel
	}

	genSpeed, genTorque := v.generator.powerSlopes(d.row.generatorSpeed(d.outputSpeed, e.Speed), row.toGenerator*input)
	power.Speed += genSpeed * row.genByOutput * v.outputPerMetre
	power.EngineTorque = genTorque*row.toGenerator - perTorque*row.toOutput/row.motor
	power.EngineSpeed = genSpeed*row.genEngine + power.EngineTorque*d.inputSlope(e.Speed)
	rate, dSpeed, dTorque := v.fuel.Slope(e.Speed, e.Torque)
	cold := d.fuelFactor
	return power, Tangent{Value: cold * rate, EngineSpeed: cold * dSpeed, EngineTorque: cold * dTorque}
}
