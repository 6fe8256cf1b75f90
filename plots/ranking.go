package plots

import (
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Ranking is some runs among which one is to be chosen.
type Ranking struct {
	Case     string // what they have in common, such as "cycle = udds"; it may be empty
	Keys     []string
	Runs     []SweepRun // the best first
	Eligible int        // the runs after this many are ruled out, as by a limit
}

var (
	eligibleStyle = chart.Style{Color: chart.Grey, Marker: chart.Circle, Radius: 2}
	ruledOutStyle = chart.Style{Color: chart.LightGrey, Marker: chart.Cross, Radius: 2.5}
	bestStyle     = chart.Style{Color: chart.Color(4, 5), Marker: chart.Diamond, Radius: 7}
)

// Best draws the objective of every run against each key, and marks the best run, as "best".
// It returns false if the objective is the same in every run.
func (r Ranking) Best(objective string) (Figure, bool) {
	s := newStudy(r.Keys, r.Runs, nil)
	m := metricNamed(objective)
	if !s.varies(m, s.all()) {
		return Figure{}, false
	}
	eligible, others := r.split(s.all())
	others, farOff := s.near(eligible, others, m)
	leaderStyle := chart.Style{Color: chart.Color(1, 2), Width: 1.2}
	f := chart.Figure{Title: r.title("The best setting"), Columns: columnsFor(len(s.keys))}
	f.Note = sentences(farOff, s.note(nil))
	f.Legend = append(r.legend(), chart.Key{Name: "Best", Style: bestStyle})
	for _, k := range s.keys {
		axis, positions := k.axis()
		points := func(runs []int, style chart.Style) chart.Series {
			series := chart.Series{Style: style}
			for _, run := range runs {
				series.X, series.Y = append(series.X, positions[k.index[run]]), append(series.Y, s.runs[run].figure(m.name))
			}
			return series
		}
		layers := []chart.Layer{points(others, ruledOutStyle), points(eligible, eligibleStyle), points([]int{0}, bestStyle)}
		if k.numbers != nil {
			leaders := chart.Series{X: positions, Y: slices.Repeat([]float64{math.NaN()}, len(positions)), Style: leaderStyle}
			for _, run := range slices.Backward(eligible) {
				leaders.Y[k.index[run]] = s.runs[run].figure(m.name)
			}
			layers = append(layers, leaders)
		}
		f.Panels = append(f.Panels, chart.Panel{X: axis, Y: m.axis, Height: 160, Layers: layers})
	}
	if len(s.keys) > 1 && slices.ContainsFunc(s.keys, func(k key) bool { return k.numbers != nil }) {
		f.Legend = append(f.Legend, chart.Key{Name: "Best at each value", Style: leaderStyle})
	}
	return Figure{"best", f}, true
}

// columnsFor returns the columns in which some panels leave the fewest empty places.
func columnsFor(panels int) int {
	if panels == 3 {
		return 3
	}
	return 2
}

func (r Ranking) split(runs []int) (eligible, others []int) {
	n := min(max(r.Eligible, 0), len(runs))
	return runs[:n], runs[n:]
}

// near returns those of the ruled-out runs that are not so far from the eligible ones, in any metric,
// as to squeeze them into a corner; and a note on the rest. A car that never reaches 100 km/h would.
func (s study) near(eligible, others []int, metrics ...metric) (near []int, note string) {
	near = slices.Clone(others)
	for _, m := range metrics {
		low, high := s.extent(m, eligible)
		reach := max(3*(high-low), math.Abs(high))
		near = slices.DeleteFunc(near, func(run int) bool {
			x := s.runs[run].figure(m.name)
			return low <= high && reach > 0 && (x < low-reach || x > high+reach)
		})
	}
	if len(near) < len(others) {
		note = fmt.Sprintf("Ruled out, and too far off to show: %d of %d runs.", len(others)-len(near), len(s.runs))
	}
	return near, note
}

func (r Ranking) legend() []chart.Key {
	keys := []chart.Key{{Name: "Runs", Style: eligibleStyle}}
	if r.Eligible < len(r.Runs) {
		keys = append(keys, chart.Key{Name: "Ruled out", Style: ruledOutStyle})
	}
	return keys
}

func (r Ranking) title(subject string) string {
	if r.Case == "" {
		return subject
	}
	return subject + ": " + r.Case
}
