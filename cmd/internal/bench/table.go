// Package bench runs the experiments of Lee, Im and Atamtürk (2024), and times the solver.
package bench

import (
	"encoding/csv"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/plots"
)

// The names of the figures, as in CSV and JSON.
const (
	variables    = "variables"
	binaries     = "binaries"
	constraints  = "constraints"
	rootGapMean  = "root_gap_mean_pct"
	rootGapMax   = "root_gap_max_pct"
	nodesMean    = "nodes_mean"
	nodesMax     = "nodes_max"
	timeMean     = "time_mean_s"
	timeMax      = "time_max_s"
	runCount     = "runs"
	limitRuns    = "limit_runs"
	failedRuns   = "failed_runs"
	unprovedRuns = "unproved_runs"
	steps        = "steps"
	limitSteps   = "limit_steps"
	fallbacks    = "fallback_steps"
	objective    = "objective"
	nodes        = "nodes"
	seconds      = "seconds"
)

// headings are shorter, for a terminal, which also shows the times of solves in milliseconds.
var headings = map[string]string{
	"extra_controls": "+controls",
	rootGapMean:      "gap %", rootGapMax: "max gap %", nodesMean: "nodes", nodesMax: "max nodes",
	timeMean: "time ms", timeMax: "max ms", limitRuns: "at limit", failedRuns: "failed",
	limitSteps: "node limit", fallbacks: "fallbacks", constraints: "rows", variables: "vars", binaries: "binary",
}

// Table is the outcome of an experiment.
type Table struct {
	Keys    []string `json:"-"` // what sets the rows apart
	Columns []string `json:"-"` // the figures, in order
	Plotted []string `json:"-"` // those worth a plot

	Method  string `json:"method"`
	Rows    []Row  `json:"rows"`
	Summary []Row  `json:"summary"` // over groups of rows
	// Ratios compare rows; each name says of what.
	Ratios []Ratio `json:"ratios,omitempty"`
}

// Row is one line of a table. A figure that could not be measured is absent.
type Row struct {
	Settings map[string]string  `json:"settings"`
	Figures  map[string]float64 `json:"figures"`
}

// Ratio is one figure over another.
type Ratio struct {
	Name  string  `json:"name"`
	Value float64 `json:"value"`
}

// Progress is told how many of all the runs are done.
type Progress func(done, total int)

// Cells returns the table for a terminal: the heading, the rows and the summary.
func (t *Table) Cells() [][]string {
	heading := slices.Concat(t.Keys, t.Columns)
	for i, name := range heading {
		if short, ok := headings[name]; ok {
			heading[i] = short
		}
	}
	cells := [][]string{heading}
	for _, r := range slices.Concat(t.Rows, t.Summary) {
		line := t.settings(r)
		for _, name := range t.Columns {
			line = append(line, r.cell(name))
		}
		cells = append(cells, line)
	}
	return cells
}

func (r Row) cell(name string) string {
	v, ok := r.Figures[name]
	if name == timeMean || name == timeMax {
		v *= 1000
	}
	switch {
	case !ok:
		return "-"
	case name == objective:
		return strconv.FormatFloat(v, 'g', 9, 64)
	case strings.HasSuffix(name, "_pct"):
		return strconv.FormatFloat(v, 'f', 2, 64)
	case v == math.Round(v) || v >= 100:
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v, 'f', max(0, 2-int(math.Floor(math.Log10(v)))), 64)
}

func (t *Table) settings(r Row) []string {
	values := make([]string, len(t.Keys))
	for i, key := range t.Keys {
		values[i] = r.Settings[key]
	}
	return values
}

// WriteCSV writes the rows, at full precision.
func (t *Table) WriteCSV(w io.Writer) error {
	records := [][]string{slices.Concat(t.Keys, t.Columns)}
	for _, r := range t.Rows {
		record := t.settings(r)
		for i, text := range record {
			record[i] = results.TextCell(text)
		}
		for _, name := range t.Columns {
			cell := ""
			if v, ok := r.Figures[name]; ok {
				cell = strconv.FormatFloat(v, 'g', -1, 64)
			}
			record = append(record, cell)
		}
		records = append(records, record)
	}
	return csv.NewWriter(w).WriteAll(records)
}

// Figures returns plots of the main figures against each setting that varies.
func (t *Table) Figures() []plots.Figure {
	if t.Plotted == nil {
		return nil
	}
	runs := make([]plots.SweepRun, len(t.Rows))
	for i, r := range t.Rows {
		runs[i] = plots.SweepRun{Settings: t.settings(r), Figures: r.Figures}
	}
	return slices.DeleteFunc(plots.Sweep(t.Keys, runs, t.Plotted...), func(f plots.Figure) bool {
		return !strings.HasPrefix(f.Name, "by-")
	})
}

// combine condenses rows into one: counts add up, extremes are kept, and the rest are averaged.
func combine(settings map[string]string, rows []Row) Row {
	values := map[string][]float64{}
	for _, r := range rows {
		for name, v := range r.Figures {
			values[name] = append(values[name], v)
		}
	}
	combined := Row{settings, map[string]float64{}}
	for name, vs := range values {
		switch name {
		case runCount, limitRuns, failedRuns, unprovedRuns, steps, limitSteps, fallbacks:
			combined.Figures[name] = floats.Sum(vs)
		case rootGapMax, nodesMax, timeMax:
			combined.Figures[name] = slices.Max(vs)
		default:
			combined.Figures[name] = stat.Mean(vs, nil)
		}
	}
	return combined
}

// summarize adds to the summary one row for each combination of the given keys.
func (t *Table) summarize(keys ...string) {
	var order []string
	groups := map[string][]Row{}
	for _, r := range t.Rows {
		id := ""
		for _, key := range keys {
			id += r.Settings[key] + "\x00"
		}
		if groups[id] == nil {
			order = append(order, id)
		}
		groups[id] = append(groups[id], r)
	}
	for _, id := range order {
		settings := map[string]string{}
		for _, key := range t.Keys {
			settings[key] = "all"
			if slices.Contains(keys, key) {
				settings[key] = groups[id][0].Settings[key]
			}
		}
		t.Summary = append(t.Summary, combine(settings, groups[id]))
	}
}

func count(happened bool) float64 {
	if happened {
		return 1
	}
	return 0
}
