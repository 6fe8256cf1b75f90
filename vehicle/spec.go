package vehicle

import "slices"

// Spec is the data of a car, as its TOML file holds it. [New] checks it and
// makes a [Vehicle] of it. Units are those in the keys.
type Spec struct {
	Name string `toml:"name"`

	// Architecture is "power-split", "series", "series-parallel", "parallel" or "conventional".
	// Empty means the first. What it has no use for, such as a parallel car's generator, must be zero.
	Architecture string `toml:"architecture,omitempty"`

	Chassis   Chassis `toml:"chassis"`
	Gears     Gears   `toml:"gears"`
	Fuel      Fuel    `toml:"fuel"`
	Engine    Engine  `toml:"engine"`
	Motor     Machine `toml:"motor"`
	Generator Machine `toml:"generator"`
	Battery   Battery `toml:"battery"`

	Transmission *Transmission `toml:"transmission,omitempty"` // nil for a power split
	Thermal      *Thermal      `toml:"thermal,omitempty"`      // nil for an engine that stays warm
	Charger      *Charger      `toml:"charger,omitempty"`      // nil unless the car is a plug-in

	// Nil stands for typical figures.
	Cabin       *Cabin       `toml:"cabin,omitempty"`
	BatteryHeat *BatteryHeat `toml:"battery_heat,omitempty"`
	Wear        *Wear        `toml:"wear,omitempty"`
}

// Chassis is the body on its wheels. Its road load is A + B v + C v².
type Chassis struct {
	Mass           float64 `toml:"mass_kg"`
	RoadLoadA      float64 `toml:"road_load_a_N"`
	RoadLoadB      float64 `toml:"road_load_b_N_per_m_s"`
	RoadLoadC      float64 `toml:"road_load_c_N_per_m2_s2"`
	WheelRadius    float64 `toml:"wheel_radius_m"`
	AccessoryPower float64 `toml:"accessory_power_W"`
	RotatingMass   float64 `toml:"rotating_mass_fraction"` // inertia of all that turns, as a share of Mass
	MaxBraking     float64 `toml:"max_braking_m_s2"`

	// Grip is the greatest driving force over the car's weight on the road: the
	// tyres' friction times the share of the weight on the driven wheels. 0 means 0.9.
	Grip float64 `toml:"grip,omitzero"`

	// RegenFadeSpeed is the speed below which the friction brakes take over from
	// the motor, until they do all the braking at rest. 0 means no fade.
	RegenFadeSpeed float64 `toml:"regen_fade_speed_m_s,omitzero"`
}

// Gears are the fixed ratios. The transmission's output is the final drive's input. In a power
// split that is the ring gear, while the engine turns the planet carrier and the generator the sun.
type Gears struct {
	SunTeeth       float64 `toml:"sun_teeth"`
	RingTeeth      float64 `toml:"ring_teeth"`
	MotorReduction float64 `toml:"motor_reduction"` // motor speed over the output's; in a parallel car, over the gearbox's input
	FinalDrive     float64 `toml:"final_drive"`     // the output's speed over the wheels'
	Efficiency     float64 `toml:"efficiency"`      // between the shafts and the wheels, either way
}

// Transmission is what the architectures other than the power split have between the engine and the output.
type Transmission struct {
	Ratios         []float64 `toml:"ratios,omitempty"`         // engine speed over the output's, in each gear or lock-up
	GeneratorRatio float64   `toml:"generator_ratio,omitzero"` // generator speed over engine speed
	ShiftEnergy    float64   `toml:"shift_energy_J,omitzero"`  // that each change of gear wastes
	MinGearTime    float64   `toml:"min_gear_s,omitzero"`      // for which a gear is kept at least
	DragTorque     float64   `toml:"drag_torque_Nm,omitzero"`  // the spin loss, at the gearbox's input
}

// Fuel is what the engine burns.
type Fuel struct {
	Density      float64 `toml:"density_kg_m3"`
	HeatingValue float64 `toml:"lower_heating_value_J_kg"`

	CarbonFraction *float64 `toml:"carbon_fraction,omitempty"` // by mass; nil means petrol's
}

// Engine is the combustion engine. It runs between its first and last Speed.
type Engine struct {
	StartFuel float64     `toml:"start_fuel_g"`
	Speed     []float64   `toml:"speed_rad_s"`
	MaxTorque []float64   `toml:"max_torque_Nm"` // at each Speed
	Torque    []float64   `toml:"torque_Nm"`
	FuelRate  [][]float64 `toml:"fuel_g_s"` // [speed][torque]

	Inertia      float64 `toml:"inertia_kg_m2,omitzero"`         // of all that turns with the crankshaft
	MaxSpeedRate float64 `toml:"max_speed_rate_rad_s2,omitzero"` // up or down; 0 means no limit
	StartEnergy  float64 `toml:"start_energy_J,omitzero"`        // from the battery, against friction and compression
}

// Thermal is the engine's warm-up. A figure that is zero takes the value of a
// typical engine of the same torque.
type Thermal struct {
	HeatCapacity   float64 `toml:"heat_capacity_J_K,omitzero"`
	HeatFraction   float64 `toml:"heat_fraction,omitzero"`    // the share of the engine's losses that heats it
	CoolingTime    float64 `toml:"cooling_time_s,omitzero"`   // the time constant of its cooling in air
	Thermostat     float64 `toml:"thermostat_C,omitzero"`     // the temperature of the warm engine
	ColdFuelFactor float64 `toml:"cold_fuel_factor,omitzero"` // the fuel rate at 20 °C over the warm one
}

// Charger fills the battery of a plug-in from the wall.
type Charger struct {
	Efficiency float64 `toml:"efficiency,omitzero"` // stored energy over that from the wall; 0 means 0.86
}

// Machine is the motor or the generator with its inverter. It draws
// torque × speed + loss, and is the same in all four quadrants.
type Machine struct {
	MaxSpeed  float64     `toml:"max_speed_rad_s"`
	Speed     []float64   `toml:"speed_rad_s"`
	MaxTorque []float64   `toml:"max_torque_Nm"` // at each Speed
	Torque    []float64   `toml:"torque_Nm"`
	Loss      [][]float64 `toml:"loss_W"` // [speed][torque]
}

// Battery is a voltage behind a resistance, both of which depend on the state
// of charge (SOC).
type Battery struct {
	Capacity            float64   `toml:"capacity_Ah"`
	CoulombicEfficiency float64   `toml:"coulombic_efficiency"` // the share of a charging current that is stored
	MaxDischargePower   float64   `toml:"max_discharge_power_W"`
	MaxChargePower      float64   `toml:"max_charge_power_W"`
	MinVoltage          float64   `toml:"min_voltage_V,omitzero"` // at the terminals; 0 means no limit
	MaxVoltage          float64   `toml:"max_voltage_V,omitzero"` // likewise
	SOCMin              float64   `toml:"soc_min"`
	SOCMax              float64   `toml:"soc_max"`
	SOCTarget           float64   `toml:"soc_target"`
	SOC                 []float64 `toml:"soc"`
	Voltage             []float64 `toml:"open_circuit_voltage_V"`   // at each SOC
	DischargeResistance []float64 `toml:"discharge_resistance_ohm"` // likewise
	ChargeResistance    []float64 `toml:"charge_resistance_ohm"`    // likewise

	// The shares of MaxDischargePower and MaxChargePower that are allowed at each LimitSOC. Empty means all.
	LimitSOC       []float64 `toml:"limit_soc,omitempty"`
	DischargeShare []float64 `toml:"discharge_share,omitempty"`
	ChargeShare    []float64 `toml:"charge_share,omitempty"`
}

// clone returns a copy that shares no memory with s.
func (s Spec) clone() Spec {
	e, m, g, b := &s.Engine, &s.Motor, &s.Generator, &s.Battery
	for _, list := range []*[]float64{
		&e.Speed, &e.MaxTorque, &e.Torque,
		&m.Speed, &m.MaxTorque, &m.Torque,
		&g.Speed, &g.MaxTorque, &g.Torque,
		&b.SOC, &b.Voltage, &b.DischargeResistance, &b.ChargeResistance, &b.LimitSOC, &b.DischargeShare, &b.ChargeShare,
	} {
		*list = slices.Clone(*list)
	}
	for _, table := range []*[][]float64{&e.FuelRate, &m.Loss, &g.Loss} {
		*table = slices.Clone(*table)
		for i, row := range *table {
			(*table)[i] = slices.Clone(row)
		}
	}
	if s.Transmission != nil {
		s.Transmission = copyOf(s.Transmission)
		s.Transmission.Ratios = slices.Clone(s.Transmission.Ratios)
	}
	s.Thermal, s.Charger, s.Fuel.CarbonFraction = copyOf(s.Thermal), copyOf(s.Charger), copyOf(s.Fuel.CarbonFraction)
	s.Cabin, s.BatteryHeat, s.Wear = s.Cabin.clone(), s.BatteryHeat.clone(), s.Wear.clone()
	return s
}

// copyOf returns a pointer to a copy of *p, or nil.
func copyOf[T any](p *T) *T {
	if p == nil {
		return nil
	}
	return new(*p)
}
