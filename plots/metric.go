package plots

import "github.com/hevsim/hevsim/plots/internal/chart"

// metric is one of a run's figures, with the axis on which it is shown.
type metric struct {
	name string // as in summary.json
	axis chart.Axis
}

const (
	fuelFigure  = "fuel_corrected_g"
	errorFigure = "speed_error_rms_m_s"
)

// mainFigures are those that a sweep shows unless it is told otherwise.
var mainFigures = []string{
	fuelFigure, "fuel_l_per_100km", errorFigure, "engine_starts",
	"soc_end", "root_gap_mean_pct", "nodes_mean", "time_mean_s",
}

var metricAxes = map[string]chart.Axis{
	fuelFigure:          {Label: "Corrected fuel (g)", MinSpan: 0.1},
	"fuel_l_per_100km":  {Label: "Corrected fuel (L/100 km)", MinSpan: 0.01},
	errorFigure:         {Label: "RMS speed error (m/s)", MinSpan: 1e-4},
	"engine_starts":     {Label: "Engine starts", Whole: true},
	"soc_end":           {Label: "Final SOC (fraction)", MinSpan: 0.001},
	"root_gap_mean_pct": {Label: "Mean root gap (%)", Zero: true, MinSpan: 0.001},
	"root_gap_max_pct":  {Label: "Largest root gap (%)", Zero: true, MinSpan: 0.001},
	"nodes_mean":        {Label: "Mean nodes", Log: true},
	"nodes_max":         {Label: "Most nodes", Log: true, Whole: true},
	"time_mean_s":       {Label: "Mean solve time (s)", Log: true},
	"time_max_s":        {Label: "Longest solve time (s)", Log: true},
	"limit_runs":        {Label: "Runs at the time limit", Zero: true, Whole: true},
	"constraints":       {Label: "Constraints", Zero: true, Whole: true},
	"variables":         {Label: "Variables", Zero: true, Whole: true},
}

func metricNamed(name string) metric {
	axis, known := metricAxes[name]
	if !known {
		axis.Label = name
	}
	return metric{name, axis}
}
