// Package results turns runs into what users get: summary.json, trace.csv, the
// saved scenario, plots, tables and the report.
package results

import (
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const summaryFormat = "hevsim-summary/1"

// Summary is the content of summary.json.
type Summary struct {
	Format     string `json:"format"`
	Controller string `json:"controller"`
	Vehicle    string `json:"vehicle"`
	Cycle      string `json:"cycle"`
	Figures
	FuelPerKWh         float64 `json:"fuel_correction_g_per_kWh"`
	TraceMiss          float64 `json:"trace_miss_s"`
	FallbackSteps      int     `json:"fallback_steps"`
	EnergyBalanceError float64 `json:"energy_balance_error"`

	// AboveOptimum is set in a comparison that includes dp.
	AboveOptimum *float64 `json:"fuel_above_optimum_pct,omitempty"`

	Solver *Solver       `json:"solver,omitempty"`
	Misses []Miss        `json:"trace_misses"`
	Phases []Phase       `json:"phases"`
	Audit  vehicle.Audit `json:"energy_audit"`
}

// Figures describe a whole run or one phase.
type Figures struct {
	Distance       float64 `json:"distance_km"`
	Duration       float64 `json:"duration_s"`
	Fuel           float64 `json:"fuel_g"`
	FuelCorrected  float64 `json:"fuel_corrected_g"`
	LitresPer100km float64 `json:"fuel_l_per_100km"`
	MPG            float64 `json:"mpg_us"`
	CO2PerKm       float64 `json:"co2_g_per_km"`
	SOCStart       float64 `json:"soc_start"`
	SOCEnd         float64 `json:"soc_end"`
	SOCMin         float64 `json:"soc_min"`
	SOCMax         float64 `json:"soc_max"`
	EngineStarts   int     `json:"engine_starts"`
	EngineTime     float64 `json:"engine_on_s"`
	SpeedErrorRMS  float64 `json:"speed_error_rms_m_s"`
}

// Solver describes the solves of an MPC.
type Solver struct {
	Steps       int     `json:"steps"`
	LimitSteps  int     `json:"limit_steps"`
	TimeMean    float64 `json:"time_mean_s"`
	TimeMax     float64 `json:"time_max_s"`
	NodesMean   float64 `json:"nodes_mean"`
	NodesMax    int     `json:"nodes_max"`
	RootGapMean float64 `json:"root_gap_mean_pct"`
	RootGapMax  float64 `json:"root_gap_max_pct"`
}

// Miss is a stretch in which the car was outside the regulation's speed band.
type Miss struct {
	Time     float64 `json:"time_s"`
	Duration float64 `json:"duration_s"`
	Error    float64 `json:"speed_error_m_s"`
	Limit    string  `json:"limit"`
}

// Phase holds the figures of a named part of the cycle.
type Phase struct {
	Name  string  `json:"name"`
	Start float64 `json:"start_s"`
	End   float64 `json:"end_s"`
	Figures
}

// Summarize returns the summary of a run.
func Summarize(r *mpc.Result) Summary {
	s := Summary{
		Format: summaryFormat, Controller: r.Controller, Vehicle: r.Trip.Vehicle.Name(), Cycle: r.Trip.Cycle.Name,
		Figures: figures(r.Summary.Figures), FuelPerKWh: r.Summary.FuelPerKWh, TraceMiss: r.Summary.TraceMiss,
		FallbackSteps: r.Summary.FallbackSteps, EnergyBalanceError: r.Summary.EnergyBalanceError,
		Misses: []Miss{}, Phases: []Phase{}, Audit: r.Audit,
	}
	if solver := r.Summary.Solver; solver != nil {
		s.Solver = &Solver{
			Steps: solver.Steps, LimitSteps: solver.LimitSteps,
			TimeMean: solver.TimeMean.Seconds(), TimeMax: solver.TimeMax.Seconds(),
			NodesMean: solver.NodesMean, NodesMax: solver.NodesMax,
			RootGapMean: 100 * solver.RootGapMean, RootGapMax: 100 * solver.RootGapMax,
		}
	}
	for _, m := range r.Misses {
		s.Misses = append(s.Misses, Miss{m.Time, m.Duration, m.Error, string(m.Limit)})
	}
	for _, p := range r.Phases {
		s.Phases = append(s.Phases, Phase{p.Name, p.Start, p.End, figures(p.Figures)})
	}
	return s
}

func figures(f mpc.Figures) Figures {
	return Figures{
		Distance: f.Distance / 1000, Duration: f.Duration, Fuel: f.Fuel, FuelCorrected: f.FuelCorrected,
		LitresPer100km: f.LitresPer100km, MPG: f.MPG, CO2PerKm: f.CO2PerKm,
		SOCStart: f.SOCStart, SOCEnd: f.SOCEnd, SOCMin: f.SOCMin, SOCMax: f.SOCMax,
		EngineStarts: f.EngineStarts, EngineTime: f.EngineTime, SpeedErrorRMS: f.SpeedErrorRMS,
	}
}
