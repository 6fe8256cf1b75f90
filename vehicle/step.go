package vehicle

import "math"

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
	Sun           float64 // W/m²

	// Given a temperature, the cabin is heated or cooled, and the battery warms up and feels it.
	// Zero means that the climate control is off, and that the battery stays at 25 °C. See [Vehicle.In].
	CabinKelvin, BatteryKelvin float64

	// Lag is the metres by which the car is behind the traffic, in a corridor. Whoever closes
	// the loop sets it for the controller. The plant neither reads nor keeps it.
	Lag float64

	Gear int // of the last step; see [Vehicle.Gears] and [State.HasGear]

	inGear               bool    // the car has driven a step, so Gear is known even if it is 0
	gearHeld             float64 // s
	crankLeft, shiftLeft float64 // J that the last start and the last shift have yet to draw
}

// Command is what a controller asks of one step.
type Command struct {
	Speed  float64 // m/s, at the end of the step
	Engine EnginePoint

	// Gear is the gear to drive in. Zero is none, in a car that can drive so. Any
	// other car then chooses the gear that suits the engine's speed.
	Gear int
}

// Limit names what kept the car from the speed that it was asked for.
type Limit string

// The limits of a step.
const (
	NoLimit      Limit = ""
	MotorTorque  Limit = "motor torque"
	EngineTorque Limit = "engine torque"
	BatteryPower Limit = "battery power"
	EmptyBattery Limit = "lowest SOC"
	TopSpeed     Limit = "top speed"
	Braking      Limit = "braking"
	Grip         Limit = "grip"
)

// Step is what the plant did over one time step. Where it drove that in parts, the powers, speeds and
// torques are their means, and Engine and Gear are the nearest to the command that it came.
type Step struct {
	From, To State
	Duration float64 // s
	Grade    float64 // rise over run
	Distance float64 // m
	Limit    Limit

	Engine  EnginePoint
	Started bool    // the engine was off before
	Fuel    float64 // g, with the cost of a start
	Gear    int
	Shifted bool // the gear was another before

	MotorSpeed, MotorTorque         float64
	GeneratorSpeed, GeneratorTorque float64

	WheelPower     float64 // W that moved the car; negative when it was held back
	BrakePower     float64 // W into the friction brakes
	AccessoryPower float64
	ClimatePower   float64 // W from the battery, or else from the engine's shaft
	BatteryPower   float64
	BatteryCurrent float64 // A, positive when discharging
	BatteryVoltage float64 // V at the terminals
	Wear           float64 // per cent of the battery's capacity that was lost

	// For the audit.
	coasted, idled                               bool    // with both machines switched off; with the clutch open
	input                                        float64 // Nm that the engine put into the transmission
	inertia                                      float64 // J that went into the engine's inertia
	drag                                         float64 // Nm of a slowing engine's inertia that its own friction took
	crankPower, shiftPower, slipPower, spinPower float64 // W
	joined                                       bool    // the step was driven in parts, and audit is theirs
	audit                                        Audit
}

// revvingStep is the step, in seconds, in which the plant follows an engine that changes its speed.
const revvingStep = 0.1

// Step drives for dt seconds from a state, on a road whose rise over run is
// grade. It follows the command as far as the car's limits allow:
//
//   - A gear is kept for its least time. One that cannot be engaged gives way to the nearest that can.
//   - The engine point moves into the allowed speeds and torques. The engine
//     runs, though asked to stop, where the transmission needs it to, or the cabin its heat.
//     [Duty.After] says what the engine's state adds to that.
//   - Power that the battery cannot take is shed, first by lowering the engine's
//     torque and then by the friction brakes.
//   - If the motor, the battery or the grip falls short, the car ends the step slower.
//   - If no speed helps, the car coasts, and the accessories get what is left.
//
// An engine with inertia or a rate limit takes time to reach its speed. The plant follows that
// in steps of 0.1 s, so its fuel does not depend on dt.
func (v *Vehicle) Step(from State, c Command, grade, dt float64) Step {
	var whole Step
	state, goal := from, clamp(c.Speed, 0, v.topSpeed)
	for revving := v.mustRev(&from, c); ; {
		isLast := !revving || dt-whole.Duration < 1.5*revvingStep
		piece, duration := c, dt-whole.Duration
		if !isLast {
			piece.Speed, duration = from.Speed+(goal-from.Speed)*(whole.Duration+revvingStep)/dt, revvingStep
		}
		part := v.advance(state, piece, grade, duration)
		if whole.Duration == 0 {
			whole = part
		} else {
			whole.extend(v, &part, c)
		}
		if isLast {
			whole.Duration = dt // and not the sum of the parts, which has rounding errors
			return whole
		}
		// The engine has arrived, or met a limit, once it no longer changes its speed at the full rate.
		changed := math.Abs(part.Engine.Speed - v.engineSpeedFrom(&state))
		state, revving = part.To, part.Engine.On() && changed >= 0.999*v.crankshaft.maxRate*revvingStep
	}
}

// mustRev reports whether a command asks for a speed that takes the engine more than one revvingStep.
func (v *Vehicle) mustRev(s *State, c Command) bool {
	from := v.engineSpeedFrom(s)
	return c.Engine.On() && from > 0 && !v.row(c.Gear).locked() &&
		math.Abs(c.Engine.Speed-from) > v.crankshaft.maxRate*revvingStep
}

// advance is [Vehicle.Step] with the engine at one speed throughout.
func (v *Vehicle) advance(from State, c Command, grade, dt float64) Step {
	v = v.In(from)
	m := move{v: v, from: from, grade: grade, dt: dt, pack: v.PackOver(from.SOC, dt)}
	slowest := max(0, from.Speed-v.spec.Chassis.MaxBraking*dt)
	m.row = m.selectRow(c, clamp(c.Speed, slowest, v.topSpeed))

	speed, limit := clamp(c.Speed, slowest, m.row.topSpeed/v.outputPerMetre), NoLimit
	if c.Speed > speed {
		limit = TopSpeed
	} else if c.Speed < speed && speed > 0 {
		limit = Braking
	}

	short := m.try(speed, c.Engine)
	if short == NoLimit {
		return m.drive(speed, limit)
	}
	if m.try(slowest, c.Engine) != NoLimit {
		return m.coast(speed, short)
	}
	speed, beyond := bisect(slowest, speed, func(s float64) bool { return m.try(s, c.Engine) == NoLimit })
	limit = m.try(beyond, c.Engine)
	m.try(speed, c.Engine)
	return m.drive(speed, limit)
}

// Reach returns the speed nearest to target that the car can have after dt seconds,
// with the battery as in p, in the best gear and with the engine already at its strongest.
func (v *Vehicle) Reach(from, target, grade, dt float64, p *Pack) float64 {
	met := func(to float64) bool {
		_, met := v.ablestRow(from, to, grade, dt, p)
		return met
	}
	slowest := max(0, from-v.spec.Chassis.MaxBraking*dt)
	target = clamp(target, slowest, v.topSpeed)
	if !met(target) {
		target, _ = bisect(slowest, target, met)
	}
	return target
}
