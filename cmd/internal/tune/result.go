package tune

import (
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/cmd/internal/sweep"
	"github.com/hevsim/hevsim/internal/memo"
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
	search      *search.Search
	controller  string
	start, best []aim.Figures // of each case
	tuned       *scenario.Study
	runs        int

	known memo.Map[*search.Trial, []aim.Figures]
}

// figures returns those of each case of a trial.
func (r *Result) figures(t *search.Trial) []aim.Figures {
	figures, _ := r.known.Get(t, func() ([]aim.Figures, error) { return aim.FiguresOf(t.Summaries), nil })
	return figures
}

// Err returns an error that names the limits which even the best trial misses.
func (r *Result) Err() error {
	var missed []string
	for _, l := range r.aim.Limits {
		if !l.MetBy(r.best...) {
			missed = append(missed, fmt.Sprintf("%s = %s (%v)", l.Figure, aim.Rounded(l.Worst(r.best)), l))
		}
	}
	if missed == nil {
		return nil
	}
	runs := "run"
	if slices.ContainsFunc(r.search.Trials, func(t *search.Trial) bool { return t.Err == nil && t.Violation == 0 }) {
		runs = "run that keeps up with the cycle"
	}
	return fmt.Errorf("no %s meets the limits; the nearest, which %s holds, has %s",
		runs, File, strings.Join(missed, " and "))
}

// Answer says which setting is best, what it gains, and whether that is more than noise.
func (r *Result) Answer() []string {
	var settings []string
	for _, k := range r.search.Keys() {
		settings = append(settings, k.Key+"="+search.Format(k.Best))
	}
	goal := r.aim.Objective
	answer := fmt.Sprintf("%s: %s, where %s is %s. That is %s", r.bestOrNearest(), strings.Join(settings, " "),
		goal.Figure, aim.Rounded(goal.Over(r.best)), goal.Against(r.best, r.start, "at the start"))
	switch start := r.aim.Score(r.start...); {
	case start.Violation > 0:
		answer += ", which was beyond a limit."
	case start.Behind > r.search.Best().Behind:
		answer += ", which fell behind the cycle."
	case goal.WithinNoise(r.best, r.start):
		answer += ". The difference is within noise, so the start may be as good."
	default:
		answer += "."
	}
	return []string{answer}
}

func (r *Result) bestOrNearest() string {
	if r.Err() != nil {
		return "Nearest"
	}
	return "Best"
}

// Warnings returns what a user must know before trusting the gain.
func (r *Result) Warnings() []string {
	warnings, cases := r.search.Warnings(), r.search.Best().Summaries
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	burns := slices.ContainsFunc(cases, func(s *results.Summary) bool { return s.Fuel > 0 })
	if !burns && r.aim.Objective.IsFuel() {
		warn("the best run burns no fuel, so it says little about the settings; " +
			"drive more laps, or give a plug-in a lower soc_start")
	}
	for i, best := range cases {
		where := ""
		if len(cases) > 1 {
			where = " with " + r.caseName(i)
		}
		const speedError = "speed_error_rms_m_s"
		if r.aim.Score(r.best[i]).Behind > 0 {
			warn("even the best run%s fell behind the cycle, so the trials are ranked by their trace miss first", where)
		}
		if best.SpeedErrorRMS > max(laxSpeedError, 2*r.start[i][speedError]) && !r.aim.IsLimited(speedError) &&
			best.CorridorMiss == nil {
			warn("the best run%s gains by following the cycle less closely; limit %s under [tune.at_most]", where, speedError)
		}
		if change := best.ChargeChange; change != nil && math.Abs(*change) > mostChargeChange {
			warn("in the best run%s the charge changed by %+.1f %% of the fuel's energy, so the gain may be an error "+
				"of the correction; drive more laps, or limit charge_change_pct", where, *change)
		}
		if best.LowerBound {
			warn("the fuel%s is a lower bound, which leaves out %s", where, strings.Join(best.LeftOut, ", "))
		}
		if best.FallbackSteps > 0 {
			warn("%d steps of the best run%s took the safe fallback action", best.FallbackSteps, where)
		}
	}
	return warnings
}

func (t *Tuning) caseName(i int) string {
	settings := make([]string, len(t.cases.Keys))
	for k, key := range t.cases.Keys {
		settings[k] = key + "=" + t.cases.Points[i].Values[k]
	}
	return strings.Join(settings, " ")
}

// Tables sets the start beside the best: the keys, and then the figures. The front of a trade-off follows.
func (r *Result) Tables() []report.Table {
	keys := report.Table{
		Title:  fmt.Sprintf("Settings, after %d runs", r.runs),
		Header: []string{"Key", "Range", "Start", r.bestOrNearest()},
	}
	for _, k := range r.search.Keys() {
		keys.Rows = append(keys.Rows, k.Row())
	}
	tables := []report.Table{keys, r.figureTable()}
	if len(r.search.Front()) > 0 {
		tables = append(tables, r.frontTable())
	}
	return tables
}

func (r *Result) figureTable() report.Table {
	table := report.Table{Title: "Figures", Header: []string{"Figure", "Aim", "Start", r.bestOrNearest(), "Change"}}
	add := func(label, wanted string, start, best float64) {
		change := "-"
		if start > 0 && best >= 0 && best < 10*start { // Otherwise a share says little.
			change = fmt.Sprintf("%+.2f %%", 100*(best/start-1))
		}
		table.Rows = append(table.Rows, []string{label, wanted, aim.Rounded(start), aim.Rounded(best), change})
	}
	goal := r.aim.Objective
	add(goal.Figure, goal.Direction(), goal.Over(r.start), goal.Over(r.best))
	pairs := make([][]aim.Figures, len(r.start))
	for i := range r.start {
		pairs[i] = []aim.Figures{r.start[i], r.best[i]}
		if len(r.start) > 1 {
			table.Title = "Figures: a limited one in its worst case, and the mean of any other"
			add("  "+r.caseName(i), "", goal.Over(pairs[i][:1]), goal.Over(pairs[i][1:]))
		}
	}
	for _, l := range r.aim.Limits {
		add(l.Figure, l.String(), l.Worst(r.start), l.Worst(r.best))
	}
	shown := r.aim.Shown(pairs, false)
	for _, figure := range shown {
		g := aim.Goal{Figure: figure}
		if !slices.ContainsFunc(table.Rows, func(row []string) bool { return row[0] == figure }) {
			add(figure, "", g.Over(r.start), g.Over(r.best))
		}
	}
	if slices.Contains(shown, "electric_range_km") {
		table.Notes = []string{results.RangeNote}
	}
	return table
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
	if err := folder.Write(search.TrialsFile, r.writer(r.search.Trials)); err != nil {
		return err
	}
	if err := sweep.SaveFront(folder, r.aim.TradeOff != nil, r.writer(r.search.Front())); err != nil {
		return err
	}
	return folder.SaveReport(report.Page{
		Title:    "Tuning of " + r.controller,
		Answer:   r.Answer(),
		Notes:    append(r.Warnings(), notes...),
		Tables:   r.Tables(),
		Figures:  append(r.tradeOffPlots(), r.search.Figure(r.aim.Objective.String())),
		Settings: []report.Listing{{Name: File, Text: string(body)}},
	})
}

// writer returns a function that writes some trials as CSV. Scripts count on the places of the columns up to "error".
func (r *Result) writer(trials []*search.Trial) func(io.Writer) error {
	names := []string{"fuel_corrected_g", "violation"}
	for _, l := range r.aim.Limits {
		names = append(names, l.Side()+"."+l.Figure)
	}
	names = append(names, "error", "fell_behind")
	var later []aim.Goal
	for _, g := range append([]aim.Goal{r.aim.Objective}, r.aim.TradeOff...) {
		if !slices.Contains(names, g.Figure) {
			names, later = append(names, g.Figure), append(later, g)
		}
	}
	figures := func(t *search.Trial) []float64 {
		cases := r.figures(t)
		row := []float64{totalFuel(cases), t.Violation}
		for _, l := range r.aim.Limits {
			row = append(row, l.Worst(cases))
		}
		row = append(row, min(t.Behind, 1))
		for _, g := range later {
			row = append(row, g.Over(cases))
		}
		return row
	}
	return func(w io.Writer) error { return r.search.WriteCSV(w, trials, names, figures) }
}

func totalFuel(cases []aim.Figures) (grams float64) {
	for _, f := range cases {
		grams += f["fuel_corrected_g"]
	}
	return grams
}

// MarshalJSON returns what --json prints.
func (r *Result) MarshalJSON() ([]byte, error) {
	type outcome struct {
		Fuel        float64       `json:"fuel_corrected_g"`
		Objective   *float64      `json:"objective,omitempty"` // nil if no case has the figure
		MeetsLimits bool          `json:"meets_limits"`
		FellBehind  bool          `json:"fell_behind"`
		Cases       []aim.Figures `json:"cases"`
	}
	outcomeOf := func(cases []aim.Figures) outcome {
		score := r.aim.Score(cases...)
		o := outcome{Fuel: totalFuel(cases), MeetsLimits: score.Violation == 0, FellBehind: score.Behind > 0, Cases: cases}
		if !math.IsInf(score.Objective, 0) {
			o.Objective = new(r.aim.Objective.Over(cases))
		}
		return o
	}
	return json.Marshal(struct {
		Format    string       `json:"format"`
		Objective string       `json:"objective"`
		Runs      int          `json:"runs"`
		Keys      []search.Key `json:"keys"`
		Start     outcome      `json:"start"`
		Best      outcome      `json:"best"`
		Warnings  []string     `json:"warnings"`
	}{
		"hevsim-tune/1", r.aim.Objective.String(), r.runs, r.search.Keys(),
		outcomeOf(r.start), outcomeOf(r.best), append([]string{}, r.Warnings()...),
	})
}
