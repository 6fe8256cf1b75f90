package plots

import (
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// grid returns a run for each combination of values, with figures that depend smoothly on their places.
func grid(values ...[]string) []SweepRun {
	all := []SweepRun{{Figures: map[string]float64{fuelFigure: 280, errorFigure: 0.1, "nodes_mean": 1, "soc_end": 0.6, "engine_starts": 0}}}
	for depth, list := range values {
		var next []SweepRun
		for _, r := range all {
			for i, value := range list {
				step := float64(i) / float64(1+depth*depth)
				figures := maps.Clone(r.Figures)
				figures[fuelFigure] += step * (1 + math.Sin(float64(len(next))))
				figures[errorFigure] /= 1 + step
				figures["nodes_mean"] *= 1 + 3*step
				next = append(next, SweepRun{append(slices.Clone(r.Settings), value), figures})
			}
		}
		all = next
	}
	return all
}

func numbered(prefix string, n int) []string {
	var values []string
	for i := range n {
		values = append(values, prefix+strconv.Itoa(i))
	}
	return values
}

func TestSweepOfThePaper(t *testing.T) {
	runs := grid([]string{"1", "10", "100"}, []string{"0", "0.01", "0.02"}, []string{"1", "0.5"}, []string{"miqp", "wcg"}, []string{"udds"})
	runs[3].Figures = nil
	figures := Sweep([]string{"r1", "gamma", "Ts", "controller", "cycle"}, runs)
	want := "trade-off by-r1 by-gamma by-Ts by-controller heat-r1-gamma heat-r1-Ts heat-r1-controller heat-gamma-Ts heat-gamma-controller heat-Ts-controller"
	if got := names(figures); got != want {
		t.Fatalf("got %s, want %s", got, want)
	}
	checkDrawn(t, figures[:6])
	wantTexts(t, named(t, figures, "by-r1"), "controller = wcg, gamma = 0.02, Ts = 0.5", "Corrected fuel (g)", "100")
	wantTexts(t, named(t, figures, "heat-r1-gamma"), "Means over Ts, controller. Left out for want of a result: 1 of 36 runs.")
}

func TestSweepPlacesEachValue(t *testing.T) {
	run := func(a, b string, fuel float64) SweepRun {
		return SweepRun{[]string{a, b}, map[string]float64{fuelFigure: fuel}}
	}
	figures := Sweep([]string{"a", "b"}, []SweepRun{run("10", "x", 1), run("10", "y", 2), run("9", "x", 3), run("9", "y", 4), run("9", "y", 6)})
	lines := named(t, figures, "by-a").chart.Panels[0].Layers[0].(chart.Lines)
	if got, want := fmt.Sprint(lines[0].X, lines[0].Y, lines[1].Y), "[9 10] [3 1] [5 2]"; got != want {
		t.Errorf("lines are %s, want %s", got, want)
	}
	cells := named(t, figures, "heat-a-b").chart.Panels[0].Layers[0].(chart.Cells)
	if got, want := fmt.Sprint(cells.Values), "[[3 5] [1 2]]"; got != want {
		t.Errorf("cells are %s, want %s", got, want)
	}
}

func TestParetoFrontAgainstItsDefinition(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		outcomes := make([]outcome, 1+random.IntN(20))
		for i := range outcomes {
			outcomes[i] = outcome{i, float64(random.IntN(6)), float64(random.IntN(6))}
		}
		front := paretoFront(outcomes)
		for _, o := range outcomes {
			beaten := slices.ContainsFunc(outcomes, func(p outcome) bool {
				return p.fuel <= o.fuel && p.speedError <= o.speedError && p.fuel+p.speedError < o.fuel+o.speedError
			})
			if slices.Contains(front, o) == beaten {
				t.Fatalf("%v is beaten: %t, but the front of %v is %v", o, beaten, outcomes, front)
			}
		}
	}
}

func TestEachCycleHasItsOwnFront(t *testing.T) {
	figures := Sweep([]string{"cycle", "r1"}, grid([]string{"/data/logs/run1.csv", "/data/logs/run2.csv"}, []string{"1", "10"}))
	wantTexts(t, named(t, figures, "trade-off-2"), "Fuel against speed error: cycle = run2.csv", "r1 = 10")
}

func TestSweepWithoutResults(t *testing.T) {
	if figures := Sweep([]string{"r1"}, []SweepRun{{Settings: []string{"1"}}}); figures != nil {
		t.Errorf("got the figures %s", names(figures))
	}
}

func TestKeysMakeSafeDistinctNames(t *testing.T) {
	two := []string{"1", "2"}
	got := names(Sweep([]string{"../a b", "A/B", "速度"}, grid(two, two, two))[1:4])
	if want := "by-a-b by-A-B-2 by-key"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
}

func TestHardSweeps(t *testing.T) {
	if testing.Short() {
		t.Skip("draws many figures")
	}
	long := numbered(strings.Repeat("a long name ", 15), 12)
	wild := grid([]string{"0", "1e-9", "1e-3", "1e300"})
	for i, v := range []float64{math.NaN(), -1e300, 1e300, math.Inf(1)} {
		wild[i].Figures[fuelFigure], wild[i].Figures["nodes_mean"] = v, math.Abs(v)*float64(i-1)
	}
	for name, figures := range map[string][]Figure{
		"one":   Sweep([]string{"r1"}, grid([]string{"10"})),
		"long":  Sweep([]string{"log", "r1"}, grid(long, []string{"0", "1", "100"})),
		"text":  Sweep([]string{"vehicle"}, grid([]string{"<script>", "プリウス", "Приус", "a\nb", ""})),
		"many":  Sweep([]string{"a", "b"}, grid(numbered("", 50), numbered("", 20))),
		"range": Sweep([]string{"q1"}, wild),
	} {
		t.Run(name, func(t *testing.T) { checkDrawn(t, figures) })
	}
}
