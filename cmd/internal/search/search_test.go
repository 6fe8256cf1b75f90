package search

import (
	"context"
	"errors"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/cmd/internal/aim"
)

// searchOf returns a search whose trials are scored by a formula.
func searchOf(budget int, score func(x []float64) (Score, error), ranges ...Range) *Search {
	return &Search{Ranges: ranges, Budget: budget, Evaluate: func(_ context.Context, batch []*Trial) error {
		for _, t := range batch {
			t.Score, t.Err = score(t.Values)
		}
		return nil
	}}
}

// roughness is a sawtooth between -1 and 1, far finer than any range here.
func roughness(x []float64) float64 { return 2*math.Mod(math.Abs(floats.Sum(x))*997.3, 1) - 1 }

// roughBowl is least near (0.02, 3), and has a second basin near x[1] = 9.
func roughBowl(x []float64) (Score, error) {
	valley := min(math.Pow(x[1]-3, 2)/4, 0.5+math.Pow(x[1]-9, 2))
	return scoreOf(100 + math.Pow(math.Log10(x[0]/0.02), 2) + valley + 0.01*roughness(x)), nil
}

var bowlRanges = []Range{{Low: 1e-3, High: 1e3, Log: true, Start: 100}, {Low: 0, High: 10, Start: 9}}

func minimize(t *testing.T, s *Search) *Search {
	t.Helper()
	if err := s.Minimize(t.Context()); err != nil {
		t.Fatal(err)
	}
	return s
}

func TestMinimizeLeavesALocalBasinAndSearchesDecades(t *testing.T) {
	s := minimize(t, searchOf(400, roughBowl, bowlRanges...))
	if best := s.Best(); best.Objective > 100.01 || len(s.Trials) != 400 {
		t.Errorf("the best of %d trials is %v at %v, want 100 near [0.02 3]", len(s.Trials), best.Objective, best.Values)
	}
}

func TestMinimizeKeepsToALimitAndPassesOverFailures(t *testing.T) {
	s := minimize(t, searchOf(400, func(x []float64) (Score, error) {
		if x[0] > 1 {
			return Score{}, errors.New("the run failed")
		}
		score, _ := roughBowl(x)
		score.Violation = max(0, x[1]-2)
		return score, nil
	}, bowlRanges...))
	if best := s.Best(); best.Err != nil || best.Violation > 0 || best.Objective > 100.27 {
		t.Errorf("the best is %+v, want 100.25 on the limit x[1] = 2", best)
	}
}

// This is what lets a search resume, or go on with a larger budget, without repeating a run.
func TestTrialsDoNotDependOnTheBudget(t *testing.T) {
	short, long := minimize(t, searchOf(61, roughBowl, bowlRanges...)), minimize(t, searchOf(300, roughBowl, bowlRanges...))
	if !slices.EqualFunc(short.Trials, long.Trials[:61], func(a, b *Trial) bool { return slices.Equal(a.Values, b.Values) }) {
		t.Error("a larger budget starts with other trials")
	}
}

func TestMinimizeEndsWhenEveryWholeNumberIsTried(t *testing.T) {
	s := minimize(t, searchOf(100, func(x []float64) (Score, error) { return scoreOf(math.Abs(x[0] - 4)), nil },
		Range{Low: 2, High: 6, Whole: true, Start: math.NaN()}))
	if len(s.Trials) != 5 || s.Best().Values[0] != 4 {
		t.Errorf("%d trials gave %v, want 5 and [4]", len(s.Trials), s.Best().Values)
	}
}

func residualsOf(residuals func(x []float64) []float64) func([]float64) (Score, error) {
	return func(x []float64) (Score, error) {
		r := residuals(x)
		return Score{Residuals: r, Score: aim.Score{Objective: floats.Norm(r, 2)}}, nil
	}
}

func TestLeastSquares(t *testing.T) {
	unit := Range{Low: 0, High: 1, Start: 0.9}
	for name, c := range map[string]struct {
		residuals func(x []float64) []float64
		want      []float64
	}{
		"Rosenbrock's valley": {func(x []float64) []float64 { return []float64{10 * (x[1] - x[0]*x[0]), 0.5 - x[0]} }, []float64{0.5, 0.25}},
		"rough": {func(x []float64) []float64 {
			return []float64{20*(x[0]+x[1]-0.9) + 0.01*roughness(x), 5*(x[0]-x[1]+0.3) - 0.01*roughness(x)}
		}, []float64{0.3, 0.6}},
		// Unbounded, the answer is (-1, 1.5). With x[0] held at 0, x[1] must be solved for again.
		"on a bound": {func(x []float64) []float64 { return []float64{x[0] + 1, x[0] + x[1] - 0.5} }, []float64{0, 0.5}},
	} {
		s := searchOf(300, residualsOf(c.residuals), unit, unit)
		fit, err := s.LeastSquares(t.Context())
		if err != nil || !fit.Settled || !floats.EqualApprox(s.Best().Values, c.want, 0.003) {
			t.Errorf("%s: got %v (settled %v, %v), want %v", name, s.Best().Values, fit.Settled, err, c.want)
		}
	}
}

func TestLeastSquaresGivesSlopesOverTheRangeAndSaysIfCutShort(t *testing.T) {
	s := searchOf(4, residualsOf(func(x []float64) []float64 { return []float64{3*x[0] - 50} }), Range{Low: 10, High: 30, Start: 30})
	fit, err := s.LeastSquares(t.Context())
	if err != nil || fit.Settled || math.Abs(fit.Slopes.At(0, 0)-60) > 1e-9 {
		t.Errorf("got %+v (%v), want an unsettled fit with the slope 60", fit, err)
	}
}

func TestValuesAreShortAndOnTheRightScale(t *testing.T) {
	for _, c := range []struct {
		r        Range
		position float64
		want     string
	}{
		{Range{Low: 0.1, High: 100, Log: true}, 0.5, "3.162"},
		{Range{Low: 0, High: 100}, 1. / 3, "33.3"},
		{Range{Low: 0.9, High: 1.2}, 1. / 7, "0.9429"},
		{Range{Low: 1e-9, High: 1e-5, Log: true}, 0.5, "1e-07"},
		{Range{Low: -1, High: 1}, 0.499999, "0"},
		{Range{Low: 5, High: 500, Log: true, Whole: true}, 0.25, "16"},
		{Range{Low: 1, High: 2}, 7, "2"},
	} {
		if got := Format(c.r.value(c.position)); got != c.want {
			t.Errorf("%v at %v is %s, want %s", c.r, c.position, got, c.want)
		}
	}
}

func scoreOf(objective float64) Score { return Score{Score: aim.Score{Objective: objective}} }

// This is ZDT1 of Zitzler, Deb and Thiele (2000), with its front moved off the faces of the cube.
// The front is y = 1 - √x, and the best trial in y is only one end of it.
func TestMinimizeFindsAWholeFront(t *testing.T) {
	figures := func(v []float64) (x, y float64) {
		g := 1 + math.Abs(v[1]-0.3) + math.Abs(v[2]-0.2-v[0]/2)
		return v[0], g * (1 - math.Sqrt(v[0]/g))
	}
	unit := Range{Low: 0, High: 1, Start: 0.5}
	s := searchOf(2000, func(v []float64) (Score, error) {
		_, y := figures(v)
		return scoreOf(y), nil
	}, unit, unit, unit)
	s.Axes = func(t, _ *Trial) (x, y float64) { return figures(t.Values) }
	front := minimize(t, s).Front()
	var errs []float64
	for x := 0.1; x < 0.95; x += 0.1 {
		least := math.Inf(1)
		for _, trial := range front {
			if trialX, y := figures(trial.Values); trialX <= x {
				least = y
			}
		}
		errs = append(errs, least-(1-math.Sqrt(x)))
	}
	if mean := floats.Sum(errs) / float64(len(errs)); mean > 0.025 {
		t.Errorf("at each tenth of x the front is too high by %.3f", errs)
	}
}
