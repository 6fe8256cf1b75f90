package vehicle

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// BatteryHeat says how the battery warms up, and what its temperature does to it. It counts only in a
// [State] that has a BatteryKelvin. What it leaves out is that of a typical pack of the same energy.
type BatteryHeat struct {
	HeatCapacity   float64 `toml:"pack_J_K,omitzero"`
	Conductance    float64 `toml:"still_W_K,omitzero"` // to the air around it
	FanConductance float64 `toml:"fan_W_K,omitzero"`   // likewise, with the fan on
	FanOn          float64 `toml:"fan_on_C,omitzero"`

	// The factors multiply the figures of [Battery]. Each has a value for each Temperature.
	Temperature      []float64 `toml:"temperature_C,omitempty"`
	ResistanceFactor []float64 `toml:"resistance_factor,omitempty"`
	DischargeFactor  []float64 `toml:"discharge_factor,omitempty"` // of the power limit
	ChargeFactor     []float64 `toml:"charge_factor,omitempty"`    // likewise
}

// typicalPack has the thermal figures of the 1998 Prius in NREL's ADVISOR, which stores typicalPackEnergy.
// The factors are estimates for lithium-ion and NiMH power cells.
var typicalPack = BatteryHeat{
	HeatCapacity: 32e3, Conductance: 6, FanConductance: 35, FanOn: 35,
	Temperature:      []float64{-30, -20, -7, 10, 25, 45, 60},
	ResistanceFactor: []float64{5, 3.5, 2.2, 1.4, 1, 0.85, 0.8},
	DischargeFactor:  []float64{0.3, 0.45, 0.7, 0.95, 1, 1, 0.3},
	ChargeFactor:     []float64{0.1, 0.2, 0.4, 0.85, 1, 1, 0.1},
}

const (
	typicalPackEnergy = 1.8 // kWh

	// A pack's heat capacity goes as this power of its energy, since larger packs have cells that store more
	// for their mass. Its conductances go with its surface.
	packMassExponent = 0.75

	fanRamp = 2 // K above FanOn, at which the fan has its full speed
)

// batteryHeat is the battery as one lumped heat capacity C at a temperature T:
//
//	C dT/dt = losses − conductance × (T − air)
//
// Its air is the cabin's if that has a temperature, and otherwise the outside's.
type batteryHeat struct {
	heatCapacity, still, fanned   float64
	fanOn                         float64       // K
	resistance, discharge, charge *smooth.Curve // over °C
}

func newBatteryHeat(given *BatteryHeat, kWh float64) batteryHeat {
	h, t := cmp.Or(given, &BatteryHeat{}), &typicalPack
	heatCapacity := cmp.Or(h.HeatCapacity, t.HeatCapacity*math.Pow(kWh/typicalPackEnergy, packMassExponent))
	surface := math.Pow(heatCapacity/t.HeatCapacity, 2.0/3)
	still := cmp.Or(h.Conductance, t.Conductance*surface)
	curve := func(own, typical []float64) *smooth.Curve {
		if len(own) == 0 {
			return smooth.NewCurve(t.Temperature, typical)
		}
		return smooth.NewCurve(h.Temperature, own)
	}
	return batteryHeat{
		heatCapacity: heatCapacity, still: still,
		fanned:     cmp.Or(h.FanConductance, max(t.FanConductance*surface, still)),
		fanOn:      ZeroCelsius + cmp.Or(h.FanOn, t.FanOn),
		resistance: curve(h.ResistanceFactor, t.ResistanceFactor),
		discharge:  curve(h.DischargeFactor, t.DischargeFactor), charge: curve(h.ChargeFactor, t.ChargeFactor),
	}
}

// factors are what the battery's temperature multiplies its figures by.
type factors struct{ resistance, discharge, charge, wear float64 }

// unheated are the factors of a battery that has no temperature.
var unheated = factors{1, 1, 1, 1}

func (v *Vehicle) factorsAt(kelvin float64) factors {
	h, celsius := &v.batteryHeat, kelvin-ZeroCelsius
	return factors{h.resistance.At(celsius), h.discharge.At(celsius), h.charge.At(celsius), v.ageing.factor(kelvin)}
}

// driven returns the temperature that follows a state after dt seconds in which the battery loses some
// watts. It is zero if the state has none.
func (h *batteryHeat) driven(s *State, losses, dt float64) float64 {
	if s.BatteryKelvin == 0 {
		return 0
	}
	air, conductance := cmp.Or(s.CabinKelvin, s.airKelvin()), h.still
	if air < s.BatteryKelvin {
		conductance += (h.fanned - h.still) * clamp((s.BatteryKelvin-h.fanOn)/fanRamp, 0, 1)
	}
	return relax(s.BatteryKelvin, air+losses/conductance, dt*conductance/h.heatCapacity)
}

// parked is like driven for a car that is switched off. It then settles at the outside's temperature.
func (h *batteryHeat) parked(s *State, seconds float64) float64 {
	if s.BatteryKelvin == 0 {
		return 0
	}
	return relax(s.BatteryKelvin, s.airKelvin(), seconds*h.still/h.heatCapacity)
}

func (h *BatteryHeat) clone() *BatteryHeat {
	h = copyOf(h)
	if h != nil {
		h.Temperature, h.ResistanceFactor = slices.Clone(h.Temperature), slices.Clone(h.ResistanceFactor)
		h.DischargeFactor, h.ChargeFactor = slices.Clone(h.DischargeFactor), slices.Clone(h.ChargeFactor)
	}
	return h
}

func (h *BatteryHeat) check() error {
	if h == nil {
		return nil
	}
	const axisKey = "battery_heat.temperature_C"
	return cmp.Or(
		optional("battery_heat.pack_J_K", h.HeatCapacity, 1e3, 1e7),
		optional("battery_heat.still_W_K", h.Conductance, 0.1, 1e4),
		optional("battery_heat.fan_W_K", h.FanConductance, max(h.Conductance, 0.1), 1e5),
		setting.Within("battery_heat.fan_on_C", h.FanOn, 0, 80),
		optionalCurves(axisKey, h.Temperature, -60, 100,
			curveKey{"battery_heat.resistance_factor", h.ResistanceFactor, 0.1, 50},
			curveKey{"battery_heat.discharge_factor", h.DischargeFactor, 0, 2},
			curveKey{"battery_heat.charge_factor", h.ChargeFactor, 0, 2}),
	)
}
