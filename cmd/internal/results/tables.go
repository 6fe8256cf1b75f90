package results

import (
	"cmp"
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/report"
)

// absent stands in a table for a figure that a run does not have.
const absent = "-"

// Fixed formats x with a number of decimals, and never as a negative zero.
func Fixed(x float64, decimals int) string {
	text := strconv.FormatFloat(x, 'f', decimals, 64)
	if strings.Trim(text, "-0.") == "" {
		return strings.TrimPrefix(text, "-")
	}
	return text
}

// formulaStart matches where a spreadsheet would begin a formula: at the start of
// a cell, or of what it takes for one if it splits lines at semicolons or tabs.
var formulaStart = regexp.MustCompile(`(^|[;\t\r\n])([\s"]*[=+\-@])`)

// TextCell returns text as a cell of a CSV file that no spreadsheet takes for a formula.
func TextCell(text string) string { return formulaStart.ReplaceAllString(text, "$1'$2") }

// A line of the main table shows one figure of summary.json, times scale.
type line struct {
	label, figure string
	scale         float64
	decimals      int
}

const aboveOptimum = "fuel_above_optimum_pct"

// headlines are the figures with which a report opens.
var headlines = []string{
	"fuel_l_per_100km", "weighted_fuel_l_per_100km", "grid_Wh", "electric_range_km", aboveOptimum,
	"fuel_saving_pct", "co2_g_per_km", "soc_end", "engine_starts",
}

var mainLines = []line{
	{"Fuel burnt (g)", "fuel_g", 1, 1},
	{"Worth of charge (g/kWh)", "fuel_correction_g_per_kWh", 1, 1},
	{"Fuel, corrected for charge (g)", "fuel_corrected_g", 1, 1},
	{"Fuel and weighted wear (g)", "fuel_and_wear_g", 1, 1},
	{"Fuel above the optimum (%)", aboveOptimum, 1, 2},
	{"Fuel on the cycle itself (g)", "fuel_on_cycle_g", 1, 1},
	{"Saving against the cycle (%)", "fuel_saving_pct", 1, 1},
	{"Consumption (L/100 km)", "fuel_l_per_100km", 1, 2},
	{"Economy (US mpg)", "mpg_us", 1, 1},
	{"CO2 (g/km)", "co2_g_per_km", 1, 1},
	{"FTP-75 weighted (L/100 km)", "weighted_fuel_l_per_100km", 1, 2},
	{"FTP-75 weighted (US mpg)", "weighted_mpg_us", 1, 1},
	{"Electricity from the wall (Wh)", "grid_Wh", 1, 0},
	{"Electric range (km)", "electric_range_km", 1, 2},
	{"Battery energy, net out (Wh)", "battery_Wh", 1, 0},
	{"Regenerated (Wh)", "regenerated_Wh", 1, 0},
	{"Battery throughput (Ah)", "battery_throughput_Ah", 1, 2},
	{"Battery wear (ppm of capacity)", "battery_wear_pct", 1e4, 2},
	{"Climate control (Wh)", "climate_Wh", 1, 0},
	{"Charge change (% of fuel)", "charge_change_pct", 1, 1},
	{"SOC at the start", "soc_start", 1, 3},
	{"SOC at the end", "soc_end", 1, 3},
	{"SOC, lowest", "soc_min", 1, 3},
	{"SOC, highest", "soc_max", 1, 3},
	{"Engine starts", "engine_starts", 1, 0},
	{"Shifts", "shifts", 1, 0},
	{"Distance short (m)", "distance_short_m", 1, 1},
	{"Lag, greatest (m)", "lag_max_m", 1, 1},
	{"Outside the corridor (s)", "corridor_miss_s", 1, 1},
	{"Acceleration, RMS (m/s2)", "acceleration_rms_m_s2", 1, 2},
	{"Speed error, RMS (m/s)", "speed_error_rms_m_s", 1, 4},
	{"Trace miss (s)", "trace_miss_s", 1, 1},
	{"Fallback steps", "fallback_steps", 1, 0},
	{"Energy balance error (%)", "energy_balance_error", 100, 4},
	{"0 to 100 km/h (s)", "accel_0_100_s", 1, 1},
	{"Top speed, sustained (km/h)", "top_speed_km_h", 1, 0},
	{"Grade held at 90 km/h (%)", "gradeability_pct", 1, 1},
	{"Root gap, mean (%)", "root_gap_mean_pct", 1, 3},
	{"Root gap, largest (%)", "root_gap_max_pct", 1, 3},
	{"Nodes, mean", "nodes_mean", 1, 1},
	{"Nodes, most", "nodes_max", 1, 0},
	{"Iterations, mean", "iterations_mean", 1, 2},
	{"Iterations, most", "iterations_max", 1, 0},
	{"Unconverged steps", "unconverged_steps", 1, 0},
	{"Step time, mean (ms)", "time_mean_s", 1000, 3},
	{"Step time, median (ms)", "time_median_s", 1000, 3},
	{"Step time, 99th percentile (ms)", "time_p99_s", 1000, 3},
	{"Step time, longest (ms)", "time_max_s", 1000, 3},
}

// Tables returns the main table and then those of the phases and the energy
// audit, with the controllers side by side.
func Tables(summaries []Summary) []report.Table {
	tables := []report.Table{mainTable(summaries)}
	if len(summaries[0].Phases) > 0 {
		tables = append(tables, phaseTable(summaries))
	}
	return append(tables, auditTable(summaries))
}

func mainTable(summaries []Summary) report.Table {
	lines := mainLines
	if ofFormulations(summaries) {
		lines = slices.Concat(linesWith(IsSolverFigure), linesWith(func(figure string) bool { return !IsSolverFigure(figure) }))
	}
	table := tableOf(lines, summaries)
	table.Notes = remarks(summaries)
	return table
}

// headline returns the few figures that matter most.
func headline(summaries []Summary) *report.Table {
	lines := linesWith(func(figure string) bool { return slices.Contains(headlines, figure) })
	if ofFormulations(summaries) {
		isFuel := func(figure string) bool { return figure == headlines[0] || figure == "fuel_saving_pct" }
		lines = append(linesWith(IsSolverFigure), linesWith(isFuel)...)
	}
	table := tableOf(lines, summaries)
	if slices.ContainsFunc(lines, func(l line) bool { return l.figure == "electric_range_km" }) {
		table.Notes = rangeRemarks(summaries)
	}
	return &table
}

// ofFormulations reports whether the runs are of one MPC in several formulations,
// which differ in their solves and hardly in anything else.
func ofFormulations(summaries []Summary) bool {
	return len(summaries) > 1 && !slices.ContainsFunc(summaries, func(s Summary) bool { return s.Solver == nil })
}

func linesWith(wanted func(figure string) bool) []line {
	return slices.DeleteFunc(slices.Clone(mainLines), func(l line) bool { return !wanted(l.figure) })
}

// tableOf returns what each controller knew, and the lines that any run has a figure for.
func tableOf(lines []line, summaries []Summary) report.Table {
	first := summaries[0]
	table := sideBySide(fmt.Sprintf("%s on %s: %.2f km in %.7g s", first.Vehicle, first.Cycle, first.Distance, first.Duration), summaries)
	add := func(label string, cell func(*Summary) string) {
		row := []string{label}
		for _, s := range summaries {
			row = append(row, cell(&s))
		}
		if slices.ContainsFunc(row[1:], func(cell string) bool { return cell != absent }) {
			table.Rows = append(table.Rows, row)
		}
	}
	add("Knew", func(s *Summary) string { return cmp.Or(s.Knew, absent) })
	for _, l := range lines {
		if l.figure == aboveOptimum && slices.ContainsFunc(summaries, func(s Summary) bool { return s.LowerBound }) {
			l.label = "Fuel above the lower bound (%)"
		}
		if l.figure == aboveOptimum && slices.ContainsFunc(summaries, func(s Summary) bool { return s.BestKnown }) {
			l.label = "Fuel above the best known (%)"
		}
		if l.figure == aboveOptimum && first.FuelAndWear != nil {
			l.label = strings.Replace(l.label, "Fuel", "Fuel and wear", 1)
		}
		add(l.label, l.cell)
	}
	return table
}

func (l line) cell(s *Summary) string {
	if l.figure == aboveOptimum && s.AboveOptimum != nil {
		return Fixed(*s.AboveOptimum, l.decimals)
	}
	for name, x := range s.Numbers() {
		if name == l.figure && !standsForNone(name, x, s) {
			return Fixed(l.scale*x, l.decimals)
		}
	}
	return absent
}

// hasBattery reports whether the run's car has one. If not, the battery's figures are 0.
func (s *Summary) hasBattery() bool { return s.SOCMax > 0 }

// isBatteryFigure reports whether a figure of summary.json says nothing new of a car without a battery.
func isBatteryFigure(name string) bool {
	others := []string{"fuel_correction_g_per_kWh", "fuel_corrected_g", "regenerated_Wh", "charge_change_pct"}
	return strings.HasPrefix(name, "soc_") || strings.HasPrefix(name, "battery_") || slices.Contains(others, name)
}

// standsForNone reports whether a figure says nothing: one of an absent battery, one per distance for a parked car,
// the mpg of a car that burnt next to nothing, or shifts and iterations where there were none.
func standsForNone(name string, x float64, s *Summary) bool {
	const shortestDrive = 1e-3 // km
	if !s.hasBattery() && isBatteryFigure(name) {
		return true
	}
	switch name {
	case "fuel_l_per_100km", "co2_g_per_km":
		return s.Distance < shortestDrive
	case "trace_miss_s": // In a corridor it repeats corridor_miss_s.
		return s.CorridorMiss != nil
	case "mpg_us", "weighted_mpg_us", "climate_Wh", "battery_wear_pct", "shifts":
		return x == 0
	case "iterations_mean", "iterations_max", "unconverged_steps":
		return *s.Solver.IterationsMax <= 1 && *s.Solver.UnconvergedSteps == 0
	}
	return false
}

func sideBySide(title string, summaries []Summary) report.Table {
	table := report.Table{Title: title, Header: []string{""}}
	for _, s := range summaries {
		table.Header = append(table.Header, s.Label())
	}
	return table
}

func phaseTable(summaries []Summary) report.Table {
	table := report.Table{
		Title:  "Phases",
		Header: []string{"Phase", "Controller", "km", "Fuel (g)", "Corrected (g)", "L/100 km", "SOC at end", "Starts"},
	}
	for i := range summaries[0].Phases {
		for _, s := range summaries {
			p := s.Phases[i]
			table.Rows = append(table.Rows, []string{
				p.Name, s.Label(), Fixed(p.Distance, 2), Fixed(p.Fuel, 1), Fixed(p.FuelCorrected, 1),
				Fixed(p.LitresPer100km, 2), Fixed(p.SOCEnd, 3), strconv.Itoa(p.EngineStarts),
			})
		}
	}
	if !summaries[0].hasBattery() {
		without := func(row []string) []string { return append(row[:4], row[5]) } // the charge and the starts
		table.Header = without(table.Header)
		for i, row := range table.Rows {
			table.Rows[i] = without(row)
		}
	}
	return table
}

func auditTable(summaries []Summary) report.Table {
	table := sideBySide("Energy audit (kJ)", summaries)
	rowOf := map[string]int{} // A run has no term for what it never met.
	for column, s := range summaries {
		in := s.Audit.In()
		for i, term := range append(in, s.Audit.Out()...) {
			label := "Out: " + term.Name
			if i < len(in) {
				label = "In: " + term.Name
			}
			if _, ok := rowOf[label]; !ok {
				rowOf[label] = len(table.Rows)
				table.Rows = append(table.Rows, append([]string{label}, slices.Repeat([]string{absent}, len(summaries))...))
			}
			table.Rows[rowOf[label]][column+1] = Fixed(term.Energy/1000, 1)
		}
	}
	return table
}
