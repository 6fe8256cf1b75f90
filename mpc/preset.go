package mpc

import (
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/linearize"
)

// Preset is a starting point for a study.
type Preset struct {
	Name     string
	Vehicle  string  // a built-in car
	Cycle    string  // a built-in cycle
	From, To float64 // the seconds of that cycle to drive; both zero for all of it
	Ts       float64
	SOCStart float64 // zero means the vehicle's target
	Settings Settings

	MinOn, MinOff float64 // as in [Trip]
	ColdStart     bool    // the engine starts at the temperature of the air

	Corridor Corridor // zero if the car follows the cycle
}

// PresetNames returns the names of the presets. The first is the default.
func PresetNames() []string { return []string{"economy", "quadratic", "paper", "road", "eco"} }

// LookupPreset returns a preset by its name, in any letter case:
//
//   - economy burns the least fuel;
//   - quadratic has the paper's terms alone, which make hard MIQPs on a real car;
//   - paper is the experiment of the paper's appendix;
//   - road is economy as a real car would have it: the calibrated Prius from a cold
//     start, with least on and off times, a forecast from the past and a known route;
//   - eco is economy in a corridor, with little weight on the cycle's speed and more on comfort.
func LookupPreset(name string) (Preset, error) {
	name, err := suggest.Match("preset", name, PresetNames())
	if err != nil {
		return Preset{}, err
	}
	p := Preset{
		Name: name, Vehicle: "prius-2010", Cycle: "udds", Ts: 1,
		Settings: Settings{
			R1: 10, Horizon: 20, Linearization: linearize.Horizon, NodeLimit: 100_000,
			ForecastNoise: 0.3, Comfort: 0.01,
		},
	}
	s := &p.Settings
	switch name {
	case "road":
		p.Vehicle, p.ColdStart, p.MinOn, p.MinOff = "prius-2010-calibrated", true, 4, 3
		s.Forecast, s.Route = Trend, true
	case "eco":
		p.Corridor, s.R1, s.Comfort = Corridor{LagMetres: 10, LagSeconds: 2}, 0.001, 0.07
	}
	switch name {
	case "economy", "road", "eco":
		s.Q2, s.S = 0.03, 0.02
		s.Fuel, s.Start, s.Charge, s.ChargeSpread, s.Curvature = 0.94, 1.15, 1, 0.25, 0.03
	case "quadratic":
		s.Q1, s.Q2, s.S, s.SOCRef = 100, 0.45, 0.5, 0.75
	case "paper":
		p.Vehicle, p.From, p.To, p.SOCStart = "paper", 30, 130, 0.47
		s.Q1, s.Q2, s.S, s.Linearization = 5500, 10, 1000, linearize.Paper
	}
	return p, nil
}
