package plots

import (
	"strings"
	"unicode"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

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

	"fuel_g":                {Label: "Fuel burnt (g)", MinSpan: 0.1},
	"mpg_us":                {Label: "Economy (US mpg)", MinSpan: 0.1},
	"co2_g_per_km":          {Label: "CO2 (g/km)", MinSpan: 0.1},
	"grid_Wh":               {Label: "Electricity from the wall (Wh)", MinSpan: 1},
	"electric_range_km":     {Label: "Distance to the first engine start (km)", MinSpan: 0.01},
	"battery_throughput_Ah": {Label: "Battery throughput (Ah)", MinSpan: 0.01},
	"battery_wear_pct":      {Label: "Capacity lost (%)"},
	"climate_Wh":            {Label: "Heating and cooling (Wh)", MinSpan: 1},
	"trace_miss_s":          {Label: "Trace miss (s)", MinSpan: 1},
	"distance_short_m":      {Label: "Distance short (m)", MinSpan: 1},
	"lag_max_m":             {Label: "Largest lag (m)", MinSpan: 1},
	"acceleration_rms_m_s2": {Label: "RMS acceleration (m/s²)", MinSpan: 0.001},
	"fuel_saving_pct":       {Label: "Fuel saved against the cycle (%)", MinSpan: 0.1},
	"shifts":                {Label: "Gear shifts", Whole: true},
	"accel_0_100_s":         {Label: "0 to 100 km/h (s)", MinSpan: 0.1},
	"top_speed_km_h":        {Label: "Top speed (km/h)", MinSpan: 1},
	"gradeability_pct":      {Label: "Grade held at 90 km/h (%)", MinSpan: 0.1},

	"limit_runs":  {Label: "Runs at the time limit", Zero: true, Whole: true},
	"constraints": {Label: "Constraints", Zero: true, Whole: true},
	"variables":   {Label: "Variables", Zero: true, Whole: true},
}

func metricNamed(name string) metric {
	axis, known := metricAxes[name]
	if !known {
		axis.Label = name
	}
	return metric{name, axis}
}

// quantity returns the metric's label without its unit.
func (m metric) quantity() string {
	quantity, _, _ := strings.Cut(m.axis.Label, " (")
	return quantity
}

// inSentence returns a label without its capital, unless it starts with an abbreviation.
func inSentence(label string) string {
	if len(label) > 1 && unicode.IsLower(rune(label[1])) {
		return strings.ToLower(label[:1]) + label[1:]
	}
	return label
}
