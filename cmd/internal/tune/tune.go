// Package tune finds the settings that are best in one figure, under limits on
// others, over one case or several.
package tune

import (
	"cmp"
	"context"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/aim"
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
	space search.Space
	cases *scenario.Grid // with the keys as the study has them
	aim   *aim.Aim
}

// New checks the study's [tune]. The combinations of its [sweep] are the cases.
func New(study *scenario.Study, a *aim.Aim) (*Tuning, error) {
	cases, err := study.Grid()
	if err != nil {
		return nil, err
	}
	ranges, err := a.ReadLimits(study)
	if err != nil {
		return nil, err
	}
	t := &Tuning{space: search.Space{Study: study, LogRatio: logRatio, Cases: runsOf}, cases: cases, aim: a}
	for _, entry := range ranges {
		if err := t.addRange(entry); err != nil {
			return nil, err
		}
	}
	if len(t.space.Ranges) == 0 {
		return nil, fault.Errorf("there is nothing to tune; add a [tune] table with ranges such as r1 = [0.1, 100]")
	}
	study.NoteUnused(cases.Runs()...)
	return t, cmp.Or(a.CheckRuns(cases.Runs()), t.space.Check())
}

func (t *Tuning) addRange(entry tomlfile.Value) error {
	_, name, _ := strings.Cut(entry.Key(), ".")
	if err := t.space.AddRange(name, entry, t.cases.Points[0].Run); err != nil {
		return err
	}
	r := &t.space.Ranges[len(t.space.Ranges)-1]
	if slices.Contains(t.cases.Keys, r.Key) {
		return entry.Errorf("%s is under [sweep] too, whose lists are the cases to tune over; take it out of one", r.Key)
	}
	if strings.TrimPrefix(r.Key, "mpc.") == "Ts" {
		r.Snap = fairStep(r.Low, r.High)
	}
	return nil
}

// fairStep returns a function that moves a Ts under a second to the nearest in a range that divides a second.
// Any other steps over the corners of a cycle, and the search would find a saving in the smoother road.
func fairStep(low, high float64) func(ts float64) float64 {
	steps := []float64{0.01, 0.02, 0.025, 0.04, 0.05, 0.1, 0.125, 0.2, 0.25, 0.5, 1}
	steps = slices.DeleteFunc(steps, func(step float64) bool { return step < low || step > high })
	return func(ts float64) float64 {
		if ts >= 1 || len(steps) == 0 {
			return ts
		}
		return slices.MinFunc(steps, func(a, b float64) int { return cmp.Compare(max(a/ts, ts/a), max(b/ts, ts/b)) })
	}
}

func runsOf(study *scenario.Study) ([]*scenario.Run, error) {
	grid, err := study.Grid()
	if err != nil {
		return nil, err
	}
	return grid.Runs(), nil
}

// Budgets returns the least number of runs, which is for the start and one trial, and the default.
// A trade-off takes as many again for its front.
func (t *Tuning) Budgets() (least, usual int) {
	cases := len(t.cases.Points)
	usual = trialsPerKey * len(t.space.Ranges) * cases
	if t.aim.TradeOff != nil {
		usual *= 2
	}
	return 2 * cases, usual
}

// Run drives the start, and then searches with the rest of the runner's budget.
func (t *Tuning) Run(ctx context.Context, runner *search.Runner) (*Result, error) {
	start, err := runner.Drive(ctx, t.cases.Runs())
	if err != nil {
		return nil, err
	}
	r := &Result{Tuning: t, start: aim.FiguresOf(start), controller: start[0].Controller}
	if err := t.aim.CheckResults(r.start); err != nil {
		return nil, err
	}
	t.aim.AllowForStandstill(r.start)
	r.search = runner.Search(&t.space, runner.Budget/len(start)-1, func(cases []*results.Summary) search.Score {
		return search.Score{Score: t.aim.Score(aim.FiguresOf(cases)...)}
	})
	if t.aim.TradeOff != nil {
		r.search.Axes = r.axes
	}
	if err := r.search.Minimize(ctx); err != nil {
		return nil, err
	}
	if err := r.search.Best().Err; err != nil {
		return nil, err
	}
	r.runs, r.best = runner.Runs, r.figures(r.search.Best())
	r.tuned, err = t.space.With(r.search.Best().Values)
	return r, err
}
