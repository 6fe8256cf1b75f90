package results

import (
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

// perDistance are the figures in which 0 stands for no value, as for a parked car.
var perDistance = []string{"fuel_l_per_100km", "mpg_us", "co2_g_per_km"}

var mainLines = []line{
	{"Fuel burnt (g)", "fuel_g", 1, 1},
	{"Worth of charge (g/kWh)", "fuel_correction_g_per_kWh", 1, 1},
	{"Fuel, corrected for charge (g)", "fuel_corrected_g", 1, 1},
	{"Fuel above the optimum (%)", aboveOptimum, 1, 2},
	{"Consumption (L/100 km)", "fuel_l_per_100km", 1, 2},
	{"Economy (US mpg)", "mpg_us", 1, 1},
	{"CO2 (g/km)", "co2_g_per_km", 1, 1},
	{"SOC at the start", "soc_start", 1, 3},
	{"SOC at the end", "soc_end", 1, 3},
	{"SOC, lowest", "soc_min", 1, 3},
	{"SOC, highest", "soc_max", 1, 3},
	{"Engine starts", "engine_starts", 1, 0},
	{"Speed error, RMS (m/s)", "speed_error_rms_m_s", 1, 4},
	{"Trace miss (s)", "trace_miss_s", 1, 1},
	{"Fallback steps", "fallback_steps", 1, 0},
	{"Energy balance error (%)", "energy_balance_error", 100, 4},
	{"Root gap, mean (%)", "root_gap_mean_pct", 1, 3},
	{"Root gap, largest (%)", "root_gap_max_pct", 1, 3},
	{"Nodes, mean", "nodes_mean", 1, 1},
	{"Nodes, most", "nodes_max", 1, 0},
	{"Step time, mean (ms)", "time_mean_s", 1000, 3},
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
	first := summaries[0]
	table := sideBySide(fmt.Sprintf("%s on %s: %.2f km in %.7g s", first.Vehicle, first.Cycle, first.Distance, first.Duration), summaries)
	for _, l := range mainLines {
		row := []string{l.label}
		for _, s := range summaries {
			row = append(row, l.cell(&s))
		}
		if slices.ContainsFunc(row[1:], func(cell string) bool { return cell != absent }) {
			table.Rows = append(table.Rows, row)
		}
	}
	return table
}

func (l line) cell(s *Summary) string {
	if l.figure == aboveOptimum && s.AboveOptimum != nil {
		return Fixed(*s.AboveOptimum, l.decimals)
	}
	for name, x := range s.Numbers() {
		if name == l.figure && (x != 0 || !slices.Contains(perDistance, name)) {
			return Fixed(l.scale*x, l.decimals)
		}
	}
	return absent
}

func sideBySide(title string, summaries []Summary) report.Table {
	table := report.Table{Title: title, Header: []string{""}}
	for _, s := range summaries {
		table.Header = append(table.Header, s.Controller)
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
				p.Name, s.Controller, Fixed(p.Distance, 2), Fixed(p.Fuel, 1), Fixed(p.FuelCorrected, 1),
				Fixed(p.LitresPer100km, 2), Fixed(p.SOCEnd, 3), strconv.Itoa(p.EngineStarts),
			})
		}
	}
	return table
}

func auditTable(summaries []Summary) report.Table {
	table := sideBySide("Energy audit (kJ)", summaries)
	for column, s := range summaries {
		in := s.Audit.In()
		for i, term := range append(in, s.Audit.Out()...) {
			if column == 0 && i < len(in) {
				table.Rows = append(table.Rows, []string{"In: " + term.Name})
			} else if column == 0 {
				table.Rows = append(table.Rows, []string{"Out: " + term.Name})
			}
			table.Rows[i] = append(table.Rows[i], Fixed(term.Energy/1000, 1))
		}
	}
	return table
}
