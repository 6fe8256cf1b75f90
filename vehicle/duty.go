package vehicle

import "math"

// Duty is what one time step asks of the powertrain: a mean road speed and a
// force at the wheels. Its methods tell what any engine point would then do.
type Duty struct {
	Speed float64 // m/s
	Force float64 // N; negative when braking

	v                  *Vehicle
	ringSpeed          float64
	ringTorque         float64 // that would supply all of Force
	motorSpeed         float64
	motorLimit         float64 // Nm
	slowest, fastest   float64 // engine speeds that the engine and the generator allow
	generatorOverspeed bool    // if the engine stood still
}

// Duty returns the duty of going from one speed to another in dt seconds, on a
// road whose rise over run is grade.
func (v *Vehicle) Duty(from, to, grade, dt float64) Duty {
	speed := (from + to) / 2
	if speed == 0 {
		return v.dutyAt(0, 0) // The brakes hold a car that stands.
	}
	return v.dutyAt(speed, v.inertia*(to-from)/dt+v.roadLoad(speed)+v.climbingForce(grade))
}

// dutyAt returns the duty of a mean speed and a force at the wheels.
func (v *Vehicle) dutyAt(speed, force float64) Duty {
	s := &v.spec
	d := Duty{Speed: speed, Force: force, v: v, ringSpeed: speed * v.ringPerMetre}
	d.ringTorque = force / v.forcePerTorque(force)
	d.motorSpeed = d.ringSpeed * s.Gears.MotorReduction
	d.motorLimit = v.motor.maxTorque.At(d.motorSpeed)

	// The planetary gear ties engine = sunShare × generator + ringShare × ring.
	centre, reach := v.ringShare*d.ringSpeed, v.sunShare*s.Generator.MaxSpeed
	d.fastest = min(centre+reach, last(s.Engine.Speed))
	d.slowest = min(max(centre-reach, s.Engine.Speed[0]), d.fastest)
	d.generatorOverspeed = centre > reach
	return d
}

// forcePerTorque returns the wheel force per unit of ring torque, for a force
// or torque of the given sign.
func (v *Vehicle) forcePerTorque(sign float64) float64 {
	if sign < 0 {
		return v.ringPerMetre / v.spec.Gears.Efficiency
	}
	return v.ringPerMetre * v.spec.Gears.Efficiency
}

// SpeedRange returns the speeds at which the engine may run.
func (d *Duty) SpeedRange() (lower, upper float64) { return d.slowest, d.fastest }

// TorqueRange returns the least engine torque that keeps the motor within its
// limit, and the most that the engine, the generator and the motor allow at an
// engine speed. The duty cannot be met at that speed if lower exceeds upper.
func (d *Duty) TorqueRange(speed float64) (lower, upper float64) {
	v := d.v
	motor := d.motorLimit * v.spec.Gears.MotorReduction
	if short := d.ringTorque - motor; short > 0 {
		lower = short / v.ringShare
	}
	return lower, min(
		v.FullLoad(speed),
		v.generator.maxTorque.At(math.Abs(d.generatorSpeed(speed)))/v.sunShare,
		(max(d.ringTorque, 0)+motor)/v.ringShare,
	)
}

// Nearest returns the running engine point within both ranges that is nearest
// to e. Where the torque range is empty, it takes the upper end.
func (d *Duty) Nearest(e EnginePoint) EnginePoint {
	speed := clamp(e.Speed, d.slowest, d.fastest)
	lower, upper := d.TorqueRange(speed)
	return EnginePoint{speed, clamp(e.Torque, min(lower, upper), upper)}
}

// Strongest returns the engine point that drives the wheels hardest.
func (d *Duty) Strongest() EnginePoint {
	peak := d.v.line[len(d.v.line)-1]
	return d.Nearest(EnginePoint{peak.Speed, math.Inf(1)})
}

// Power returns the battery power that meets the duty with the engine at e,
// which is off or a result of [Duty.Nearest]. Friction brakes take any torque
// that the motor cannot absorb. It reports false if the motor is too weak, or
// if the engine is off and the generator would overspeed.
func (d *Duty) Power(e EnginePoint) (power float64, ok bool) {
	torque := d.motorTorque(e)
	ok = torque <= d.motorLimit+torqueSlack && (e.On() || !d.generatorOverspeed)
	return d.power(e, torque), ok
}

// torqueSlack forgives the rounding of a point that sits on the motor's limit.
const torqueSlack = 1e-9 // Nm

func (d *Duty) generatorSpeed(engineSpeed float64) float64 {
	return (engineSpeed - d.v.ringShare*d.ringSpeed) / d.v.sunShare
}

// neededTorque returns the motor torque that meets the duty without the brakes.
func (d *Duty) neededTorque(e EnginePoint) float64 {
	return (d.ringTorque - d.v.ringShare*e.Torque) / d.v.spec.Gears.MotorReduction
}

// motorTorque is neededTorque, with regeneration kept to the motor's limit.
func (d *Duty) motorTorque(e EnginePoint) float64 { return max(d.neededTorque(e), -d.motorLimit) }

// power returns the battery power for an engine point and a motor torque.
func (d *Duty) power(e EnginePoint, motorTorque float64) float64 {
	v := d.v
	power := v.spec.Chassis.AccessoryPower + d.motorSpeed*motorTorque + v.motor.lossAt(d.motorSpeed, motorTorque)
	if e.On() {
		speed, torque := d.generatorSpeed(e.Speed), -v.sunShare*e.Torque
		power += speed*torque + v.generator.lossAt(speed, torque)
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

// Tangents returns the tangents of [Duty.Power] and [Vehicle.FuelRate] at e.
func (d *Duty) Tangents(e EnginePoint) (power, fuel Tangent) {
	v := d.v
	reduction := v.spec.Gears.MotorReduction
	torque := d.motorTorque(e)
	power.Value = d.power(e, torque)

	perSpeed, perTorque := v.motor.powerSlopes(d.motorSpeed, torque)
	if torque > d.neededTorque(e) {
		// The motor follows its torque limit, and the brakes take any change.
		_, limitSlope := v.motor.maxTorque.Slope(d.motorSpeed)
		perSpeed, perTorque = perSpeed-perTorque*limitSlope, 0
	}
	power.Speed = perSpeed * reduction * v.ringPerMetre
	power.Force = perTorque / reduction / v.forcePerTorque(d.Force)
	if !e.On() {
		return power, fuel
	}

	sunSpeed, sunTorque := v.generator.powerSlopes(d.generatorSpeed(e.Speed), -v.sunShare*e.Torque)
	power.Speed -= sunSpeed * v.ringShare / v.sunShare * v.ringPerMetre
	power.EngineSpeed = sunSpeed / v.sunShare
	power.EngineTorque = -perTorque*v.ringShare/reduction - sunTorque*v.sunShare
	fuel.Value, fuel.EngineSpeed, fuel.EngineTorque = v.fuel.Slope(e.Speed, e.Torque)
	return power, fuel
}
