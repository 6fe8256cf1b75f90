package vehicle

import (
	"cmp"
	"math"
	"reflect"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
)

// Parts says which parts a car has beside its engine. A car has a battery if it has a motor.
type Parts struct{ Motor, Generator, Gearbox bool }

// Parts returns the parts that the car has.
func (v *Vehicle) Parts() Parts { return v.parts }

func (s *Spec) architecture() string { return cmp.Or(s.Architecture, powerSplit) }

func (s *Spec) parts() Parts {
	return Parts{Motor: s.uses("motor"), Generator: s.uses("generator"), Gearbox: s.uses("transmission.ratios")}
}

// A specificKey is a key or a table that only some architectures have.
type specificKey struct {
	name   string
	usedBy []string
	given  func(*Spec) bool
	drop   func(*Spec)
}

var (
	hybrids = []string{powerSplit, series, seriesParallel, parallel}
	geared  = []string{seriesParallel, parallel, conventional}

	notPowerSplit = []string{series, seriesParallel, parallel, conventional}
	generating    = []string{powerSplit, series, seriesParallel}

	specificKeys = []specificKey{
		specific("gears.sun_teeth", []string{powerSplit}, func(s *Spec) *float64 { return &s.Gears.SunTeeth }),
		specific("gears.ring_teeth", []string{powerSplit}, func(s *Spec) *float64 { return &s.Gears.RingTeeth }),
		specific("gears.motor_reduction", hybrids, func(s *Spec) *float64 { return &s.Gears.MotorReduction }),
		specific("chassis.regen_fade_speed_m_s", hybrids, func(s *Spec) *float64 { return &s.Chassis.RegenFadeSpeed }),
		specific("engine.start_energy_J", hybrids, func(s *Spec) *float64 { return &s.Engine.StartEnergy }),
		specific("transmission.generator_ratio", []string{series, seriesParallel},
			func(s *Spec) *float64 { return &s.gearbox().GeneratorRatio }),
		specific("transmission.shift_energy_J", geared, func(s *Spec) *float64 { return &s.gearbox().ShiftEnergy }),
		specific("transmission.min_gear_s", geared, func(s *Spec) *float64 { return &s.gearbox().MinGearTime }),
		specific("transmission.drag_torque_Nm", geared, func(s *Spec) *float64 { return &s.gearbox().DragTorque }),
		specific("transmission.ratios", geared, func(s *Spec) *[]float64 { return &s.gearbox().Ratios }),
		specific("transmission", notPowerSplit, func(s *Spec) **Transmission { return &s.Transmission }),
		specific("motor", hybrids, func(s *Spec) *Machine { return &s.Motor }),
		specific("generator", generating, func(s *Spec) *Machine { return &s.Generator }),
		specific("battery", hybrids, func(s *Spec) *Battery { return &s.Battery }),
		specific("battery_heat", hybrids, func(s *Spec) **BatteryHeat { return &s.BatteryHeat }),
		specific("wear", hybrids, func(s *Spec) **Wear { return &s.Wear }),
		specific("charger", hybrids, func(s *Spec) **Charger { return &s.Charger }),
	}
)

// specific returns the key of a field, which is given unless it is zero.
func specific[T any](name string, usedBy []string, field func(*Spec) *T) specificKey {
	value := func(s *Spec) reflect.Value { return reflect.ValueOf(field(s)).Elem() }
	return specificKey{
		name: name, usedBy: usedBy,
		given: func(s *Spec) bool { return !value(s).IsZero() },
		drop:  func(s *Spec) { value(s).SetZero() },
	}
}

// gearbox returns the table transmission, or an empty one.
func (s *Spec) gearbox() *Transmission { return cmp.Or(s.Transmission, &Transmission{}) }

// uses reports whether the car's architecture has a use for a key, or for a table.
func (s *Spec) uses(key string) bool {
	return !slices.ContainsFunc(specificKeys, func(k specificKey) bool {
		return (k.name == key || k.name == tableOf(key)) && !slices.Contains(k.usedBy, s.architecture())
	})
}

// dropUnused clears all that the car's architecture has no use for.
func (s *Spec) dropUnused() {
	for _, key := range specificKeys {
		if !s.uses(key.name) {
			key.drop(s)
		}
	}
}

// checkArchitecture makes sure that the car has what its architecture needs, and nothing else.
func (s *Spec) checkArchitecture() error {
	name, err := suggest.Match("architecture", s.architecture(), architectures)
	if err != nil {
		return setting.Errorf("architecture", "%w", err)
	}
	if name != s.architecture() {
		return setting.Errorf("architecture", "write %q in lower case", s.Architecture)
	}
	for _, key := range specificKeys {
		if key.given(s) && !s.uses(key.name) {
			return setting.Errorf(key.name, "a %s car has no use for it", name)
		}
	}
	ifUsed := func(key string, x, lower, upper float64) error {
		switch {
		case !s.uses(key):
			return nil
		case x == 0 && lower > 0:
			return setting.Errorf(key, "is missing, and a %s car needs it", name)
		}
		return setting.Within(key, x, lower, upper)
	}
	g, t := &s.Gears, s.gearbox()
	return cmp.Or(
		ifUsed("gears.sun_teeth", g.SunTeeth, 1, 1000),
		ifUsed("gears.ring_teeth", g.RingTeeth, g.SunTeeth, 1000),
		ifUsed("gears.motor_reduction", g.MotorReduction, 0.1, 20),
		ifUsed("transmission.generator_ratio", t.GeneratorRatio, 0.1, 20),
		ifUsed("transmission.shift_energy_J", t.ShiftEnergy, 0, 1e5),
		ifUsed("transmission.min_gear_s", t.MinGearTime, 0, 60),
		ifUsed("transmission.drag_torque_Nm", t.DragTorque, 0, 200),
		s.checkRatios(),
	)
}

func (s *Spec) checkRatios() error {
	const key, mostGears = "transmission.ratios", 18
	ratios := s.gearbox().Ratios
	if s.uses(key) && (len(ratios) == 0 || len(ratios) > mostGears) {
		return setting.Errorf(key, "a %s car needs 1 to %d ratios, and this has %d",
			s.architecture(), mostGears, len(ratios))
	}
	for i := 1; i < len(ratios); i++ {
		if ratios[i] >= ratios[i-1] {
			return setting.Errorf(key, "must fall from the first gear to the last, but value %d is %g after %g",
				i+1, ratios[i], ratios[i-1])
		}
	}
	return allWithin(key, "", ratios, 0.1, 30)
}

// checkDriveline makes sure that the engine can idle and do work, and that the car can move off.
func (v *Vehicle) checkDriveline() error {
	s, first := &v.spec, &v.transmission[0]
	idle := s.Engine.Speed[0]
	if need := idle * first.genEngine; s.Generator.MaxSpeed < need {
		return setting.Errorf("generator.max_speed_rad_s",
			"%g is below the %.0f that lets the engine idle in a standing car", s.Generator.MaxSpeed, need)
	}
	if first.locked() && first.topSpeed*first.lock < idle {
		return setting.Errorf("gears.motor_reduction", "%g overspeeds the motor while the engine idles",
			s.Gears.MotorReduction)
	}
	if !first.locked() && v.spec.architecture() == powerSplit {
		return nil // Any power split that was once accepted still is.
	}
	if math.IsInf(v.fuelPerEnergy, 1) {
		return setting.Errorf("generator.loss_W", "the generator loses all the power that the engine gives it")
	}
	const leastAcceleration = 0.3 // m/s², which is also a start on a grade of 3 %
	d := v.dutyIn(first, 0, leastAcceleration, 0, 1)
	if _, ok := d.Power(d.Strongest()); ok || d.slips {
		return nil
	}
	key, cause := "gears.motor_reduction", "the motor's torque is too little at this ratio"
	if first.locked() {
		key, cause = "transmission.ratios", "the first gear is too tall for the torque at idle"
	}
	return setting.Errorf(key, "the car cannot move off at %g m/s²: %s", leastAcceleration, cause)
}
