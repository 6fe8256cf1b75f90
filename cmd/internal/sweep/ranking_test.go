package sweep

import (
	"fmt"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/results"
)

// ranked judges a sweep by an aim that is given as the arguments of --set.
func ranked(t *testing.T, s *Sweep, sets ...string) *Ranking {
	t.Helper()
	study := studyOf(t, sets...)
	a, err := aim.Read(study)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := a.ReadLimits(study); err != nil {
		t.Fatal(err)
	}
	return s.Rank(a)
}

// madeUp returns a sweep whose runs drove 10 km on these litres per 100 km, with these engine starts.
func madeUp(t *testing.T, litres []float64, starts []int, sets ...string) *Sweep {
	s := open(t, t.TempDir(), sets...)
	for i, l := range litres {
		s.tasks[i].summary = &results.Summary{Figures: results.Figures{
			Distance: 10, LitresPer100km: l, Fuel: 74 * l, FuelCorrected: 74 * l, EngineStarts: starts[i],
		}}
	}
	return s
}

func order(places []*place) string {
	var names []string
	for _, p := range places {
		names = append(names, strings.Join(p.values, "/"))
	}
	return strings.Join(names, " ")
}

func TestCarsAreRankedTogetherOnEachCycle(t *testing.T) {
	s := madeUp(t, []float64{4, 4.2, 4.1, 2.9, 2.8}, make([]int, 5), "sweep.cycle=['hwfet','udds']", "sweep.mass_kg=[1300,1400,1500]")
	s.tasks[0].summary.TraceMiss = 2 // the least fuel, but by falling behind
	r := ranked(t, s)
	got := order(r.groups[0].places) + ", " + order(r.groups[1].places)
	if want := "hwfet/1500 hwfet/1400 hwfet/1300, udds/1400 udds/1300"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestObjectivesLimitsAndFronts(t *testing.T) {
	s := madeUp(t, []float64{3.0, 3.1, 3.2, 3.3}, []int{40, 20, 30, 10}, "sweep.r1=[1,2,3,4]")
	for sets, want := range map[string]string{
		"":                              "1 2 3 4, front 4 2 1",
		"objective=engine_starts":       "4 2 3 1, front 1 2 4",
		"tune.at_most.engine_starts=25": "2 4 3 1, front 4 2",
		"tune.at_most.engine_starts=5":  "4 2 3 1, front ",

		"objective=-engine_starts plots.trade_off=[fuel_g,engine_starts]": "1 3 2 4, front 1",
		"plots.trade_off=[-engine_starts,-fuel_g]":                        "1 2 3 4, front 1 3 4",
	} {
		g := ranked(t, s, strings.Fields(sets)...).groups[0]
		if got := order(g.places) + ", front " + order(g.front); got != want {
			t.Errorf("%s: got %s, want %s", sets, got, want)
		}
	}
}

func TestAnswer(t *testing.T) {
	for want, litres := range map[string][]float64{
		"Best: r1=1, where fuel_l_per_100km is 3. That is 6.25 % less than with the scenario's own values (3.2), " +
			"and 25.00 % less than in the worst run that qualifies (4).": {3, 3.2, 4},
		"These are the scenario's own values": {3.1, 3, 4},
		"One other run is within noise":       {3, 3.003, 4},
		"The differences are within noise":    {3, 3.003, 3.001},
	} {
		got := fmt.Sprint(ranked(t, madeUp(t, litres, make([]int, 3), "sweep.r1=[1,10,100]")).Answer())
		if !strings.Contains(got, want) || strings.Contains(got, "noise") != strings.Contains(want, "noise") {
			t.Errorf("got %s\nwant %s", got, want)
		}
	}
}

func TestADriftBetweenFormulationsIsNoGain(t *testing.T) {
	for limitSteps, isNoise := range []bool{true, false} {
		s := madeUp(t, []float64{3, 3.1}, make([]int, 2), "sweep.controller=['wcg','miqp']")
		s.tasks[0].summary.Solver, s.tasks[1].summary.Solver = new(results.Solver), &results.Solver{LimitSteps: limitSteps}
		if got := fmt.Sprint(ranked(t, s).Answer()); strings.Contains(got, "within noise") != isNoise {
			t.Errorf("with %d steps at the node limit: %s", limitSteps, got)
		}
	}
}
