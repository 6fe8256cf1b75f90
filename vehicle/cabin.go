package vehicle

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
)

// Cabin is the passenger compartment with its heating and air conditioning. It counts only in a [State]
// that has a CabinKelvin. A figure that is zero or nil takes the value of a typical saloon.
type Cabin struct {
	HeatCapacity float64  `toml:"thermal_mass_J_K,omitzero"`
	Conductance  float64  `toml:"shell_W_K,omitzero"` // to the outside air, through the shell and by fresh air
	SunArea      *float64 `toml:"sun_area_m2,omitempty"`
	SetPoint     float64  `toml:"set_point_C,omitzero"`
	BlowerPower  *float64 `toml:"blower_W,omitempty"` // drawn throughout

	MaxCooling float64 `toml:"max_cooling_W,omitzero"` // of heat
	CoolingCOP float64 `toml:"cooling_cop,omitzero"`   // heat removed over the compressor's power, in air of 35 °C

	// Heater is "engine" or "electric". Empty means the first, unless the car is a plug-in.
	Heater     string  `toml:"heater,omitempty"`
	Heating    float64 `toml:"heating_W,omitzero"`       // while it warms up, unless the set point takes more
	HeaterCore float64 `toml:"heater_core_W_K,omitzero"` // from the engine, for each kelvin that it is above the cabin
	HeatingCOP float64 `toml:"heating_cop,omitzero"`     // 1 for a resistor, more for a heat pump
}

// The values of Cabin.Heater.
const engineHeater, electricHeater = "engine", "electric"

// typicalCabin has the heat capacity, the shell and the set point that NREL's FASTSim has for the
// 2021 Sonata Hybrid. CoolingCOP and Heating were fitted to EPA's hot and cold tests, and the rest is estimated.
var typicalCabin = Cabin{
	HeatCapacity: 134e3, Conductance: 100, SunArea: new(1.0), SetPoint: 22, BlowerPower: new(150.0),
	MaxCooling: 4000, CoolingCOP: 2.1, Heating: 3000, HeaterCore: 100, HeatingCOP: 1,
}

const (
	// settlingTime is the time constant, in seconds, with which the cabin is brought to its set point.
	settlingTime = 120

	// An engine that was started for its heat runs until it is heatReserve kelvin warmer than it has to be.
	heatReserve = 5

	// The compressor lifts heat from the evaporator to a condenser that is warmer than the air, so its
	// COP goes as 1/lift, like Carnot's. The lift is ratedLift in air of ratedAir, and never under leastLift.
	ratedAir, ratedLift, leastLift = ZeroCelsius + 35, 45, 25 // K
)

// cabin is one lumped heat capacity C at a temperature T:
//
//	C dT/dt = Conductance × (air − T) + SunArea × sun + heat
//
// The climate control gives the heat, positive or negative, that cancels the other terms and
// brings T to its set point, as far as its limits allow.
type cabin struct {
	Cabin
	byEngine bool // the heat is the engine's
}

func newCabin(s *Spec) cabin {
	c, t := cmp.Or(s.Cabin, &Cabin{}), &typicalCabin
	return cabin{
		Cabin: Cabin{
			HeatCapacity: cmp.Or(c.HeatCapacity, t.HeatCapacity), Conductance: cmp.Or(c.Conductance, t.Conductance),
			SunArea: cmp.Or(c.SunArea, t.SunArea), SetPoint: cmp.Or(c.SetPoint, t.SetPoint),
			BlowerPower: cmp.Or(c.BlowerPower, t.BlowerPower),
			MaxCooling:  cmp.Or(c.MaxCooling, t.MaxCooling), CoolingCOP: cmp.Or(c.CoolingCOP, t.CoolingCOP),
			Heating: cmp.Or(c.Heating, t.Heating), HeaterCore: cmp.Or(c.HeaterCore, t.HeaterCore),
			HeatingCOP: cmp.Or(c.HeatingCOP, t.HeatingCOP),
		},
		byEngine: c.Heater == engineHeater || c.Heater == "" && s.Charger == nil,
	}
}

// climate is what the climate control does in one state.
type climate struct {
	heat       float64 // W into the cabin; negative when it is cooled
	engineHeat float64 // W of that which the engine gives
	power      float64 // W from the battery, or from the engine's shaft if there is none
	needsHeat  bool    // the engine must run
}

// climateIn returns what the climate control does in a state that has a cabin.
func (v *Vehicle) climateIn(s *State) climate {
	c, air := &v.cabin, s.airKelvin()
	setPoint, resting := ZeroCelsius+c.SetPoint, c.restingKelvin(s)
	wanted := c.HeatCapacity*(setPoint-s.CabinKelvin)/settlingTime + c.Conductance*(s.CabinKelvin-resting)
	most := max(c.Heating, c.Conductance*(setPoint-resting))
	now := climate{heat: clamp(wanted, -c.MaxCooling, most), power: v.supplying(*c.BlowerPower)}
	switch {
	case now.heat < 0: // Without a battery the belt drives the compressor, so no alternator comes between.
		lift := max(ratedLift+air-ratedAir, leastLift)
		now.power -= now.heat / (c.CoolingCOP * ratedLift / lift)
	case !c.byEngine:
		now.power += v.supplying(now.heat / c.HeatingCOP)
	case now.heat > 0:
		above, needed := v.EngineKelvin(*s)-s.CabinKelvin, now.heat/c.HeaterCore
		if s.EngineOn {
			needed += heatReserve
		}
		now.needsHeat = above < needed && v.EngineKelvin(*s) < v.warmUp.thermostat-heatReserve
		now.heat = clamp(c.HeaterCore*above, 0, now.heat)
		now.engineHeat = now.heat
	}
	return now
}

// restingKelvin returns the temperature at which the cabin would settle without its climate control.
func (c *cabin) restingKelvin(s *State) float64 {
	return s.airKelvin() + *c.SunArea*s.Sun/c.Conductance
}

// kelvinAfter returns the temperature that follows a state after dt seconds of some watts of heat.
// It is zero if the state has no cabin.
func (c *cabin) kelvinAfter(s *State, heat, dt float64) float64 {
	if s.CabinKelvin == 0 {
		return 0
	}
	return relax(s.CabinKelvin, c.restingKelvin(s)+heat/c.Conductance, dt*c.Conductance/c.HeatCapacity)
}

// relax returns what a first-order lag makes of x, on its way to a goal, after some of its time constants.
func relax(x, goal, timeConstants float64) float64 { return goal + (x-goal)*math.Exp(-timeConstants) }

// Heater returns the kelvin a second by which the cabin's heater cools the engine in a state, and whether
// the engine is too cold to give all that is wanted. The plant then runs it, whatever it is asked.
func (v *Vehicle) Heater(s State) (cooling float64, mustRun bool) {
	if s.CabinKelvin == 0 {
		return 0, false
	}
	now := v.climateIn(&s)
	return now.engineHeat / v.warmUp.heatCapacity, now.needsHeat
}

func (c *Cabin) clone() *Cabin {
	c = copyOf(c)
	if c != nil {
		c.SunArea, c.BlowerPower = copyOf(c.SunArea), copyOf(c.BlowerPower)
	}
	return c
}

func (c *Cabin) check() error {
	if c == nil {
		return nil
	}
	if c.Heater != "" {
		name, err := suggest.Match("heater", c.Heater, []string{engineHeater, electricHeater})
		if err != nil {
			return setting.Errorf("cabin.heater", "%w", err)
		}
		if name != c.Heater {
			return setting.Errorf("cabin.heater", "write %q in lower case", c.Heater)
		}
	}
	return cmp.Or(
		optional("cabin.thermal_mass_J_K", c.HeatCapacity, 5e3, 1e7),
		optional("cabin.shell_W_K", c.Conductance, 10, 5000),
		setting.Within("cabin.sun_area_m2", *cmp.Or(c.SunArea, new(0.0)), 0, 30),
		optional("cabin.set_point_C", c.SetPoint, 5, 35),
		setting.Within("cabin.blower_W", *cmp.Or(c.BlowerPower, new(0.0)), 0, 5000),
		optional("cabin.max_cooling_W", c.MaxCooling, 100, 1e5),
		optional("cabin.cooling_cop", c.CoolingCOP, 0.3, 10),
		optional("cabin.heating_W", c.Heating, 100, 1e5),
		optional("cabin.heater_core_W_K", c.HeaterCore, 10, 2000),
		optional("cabin.heating_cop", c.HeatingCOP, 0.3, 10),
	)
}
