package vehicle

// State is all that the plant remembers between steps.
type State struct {
	Speed    float64 // m/s
	SOC      float64
	EngineOn bool // during the last step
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

	coasted bool // with both machines switched off
}

// Step drives for dt seconds from a state, on a road whose rise over run is
// grade. It follows the command as far as the car's limits allow:
//
//   - The engine point moves into the allowed speeds and torques. The engine
//     idles, though asked to stop, if the generator would otherwise overspeed.
//   - Power that the battery cannot take is shed, first by lowering the engine's
//     torque and then by the friction brakes.
//   - If the motor or the battery falls short, the car ends the step slower.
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
// seconds, with the engine at its strongest and the battery as in p.
func (v *Vehicle) Reach(from, target, grade, dt float64, p *Pack) float64 {
	met := func(to float64) bool {
		d := v.Duty(from, to, grade, dt)
		power, ok := d.Power(d.Strongest())
		return ok && power <= p.MaxPower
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
	motorTorque float64
	power       float64
}

// try works out the step that ends at a speed, and returns the limit that it breaks.
func (m *move) try(speed float64, e EnginePoint) Limit {
	m.duty = m.v.Duty(m.from.Speed, speed, m.grade, m.dt)
	d := &m.duty
	if e.On() || d.generatorOverspeed {
		e.Speed = clamp(e.Speed, d.slowest, d.fastest)
		_, most := d.TorqueRange(e.Speed)
		e.Torque = clamp(e.Torque, 0, most)
	} else {
		e = EnginePoint{}
	}
	m.set(e, d.motorTorque(e))
	if m.power < m.pack.MinPower {
		m.shed()
	}
	switch {
	case m.motorTorque > d.motorLimit+torqueSlack:
		return MotorTorque
	case m.power <= m.pack.MaxPower:
		return NoLimit
	case m.low:
		return EmptyBattery
	}
	return BatteryPower
}

// set puts the engine and the motor at a point, and reports whether the battery
// can take the power that results.
func (m *move) set(e EnginePoint, motorTorque float64) bool {
	m.engine, m.motorTorque, m.power = e, motorTorque, m.duty.power(e, motorTorque)
	return m.power >= m.pack.MinPower
}

// shed lowers the charging power to what the battery can take.
func (m *move) shed() {
	asked := m.engine
	withEngine := func(torque float64) bool {
		e := EnginePoint{asked.Speed, torque}
		return m.set(e, m.duty.motorTorque(e))
	}
	if withEngine(0) {
		torque, _ := bisect(0, asked.Torque, withEngine)
		withEngine(torque)
		return
	}
	withMotor := func(torque float64) bool { return m.set(m.engine, torque) }
	torque, _ := bisect(0, m.motorTorque, withMotor)
	withMotor(torque)
}

// drive completes the step of the last try.
func (m *move) drive(speed float64, limit Limit) Step {
	v, d, e := m.v, &m.duty, m.engine
	s := m.finish(speed, limit)
	s.Distance = d.Speed * m.dt
	s.Engine, s.Started, s.To.EngineOn = e, e.On() && !m.from.EngineOn, e.On()
	s.Fuel = v.FuelRate(e) * m.dt
	if s.Started {
		s.Fuel += v.StartFuel()
	}
	s.MotorTorque, s.GeneratorTorque = m.motorTorque, 0-v.sunShare*e.Torque
	s.AccessoryPower = v.spec.Chassis.AccessoryPower
	if m.motorTorque > d.neededTorque(e) {
		ring := v.ringTorque(&s)
		s.BrakePower = (ring*v.forcePerTorque(ring) - d.Force) * d.Speed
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
	return s
}

// finish fills in what driving and coasting share.
func (m *move) finish(speed float64, limit Limit) Step {
	b, d := &m.v.spec.Battery, &m.duty
	// The power limits keep the SOC in its window; the clamp removes rounding.
	soc := clamp(m.from.SOC+m.dt*m.pack.Rate(m.power), min(b.SOCMin, m.from.SOC), max(b.SOCMax, m.from.SOC))
	return Step{
		From: m.from, To: State{Speed: speed, SOC: soc},
		Duration: m.dt, Grade: m.grade, Limit: limit,
		MotorSpeed: d.motorSpeed, GeneratorSpeed: d.generatorSpeed(m.engine.Speed),
		WheelPower: d.Force * d.Speed, BatteryPower: m.power,
	}
}

// ringTorque returns what the engine and the motor put on the ring gear.
func (v *Vehicle) ringTorque(s *Step) float64 {
	return v.ringShare*s.Engine.Torque + v.spec.Gears.MotorReduction*s.MotorTorque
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
