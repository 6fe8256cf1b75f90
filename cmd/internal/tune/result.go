package tune

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/plots"
)

const (
	// File is the name of the tuned scenario.
	File = "tuned.toml"

	// laxSpeedError, in m/s RMS, is about where lagging behind a cycle saves 1 % of the fuel.
	laxSpeedError = 0.1
	// mostChargeChange, in per cent of the fuel's energy, is as much as SAE J1711 lets one correct.
	mostChargeChange = 5
)

// A Result is a finished tuning.
type Result struct {
	*Tuning
	search *search.Search
	start  []*results.Summary // of each case
	tuned  *scenario.Study
	runs   int
}

func (r *Result) best() []*results.Summary { return r.search.Best().Summaries }

// Err returns an error that names the limits which even the best trial misses.
func (r *Result) Err() error {
	var missed []string
	for _, l := range r.limits {
		if !l.metBy(r.best()) {
			missed = append(missed, fmt.Sprintf("%s = %s (%v)", l.figure, rounded(l.worst(r.best())), l))
		}
	}
	if missed == nil {
		return nil
	}
	return fmt.Errorf("no run meets the limits; the nearest, which %s holds, has %s", File, strings.Join(missed, " and "))
}

// Warnings returns what a user must know before trusting the gain.
func (r *Result) Warnings() []string {
	warnings := r.search.Warnings()
	if !slices.ContainsFunc(r.best(), func(s *results.Summary) bool { return s.Fuel > 0 }) {
		warnings = append(warnings, "the best run burns no fuel, so it says little about the settings; drive more laps, or give a plug-in a lower soc_start")
	}
	for i, best := range r.best() {
		start, where := r.start[i], ""
		if len(r.start) > 1 {
			where = " with " + r.caseName(i)
		}
		lags := best.SpeedErrorRMS > max(laxSpeedError, 2*start.SpeedErrorRMS) && !r.isLimited("speed_error_rms_m_s")
		if lags || best.TraceMiss > start.TraceMiss && !r.isLimited("trace_miss_s") {
			warnings = append(warnings, fmt.Sprintf("the best run%s saves fuel by following the cycle less closely; limit speed_error_rms_m_s under [tune.at_most]", where))
		}
		if change := best.ChargeChange; change != nil && math.Abs(*change) > mostChargeChange {
			warnings = append(warnings, fmt.Sprintf("in the best run%s the charge changed by %+.1f %% of the fuel's energy, so the gain may be an error of the correction; drive more laps, or limit charge_change_pct", where, *change))
		}
		if best.LowerBound {
			warnings = append(warnings, fmt.Sprintf("the fuel%s is a lower bound, which leaves out %s", where, strings.Join(best.LeftOut, ", ")))
		}
		if best.FallbackSteps > 0 {
			warnings = append(warnings, fmt.Sprintf("%d steps of the best run%s took the safe fallback action", best.FallbackSteps, where))
		}
	}
	return warnings
}

func (t *Tuning) isLimited(figure string) bool {
	return slices.ContainsFunc(t.limits, func(l limit) bool { return l.figure == figure })
}

func (t *Tuning) caseName(i int) string {
	settings := make([]string, len(t.cases.Keys))
	for k, key := range t.cases.Keys {
		settings[k] = key + "=" + t.cases.Points[i].Values[k]
	}
	return strings.Join(settings, " ")
}

// Tables sets the start beside the best: the keys, and then the figures.
func (r *Result) Tables() []report.Table {
	best := "Best"
	if r.Err() != nil {
		best = "Nearest"
	}
	keys := report.Table{Title: fmt.Sprintf("Settings, after %d runs", r.runs), Header: []string{"Key", "Range", "Start", best}}
	for _, k := range r.search.Keys() {
		keys.Rows = append(keys.Rows, k.Row())
	}

	figures := report.Table{Title: "Figures", Header: []string{"Figure", "Aim", "Start", best, "Change"}}
	addFuel := func(label, aim string, start, best float64) {
		change := "-"
		if start > 0 {
			change = fmt.Sprintf("%+.2f %%", 100*(best/start-1))
		}
		figures.Rows = append(figures.Rows, []string{label, aim, results.Fixed(start, 1), results.Fixed(best, 1), change})
	}
	addFuel("fuel_corrected_g", "least", r.score(r.start).Objective, r.search.Best().Objective)
	if len(r.start) > 1 {
		figures.Title = "Figures: fuel of all the cases, and each other figure in its worst case"
		for i, start := range r.start {
			addFuel("  "+r.caseName(i), "", start.FuelCorrected, r.best()[i].FuelCorrected)
		}
	}
	addWorst := func(l limit, aim string) {
		figures.Rows = append(figures.Rows, []string{l.figure, aim, rounded(l.worst(r.start)), rounded(l.worst(r.best())), ""})
	}
	for _, l := range r.limits {
		addWorst(l, l.String())
	}
	for _, figure := range []string{"speed_error_rms_m_s", "engine_starts"} { // what fuel is most often bought with
		if !r.isLimited(figure) {
			addWorst(limit{side: atMost, figure: figure}, "")
		}
	}
	return []report.Table{keys, figures}
}

// rounded spells a figure to four significant digits, or as a whole number if it is large.
func rounded(x float64) string {
	if math.Abs(x) >= 1000 {
		return results.Fixed(x, 0)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}

// Save writes the tuned scenario, the trials, their plot and the report.
func (r *Result) Save(folder *results.Folder, notes []string) error {
	body, err := r.tuned.TOML(folder.Path(""))
	if err != nil {
		return err
	}
	heading := "# The study with the best settings that \"hevsim tune\" found.\n"
	if missed := r.Err(); missed != nil {
		heading = "# No run of \"hevsim tune\" met the limits. These settings came nearest.\n"
		notes = append([]string{missed.Error()}, notes...)
	}
	if err := folder.WriteFile(File, append([]byte(heading), body...)); err != nil {
		return err
	}
	if err := folder.Write(search.TrialsFile, r.writeTrials); err != nil {
		return err
	}
	return folder.SaveReport(report.Page{
		Title:    "Tuning of " + r.start[0].Controller,
		Notes:    append(r.Warnings(), notes...),
		Tables:   r.Tables(),
		Figures:  []plots.Figure{r.search.Figure("Corrected fuel (g)")},
		Settings: []report.Listing{{Name: File, Text: string(body)}},
	})
}

func (r *Result) writeTrials(w io.Writer) error {
	names := []string{"fuel_corrected_g", "violation"}
	for _, l := range r.limits {
		names = append(names, l.side+"."+l.figure)
	}
	return r.search.WriteCSV(w, names, func(t *search.Trial) []float64 {
		row := []float64{t.Objective, t.Violation}
		for _, l := range r.limits {
			row = append(row, l.worst(t.Summaries))
		}
		return row
	})
}

// MarshalJSON returns what --json prints.
func (r *Result) MarshalJSON() ([]byte, error) {
	type outcome struct {
		Fuel        float64              `json:"fuel_corrected_g"`
		MeetsLimits bool                 `json:"meets_limits"`
		Cases       []map[string]float64 `json:"cases"` // the figures of each
	}
	outcomeOf := func(cases []*results.Summary) outcome {
		score := r.score(cases)
		o := outcome{Fuel: score.Objective, MeetsLimits: score.Violation == 0}
		for _, s := range cases {
			o.Cases = append(o.Cases, figures(s))
		}
		return o
	}
	return json.Marshal(struct {
		Format   string       `json:"format"`
		Runs     int          `json:"runs"`
		Keys     []search.Key `json:"keys"`
		Start    outcome      `json:"start"`
		Best     outcome      `json:"best"`
		Warnings []string     `json:"warnings"`
	}{"hevsim-tune/1", r.runs, r.search.Keys(), outcomeOf(r.start), outcomeOf(r.best()), append([]string{}, r.Warnings()...)})
}
