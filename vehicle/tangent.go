package vehicle

// Tangent is a quantity and its derivatives with respect to the duty and the
// engine point.
type Tangent struct {
	Value                     float64
	Speed, Force              float64
	EngineSpeed, EngineTorque float64
}

// Tangents returns the tangents of [Duty.Power] and [Duty.FuelRate] at e.
func (d *Duty) Tangents(e EnginePoint) (power, fuel Tangent) {
	if d.v.parts.Motor {
		power = d.powerTangent(e)
	}
	if !e.On() {
		return power, fuel
	}
	rate, dSpeed, dTorque := d.v.fuel.Slope(e.Speed, e.Torque)
	if drag := -d.leastTorque; e.Torque < 0 && drag > 0 {
		rate, dTorque = d.v.FuelRate(e), rate/drag
	}
	cold := d.fuelFactor
	return power, Tangent{Value: cold * rate, EngineSpeed: cold * dSpeed, EngineTorque: cold * dTorque}
}

func (d *Duty) powerTangent(e EnginePoint) (power Tangent) {
	v, row := d.v, d.row
	input := d.inputTorque(e)
	torque := d.motorTorque(input)
	power.Value = d.power(e.Speed, input, torque)

	perSpeed, perTorque := v.motor.powerSlopes(d.motorSpeedBeside(e.Speed), torque)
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
		return power
	}

	genSpeed, genTorque := v.generator.powerSlopes(row.generatorSpeed(d.outputSpeed, e.Speed), row.toGenerator*input)
	power.Speed += genSpeed * row.genByOutput * v.outputPerMetre
	power.EngineTorque = genTorque*row.toGenerator - perTorque*row.toOutput/row.motor
	power.EngineSpeed = genSpeed*row.genEngine + power.EngineTorque*d.inputSlope(e.Speed)
	return power
}
