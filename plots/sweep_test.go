package plots

import (
	"fmt"
	"maps"
	"math"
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
	want := "trade-off by-r1 by-gamma by-Ts by-controller heat-r1-gamma heat-r1-Ts heat-gamma-Ts"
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
	figures := Sweep([]string{"a", "b"}, []SweepRun{run("10", "1", 1), run("10", "2", 2), run("9", "1", 3), run("9", "2", 4), run("9", "2", 6)})
	lines := named(t, figures, "by-a").chart.Panels[0].Layers[0].(chart.Lines)
	if got, want := fmt.Sprint(lines[0].X, lines[0].Y, lines[1].Y), "[9 10] [3 1] [5 2]"; got != want {
		t.Errorf("lines are %s, want %s", got, want)
	}
	cells := named(t, figures, "heat-a-b").chart.Panels[0].Layers[0].(chart.Cells)
	if got, want := fmt.Sprint(cells.Values), "[[3 5] [1 2]]"; got != want {
		t.Errorf("cells are %s, want %s", got, want)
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

func TestAFigureIsDrawnOnlyAgainstKeysThatMoveIt(t *testing.T) {
	var runs []SweepRun
	for i := range 8 {
		a, b, idle := i&1, i>>1&1, i>>2
		figures := map[string]float64{"of_a": float64(a), "of_both": float64(a + 2*b), "constant": 3, errorFigure: 0, fuelFigure: float64(a)}
		runs = append(runs, SweepRun{strings.Fields(fmt.Sprint(a, b, idle)), figures})
	}
	var got []string
	for _, f := range Sweep([]string{"a", "b", "idle"}, runs, "of_a", "of_both", "constant") {
		got = append(got, fmt.Sprint(f.Name, " ", len(f.chart.Panels)))
	}
	if want := "by-a 2, by-b 1, heat-a-b 1"; strings.Join(got, ", ") != want {
		t.Errorf("got the plots and panels %q, want %s", got, want)
	}
}

func TestTradeOffOfALargestFigure(t *testing.T) {
	run := func(name string, grade, fuel float64) SweepRun {
		return SweepRun{[]string{name}, map[string]float64{"gradeability_pct": grade, fuelFigure: fuel}}
	}
	r := Ranking{Keys: []string{"car"}, Eligible: 3, Runs: []SweepRun{
		run("small", 4, 250), run("large", 9, 280), run("poor", 8, 290), run("ruled out", 12, 200), run("far", 5, 2000),
	}}
	f, _ := r.TradeOff("-gradeability_pct", fuelFigure)
	if front := f.chart.Panels[0].Layers[2].(chart.Series); fmt.Sprint(front.X, front.Y) != "[9 4] [280 250]" {
		t.Errorf("the front is %v, %v", front.X, front.Y)
	}
	wantTexts(t, f, "Corrected fuel against grade held at 90 km/h", "car = large", "Ruled out",
		"Ruled out, and too far off to show: 1 of 5 runs.")
}
