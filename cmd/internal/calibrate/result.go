package calibrate

import (
	"bytes"
	"cmp"
	"encoding/csv"
	"encoding/json"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/vehicle"
)

// The files of the fitted car, and of the table of tests.
const (
	File      = "vehicle.toml"
	TestsFile = "tests.csv"
)

// poorFit, in per cent, is the most by which good laboratories differ on one car.
const poorFit = 5

// A Result is a finished calibration.
type Result struct {
	*Calibration
	search        *search.Search
	fit           search.Fit
	before, after []*results.Summary // of each test
	car           *vehicle.Vehicle
	runs          int
}

// A comparison sets a test's measured total beside the simulated ones.
type comparison struct {
	Name        string  `json:"name"`
	HoldOut     bool    `json:"hold_out"`
	Unit        string  `json:"unit"`
	Measured    float64 `json:"measured"`
	Before      float64 `json:"before"`
	After       float64 `json:"after"`
	ErrorBefore float64 `json:"error_before_pct"`
	ErrorAfter  float64 `json:"error_after_pct"`
}

func (r *Result) comparisons() []comparison {
	all := make([]comparison, len(r.tests))
	for i, t := range r.tests {
		measured, unit := t.measured()
		all[i] = comparison{
			Name: r.testName(i), HoldOut: t.holdOut, Unit: unit, Measured: measured,
			Before: t.simulated(r.before[i]), After: t.simulated(r.after[i]),
			ErrorBefore: t.errorPct(r.before[i]), ErrorAfter: t.errorPct(r.after[i]),
		}
	}
	return all
}

func (r *Result) testName(i int) string {
	return cmp.Or(r.tests[i].name, fmt.Sprintf("test %d, %s", i+1, r.before[i].Cycle))
}

// Warnings returns what a user must know before trusting the values.
func (r *Result) Warnings() []string {
	warnings := r.search.Warnings()
	warn := func(format string, args ...any) { warnings = append(warnings, fmt.Sprintf(format, args...)) }
	if !r.fit.Settled {
		warn("the budget ran out before the fit had settled; give a larger --runs")
	}
	if r.fit.Slopes != nil {
		idle, confounded := unidentified(r.fit.Slopes)
		for _, j := range idle {
			warn("the tests hardly depend on %s, so its value means little; leave it out, or add a test that it bears on", r.space.Ranges[j].Key)
		}
		if confounded != nil {
			var names []string
			for _, j := range confounded {
				names = append(names, r.space.Ranges[j].Key)
			}
			last := len(names) - 1
			warn("the tests cannot tell apart %s and %s: a change of one is made up for by the rest; fit fewer keys, or add a test of another kind",
				strings.Join(names[:last], ", "), names[last])
		}
	}
	for i, s := range r.after {
		if t := r.tests[i]; math.Abs(t.errorPct(s)) > poorFit {
			warn("%s: the fitted car is off by %+.1f %%; check the test's road load and units, and that battery_Wh is positive out of the battery", r.testName(i), t.errorPct(s))
		}
		if s.TraceMiss > 0 {
			warn("%s: the fitted car misses the cycle for %.7g s, so it drives an easier test than the real one", r.testName(i), s.TraceMiss)
		}
	}
	return warnings
}

// Answer says how near the fitted car comes to the tests that it was fitted to, and to those held out.
func (r *Result) Answer() []string {
	var sentences []string
	for _, heldOut := range []bool{false, true} {
		tests := slices.DeleteFunc(r.comparisons(), func(c comparison) bool { return c.HoldOut != heldOut })
		var before, after float64
		for _, c := range tests {
			before, after = max(before, math.Abs(c.ErrorBefore)), max(after, math.Abs(c.ErrorAfter))
		}
		if len(tests) > 0 {
			use := map[bool]string{false: "fitted", true: "held-out"}[heldOut]
			sentences = append(sentences, fmt.Sprintf("The car is within %.2f %% of the %s tests, and was within %.2f %%.", after, use, before))
		}
	}
	return []string{strings.Join(sentences, " ")}
}

// Tables returns the keys and the tests, before and after.
func (r *Result) Tables() []report.Table {
	keys := report.Table{Title: fmt.Sprintf("Fitted values, after %d runs", r.runs), Header: []string{"Key", "Range", "Before", "After"}}
	for _, k := range r.search.Keys() {
		keys.Rows = append(keys.Rows, k.Row())
	}
	tests := report.Table{
		Title:  "Tests: fuel (g) at the measured battery energy, or battery energy (Wh) at the measured fuel",
		Header: []string{"Test", "Use", "Unit", "Measured", "Before", "Error (%)", "After", "Error (%)"},
	}
	for _, c := range r.comparisons() {
		use := "fitted"
		if c.HoldOut {
			use = "held out"
		}
		tests.Rows = append(tests.Rows, []string{
			c.Name, use, c.Unit, results.Fixed(c.Measured, 1),
			results.Fixed(c.Before, 1), results.Fixed(c.ErrorBefore, 2), results.Fixed(c.After, 1), results.Fixed(c.ErrorAfter, 2),
		})
	}
	return []report.Table{keys, tests}
}

// Save writes the fitted car, the tables of tests and trials, their plots and the report.
func (r *Result) Save(folder *results.Folder, notes []string) error {
	if err := folder.WriteFile(File, r.carFile()); err != nil {
		return err
	}
	if err := folder.Write(TestsFile, r.writeTests); err != nil {
		return err
	}
	if err := folder.Write(search.TrialsFile, r.writeTrials); err != nil {
		return err
	}
	var plotted []plots.Measurement
	for _, c := range r.comparisons() {
		plotted = append(plotted, plots.Measurement{Name: c.Name, Unit: c.Unit, HeldOut: c.HoldOut, Measured: c.Measured, Before: c.Before, After: c.After})
	}
	return folder.SaveReport(report.Page{
		Title:   "Calibration of " + r.car.Name(),
		Answer:  r.Answer(),
		Notes:   append(r.Warnings(), notes...),
		Tables:  r.Tables(),
		Figures: []plots.Figure{plots.Calibration(plotted), r.search.Figure("RMS error of the fitted tests (%)")},
	})
}

// carFile returns the whole car, under a comment with the fitted values.
func (r *Result) carFile() []byte {
	var file bytes.Buffer
	file.WriteString("# Fitted by \"hevsim calibrate\". These values are worked in below:\n")
	for _, k := range r.search.Keys() {
		fmt.Fprintf(&file, "#   %s = %s\n", strings.TrimPrefix(k.Key, "car."), search.Format(k.Best))
	}
	file.WriteString("\n")
	file.Write(r.car.TOML())
	return file.Bytes()
}

func (r *Result) writeTests(w io.Writer) error {
	rows := [][]string{{"name", "hold_out", "unit", "measured", "before", "after", "error_before_pct", "error_after_pct"}}
	for _, c := range r.comparisons() {
		row := []string{results.TextCell(c.Name), strconv.FormatBool(c.HoldOut), c.Unit}
		for _, x := range []float64{c.Measured, c.Before, c.After, c.ErrorBefore, c.ErrorAfter} {
			row = append(row, search.Format(x))
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

func (r *Result) writeTrials(w io.Writer) error {
	names := []string{"error_rms_pct"}
	for i, t := range r.tests {
		if !t.holdOut {
			names = append(names, fmt.Sprintf("test_%d_error_pct", i+1))
		}
	}
	return r.search.WriteCSV(w, r.search.Trials, names, func(t *search.Trial) []float64 {
		return append([]float64{t.Objective}, t.Residuals...)
	})
}

// MarshalJSON returns what --json prints.
func (r *Result) MarshalJSON() ([]byte, error) {
	return json.Marshal(struct {
		Format   string       `json:"format"`
		Runs     int          `json:"runs"`
		Keys     []search.Key `json:"keys"`
		Tests    []comparison `json:"tests"`
		Warnings []string     `json:"warnings"`
	}{"hevsim-calibrate/1", r.runs, r.search.Keys(), r.comparisons(), append([]string{}, r.Warnings()...)})
}
