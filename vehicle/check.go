package vehicle

import (
	"cmp"
	"fmt"
	"math"
	"strings"
	"unicode"
	"unicode/utf8"

	"github.com/hevsim/hevsim/internal/setting"
)

const (
	maxAxis       = 500 // points on a map's axis
	maxNameLength = 100

	// A limit may pass the end of its map by this factor. Published maps often
	// stop just short, and the edge value then stands in.
	engineOverhang  = 1.01
	machineOverhang = 1.05
)

// check returns the first fault in s. The ranges span scooters to lorries: they
// are there to catch a wrong unit and to keep the arithmetic finite.
func (s *Spec) check() error {
	c, g := &s.Chassis, &s.Gears
	err := cmp.Or(
		checkName(s.Name),
		s.checkArchitecture(),
		setting.Within("chassis.mass_kg", c.Mass, 50, 1e5),
		setting.Within("chassis.road_load_a_N", c.RoadLoadA, 0, 2e4),
		setting.Within("chassis.road_load_b_N_per_m_s", c.RoadLoadB, -100, 500),
		setting.Within("chassis.road_load_c_N_per_m2_s2", c.RoadLoadC, 0, 20),
		setting.Within("chassis.wheel_radius_m", c.WheelRadius, 0.1, 2),
		setting.Within("chassis.accessory_power_W", c.AccessoryPower, 0, 5e4),
		setting.Within("chassis.rotating_mass_fraction", c.RotatingMass, 0, 0.5),
		setting.Within("chassis.max_braking_m_s2", c.MaxBraking, 1, 50),
		optional("chassis.grip", c.Grip, 0.02, 3),
		setting.Within("chassis.regen_fade_speed_m_s", c.RegenFadeSpeed, 0, 15),
		setting.Within("gears.final_drive", g.FinalDrive, 0.5, 30),
		setting.Within("gears.efficiency", g.Efficiency, 0.5, 1),
		s.Fuel.check(),
		s.Engine.check(s.Fuel),
		s.Thermal.check(),
		s.Charger.check(),
		s.Cabin.check(),
	)
	if err != nil || !s.uses("motor") {
		return err
	}
	return s.checkElectrics()
}

// checkElectrics checks the parts of a hybrid.
func (s *Spec) checkElectrics() error {
	c, err := &s.Chassis, s.Motor.check("motor")
	if s.uses("generator") {
		err = cmp.Or(err, s.Generator.check("generator"))
	}
	if err = cmp.Or(err, s.Battery.check(), s.BatteryHeat.check(), s.Wear.check()); err != nil {
		return err
	}
	if draw := s.gearbox().ShiftEnergy / shiftingTime; draw > s.Battery.MaxDischargePower {
		return setting.Errorf("transmission.shift_energy_J",
			"a shift would draw %.0f W for %g s, and the battery gives %.0f W", draw, shiftingTime, s.Battery.MaxDischargePower)
	}
	if c.AccessoryPower >= s.Battery.MaxDischargePower {
		return setting.Errorf("battery.max_discharge_power_W", "%g does not cover the accessories' %g W", s.Battery.MaxDischargePower, c.AccessoryPower)
	}
	if draw := newCrankshaft(&s.Engine).startEnergy / crankingTime; draw > s.Battery.MaxDischargePower {
		key := "engine.start_energy_J"
		if s.Engine.StartEnergy/crankingTime < draw/2 {
			key = "engine.inertia_kg_m2"
		}
		return setting.Errorf(key, "a start would draw %.0f W for %g s, and the battery gives %g W", draw, crankingTime, s.Battery.MaxDischargePower)
	}
	return nil
}

// optional checks a figure for which zero stands for a default.
func optional(key string, x, lower, upper float64) error {
	if x == 0 {
		return nil
	}
	return setting.Within(key, x, lower, upper)
}

func (f *Fuel) check() error {
	return cmp.Or(
		setting.Within("fuel.density_kg_m3", f.Density, 20, 2000),
		setting.Within("fuel.lower_heating_value_J_kg", f.HeatingValue, 1e7, 1.5e8),
		setting.Within("fuel.carbon_fraction", *cmp.Or(f.CarbonFraction, new(0.0)), 0, 1),
	)
}

func (t *Thermal) check() error {
	if t == nil {
		return nil
	}
	return cmp.Or(
		optional("thermal.heat_capacity_J_K", t.HeatCapacity, 1e3, 5e6),
		optional("thermal.heat_fraction", t.HeatFraction, 0.01, 1),
		optional("thermal.cooling_time_s", t.CoolingTime, 60, 1e6),
		optional("thermal.thermostat_C", t.Thermostat, 50, 130),
		optional("thermal.cold_fuel_factor", t.ColdFuelFactor, 1, 4),
	)
}

func (c *Charger) check() error {
	if c == nil {
		return nil
	}
	return optional("charger.efficiency", c.Efficiency, 0.3, 1)
}

func checkName(name string) error {
	if utf8.RuneCountInString(name) > maxNameLength || strings.ContainsFunc(name, unicode.IsControl) {
		return setting.Errorf("name", "must be one line of at most %d characters", maxNameLength)
	}
	return nil
}

func (e *Engine) check(f Fuel) error {
	err := cmp.Or(
		setting.Within("engine.start_fuel_g", e.StartFuel, 0, 100),
		setting.Within("engine.inertia_kg_m2", e.Inertia, 0, 10),
		optional("engine.max_speed_rate_rad_s2", e.MaxSpeedRate, 1, 1e6),
		setting.Within("engine.start_energy_J", e.StartEnergy, 0, 1e6),
		axis("engine.speed_rad_s", e.Speed, 10, 1500),
		axisFromZero("engine.torque_Nm", e.Torque, 2e4),
	)
	if err != nil {
		return err
	}
	err = cmp.Or(
		column("engine.max_torque_Nm", e.MaxTorque, "speed_rad_s", len(e.Speed), 1, 2e4),
		covered("engine.max_torque_Nm", e.MaxTorque, "torque_Nm", e.Torque, engineOverhang),
		table("engine.fuel_g_s", e.FuelRate, len(e.Speed), len(e.Torque), 200),
	)
	if err != nil {
		return err
	}
	for i, row := range e.FuelRate {
		for j, rate := range row {
			if power := e.Speed[i] * e.Torque[j]; power > 0 && power >= rate/1000*f.HeatingValue {
				return setting.Errorf("engine.fuel_g_s", "row %d, value %d: %g g/s holds less energy than the %.0f W that the engine gives there", i+1, j+1, rate, power)
			}
		}
	}
	return nil
}

func (m *Machine) check(name string) error {
	err := cmp.Or(
		setting.Within(name+".max_speed_rad_s", m.MaxSpeed, 10, 1e4),
		axisFromZero(name+".speed_rad_s", m.Speed, 1e4),
		axisFromZero(name+".torque_Nm", m.Torque, 2e4),
	)
	if err != nil {
		return err
	}
	return cmp.Or(
		covered(name+".max_speed_rad_s", []float64{m.MaxSpeed}, "speed_rad_s", m.Speed, machineOverhang),
		column(name+".max_torque_Nm", m.MaxTorque, "speed_rad_s", len(m.Speed), 0, 2e4),
		covered(name+".max_torque_Nm", m.MaxTorque, "torque_Nm", m.Torque, machineOverhang),
		table(name+".loss_W", m.Loss, len(m.Speed), len(m.Torque), 1e7),
	)
}

func (b *Battery) check() error {
	const narrowestWindow = 0.01
	n := len(b.SOC)
	err := cmp.Or(
		setting.Within("battery.capacity_Ah", b.Capacity, 0.1, 5000),
		setting.Within("battery.coulombic_efficiency", b.CoulombicEfficiency, 0.5, 1),
		setting.Within("battery.max_discharge_power_W", b.MaxDischargePower, 100, 2e6),
		setting.Within("battery.max_charge_power_W", b.MaxChargePower, 100, 2e6),
		setting.Within("battery.soc_min", b.SOCMin, 0, 1),
		setting.Within("battery.soc_max", b.SOCMax, 0, 1),
		axis("battery.soc", b.SOC, 0, 1),
		column("battery.open_circuit_voltage_V", b.Voltage, "soc", n, 6, 2000),
		column("battery.discharge_resistance_ohm", b.DischargeResistance, "soc", n, 1e-5, 20),
		column("battery.charge_resistance_ohm", b.ChargeResistance, "soc", n, 1e-5, 20),
		optionalCurves("battery.limit_soc", b.LimitSOC, 0, 1,
			curveKey{"battery.discharge_share", b.DischargeShare, 0, 1},
			curveKey{"battery.charge_share", b.ChargeShare, 0, 1}),
	)
	if err != nil {
		return err
	}
	if b.SOCMax-b.SOCMin < narrowestWindow {
		return setting.Errorf("battery.soc_max", "%g must be at least %g above soc_min, which is %g", b.SOCMax, narrowestWindow, b.SOCMin)
	}
	if b.SOC[0] > b.SOCMin || last(b.SOC) < b.SOCMax {
		return setting.Errorf("battery.soc", "runs from %g to %g, and must cover soc_min to soc_max, %g to %g", b.SOC[0], last(b.SOC), b.SOCMin, b.SOCMax)
	}
	return cmp.Or(setting.Within("battery.soc_target", b.SOCTarget, b.SOCMin, b.SOCMax), b.checkVoltageLimits())
}

// checkVoltageLimits makes sure that current can flow both ways within the SOC window.
func (b *Battery) checkVoltageLimits() error {
	voltage := newBattery(*b).voltage
	lowest, highest := math.Inf(1), 0.0
	for _, soc := range append([]float64{b.SOCMin, b.SOCMax}, b.SOC...) {
		open := voltage.At(clamp(soc, b.SOCMin, b.SOCMax))
		lowest, highest = min(lowest, open), max(highest, open)
	}
	if !(b.MinVoltage >= 0 && b.MinVoltage < lowest) {
		return setting.Errorf("battery.min_voltage_V", "%g must lie between 0 and the open-circuit voltage, which falls to %.1f", b.MinVoltage, lowest)
	}
	if b.MaxVoltage != 0 && !(b.MaxVoltage > highest && b.MaxVoltage < 2*highest) {
		return setting.Errorf("battery.max_voltage_V", "%g must lie between the open-circuit voltage, which reaches %.1f, and twice that", b.MaxVoltage, highest)
	}
	return nil
}

// allWithin checks a list. Where names it within its key, as "row 3, " does.
func allWithin(key, where string, list []float64, lower, upper float64) error {
	for i, x := range list {
		if !(x >= lower && x <= upper) {
			return setting.Errorf(key, "%svalue %d: %g is outside the range %g to %g", where, i+1, x, lower, upper)
		}
	}
	return nil
}

func axis(key string, points []float64, lower, upper float64) error {
	const finestStep = 1e-6
	if len(points) < 2 || len(points) > maxAxis {
		return setting.Errorf(key, "needs 2 to %d values, and has %d", maxAxis, len(points))
	}
	if err := allWithin(key, "", points, lower, upper); err != nil {
		return err
	}
	for i := 1; i < len(points); i++ {
		if points[i]-points[i-1] < finestStep {
			return setting.Errorf(key, "must rise, but value %d is %g after %g", i+1, points[i], points[i-1])
		}
	}
	return nil
}

func axisFromZero(key string, points []float64, upper float64) error {
	if err := axis(key, points, 0, upper); err != nil {
		return err
	}
	if points[0] != 0 {
		return setting.Errorf(key, "must start at 0, since the car works there too, but starts at %g", points[0])
	}
	return nil
}

// column checks a list that has one value for each of the n points of an axis.
func column(key string, list []float64, axisKey string, n int, lower, upper float64) error {
	if len(list) != n {
		return setting.Errorf(key, "has %d values, but %s has %d", len(list), axisKey, n)
	}
	return allWithin(key, "", list, lower, upper)
}

// A curveKey is a list that may be left out, with the range of its values.
type curveKey struct {
	key          string
	values       []float64
	lower, upper float64
}

// optionalCurves checks an axis and the lists over it. Either needs the other.
func optionalCurves(axisKey string, points []float64, lower, upper float64, curves ...curveKey) error {
	var keys []string
	var errs []error
	for _, c := range curves {
		keys = append(keys, nameOf(c.key))
		if len(c.values) > 0 {
			errs = append(errs, column(c.key, c.values, nameOf(axisKey), len(points), c.lower, c.upper))
		}
	}
	switch {
	case len(points) == 0:
		return cmp.Or(errs...)
	case len(errs) == 0:
		return setting.Errorf(axisKey, "has no list over it; give %s", strings.Join(keys, " or "))
	}
	return cmp.Or(axis(axisKey, points, lower, upper), cmp.Or(errs...))
}

// covered checks that limits stay on their map.
func covered(key string, limits []float64, axisKey string, points []float64, overhang float64) error {
	for _, x := range limits {
		if x > overhang*last(points) {
			return setting.Errorf(key, "%g lies beyond the map, whose %s ends at %g", x, axisKey, last(points))
		}
	}
	return nil
}

func table(key string, rows [][]float64, speeds, torques int, upper float64) error {
	if len(rows) != speeds {
		return setting.Errorf(key, "has %d rows, but needs one for each of the %d values of speed_rad_s", len(rows), speeds)
	}
	for i, row := range rows {
		if len(row) != torques {
			return setting.Errorf(key, "row %d has %d values, but torque_Nm has %d", i+1, len(row), torques)
		}
		if err := allWithin(key, fmt.Sprintf("row %d, ", i+1), row, 0, upper); err != nil {
			return err
		}
	}
	return nil
}
