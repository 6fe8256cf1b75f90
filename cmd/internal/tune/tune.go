// Package tune finds the settings with the least corrected fuel, under limits on
// other figures, over one case or several.
package tune

import (
	"context"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

const (
	// trialsPerKey sets the default budget. It allows two keys nearly two rounds of the search.
	trialsPerKey = 200
	// logRatio puts a range of a decade on a log scale, since a weight acts by its ratio to the others.
	logRatio = 10
)

// A Tuning is a study with ranges for some of its keys, and limits.
type Tuning struct {
	space  search.Space
	cases  *scenario.Grid // with the keys as the study has them
	limits []limit
}

// New checks the entries of [tune], whose keys start with "tune.". The combinations
// of the study's [sweep] are the cases.
func New(study *scenario.Study, entries []tomlfile.Value) (*Tuning, error) {
	cases, err := study.Grid()
	if err != nil {
		return nil, err
	}
	t := &Tuning{space: search.Space{Study: study, LogRatio: logRatio, Cases: runsOf}, cases: cases}
	for _, entry := range entries {
		if err := t.read(entry); err != nil {
			return nil, err
		}
	}
	if len(t.space.Ranges) == 0 {
		return nil, fault.Errorf("there is nothing to tune; add a [tune] table with ranges such as r1 = [0.1, 100]")
	}
	return t, t.space.Check()
}

func (t *Tuning) read(entry tomlfile.Value) error {
	_, name, _ := strings.Cut(entry.Key(), ".")
	if table, figure, _ := strings.Cut(name, "."); strings.EqualFold(table, atMost) || strings.EqualFold(table, atLeast) {
		l, err := readLimit(strings.ToLower(table), figure, entry, t.startRuns())
		if err != nil {
			return err
		}
		if i := slices.IndexFunc(t.limits, l.contradicts); i >= 0 {
			return entry.Errorf("%s cannot be both %v and %v", l.figure, t.limits[i], l)
		}
		t.limits = append(t.limits, l)
		return nil
	}
	if err := t.space.AddRange(name, entry, t.cases.Points[0].Run); err != nil {
		return err
	}
	if key := t.space.Ranges[len(t.space.Ranges)-1].Key; slices.Contains(t.cases.Keys, key) {
		return entry.Errorf("%s is under [sweep] too, whose lists are the cases to tune over; take it out of one", key)
	}
	return nil
}

func runsOf(study *scenario.Study) ([]*scenario.Run, error) {
	grid, err := study.Grid()
	if err != nil {
		return nil, err
	}
	return runsIn(grid), nil
}

func runsIn(grid *scenario.Grid) []*scenario.Run {
	runs := make([]*scenario.Run, len(grid.Points))
	for i, point := range grid.Points {
		runs[i] = point.Run
	}
	return runs
}

func (t *Tuning) startRuns() []*scenario.Run { return runsIn(t.cases) }

// Budgets returns the least number of runs, which is for the start and one trial, and the default.
func (t *Tuning) Budgets() (least, usual int) {
	cases := len(t.cases.Points)
	return 2 * cases, trialsPerKey * len(t.space.Ranges) * cases
}

// Run drives the start, and then searches with the rest of the runner's budget.
func (t *Tuning) Run(ctx context.Context, runner *search.Runner) (*Result, error) {
	start, err := runner.Drive(ctx, t.startRuns())
	if err != nil {
		return nil, err
	}
	for _, l := range t.limits {
		if err := l.checkPresent(start); err != nil {
			return nil, err
		}
	}
	s := runner.Search(&t.space, runner.Budget/len(start)-1, t.score)
	if err := s.Minimize(ctx); err != nil {
		return nil, err
	}
	if err := s.Best().Err; err != nil {
		return nil, err
	}
	tuned, err := t.space.With(s.Best().Values)
	return &Result{Tuning: t, search: s, start: start, tuned: tuned, runs: runner.Runs}, err
}

// score adds up the cases: their corrected fuel, and their excess over each limit.
func (t *Tuning) score(cases []*results.Summary) (score search.Score) {
	for _, s := range cases {
		score.Objective += s.FuelCorrected
		for _, l := range t.limits {
			score.Violation += l.excess(s)
		}
	}
	return score
}
