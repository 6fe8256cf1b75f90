package sweep

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/plots"
)

const (
	bestRows       = 10 // shared among the routes, with at least one for each
	listedWarnings = 10
)

// Best returns the settings with the least corrected fuel on each route. Falling
// behind the cycle saves fuel, so a run that does so longer comes later. Electricity
// decides between runs of a plug-in that burn the same, as when they burn nothing.
func (s *Sweep) Best() report.Table {
	routes := s.byRoute()
	var best []row
	for _, rows := range routes {
		slices.SortStableFunc(rows, func(a, b row) int {
			return cmp.Or(
				cmp.Compare(a.summary.TraceMiss, b.summary.TraceMiss),
				cmp.Compare(a.summary.FuelCorrected, b.summary.FuelCorrected),
				cmp.Compare(gridWh(a.summary), gridWh(b.summary)),
			)
		})
		best = append(best, rows[:min(len(rows), max(1, bestRows/len(routes)))]...)
	}
	title := "Best settings: least trace miss, then least corrected fuel"
	if len(routes) > 1 {
		title += ", for each car and cycle"
	}
	return s.table(title, best)
}

func gridWh(s *results.Summary) float64 {
	if s.GridWh == nil {
		return 0
	}
	return *s.GridWh
}

// byRoute groups the finished rows that drive the same car on the same road.
func (s *Sweep) byRoute() [][]row {
	var groups [][]row
	index := map[scenario.Route]int{}
	for _, r := range s.rows {
		if r.summary == nil {
			continue
		}
		route := r.run.Route()
		if _, ok := index[route]; !ok {
			index[route], groups = len(groups), append(groups, nil)
		}
		groups[index[route]] = append(groups[index[route]], r)
	}
	return groups
}

func (s *Sweep) table(title string, rows []row) report.Table {
	figures := []string{"Fuel (g)", "L/100 km", "Speed error (m/s)", "Miss (s)", "Starts", "Nodes", "Step (ms)"}
	hasPlugIn := slices.ContainsFunc(rows, func(r row) bool { return r.summary != nil && r.summary.GridWh != nil })
	if hasPlugIn {
		figures = append(figures, "Grid (Wh)")
	}
	table := report.Table{Title: title, Header: slices.Concat(s.keys, figures)}
	for _, r := range rows {
		cells := slices.Repeat([]string{"-"}, len(figures))
		if m := r.summary; m != nil {
			copy(cells, []string{
				results.Fixed(m.FuelCorrected, 1), results.Fixed(m.LitresPer100km, 2), results.Fixed(m.SpeedErrorRMS, 4),
				results.Fixed(m.TraceMiss, 1), strconv.Itoa(m.EngineStarts),
			})
			if m.Solver != nil {
				copy(cells[5:], []string{results.Fixed(m.Solver.NodesMean, 1), results.Fixed(1000*m.Solver.TimeMean, 3)})
			}
			if m.GridWh != nil {
				cells[len(cells)-1] = results.Fixed(*m.GridWh, 0)
			}
		}
		table.Rows = append(table.Rows, slices.Concat(r.values, cells))
	}
	return table
}

// Warnings returns the runs that failed or fell back, each with its settings, and
// says if some fuel is only a lower bound.
func (s *Sweep) Warnings() []string {
	var warnings []string
	for _, r := range s.rows {
		if cause := cmp.Or(r.failure, r.unsaved); cause != nil {
			warnings = append(warnings, fmt.Sprintf("%s: %v", s.describe(r), cause))
		} else if r.summary != nil && r.summary.FallbackSteps > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %d steps took the safe fallback action", s.describe(r), r.summary.FallbackSteps))
		}
	}
	if more := len(warnings) - listedWarnings; more > 0 {
		warnings = append(warnings[:listedWarnings], fmt.Sprintf("and %d more; see %s", more, CSVFile))
	}
	if slices.ContainsFunc(s.rows, func(r row) bool { return r.summary != nil && r.summary.LowerBound }) {
		warnings = append(warnings, "dp's fuel is a lower bound where "+CSVFile+" says lower_bound: it leaves out the engine's inertia and least times")
	}
	return warnings
}

func (s *Sweep) describe(r row) string {
	settings := make([]string, len(s.keys))
	for i, key := range s.keys {
		settings[i] = key + "=" + r.values[i]
	}
	return strings.Join(settings, " ")
}

// Page returns the sweep's report.
func (s *Sweep) Page(title string) report.Page {
	runs := make([]plots.SweepRun, len(s.rows))
	for i, r := range s.rows {
		runs[i] = plots.SweepRun{Settings: r.values, Figures: r.figures()}
	}
	return report.Page{
		Title:    title,
		Notes:    s.Warnings(),
		Tables:   []report.Table{s.Best(), s.table("All runs (fuel is corrected for charge)", s.rows)},
		Figures:  plots.Sweep(s.keys, runs),
		Settings: s.listings(),
	}
}

// listings returns the swept values, and the whole scenario of each controller's first run.
func (s *Sweep) listings() []report.Listing {
	var swept strings.Builder
	for i, key := range s.keys {
		var values []string
		for _, r := range s.rows {
			if !slices.Contains(values, r.values[i]) {
				values = append(values, r.values[i])
			}
		}
		fmt.Fprintf(&swept, "%s: %s\n", key, strings.Join(values, ", "))
	}
	listings := []report.Listing{{Name: "Swept values", Text: swept.String()}}
	for _, controller := range scenario.Controllers() {
		if i := slices.IndexFunc(s.rows, func(r row) bool { return r.run.Controller() == controller }); i >= 0 {
			listings = append(listings, report.Listing{Name: "The run with " + s.describe(s.rows[i]), Text: string(s.rows[i].run.TOML())})
		}
	}
	return listings
}
