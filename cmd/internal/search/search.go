// Package search is the engine of "hevsim tune" and "hevsim calibrate": it varies
// keys within ranges, runs the scenarios that result, and minimises a score.
//
// Both methods, [Search.Minimize] and [Search.LeastSquares], work on positions
// in the unit cube and ask for trials in batches. What they ask for depends only
// on earlier scores, and not on the budget, the number of cores or the clock. So
// a search that is run again asks for the same trials, and finds them on disk.
package search

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/results"
)

// A Trial is one set of values, and what came of it.
type Trial struct {
	Values    []float64          // one for each range
	Summaries []*results.Summary // one for each case
	Score
	Err error // why there is no score: the values do not go together, or a run failed
}

// A Score says how good a trial is.
type Score struct {
	aim.Score
	Residuals []float64 // for least squares; Objective is their root mean square
}

// compare orders trials from the best.
func compare(a, b *Trial) int {
	switch {
	case a.Err != nil && b.Err != nil:
		return 0
	case a.Err != nil:
		return 1
	case b.Err != nil:
		return -1
	}
	return a.Compare(b.Score.Score)
}

// A Search holds the trials of one minimisation.
type Search struct {
	Ranges []Range
	Budget int // of trials

	// Evaluate fills in trials of which only the values are set. An error ends the search.
	Evaluate func(context.Context, []*Trial) error

	// Axes, if set, places a trial in a trade-off, whose front Minimize then improves too.
	// Less is better on both. It returns NaN for a trial that may not be on the front.
	Axes func(t, best *Trial) (x, y float64)

	Trials []*Trial // in the order in which they were asked for; no two have the same values

	byValues map[string]*Trial
}

// errSpent ends a method when the budget is used up.
var errSpent = errors.New("the budget is spent")

// Best returns the best trial, and of equals the first.
func (s *Search) Best() *Trial { return slices.MinFunc(s.Trials, compare) }

// try returns the trial at each position, and evaluates those that are new.
func (s *Search) try(ctx context.Context, positions ...[]float64) ([]*Trial, error) {
	values := make([][]float64, len(positions))
	for i, position := range positions {
		for j, r := range s.Ranges {
			values[i] = append(values[i], r.value(position[j]))
		}
	}
	return s.tryValues(ctx, values...)
}

// tryStart tries the starting values, brought into their ranges.
func (s *Search) tryStart(ctx context.Context) error {
	values := make([]float64, len(s.Ranges))
	for j, r := range s.Ranges {
		if values[j] = min(max(r.Start, r.Low), r.High); math.IsNaN(r.Start) {
			values[j] = r.value(0.5)
		}
	}
	_, err := s.tryValues(ctx, values)
	return err
}

// tryValues returns errSpent if the budget did not reach to all of the values.
func (s *Search) tryValues(ctx context.Context, values ...[]float64) ([]*Trial, error) {
	if s.byValues == nil {
		s.byValues = map[string]*Trial{}
	}
	var trials, fresh []*Trial
	var spent error
	for _, v := range values {
		key := fmt.Sprint(v)
		if s.byValues[key] == nil {
			if len(s.Trials)+len(fresh) >= s.Budget {
				spent = errSpent
				break
			}
			s.byValues[key] = &Trial{Values: v}
			fresh = append(fresh, s.byValues[key])
		}
		trials = append(trials, s.byValues[key])
	}
	if len(fresh) > 0 {
		if err := s.Evaluate(ctx, fresh); err != nil {
			return nil, err
		}
		s.Trials = append(s.Trials, fresh...)
	}
	return trials, cmp.Or(ctx.Err(), spent)
}

// position returns where a trial lies in the unit cube.
func (s *Search) position(t *Trial) []float64 {
	position := make([]float64, len(s.Ranges))
	for j, r := range s.Ranges {
		position[j] = r.position(t.Values[j])
	}
	return position
}
