package sweep

import (
	"cmp"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

const (
	bestRows       = 10 // shared among the roads, with at least one for each
	mostShownWhole = 20 // rows of a sweep that is shown whole
	listedWarnings = 10
)

// Best returns the best settings on each road, and then the Pareto front of a trade-off that has one.
func (r *Ranking) Best() []report.Table {
	var best, front []*place
	for _, g := range r.groups {
		shown := len(g.places)
		if shown*len(r.groups) > mostShownWhole {
			shown = min(shown, max(1, bestRows/len(r.groups)))
		}
		best = append(best, g.places[:shown]...)
		if len(g.front) > 1 || r.aim.TradeOff != nil {
			front = append(front, g.front...)
		}
	}
	title := fmt.Sprintf("Best settings: %s %s", r.aim.Objective.Direction(), r.aim.Objective.Figure)
	for _, l := range r.aim.Limits {
		title += fmt.Sprintf(", %s %v", l.Figure, l)
	}
	if len(r.groups) > 1 {
		title += ", on each cycle"
	}
	tables := []report.Table{r.table(title, best)}
	if front != nil {
		axes := []string{r.axes[0].Figure, r.axes[1].Figure}
		tables = append(tables, aim.Table(aim.FrontTitle(r.axes), r.keys, axes, valuesOf(front), figuresOf(front)))
	}
	return tables
}

func valuesOf(places []*place) [][]string {
	values := make([][]string, len(places))
	for i, p := range places {
		values[i] = p.values
	}
	return values
}

// table shows some places, and says in a last column what rules any of them out.
func (r *Ranking) table(title string, places []*place) report.Table {
	table := aim.Table(title, r.keys, r.shown, valuesOf(places), figuresOf(places))
	if !slices.ContainsFunc(places, func(p *place) bool { return r.faults(p) != "" }) {
		return table
	}
	table.Header = append(table.Header, "fault")
	for i, p := range places {
		table.Rows[i] = append(table.Rows[i], r.faults(p))
	}
	return table
}

func (r *Ranking) faults(p *place) string {
	var faults []string
	if p.score.Behind > 0 {
		faults = append(faults, "fell behind")
	}
	if p.score.Violation > 0 {
		faults = append(faults, "beyond a limit")
	}
	return strings.Join(faults, ", ")
}

// Warnings returns the runs that failed or fell back, each with its settings, and
// says if some fuel is only a lower bound.
func (s *Sweep) Warnings() []string {
	var warnings []string
	for _, r := range s.rows {
		if cause := cmp.Or(r.failure, r.unsaved); cause != nil {
			warnings = append(warnings, fmt.Sprintf("%s: %v", s.describe(r, anyKey), cause))
		} else if r.summary != nil && r.summary.FallbackSteps > 0 {
			warnings = append(warnings, fmt.Sprintf("%s: %d steps took the safe fallback action",
				s.describe(r, anyKey), r.summary.FallbackSteps))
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

func anyKey(string) bool { return true }

// describe names a row by its values of some keys.
func (s *Sweep) describe(r row, wanted func(key string) bool) string {
	var settings []string
	for i, key := range s.keys {
		if wanted(key) {
			settings = append(settings, key+"="+r.values[i])
		}
	}
	return strings.Join(settings, " ")
}

// Err returns an error if a figure that the study names is in none of its results.
func (r *Ranking) Err() error {
	var all []aim.Figures
	for _, g := range r.groups {
		all = append(all, figuresOf(g.places)...)
	}
	if len(all) == 0 || r.isShard {
		return nil
	}
	return r.aim.CheckResults(all)
}

// Save writes the tables, the plots and the report.
func (r *Ranking) Save(folder *results.Folder, title string, notes []string) error {
	if err := folder.Write(CSVFile, r.WriteCSV); err != nil {
		return err
	}
	if err := SaveFront(folder, r.axes != nil, r.writeFront); err != nil {
		return err
	}
	var all []*place
	for _, g := range r.groups {
		all = append(all, g.places...)
	}
	tables := r.Best()
	if len(all) > len(tables[0].Rows) {
		tables = append(tables, r.table("All runs, ranked", all))
	}
	return folder.SaveReport(report.Page{
		Title: title, Answer: r.Answer(), Figures: r.figures(),
		Notes: append(r.Warnings(), notes...), Tables: tables, Settings: r.listings(),
	})
}

// SaveFront writes the front of a study that has a trade-off, and otherwise removes that of an earlier study.
func SaveFront(folder *results.Folder, hasTradeOff bool, write func(io.Writer) error) error {
	if hasTradeOff {
		return folder.Write(FrontFile, write)
	}
	return folder.Prune(func(name string) bool { return name == FrontFile })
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
			listings = append(listings, report.Listing{Name: "The run with " + s.describe(s.rows[i], anyKey), Text: string(s.rows[i].run.TOML())})
		}
	}
	return listings
}
