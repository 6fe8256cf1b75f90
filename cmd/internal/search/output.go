package search

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/plots"
)

// TrialsFile is the name of the table of all trials.
const TrialsFile = "trials.csv"

// A Key is what a search made of one key, as --json shows it.
type Key struct {
	Key     string   `json:"key"`
	Low     float64  `json:"low"`
	High    float64  `json:"high"`
	Start   *float64 `json:"start,omitempty"` // nil for a key that had no value
	Best    float64  `json:"best"`
	OnBound bool     `json:"on_bound"`
}

// Keys returns each key with its best value.
func (s *Search) Keys() []Key {
	keys := make([]Key, len(s.Ranges))
	for j, r := range s.Ranges {
		keys[j] = Key{Key: r.Key, Low: r.Low, High: r.High, Best: s.Best().Values[j]}
		_, keys[j].OnBound = r.onBound(keys[j].Best)
		if !math.IsNaN(r.Start) {
			keys[j].Start = &r.Start
		}
	}
	return keys
}

// Row returns the key's name, range, start and best value as cells of a table.
func (k Key) Row() []string {
	start := "-"
	if k.Start != nil {
		start = strconv.FormatFloat(*k.Start, 'g', 6, 64)
	}
	return []string{k.Key, Format(k.Low) + " to " + Format(k.High), start, Format(k.Best)}
}

// Warnings names the keys that ended on a bound, and the trials that had no score.
func (s *Search) Warnings() []string {
	var warnings []string
	for j, r := range s.Ranges {
		if bound, ok := r.onBound(s.Best().Values[j]); ok {
			warnings = append(warnings, fmt.Sprintf("%s ended on its bound, %s; a better value may lie beyond it", r.Key, Format(bound)))
		}
	}
	failed := slices.DeleteFunc(slices.Clone(s.Trials), func(t *Trial) bool { return t.Err == nil })
	if len(failed) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d trials could not be run, and were passed over; the first: %v", len(failed), len(s.Trials), failed[0].Err))
	}
	return warnings
}

// WriteCSV writes a row for each trial: its values, and the figures that the caller names.
func (s *Search) WriteCSV(w io.Writer, names []string, figures func(*Trial) []float64) error {
	header := []string{"trial"}
	for _, r := range s.Ranges {
		header = append(header, r.Key)
	}
	rows := [][]string{slices.Concat(header, names, []string{"error"})}
	for i, t := range s.Trials {
		row := make([]string, len(rows[0]))
		row[0] = strconv.Itoa(i + 1)
		numbers := t.Values
		if t.Err != nil {
			row[len(row)-1] = results.TextCell(t.Err.Error())
		} else {
			numbers = slices.Concat(numbers, figures(t))
		}
		for j, x := range numbers {
			row[1+j] = Format(x)
		}
		rows = append(rows, row)
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Figure plots the trials. The label is that of the objective.
func (s *Search) Figure(label string) plots.Figure {
	var keys []string
	for _, r := range s.Ranges {
		keys = append(keys, r.Key)
	}
	var trials []plots.Trial
	for _, t := range s.Trials {
		trial := plots.Trial{Values: t.Values, Objective: t.Objective, Violation: t.Violation}
		if t.Err != nil {
			trial.Objective = math.NaN()
		}
		trials = append(trials, trial)
	}
	return plots.Search(label, keys, trials)
}
