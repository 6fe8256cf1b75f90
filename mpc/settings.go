package mpc

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/linearize"
)

const (
	maxHorizon = 1000
	maxWeight  = 1e9
	maxGamma   = 0.99 // At 1 the model's fuel rate would grow without bound.
)

// Settings are the knobs of the MPC; start from those of a [Preset]. With ṁ the
// fuel rate in g/s and z = 1 while the engine runs, each second costs
//
//	Q1 (SOC − SOCRef)² + Q2 ṁ² + R1 (V − Vref)² + R2 ω² + R3 T² + S z + Fuel ṁ
//
// The first six weights are the paper's. The others make the cost one in grams.
type Settings struct {
	Q1 float64 `toml:"q1"`
	Q2 float64 `toml:"q2"`
	R1 float64 `toml:"r1"`
	R2 float64 `toml:"r2"`
	R3 float64 `toml:"r3"`
	S  float64 `toml:"s"`

	// SOCRef is the SOC that the costs aim at. Zero means the vehicle's target.
	SOCRef float64 `toml:"soc_ref"`

	Fuel         float64 `toml:"fuel_weight"`   // for each gram
	Start        float64 `toml:"start_weight"`  // for each gram that engine starts burn
	Charge       float64 `toml:"charge_weight"` // for each gram that the horizon's last SOC is worth
	ChargeSpread float64 `toml:"charge_spread"` // the share by which that worth rises over half the SOC window
	Curvature    float64 `toml:"curvature"`     // a second, for an engine at the edge of its trust region

	// Gamma carries this share of the model's fuel rate into the next period.
	// The plant knows nothing of it.
	Gamma float64 `toml:"gamma"`

	Horizon       int            `toml:"horizon"` // periods
	Linearization linearize.Mode `toml:"linearization"`
	NodeLimit     int            `toml:"node_limit"` // for each step; 0 means none
	Plain         bool           `toml:"plain"`      // solve with the formulation alone, without the solver's aids

	Forecast Forecast `toml:"forecast"`

	// The error of the forecast [Noisy] has a standard deviation of ForecastNoise √t
	// m/s at t seconds ahead. ForecastSeed picks the draws.
	ForecastNoise float64 `toml:"forecast_noise"`
	ForecastSeed  int     `toml:"forecast_seed"`

	// Route gives the controller what a navigation system knows: the mean speed and
	// grade of each 500 m, and where the trip ends.
	Route bool `toml:"route"`
}

// Validate returns an error that names the first key whose value is out of range.
func (s Settings) Validate() error {
	weight := func(key string, w float64) error { return setting.Within(key, w, 0, maxWeight) }
	if _, err := s.Linearization.MarshalText(); err != nil {
		return setting.Errorf("linearization", "%w", err)
	}
	if _, err := s.Forecast.MarshalText(); err != nil {
		return setting.Errorf("forecast", "%w", err)
	}
	return cmp.Or(
		weight("q1", s.Q1), weight("q2", s.Q2),
		weight("r1", s.R1), weight("r2", s.R2), weight("r3", s.R3), weight("s", s.S),
		setting.Within("soc_ref", s.SOCRef, 0, 1),
		weight("fuel_weight", s.Fuel), weight("start_weight", s.Start), weight("charge_weight", s.Charge),
		setting.Within("charge_spread", s.ChargeSpread, 0, 10),
		weight("curvature", s.Curvature),
		setting.Within("gamma", s.Gamma, 0, maxGamma),
		setting.Within("horizon", s.Horizon, 1, maxHorizon),
		setting.Within("node_limit", s.NodeLimit, 0, math.MaxInt32),
		setting.Within("forecast_noise", s.ForecastNoise, 0, 10),
		setting.Within("forecast_seed", s.ForecastSeed, 0, math.MaxInt32),
	)
}

// chargeOverFuel returns how the cost weighs a gram's worth of charge against a gram
// of fuel, at a usual fuel rate of 1 g/s. It is 1 if the cost prices either at nothing,
// and never so far from 1 that engine points would ignore an empty or a full battery.
func (s Settings) chargeOverFuel() float64 {
	if fuel := s.Fuel + 2*s.Q2; fuel > 0 && s.Charge > 0 {
		return min(max(s.Charge/fuel, 0.7), 1.5)
	}
	return 1
}

// Preset is a starting point for a study.
type Preset struct {
	Name     string
	Vehicle  string  // a built-in car
	Cycle    string  // a built-in cycle
	From, To float64 // the seconds of that cycle to drive; both zero for all of it
	Ts       float64
	SOCStart float64 // zero means the vehicle's target
	Settings Settings
}

// PresetNames returns the names of the presets. The first is the default.
func PresetNames() []string { return []string{"economy", "quadratic", "paper"} }

// LookupPreset returns a preset by its name, in any letter case:
//
//   - economy burns the least fuel;
//   - quadratic has the paper's terms alone, which make hard MIQPs on a real car;
//   - paper is the experiment of the paper's appendix.
func LookupPreset(name string) (Preset, error) {
	name, err := suggest.Match("preset", name, PresetNames())
	if err != nil {
		return Preset{}, err
	}
	p := Preset{
		Name: name, Vehicle: "prius-2010", Cycle: "udds", Ts: 1,
		Settings: Settings{R1: 10, Horizon: 20, Linearization: linearize.Horizon, NodeLimit: 100_000, ForecastNoise: 0.3},
	}
	switch s := &p.Settings; name {
	case "economy":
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
