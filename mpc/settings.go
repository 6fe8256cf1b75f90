package mpc

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/setting"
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
// The first six weights are the paper's. The others make the cost one in grams. Vref is the
// period's mean speed, as far as the car can follow the reference. The engine's move
// (Δω, ΔT) from its linearization point, each start and the final SOC add
//
//	Curvature ((Δω/ω_trust)² + (ΔT/T_trust)²) a second,  Start × a start's fuel,  −slope × ΔSOC
//
// where the slope is that of the cost-to-go, which follows from all the weights.
type Settings struct {
	Q1 float64 `toml:"q1"`
	Q2 float64 `toml:"q2"`
	R1 float64 `toml:"r1"`
	R2 float64 `toml:"r2"`
	R3 float64 `toml:"r3"`
	S  float64 `toml:"s"`

	// SOCRef is the SOC that the costs aim at. Zero means the vehicle's target. The
	// terminal cost aims a little above one that is very near the SOC's lower limit.
	SOCRef float64 `toml:"soc_ref"`

	Fuel         float64 `toml:"fuel_weight"`   // for each gram
	Start        float64 `toml:"start_weight"`  // for each gram that engine starts burn
	Charge       float64 `toml:"charge_weight"` // for each gram that charge near SOCRef is worth at the trip's end
	ChargeSpread float64 `toml:"charge_spread"` // the share by which that worth rises for each 650 J/kg below SOCRef; half the window if Charge is 0
	Curvature    float64 `toml:"curvature"`     // a second, for an engine at the edge of its trust region

	// Gamma carries this share of the model's fuel rate into the next period.
	// The plant knows nothing of it.
	Gamma float64 `toml:"gamma"`

	Horizon       int            `toml:"horizon"` // periods
	Linearization linearize.Mode `toml:"linearization"`
	NodeLimit     int            `toml:"node_limit"` // for each step; 0 means none
	Plain         bool           `toml:"plain"`      // solve with the formulation alone, without presolve and tail bounds

	Forecast Forecast `toml:"forecast"`

	// The error of the forecast [Noisy] has a standard deviation of ForecastNoise √t
	// m/s at t seconds ahead. ForecastSeed picks the draws.
	ForecastNoise float64 `toml:"forecast_noise"`
	ForecastSeed  int     `toml:"forecast_seed"`

	// Route gives the controller what a navigation system knows: the mean speed and
	// grade of each 500 m, and where the trip ends. Only the terminal cost uses that, so
	// it does nothing where Charge is 0.
	Route bool `toml:"route"`

	// Comfort weighs each second's squared acceleration, in a [Corridor]. There Vref is the traffic's
	// speed, and the engine has no linearization point, so Curvature and Linearization do nothing.
	Comfort float64 `toml:"comfort_weight"`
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
		weight("curvature", s.Curvature), weight("comfort_weight", s.Comfort),
		setting.Within("gamma", s.Gamma, 0, maxGamma),
		setting.Within("horizon", s.Horizon, 1, maxHorizon),
		setting.Within("node_limit", s.NodeLimit, 0, math.MaxInt32),
		setting.Within("forecast_noise", s.ForecastNoise, 0, 10),
		setting.Within("forecast_seed", s.ForecastSeed, 0, math.MaxInt32),
	)
}
