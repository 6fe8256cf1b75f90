// Package calibrate fits keys of a vehicle to the totals of dynamometer tests.
package calibrate

import (
	"context"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

const (
	// trialsPerKey sets the default budget. A fit usually ends by itself before that.
	trialsPerKey = 150
	// logRatio keeps a range of under three decades on a linear scale. Fuel is nearly linear in
	// most figures of a car, and a log scale would bend the valleys that the fit follows.
	logRatio = 1000
)

// A Calibration is a study with ranges for some keys of its vehicle, and tests.
type Calibration struct {
	space search.Space // whose cases are the fitted tests
	tests tests
}

// New checks the entries of [fit], whose keys start with "fit.", and the study's [[test]].
func New(study *scenario.Study, entries []tomlfile.Value) (*Calibration, error) {
	all, err := readTests(study)
	if err != nil {
		return nil, err
	}
	runs, err := all.runs(study)
	if err != nil {
		return nil, err
	}
	study.NoteUnused(runs...)
	c := &Calibration{space: search.Space{Study: study, LogRatio: logRatio, Cases: all.fitted().runs}, tests: all}
	own, err := c.ownCar(study)
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		_, name, _ := strings.Cut(entry.Key(), ".")
		if err := c.space.AddRange("car."+strings.TrimPrefix(name, "car."), entry, own); err != nil {
			if key, _, _, unknown := own.Number(name, entry); unknown == nil && !strings.HasPrefix(key, "car.") {
				return nil, entry.Errorf("[fit] takes keys of the vehicle, and this is one of the scenario; set it above [fit], or in a test")
			}
			return nil, err
		}
	}
	if len(c.space.Ranges) == 0 {
		return nil, fault.Errorf("there is nothing to fit; add a [fit] table with ranges such as engine.fuel_scale = [0.9, 1.2]")
	}
	return c, c.space.Check()
}

// ownCar returns a run of the car that is being fitted, without what any test changes
// in it, such as the dynamometer's road load. The cycle is that of a fitted test, and so
// is the vehicle if every one of them names its own.
func (c *Calibration) ownCar(study *scenario.Study) (*scenario.Run, error) {
	fitted := c.tests.fitted()
	t := fitted[max(0, slices.IndexFunc(fitted, func(t test) bool { return !t.sets("vehicle") }))]
	t.settings = slices.DeleteFunc(slices.Clone(t.settings), func(set tomlfile.Value) bool {
		key := strings.ToLower(keyInTest(set))
		return key != "vehicle" && key != "laps" && !strings.HasPrefix(key, "cycle")
	})
	return t.run(study)
}

// Budgets returns the least number of runs, which is for all the tests before
// and after one trial, and the default.
func (c *Calibration) Budgets() (least, usual int) {
	return 2 * len(c.tests), 2*len(c.tests) + trialsPerKey*len(c.space.Ranges)*len(c.tests.fitted())
}

// Run drives every test, fits the keys to those that are not held out, and drives
// every test again.
func (c *Calibration) Run(ctx context.Context, runner *search.Runner) (*Result, error) {
	r := &Result{Calibration: c}
	var err error
	if r.before, err = c.drive(ctx, runner, c.space.Study); err != nil {
		return nil, err
	}
	least, _ := c.Budgets()
	r.search = runner.Search(&c.space, 1+(runner.Budget-least)/len(c.tests.fitted()), c.score)
	if r.fit, err = r.search.LeastSquares(ctx); err != nil {
		return nil, err
	}
	if err := r.search.Best().Err; err != nil {
		return nil, err
	}
	fitted, err := c.space.With(r.search.Best().Values)
	if err != nil {
		return nil, err
	}
	if r.after, err = c.drive(ctx, runner, fitted); err != nil {
		return nil, err
	}
	own, err := c.ownCar(fitted)
	if err != nil {
		return nil, err
	}
	r.car, r.runs = own.Vehicle(), runner.Runs
	return r, nil
}

func (c *Calibration) drive(ctx context.Context, runner *search.Runner, study *scenario.Study) ([]*results.Summary, error) {
	runs, err := c.tests.runs(study)
	if err != nil {
		return nil, err
	}
	return runner.Drive(ctx, runs)
}

// score takes each fitted test's error in per cent, so that long and short tests count alike.
func (c *Calibration) score(summaries []*results.Summary) (score search.Score) {
	for i, t := range c.tests.fitted() {
		score.Residuals = append(score.Residuals, t.errorPct(summaries[i]))
	}
	score.Objective = floats.Norm(score.Residuals, 2) / math.Sqrt(float64(len(summaries)))
	return score
}
