// Package results turns runs into what users get: summary.json, trace.csv, the
// saved scenario, plots, tables and the report.
package results

import (
	"cmp"
	"slices"

	"gonum.org/v1/gonum/stat"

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
	Knew       string `json:"knew,omitempty"` // what the controller knew of the trip and the car

	// A run that was spared something, which LeftOut names, gives a lower bound on the fuel.
	LowerBound bool     `json:"lower_bound,omitempty"`
	LeftOut    []string `json:"left_out,omitempty"`

	// BestKnown is set for dp in a corridor. Its speeds are the best that it finds, and give no bound.
	BestKnown bool `json:"best_known,omitempty"`

	Figures
	FuelPerKWh         float64 `json:"fuel_correction_g_per_kWh"`
	TraceMiss          float64 `json:"trace_miss_s"`
	FallbackSteps      int     `json:"fallback_steps"`
	EnergyBalanceError float64 `json:"energy_balance_error"`

	ElectricRange *float64 `json:"electric_range_km,omitempty"` // of a plug-in

	// Of FTP-75, with its bags weighted.
	WeightedLitresPer100km *float64 `json:"weighted_fuel_l_per_100km,omitempty"`
	WeightedMPG            *float64 `json:"weighted_mpg_us,omitempty"`
	WeightedCO2PerKm       *float64 `json:"weighted_co2_g_per_km,omitempty"`

	// TorqueTrim, in per cent, is set if a charge-balanced run had to add to the controller's engine torque.
	TorqueTrim *float64 `json:"torque_trim_pct,omitempty"`

	// AboveOptimum is set in a comparison that includes dp.
	AboveOptimum *float64 `json:"fuel_above_optimum_pct,omitempty"`

	// DistanceShort is the cycle's distance less the car's. A stored sweep may lack it.
	DistanceShort *float64 `json:"distance_short_m,omitempty"`

	Performance
	Ride

	// FuelAndWear is the corrected fuel plus the weighted wear. It is set if wear has a weight.
	FuelAndWear *float64 `json:"fuel_and_wear_g,omitempty"`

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

	// A summary that the first release stored lacks these.
	BatteryWh     *float64 `json:"battery_Wh,omitempty"`
	ThroughputAh  *float64 `json:"battery_throughput_Ah,omitempty"`
	RegeneratedWh *float64 `json:"regenerated_Wh,omitempty"`
	ChargeChange  *float64 `json:"charge_change_pct,omitempty"` // nil if the charge changed and no fuel was burnt
	GridWh        *float64 `json:"grid_Wh,omitempty"`           // of a plug-in
	Shifts        *int     `json:"shifts,omitempty"`
	ClimateWh     *float64 `json:"climate_Wh,omitempty"`
	BatteryWear   *float64 `json:"battery_wear_pct,omitempty"` // of the capacity
}

// Solver describes the solves of an MPC.
type Solver struct {
	Steps       int     `json:"steps"`
	LimitSteps  int     `json:"limit_steps"`
	TimeMean    float64 `json:"time_mean_s"`
	TimeMax     float64 `json:"time_max_s"`
	TimeMedian  float64 `json:"time_median_s"`
	TimeP99     float64 `json:"time_p99_s"` // 99 steps in 100 take no longer
	NodesMean   float64 `json:"nodes_mean"`
	NodesMax    int     `json:"nodes_max"`
	RootGapMean float64 `json:"root_gap_mean_pct"`
	RootGapMax  float64 `json:"root_gap_max_pct"`

	// Only the nonlinear MPC solves a step more than once. A stored sweep may lack these.
	IterationsMean   *float64 `json:"iterations_mean,omitempty"`
	IterationsMax    *int     `json:"iterations_max,omitempty"`
	UnconvergedSteps *int     `json:"unconverged_steps,omitempty"`
}

// Miss is a stretch in which the car was outside the regulation's speed band.
type Miss struct {
	Time     float64 `json:"time_s"`
	Duration float64 `json:"duration_s"`
	Error    float64 `json:"speed_error_m_s"`
	Limit    string  `json:"limit"`

	Tolerance string `json:"tolerance"`
	Allowed   bool   `json:"allowed"`

	Beyond float64 `json:"beyond_corridor_m,omitempty"`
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
	plugIn := r.Trip.Vehicle.PlugIn()
	s := Summary{
		Format: summaryFormat, Controller: r.Controller, Vehicle: r.Trip.Vehicle.Name(), Cycle: r.Trip.Cycle.Name,
		Knew: knew(r), LowerBound: len(r.LeftOut) > 0 && !bestKnown(r), LeftOut: r.LeftOut,
		BestKnown: bestKnown(r), Ride: rideOf(r),
		Figures: figures(r.Summary.Figures, plugIn), FuelPerKWh: r.Summary.FuelPerKWh, TraceMiss: r.Summary.TraceMiss,
		FallbackSteps: r.Summary.FallbackSteps, EnergyBalanceError: r.Summary.EnergyBalanceError,
		DistanceShort: new(r.Summary.DistanceShort),
		Misses:        []Miss{}, Phases: []Phase{}, Audit: r.Audit,
	}
	s.Performance = PerformanceOf(cmp.Or(r.Vehicle, r.Trip.Vehicle))
	if r.Trip.WearWeight() > 0 {
		s.FuelAndWear = new(r.Summary.FuelCorrected + r.Summary.WearCost)
	}
	if !r.Trip.Vehicle.Parts().Motor {
		s.FuelPerKWh = 0
	}
	if r.TorqueTrim != 0 {
		s.TorqueTrim = new(100 * r.TorqueTrim)
	}
	if solver := r.Summary.Solver; solver != nil {
		s.Solver = &Solver{
			Steps: solver.Steps, LimitSteps: solver.LimitSteps,
			TimeMean: solver.TimeMean.Seconds(), TimeMax: solver.TimeMax.Seconds(),
			NodesMean: solver.NodesMean, NodesMax: solver.NodesMax,
			RootGapMean: 100 * solver.RootGapMean, RootGapMax: 100 * solver.RootGapMax,
			IterationsMean: new(solver.IterationsMean), IterationsMax: new(solver.IterationsMax), UnconvergedSteps: new(solver.UnconvergedSteps),
		}
		s.Solver.TimeMedian, s.Solver.TimeP99 = timeQuantiles(r.Solves)
	}
	if plugIn {
		s.ElectricRange = new(r.Summary.ElectricRange / 1000)
	}
	if w := r.Summary.Weighted; w != nil {
		s.WeightedLitresPer100km, s.WeightedMPG, s.WeightedCO2PerKm = new(w.LitresPer100km), new(w.MPG), new(w.CO2PerKm)
	}
	for _, m := range r.Misses {
		s.Misses = append(s.Misses, Miss{m.Time, m.Duration, m.Error, string(m.Limit), m.Tolerance, m.Allowed, m.Beyond})
	}
	for _, p := range r.Phases {
		s.Phases = append(s.Phases, Phase{p.Name, p.Start, p.End, figures(p.Figures, plugIn)})
	}
	return s
}

// timeQuantiles returns the median and the 99th percentile of the steps' times, in seconds.
func timeQuantiles(solves []mpc.Solve) (median, p99 float64) {
	if len(solves) == 0 {
		return 0, 0
	}
	times := make([]float64, len(solves))
	for i, solve := range solves {
		times[i] = solve.Time.Seconds()
	}
	slices.Sort(times)
	return stat.Quantile(0.5, stat.Empirical, times, nil), stat.Quantile(0.99, stat.Empirical, times, nil)
}

// SolvedExactly reports whether the run is of an MPC that proved every step's plan optimal.
func (s *Summary) SolvedExactly() bool {
	return s.Solver != nil && s.Solver.LimitSteps == 0 && s.FallbackSteps == 0
}

// Label returns the controller's name as tables show it.
func (s *Summary) Label() string {
	if s.BestKnown {
		return s.Controller + " (best known)"
	}
	if s.LowerBound {
		return s.Controller + " (lower bound)"
	}
	return s.Controller
}

// knew says what a run's controller knew. It is empty for a replayed trace.
func knew(r *mpc.Result) string {
	known := cmp.Or(r.Knew, map[string]string{"dp": "whole trip", "ecms": "this step", "rule": "this step"}[r.Controller])
	if known != "" && r.Trip.Model != nil {
		known += ", wrong model"
	}
	return known
}

func figures(f mpc.Figures, plugIn bool) Figures {
	out := Figures{
		Distance: f.Distance / 1000, Duration: f.Duration, Fuel: f.Fuel, FuelCorrected: f.FuelCorrected,
		LitresPer100km: f.LitresPer100km, MPG: f.MPG, CO2PerKm: f.CO2PerKm,
		SOCStart: f.SOCStart, SOCEnd: f.SOCEnd, SOCMin: f.SOCMin, SOCMax: f.SOCMax,
		EngineStarts: f.EngineStarts, EngineTime: f.EngineTime, SpeedErrorRMS: f.SpeedErrorRMS,
		BatteryWh: new(f.BatteryWh), ThroughputAh: new(f.ThroughputAh), RegeneratedWh: new(f.RegeneratedWh),
		Shifts: new(f.Shifts), ClimateWh: new(f.ClimateWh), BatteryWear: new(f.BatteryWear),
	}
	if f.Fuel > 0 || f.FuelCorrected == 0 {
		out.ChargeChange = new(100 * f.ChargeChange)
	}
	if plugIn {
		out.GridWh = new(f.GridWh)
	}
	return out
}
