package vehicle

// State is all that the plant remembers between steps.
type State struct {
	Speed    float64 // m/s
	SOC      float64
	EngineOn bool // during the last step

	// EngineSpeed is that of the last step, in rad/s. Zero with EngineOn means that it
	// is unknown: the engine may then take any speed, and its inertia takes nothing.
	EngineSpeed float64

	// EngineKelvin is the engine's temperature, and zero means warm. Given one, a car
	// without [Thermal] warms up and cools as a typical engine of its torque.
	EngineKelvin  float64
	AmbientKelvin float64 // of the air; zero means 22 °C

	crankLeft float64 // J that the last start has yet to draw from the battery
}

// Command is what a controller asks of one step.
type Command struct {
	Speed  float64 // m/s, at the end of the step
	Engine EnginePoint
}

// Limit names what kept the car from the speed that it was asked for.
type Limit string

// The limits of a step.
const (
	NoLimit      Limit = ""
	MotorTorque  Limit = "motor torque"
	BatteryPower Limit = "battery power"
	EmptyBattery Limit = "lowest SOC"
	TopSpeed     Limit = "top speed"
	Braking      Limit = "braking"
	Grip         Limit = "grip"
)

// Step is what the plant did over one time step.
type Step struct {
	From, To State
	Duration float64 // s
	Grade    float64 // rise over run
	Distance float64 // m
	Limit    Limit

	Engine  EnginePoint
	Started bool    // the engine was off before
	Fuel    float64 // g, with the cost of a start

	MotorSpeed, MotorTorque         float64
	GeneratorSpeed, GeneratorTorque float64

	WheelPower     float64 // W that moved the car; negative when it was held back
	BrakePower     float64 // W into the friction brakes
	AccessoryPower float64
	BatteryPower   float64
	BatteryCurrent float64 // A, positive when discharging
	BatteryVoltage float64 // V at the terminals

	// For the audit.
	coasted    bool    // with both machines switched off
	input      float64 // Nm that the engine put into the transmission
	spunFrom   float64 // rad/s from which the engine's inertia was turned; its own speed if none was
	drag       float64 // Nm of a slowing engine's inertia that its own friction took
	crankPower float64 // W
}

// Step drives for dt seconds from a state, on a road whose rise over run is
// grade. It follows the command as far as the car's limits allow:
//
//   - The engine point moves into the allowed speeds and torques. The engine
//     idles, though asked to stop, if the generator would otherwise overspeed.
//     [Duty.After] says what the engine's state adds to that.
//   - Power that the battery cannot take is shed, first by lowering the engine's
//     torque and then by the friction brakes.
//   - If the motor, the battery or the grip falls short, the car ends the step slower.
//   - If no speed helps, the car coasts, and the accessories get what is left.
func (v *Vehicle) Step(from State, c Command, grade, dt float64) Step {
	m := move{v: v, from: from, grade: grade, dt: dt, pack: v.Pack(from.SOC)}
	m.low = m.pack.keepWithin(v.spec.Battery.SOCMin, v.spec.Battery.SOCMax, dt)

	slowest := max(0, from.Speed-v.spec.Chassis.MaxBraking*dt)
	speed, limit := clamp(c.Speed, slowest, v.topSpeed), NoLimit
	if c.Speed > speed {
		limit = TopSpeed
	} else if c.Speed < speed && speed > 0 {
		limit = Braking
	}

	if short := m.try(speed, c.Engine); short != NoLimit {
		if m.try(slowest, c.Engine) != NoLimit {
			return m.coast(speed, short)
		}
		var beyond float64
		speed, beyond = bisect(slowest, speed, func(s float64) bool { return m.try(s, c.Engine) == NoLimit })
		limit = m.try(beyond, c.Engine)
		m.try(speed, c.Engine)
	}
	return m.drive(speed, limit)
}

// Reach returns the speed nearest to target that the car can have after dt
// seconds, with the battery as in p and the engine already at its strongest.
func (v *Vehicle) Reach(from, target, grade, dt float64, p *Pack) float64 {
	met := func(to float64) bool {
		d := v.Duty(from, to, grade, dt)
		return d.Try(d.Strongest(), p).Met
	}
	slowest := max(0, from-v.spec.Chassis.MaxBraking*dt)
	if target = clamp(target, slowest, v.topSpeed); !met(target) {
		target, _ = bisect(slowest, target, met)
	}
	return target
}

// move is a step while it is worked out.
type move struct {
	v         *Vehicle
	from      State
	grade, dt float64
	pack      Pack
	low       bool // the SOC window sets pack.MaxPower

	// The result of the last try.
	duty        Duty
	engine      EnginePoint
	input       float64 // Nm
	motorTorque float64
	power       float64
}

// try works out the step that ends at a speed, and returns the limit that it breaks.
func (m *move) try(speed float64, e EnginePoint) Limit {
	m.duty = m.v.Duty(m.from.Speed, speed, m.grade, m.dt)
	d := &m.duty
	d.comeFrom(&m.from)
	if e.On() || d.generatorOverspeed {
		e.Speed = clamp(e.Speed, d.slowest, d.fastest)
		_, most := d.TorqueRange(e.Speed)
		e.Torque = clamp(e.Torque, min(m.leastTorque(e.Speed), most), most)
	} else {
		e = EnginePoint{}
	}
	if !m.setEngine(e) {
		m.shed()
	}
	switch {
	case d.slips:
		return Grip
	case m.motorTorque > d.motorLimit+torqueSlack:
		return MotorTorque
	case m.power <= m.pack.MaxPower:
		return NoLimit
	case m.low:
		return EmptyBattery
	}
	return BatteryPower
}

// leastTorque returns what the engine must give to reach a speed, since the
// generator alone cannot rev it up so fast.
func (m *move) leastTorque(speed float64) float64 {
	if m.duty.spin == 0 {
		return 0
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
		least = clamp(m.duty.inertiaTorque(asked.Speed), 0, asked.Torque)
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
	s.To.EngineKelvin = v.engineKelvinAfter(m.from, v.fuelEnergy(s.Fuel)-e.Power()*m.dt, m.dt)
	s.To.EngineSpeed, s.spunFrom = e.Speed, e.Speed
	if e.On() {
		s.crankPower, s.To.crankLeft = d.crankPower, max(d.crankLeft-d.crankPower*m.dt, 0)
		if d.spin != 0 {
			s.spunFrom, s.drag = d.fromSpeed, e.Torque-d.inertiaTorque(e.Speed)-m.input
		}
	}
	if s.Started {
		s.Fuel += v.StartFuel()
	}
	s.MotorTorque, s.GeneratorTorque = m.motorTorque, 0+d.row.toGenerator*m.input
	s.input, s.AccessoryPower = m.input, v.spec.Chassis.AccessoryPower
	// The brakes take the part of the braking that has faded, and the torque that the motor was spared.
	if spared := m.motorTorque - d.neededTorque(m.input); spared > 0 || d.faded {
		output := d.outputTorque + d.row.motor*spared
		s.BrakePower = (output*v.forcePerTorque(output) - d.Force) * d.Speed
	}
	return s
}

// coast completes a step with the engine and the machines off. The car rolls
// out, or brakes if that would leave it faster than speed.
func (m *move) coast(speed float64, limit Limit) Step {
	v := m.v
	force := func(to float64) float64 { return v.Duty(m.from.Speed, to, m.grade, m.dt).Force }
	if force(speed) > 0 {
		speed, _ = bisect(0, speed, func(to float64) bool { return force(to) <= 0 })
	}
	m.duty, m.engine = v.Duty(m.from.Speed, speed, m.grade, m.dt), EnginePoint{}
	m.power = min(v.spec.Chassis.AccessoryPower, m.pack.MaxPower)
	d := &m.duty
	distance := d.Speed * m.dt
	if d.Force > 0 { // The car comes to rest before the step ends.
		kinetic := v.inertia * m.from.Speed * m.from.Speed / 2
		distance, d.Force = kinetic/(v.roadLoad(d.Speed)+v.climbingForce(m.grade)), 0
	}
	s := m.finish(speed, limit)
	s.Distance, s.BrakePower, s.AccessoryPower, s.coasted = distance, 0-s.WheelPower, m.power, true
	s.To.EngineKelvin = v.engineKelvinAfter(m.from, 0, m.dt)
	return s
}

// finish fills in what driving and coasting share.
func (m *move) finish(speed float64, limit Limit) Step {
	b, d := &m.v.spec.Battery, &m.duty
	// The power limits keep the SOC in its window; the clamp removes rounding.
	soc := clamp(m.from.SOC+m.dt*m.pack.Rate(m.power), min(b.SOCMin, m.from.SOC), max(b.SOCMax, m.from.SOC))
	current, _ := m.pack.current(m.power)
	return Step{
		From: m.from, To: State{Speed: speed, SOC: soc, AmbientKelvin: m.from.AmbientKelvin},
		Duration: m.dt, Grade: m.grade, Limit: limit,
		MotorSpeed: d.motorSpeed, GeneratorSpeed: d.row.generatorSpeed(d.outputSpeed, m.engine.Speed),
		WheelPower: d.Force * d.Speed, BatteryPower: m.power,
		BatteryCurrent: current, BatteryVoltage: m.pack.voltage - m.pack.path(current).resistance*current,
	}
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
