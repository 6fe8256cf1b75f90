package search

import (
	"encoding/csv"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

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
			warnings = append(warnings, fmt.Sprintf("%s ended on its bound, %s; a better value may lie beyond it",
				r.Key, Format(bound)))
		}
	}
	failed := slices.DeleteFunc(slices.Clone(s.Trials), func(t *Trial) bool { return t.Err == nil })
	if len(failed) > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d trials could not be run, and were passed over; the first: %v",
			len(failed), len(s.Trials), failed[0].Err))
	}
	return warnings
}

// WriteCSV writes a row for each of some trials: its number and values, the figures that the caller
// names, and its error. A name that is "error" puts that column in its place, and has no figure.
func (s *Search) WriteCSV(w io.Writer, trials []*Trial, names []string, figures func(*Trial) []float64) error {
	header := slices.Concat([]string{"trial"}, s.Names(), names)
	if !slices.Contains(names, "error") {
		header = append(header, "error")
	}
	rows, errorAt := [][]string{header}, slices.Index(header, "error")
	for _, t := range trials {
		row := make([]string, len(header)-1)
		row[0] = strconv.Itoa(slices.Index(s.Trials, t) + 1)
		numbers, cause := t.Values, ""
		if t.Err != nil {
			cause = results.TextCell(t.Err.Error())
		} else {
			numbers = slices.Concat(numbers, figures(t))
		}
		for j, x := range numbers {
			row[1+j] = Format(x)
		}
		rows = append(rows, slices.Insert(row, errorAt, cause))
	}
	return csv.NewWriter(w).WriteAll(rows)
}

// Names returns the keys.
func (s *Search) Names() []string {
	names := make([]string, len(s.Ranges))
	for j, r := range s.Ranges {
		names[j] = r.Key
	}
	return names
}

// Figure plots the trials. The objective is named as for [plots.Search].
func (s *Search) Figure(objective string) plots.Figure {
	ranked := slices.SortedStableFunc(slices.Values(s.Trials), compare)
	trials := make([]plots.Trial, len(s.Trials))
	for i, t := range s.Trials {
		trials[i] = plots.Trial{Values: t.Values, Objective: t.Objective}
		if strings.HasPrefix(objective, "-") {
			trials[i].Objective = -t.Objective
		}
		if t.Err != nil {
			trials[i].Objective = math.NaN()
		} else if !t.Qualifies(ranked[0].Score.Score) {
			trials[i].Violation = float64(1 + slices.Index(ranked, t)) // The plot needs only their order.
		}
	}
	return plots.Search(objective, s.Names(), trials)
}
