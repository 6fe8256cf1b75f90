package vehicle

import (
	"cmp"
	"math"
)

// The values of Spec.Architecture.
const (
	powerSplit     = "power-split"
	series         = "series"
	seriesParallel = "series-parallel"
	parallel       = "parallel"
	conventional   = "conventional"
)

var architectures = []string{powerSplit, series, seriesParallel, parallel, conventional}

// A coupling is one row of the transmission's table: one way in which its clutches can be set.
//
// Every shaft's speed is linear in that of the output, which is the final drive's input, and in
// the engine's. The torques follow by virtual work, so the rows hold all that the plant knows of
// an architecture. To add one, give it a name, its rows in [newTransmission] and its keys in [specificKeys].
//
// Gear 0 is the one row in which the engine's speed is free, and the controllers rely on that. A car with
// two such rows, like a series hybrid with two speeds, would need a control for each in the MPC.
type coupling struct {
	gear int // 0 for none

	lock                   float64 // engine speed = lock × output; 0 if the generator sets it
	motor                  float64 // motor speed = motor × output
	genByOutput, genEngine float64 // generator speed = genByOutput × output + genEngine × engine

	// Each Nm that the engine puts into the transmission gives toOutput Nm at the output,
	// and the generator must answer it with toGenerator Nm.
	toOutput, toGenerator float64

	mayRest  bool    // the engine may stop
	launches bool    // the gear may be engaged below the engine's idle speed, with a slipping clutch
	topSpeed float64 // rad/s of the output, at which a shaft overspeeds
}

// newTransmission returns the table of a car's transmission, in the order of the gears.
func newTransmission(s *Spec) []coupling {
	var rows []coupling
	motor, t := s.Gears.MotorReduction, s.gearbox()
	switch s.architecture() {
	case powerSplit: // The engine turns the planet carrier, the generator the sun, and the output is the ring.
		ringOverSun := s.Gears.RingTeeth / s.Gears.SunTeeth
		rows = append(rows, freeCoupling(motor, -ringOverSun, 1+ringOverSun))
	case series, seriesParallel: // In a lock-up the generator spins unloaded.
		rows = append(rows, freeCoupling(motor, 0, t.GeneratorRatio))
		for i, ratio := range t.Ratios {
			rows = append(rows, coupling{
				gear: i + 1, lock: ratio, toOutput: ratio, motor: motor, genEngine: t.GeneratorRatio,
			})
		}
	case parallel: // The motor is on the gearbox's input, behind the engine's clutch.
		for i, ratio := range t.Ratios {
			rows = append(rows, coupling{
				gear: i + 1, lock: ratio, toOutput: ratio, motor: motor * ratio, mayRest: true, launches: true,
			})
		}
	case conventional: // Its motor is [noMachine], at any ratio.
		for i, ratio := range t.Ratios {
			rows = append(rows, coupling{gear: i + 1, lock: ratio, toOutput: ratio, motor: 1, launches: true})
		}
	}
	for i := range rows {
		rows[i].topSpeed = rows[i].fastestOutput(s)
	}
	return rows
}

// freeCoupling returns a row in which the generator sets the engine's speed. With the output held,
// a turn of the engine does no net work, and likewise with the engine held. That gives the torques.
func freeCoupling(motor, genByOutput, genEngine float64) coupling {
	return coupling{
		motor: motor, genByOutput: genByOutput, genEngine: genEngine, mayRest: true,
		toOutput: math.Abs(genByOutput / genEngine), toGenerator: -1 / genEngine,
	}
}

func (c *coupling) locked() bool { return c.lock > 0 }

func (c *coupling) generatorSpeed(output, engine float64) float64 {
	return c.genByOutput*output + c.genEngine*engine
}

// engineSpeeds returns the speeds at which the engine can run, at a speed of the output.
func (c *coupling) engineSpeeds(s *Spec, output float64) (slowest, fastest float64) {
	idle, top := s.Engine.Speed[0], last(s.Engine.Speed)
	if c.locked() {
		speed := clamp(c.lock*output, idle, top)
		return speed, speed
	}
	centre, reach := c.toOutput*output, -c.toGenerator*s.Generator.MaxSpeed
	fastest = min(centre+reach, top)
	return min(max(centre-reach, idle), fastest), fastest
}

// fastestOutput returns the output's speed at which the first shaft overspeeds.
func (c *coupling) fastestOutput(s *Spec) float64 {
	motor, engine := cmp.Or(s.Motor.MaxSpeed, math.Inf(1))/c.motor, last(s.Engine.Speed)
	switch {
	case !c.locked(): // The generator turns backwards against an engine at its top speed.
		return min(motor, (engine-c.toGenerator*s.Generator.MaxSpeed)/c.toOutput)
	case c.genEngine > 0:
		engine = min(engine, s.Generator.MaxSpeed/c.genEngine)
	}
	return min(motor, engine/c.lock)
}

// Gears returns the numbers of the car's lowest and highest gear. Gear 0 is none: the
// generator then sets the engine's speed. A power split has no other.
func (v *Vehicle) Gears() (lowest, highest int) {
	return v.transmission[0].gear, v.transmission[len(v.transmission)-1].gear
}

// row returns the row of a gear, or of the nearest that the car has.
func (v *Vehicle) row(gear int) *coupling {
	lowest, highest := v.Gears()
	return &v.transmission[min(max(gear, lowest), highest)-lowest]
}

// engages reports whether a row may be chosen for a step between two road speeds.
func (v *Vehicle) engages(row *coupling, from, to float64) bool {
	const rounding = 1 + 1e-12
	if max(from, to)*v.outputPerMetre > row.topSpeed*rounding {
		return false
	}
	return !row.locked() || row.launches || row.lock*v.outputPerMetre*(from+to)/2 >= v.spec.Engine.Speed[0]
}

// ShiftCost returns the grams that a change of gear is worth, at an equivalence factor in
// grams for a unit of SOC. The battery pays for a shift, or else the engine.
func (v *Vehicle) ShiftCost(factor float64) float64 {
	grams := v.gearbox.ShiftEnergy * v.fuelPerEnergy
	if v.parts.Motor {
		grams *= factor / v.ChargePrice()
	}
	return grams
}

// MinGearTime returns the seconds for which the plant keeps each gear at least.
func (v *Vehicle) MinGearTime() float64 { return v.gearbox.MinGearTime }
