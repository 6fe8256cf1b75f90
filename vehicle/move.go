package vehicle

// move is a step while it is worked out.
type move struct {
	v         *Vehicle
	from      State
	grade, dt float64
	pack      Pack
	row       *coupling

	// The result of the last try.
	duty        Duty
	engine      EnginePoint
	input       float64 // Nm
	motorTorque float64
	power       float64
}

// try works out the step that ends at a speed, and returns the limit that it breaks.
func (m *move) try(speed float64, e EnginePoint) Limit {
	m.duty = m.v.dutyIn(m.row, m.from.Speed, speed, m.grade, m.dt)
	m.duty.comeFrom(&m.from)
	return m.apply(e)
}

// apply works out what the plant makes of an engine point on the duty, and returns the limit that it breaks.
func (m *move) apply(e EnginePoint) Limit {
	d, hybrid := &m.duty, m.v.parts.Motor
	switch {
	case !hybrid:
		e = d.Strongest()
	case e.On() || d.mustRun:
		e.Speed = clamp(e.Speed, d.slowest, d.fastest)
		_, most := d.TorqueRange(e.Speed)
		e.Torque = clamp(e.Torque, min(m.leastTorque(e.Speed), most), most)
	default:
		e = EnginePoint{}
	}
	if !m.setEngine(e) {
		m.shed()
	}
	weak := m.motorTorque > d.motorLimit+torqueSlack
	switch {
	case d.slips:
		return Grip
	case weak && hybrid:
		return MotorTorque
	case weak:
		return EngineTorque
	case m.power <= m.pack.MaxPower:
		return NoLimit
	case m.pack.low:
		return EmptyBattery
	}
	return BatteryPower
}

// leastTorque returns what the engine must give to reach a speed, since the
// generator alone cannot rev it up so fast.
func (m *move) leastTorque(speed float64) float64 {
	if m.duty.spin == 0 {
		return m.duty.leastTorque
	}
	return max(m.duty.inertiaTorque(speed)-m.duty.generatorHold(speed), 0)
}

// setEngine puts the engine at a point, and lets the motor make up the duty. Like
// setInput and setMotor, it reports whether the battery can take the power that results.
func (m *move) setEngine(e EnginePoint) bool {
	m.engine = e
	return m.setInput(m.duty.inputTorque(e))
}

func (m *move) setInput(torque float64) bool {
	m.input = torque
	return m.setMotor(m.duty.motorTorque(torque))
}

func (m *move) setMotor(torque float64) bool {
	m.motorTorque, m.power = torque, m.duty.power(m.engine.Speed, m.input, torque)
	return m.power >= m.pack.MinPower
}

// shed lowers the charging power to what the battery can take. It takes away the
// engine's torque first, then what a slowing engine's inertia gives, and then
// the motor's regeneration.
func (m *move) shed() {
	asked := m.engine
	withEngine := func(torque float64) bool { return m.setEngine(EnginePoint{asked.Speed, torque}) }
	// An engine that revs up keeps the torque for that, so that the generator need not motor it.
	least := 0.0
	if asked.On() {
		least = clamp(m.duty.ownTorque(asked.Speed), 0, asked.Torque)
	}
	if withEngine(least) {
		settle(least, asked.Torque, withEngine)
		return
	}
	if released := m.input; released > 0 && m.setInput(0) {
		settle(0, released, m.setInput)
		return
	}
	regenerating := m.motorTorque
	if m.setMotor(0) || m.input == 0 {
		settle(0, regenerating, m.setMotor)
		return
	}
	// What is left is a generator that turns backwards as it revs the engine up.
	settle(m.duty.inertiaTorque(asked.Speed), least, func(torque float64) bool {
		withEngine(torque)
		return m.setMotor(0)
	})
}

// settle leaves set at the value nearest to bad for which it reports true.
func settle(good, bad float64, set func(float64) bool) {
	good, _ = bisect(good, bad, set)
	set(good)
}

// drive completes the step of the last try.
func (m *move) drive(speed float64, limit Limit) Step {
	v, d, e := m.v, &m.duty, m.engine
	s := m.finish(speed, limit)
	s.Distance = d.Speed * m.dt
	s.Engine, s.Started, s.To.EngineOn = e, e.On() && !m.from.EngineOn, e.On()
	s.Fuel = d.FuelRate(e) * m.dt
	s.ClimatePower = v.climate.power
	m.exchangeHeat(&s, v.fuelEnergy(s.Fuel)-e.Power()*m.dt)
	s.To.EngineSpeed = e.Speed
	if e.On() {
		m.bookEngine(&s)
	}
	s.shiftPower, s.To.shiftLeft = d.shiftPower, max(d.shiftLeft-d.shiftPower*m.dt, 0)
	s.shiftPower, s.inertia = s.shiftPower-d.synchronizing/m.dt, s.inertia+d.synchronizing
	s.spinPower, s.AccessoryPower = d.spinTorque()*d.outputSpeed, v.accessoryPower()
	if v.parts.Motor {
		s.MotorTorque, s.GeneratorTorque = m.motorTorque, 0+d.row.toGenerator*m.input
	}
	// The brakes take the part of the braking that has faded, and the torque that the motor was spared.
	spared := m.motorTorque - d.neededTorque(m.input)
	if spared > torqueSlack || d.faded {
		output := d.outputTorque + d.row.motor*spared - d.spinTorque()
		s.BrakePower = (output*v.forcePerTorque(output) - d.Force) * d.Speed
	}
	return s
}

// bookEngine fills in what a running engine adds to a step.
func (m *move) bookEngine(s *Step) {
	v, d, e := m.v, &m.duty, m.engine
	if s.Started {
		s.Fuel += v.StartFuel()
	}
	s.crankPower, s.To.crankLeft = d.crankPower, max(d.crankLeft-d.crankPower*m.dt, 0)
	s.input, s.drag = m.input, e.Torque-d.ownTorque(e.Speed)-m.input
	s.idled = d.idles && m.input == 0
	switch inertia := v.spec.Engine.Inertia; {
	case d.spin != 0:
		s.inertia = inertia * (e.Speed*e.Speed - d.fromSpeed*d.fromSpeed) / 2
	case d.idles && !d.neutral:
		s.slipPower = m.input * (e.Speed - d.row.lock*d.outputSpeed)
	case d.row.locked():
		perMetre := d.row.lock * v.outputPerMetre
		s.inertia = inertia * perMetre * perMetre * (d.to*d.to - d.from*d.from) / 2
	}
}

// coast completes a step with the engine and the machines off. The car rolls
// out, or brakes if that would leave it faster than speed.
func (m *move) coast(speed float64, limit Limit) Step {
	v := m.v
	force := func(to float64) float64 { return v.dutyIn(m.row, m.from.Speed, to, m.grade, m.dt).Force }
	if force(speed) > 0 {
		speed, _ = bisect(0, speed, func(to float64) bool { return force(to) <= 0 })
	}
	m.duty, m.engine = v.dutyIn(m.row, m.from.Speed, speed, m.grade, m.dt), EnginePoint{}
	m.power = min(v.spec.Chassis.AccessoryPower+v.climate.power, m.pack.MaxPower)
	d := &m.duty
	distance := d.Speed * m.dt
	if d.Force > 0 { // The car comes to rest before the step ends.
		kinetic := v.inertia * m.from.Speed * m.from.Speed / 2
		distance, d.Force = kinetic/(v.roadLoad(d.Speed)+v.climbingForce(m.grade)), 0
	}
	s := m.finish(speed, limit)
	s.Distance, s.BrakePower, s.coasted = distance, 0-s.WheelPower, true
	s.AccessoryPower = min(m.power, v.spec.Chassis.AccessoryPower)
	s.ClimatePower = min(m.power-s.AccessoryPower, v.climate.power)
	m.exchangeHeat(&s, 0)
	return s
}

// finish fills in what driving and coasting share.
func (m *move) finish(speed float64, limit Limit) Step {
	b, d := &m.v.battery, &m.duty
	// The power limits keep the SOC in its window; the clamp removes rounding.
	soc := clamp(m.from.SOC+m.dt*m.pack.Rate(m.power), min(b.SOCMin, m.from.SOC), max(b.SOCMax, m.from.SOC))
	current, _ := m.pack.current(m.power)
	s := Step{
		From: m.from, To: State{Speed: speed, SOC: soc},
		Duration: m.dt, Grade: m.grade, Limit: limit,
		GeneratorSpeed: d.row.generatorSpeed(d.outputSpeed, m.engine.Speed),
		WheelPower:     d.Force * d.Speed, BatteryPower: m.power,
	}
	if m.v.parts.Motor {
		s.MotorSpeed, s.Wear = d.motorSpeedBeside(m.engine.Speed), m.v.wearRate(current)*m.dt
		s.BatteryCurrent, s.BatteryVoltage = current, m.pack.voltage-m.pack.path(current).resistance*current
	}
	m.keepGear(&s)
	return s
}

// bisect closes in on the border between a value that is ok and one that is
// not, and returns a value from each side.
func bisect(good, bad float64, ok func(float64) bool) (float64, float64) {
	const halvings = 26 // leaves a part in 10⁸ of the interval
	for range halvings {
		if mid := (good + bad) / 2; ok(mid) {
			good = mid
		} else {
			bad = mid
		}
	}
	return good, bad
}
