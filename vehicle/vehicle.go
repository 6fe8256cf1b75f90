// Package vehicle is the nonlinear, quasi-static plant of a hybrid or conventional
// car: chassis, transmission, engine, motor, generator and battery.
//
// [Builtin], [Load] and [New] make a [Vehicle]. [Vehicle.Step] drives it for one
// time step and enforces every limit, whatever it is asked. [Duty] and [Pack]
// are the same equations in the pieces that a controller needs to look ahead.
//
// Units are SI, except that fuel is in grams. Battery power is positive when
// the battery discharges.
package vehicle

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

const (
	gravity = 9.81 // m/s²

	// defaultGrip is that of tyres on a dry road with every wheel driven, so it
	// stops only what no car could do.
	defaultGrip = 0.9

	// defaultChargerEfficiency is that of the Prius Prime in NREL's FASTSim.
	defaultChargerEfficiency = 0.86
)

// Vehicle is a checked car, ready to drive. It never changes, so any number of
// goroutines may share one.
type Vehicle struct {
	spec   Spec
	origin origin // what its file said beyond spec

	fuel             *smooth.Surface
	fullLoad, drag   *smooth.Curve // Nm, of the engine
	peakTorque       float64
	motor, generator machine
	battery          battery
	usualPack        Pack // at the SOC target
	crankshaft       crankshaft
	warmUp           warmUp
	cabin            cabin
	batteryHeat      batteryHeat
	ageing           ageing

	// What [Vehicle.In] and [Vehicle.WithWearWeight] change.
	climate    climate
	factors    factors
	wearWeight float64 // g for each per cent of the capacity

	parts          Parts
	gearbox        Transmission
	transmission   []coupling
	fastestRow     *coupling
	outputPerMetre float64 // radians that the transmission's output turns per metre driven
	inertia        float64 // kg, with all that turns
	traction       float64 // N, the greatest driving force on a level road
	topSpeed       float64
	line           []EnginePoint
	fuelPerEnergy  float64
}

// machine holds the tables of the motor or the generator.
type machine struct {
	loss      *smooth.Surface
	maxTorque *smooth.Curve
}

// noMachine stands in for a machine that the car lacks. It has no torque and no loss.
var noMachine = Machine{
	Speed: []float64{0, 1}, MaxTorque: []float64{0, 0},
	Torque: []float64{0, 1}, Loss: [][]float64{{0, 0}, {0, 0}},
}

func newMachine(m Machine) machine {
	if m.Speed == nil {
		m = noMachine
	}
	return machine{
		loss:      smooth.NewSurface(m.Speed, m.Torque, m.Loss, true),
		maxTorque: smooth.NewCurve(m.Speed, m.MaxTorque),
	}
}

// lossAt returns the loss in any quadrant. A machine at rest and unloaded has none.
func (m machine) lossAt(speed, torque float64) float64 {
	if speed == 0 && torque == 0 {
		return 0
	}
	return m.loss.At(math.Abs(speed), math.Abs(torque))
}

// power returns the electrical power drawn.
func (m machine) power(speed, torque float64) float64 { return speed*torque + m.lossAt(speed, torque) }

// powerSlopes returns the derivatives of the electrical power drawn.
func (m machine) powerSlopes(speed, torque float64) (dSpeed, dTorque float64) {
	_, ds, dt := m.loss.Slope(math.Abs(speed), math.Abs(torque))
	return torque + math.Copysign(1, speed)*ds, speed + math.Copysign(1, torque)*dt
}

// New checks s and makes a vehicle of it. An error names the TOML key at fault.
func New(s Spec) (*Vehicle, error) {
	if err := s.check(); err != nil {
		return nil, err
	}
	s = s.clone()
	v := &Vehicle{
		spec:           s,
		fuel:           smooth.NewSurface(s.Engine.Speed, s.Engine.Torque, s.Engine.FuelRate, false),
		fullLoad:       smooth.NewCurve(s.Engine.Speed, s.Engine.MaxTorque),
		motor:          newMachine(s.Motor),
		generator:      newMachine(s.Generator),
		battery:        newBattery(s.Battery),
		crankshaft:     newCrankshaft(&s.Engine),
		cabin:          newCabin(&s),
		factors:        unheated,
		traction:       cmp.Or(s.Chassis.Grip, defaultGrip) * s.Chassis.Mass * gravity,
		peakTorque:     slices.Max(s.Engine.MaxTorque),
		parts:          s.parts(),
		gearbox:        *s.gearbox(),
		transmission:   newTransmission(&s),
		outputPerMetre: s.Gears.FinalDrive / s.Chassis.WheelRadius,
		inertia:        s.Chassis.Mass * (1 + s.Chassis.RotatingMass),
	}
	if !v.parts.Motor { // The starter's battery is no part of the model.
		v.crankshaft.startEnergy = 0
	}
	v.fastestRow = &v.transmission[0]
	for i := range v.transmission {
		if v.transmission[i].topSpeed > v.fastestRow.topSpeed {
			v.fastestRow = &v.transmission[i]
		}
	}
	v.topSpeed = v.fastestRow.topSpeed / v.outputPerMetre
	v.drag, v.usualPack = v.dragCurve(), v.Pack(v.battery.SOCTarget)
	v.line = v.efficientLine()
	v.fuelPerEnergy = v.fuelEquivalent()
	v.warmUp = newWarmUp(s.Thermal, v.peakTorque)
	v.batteryHeat, v.ageing = newBatteryHeat(s.BatteryHeat, v.battery.energyKWh()), newAgeing(s.Wear, &v.battery)
	if err := v.checkDriveline(); err != nil {
		return nil, err
	}
	return v, nil
}

// Name returns the name that the car's data gives it.
func (v *Vehicle) Name() string { return v.spec.Name }

// Spec returns a copy of the car's data. Change it and call [New] for a variant.
func (v *Vehicle) Spec() Spec { return v.spec.clone() }

// TopSpeed returns the road speed at which a shaft reaches its speed limit, in any gear.
func (v *Vehicle) TopSpeed() float64 { return v.topSpeed }

// SOCWindow returns the limits of the state of charge, and its target. A car
// without a battery stays at a state of 0.
func (v *Vehicle) SOCWindow() (lower, target, upper float64) {
	b := &v.battery
	return b.SOCMin, b.SOCTarget, b.SOCMax
}

// PlugIn reports whether the car has a charger.
func (v *Vehicle) PlugIn() bool { return v.spec.Charger != nil }

// GridEnergy returns the joules from the wall that raise the battery from one
// state of charge to a higher one. It is zero for a car that is no plug-in.
func (v *Vehicle) GridEnergy(from, to float64) float64 {
	if !v.PlugIn() || to <= from {
		return 0
	}
	return v.StoredEnergy(from, to) / cmp.Or(v.spec.Charger.Efficiency, defaultChargerEfficiency)
}

// slips reports whether a driving force is more than the tyres can pass to a road
// whose rise over run is grade: force > traction × cos θ.
func (v *Vehicle) slips(force, grade float64) bool {
	return force > 0 && force*force*(1+grade*grade) > v.traction*v.traction
}

// regenShare returns the share of a braking force that is offered to the motor
// at a speed, and its derivative. It rises from 0 at rest to 1 at the fade speed
// as the smoothstep 3x² − 2x³, so that the linearization meets no kink.
func (v *Vehicle) regenShare(speed float64) (share, dSpeed float64) {
	fade := v.spec.Chassis.RegenFadeSpeed
	if speed >= fade {
		return 1, 0
	}
	x := speed / fade
	return x * x * (3 - 2*x), 6 * x * (1 - x) / fade
}

// roadLoad returns the rolling and air resistance at a speed.
func (v *Vehicle) roadLoad(speed float64) float64 {
	c := &v.spec.Chassis
	return max(0, c.RoadLoadA+speed*(c.RoadLoadB+speed*c.RoadLoadC))
}

// climbingForce returns the part of the weight that acts along a road whose
// rise over run is grade.
func (v *Vehicle) climbingForce(grade float64) float64 {
	if grade == 0 {
		return 0
	}
	return v.spec.Chassis.Mass * gravity * grade / math.Sqrt(1+grade*grade)
}

func last(list []float64) float64 { return list[len(list)-1] }

func clamp(x, lower, upper float64) float64 {
	switch {
	case x > upper:
		return upper
	case x >= lower:
		return x
	}
	return lower // also for NaN
}
