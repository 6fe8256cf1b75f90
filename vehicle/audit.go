package vehicle

import (
	"math"
	"slices"
	"strings"
)

// Audit says where the energy of a run went, in joules. Each term comes from
// its own equation and none is a remainder, so their balance checks the plant.
type Audit struct {
	// Energy in. Battery is negative if the battery ended fuller.
	Fuel    float64 `json:"fuel_J"`
	Battery float64 `json:"battery_J"`

	// Energy out. Kinetic and Potential are negative if the car ended slower or lower.
	EngineLoss    float64 `json:"engine_loss_J"`
	EngineStarts  float64 `json:"engine_starts_J"`
	MotorLoss     float64 `json:"motor_loss_J"`
	GeneratorLoss float64 `json:"generator_loss_J"`
	BatteryLoss   float64 `json:"battery_loss_J"`
	GearLoss      float64 `json:"gear_loss_J"`
	Accessories   float64 `json:"accessories_J"`
	Brakes        float64 `json:"brakes_J"`
	RoadLoad      float64 `json:"road_load_J"`
	Kinetic       float64 `json:"kinetic_J"`
	Potential     float64 `json:"potential_J"`

	// Energy out, of a car or a trip that has these features.
	ColdEngine    float64 `json:"cold_engine_J"`    // the fuel burnt beyond a warm engine's
	Cranking      float64 `json:"cranking_J"`       // from the battery, to bring the engine to idle
	EngineInertia float64 `json:"engine_inertia_J"` // to rev it above idle, less what slowing gave back

	// Energy out, of a car with gears.
	Idling     float64 `json:"idling_J"`      // the engine's loss while its clutch is open
	EngineDrag float64 `json:"engine_drag_J"` // from the wheels into the engine, on the overrun
	ClutchSlip float64 `json:"clutch_slip_J"`
	SpinLoss   float64 `json:"spin_loss_J"`
	Shifts     float64 `json:"shifts_J"`

	// Climate is the energy out to the blower, the compressor and an electric heater. Heat that
	// the cabin takes from the engine is part of EngineLoss.
	Climate float64 `json:"climate_J"`

	noMotor, noGenerator bool // the car lacks them, and with its motor a battery
}

// terms returns the place of every term.
func (a *Audit) terms() [22]*float64 {
	return [...]*float64{
		&a.Fuel, &a.Battery, &a.EngineLoss, &a.EngineStarts,
		&a.MotorLoss, &a.GeneratorLoss, &a.BatteryLoss, &a.GearLoss,
		&a.Accessories, &a.Brakes, &a.RoadLoad, &a.Kinetic, &a.Potential, &a.ColdEngine, &a.Cranking, &a.EngineInertia,
		&a.Idling, &a.EngineDrag, &a.ClutchSlip, &a.SpinLoss, &a.Shifts, &a.Climate,
	}
}

// Term is one line of an audit.
type Term struct {
	Name   string
	Energy float64 // J
}

// In lists the sources of energy.
func (a Audit) In() []Term { return a.ofPresentParts([]Term{{"fuel", a.Fuel}, {"battery", a.Battery}}) }

// ofPresentParts leaves out the terms of the parts that the car lacks.
func (a *Audit) ofPresentParts(terms []Term) []Term {
	return slices.DeleteFunc(terms, func(t Term) bool {
		part, _, _ := strings.Cut(t.Name, " ")
		return a.noMotor && (part == "motor" || part == "battery") || a.noGenerator && part == "generator"
	})
}

// Out lists where the energy went. The terms of optional features come last, and
// only if they are not zero.
func (a Audit) Out() []Term {
	terms := []Term{
		{"engine loss", a.EngineLoss},
		{"engine starts", a.EngineStarts},
		{"motor loss", a.MotorLoss},
		{"generator loss", a.GeneratorLoss},
		{"battery loss", a.BatteryLoss},
		{"gear loss", a.GearLoss},
		{"accessories", a.Accessories},
		{"friction brakes", a.Brakes},
		{"road load", a.RoadLoad},
		{"kinetic energy", a.Kinetic},
		{"potential energy", a.Potential},
	}
	optional := []Term{
		{"cold engine", a.ColdEngine}, {"cranking", a.Cranking}, {"engine inertia", a.EngineInertia},
		{"idling", a.Idling}, {"engine drag", a.EngineDrag},
		{"clutch slip", a.ClutchSlip}, {"spin loss", a.SpinLoss}, {"shifts", a.Shifts}, {"climate control", a.Climate},
	}
	for _, t := range optional {
		if t.Energy != 0 {
			terms = append(terms, t)
		}
	}
	return a.ofPresentParts(terms)
}

// Imbalance returns the difference between energy in and out, as a fraction of
// the energy that flowed.
func (a Audit) Imbalance() float64 {
	var net, gross float64
	for _, t := range a.In() {
		net, gross = net+t.Energy, gross+math.Abs(t.Energy)
	}
	for _, t := range a.Out() {
		net, gross = net-t.Energy, gross+math.Abs(t.Energy)
	}
	if gross == 0 {
		return 0
	}
	return math.Abs(net) / (gross / 2)
}

// Add books a step that v drove.
func (a *Audit) Add(v *Vehicle, s *Step) {
	a.noMotor, a.noGenerator = !v.parts.Motor, !v.parts.Generator
	if s.joined {
		parts := s.audit.terms()
		for i, term := range a.terms() {
			*term += *parts[i]
		}
		return
	}
	dt, from, to := s.Duration, s.From, s.To
	a.Fuel += v.fuelEnergy(s.Fuel)
	warmFuel, speed, engineLoss := v.fuelEnergy(v.FuelRate(s.Engine)), s.Engine.Speed, &a.EngineLoss
	if s.idled {
		engineLoss = &a.Idling
	}
	*engineLoss += (warmFuel - max(s.Engine.Power(), 0) + s.drag*speed) * dt
	a.EngineDrag += max(-s.Engine.Power(), 0) * dt
	a.ColdEngine += (v.warmUp.fuelFactor(from.EngineKelvin) - 1) * warmFuel * dt
	a.Cranking += s.crankPower * dt
	a.EngineInertia += s.inertia
	if s.Started {
		a.EngineStarts += v.fuelEnergy(v.StartFuel())
	}

	pack := v.In(from).Pack(from.SOC)
	current, _ := pack.current(s.BatteryPower)
	a.Battery += pack.voltage * (from.SOC - to.SOC) * v.battery.capacity
	a.BatteryLoss += v.batteryLoss(&pack, current) * dt

	if !s.coasted {
		a.MotorLoss += v.motor.lossAt(s.MotorSpeed, s.MotorTorque) * dt
	}
	if s.Engine.On() {
		a.GeneratorLoss += v.generator.lossAt(s.GeneratorSpeed, s.GeneratorTorque) * dt
	}
	// The gears pass on the work of the three shafts. If the table's torques were wrong,
	// that would not be what reaches the wheels and the brakes.
	shafts := s.input*speed + s.MotorTorque*s.MotorSpeed + s.GeneratorTorque*s.GeneratorSpeed
	shafts -= s.slipPower + s.spinPower
	a.ClutchSlip += s.slipPower * dt
	a.SpinLoss += s.spinPower * dt
	a.Shifts += s.shiftPower * dt
	a.GearLoss += shafts * (1 - v.forcePerTorque(shafts)/v.outputPerMetre) * dt
	a.Accessories += s.AccessoryPower * dt
	a.Climate += s.ClimatePower * dt
	a.Brakes += s.BrakePower * dt

	a.RoadLoad += v.roadLoad((from.Speed+to.Speed)/2) * s.Distance
	a.Kinetic += v.inertia * (to.Speed*to.Speed - from.Speed*from.Speed) / 2
	a.Potential += v.climbingForce(s.Grade) * s.Distance
}
