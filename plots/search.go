package plots

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Trial is one set of values that a search tried.
type Trial struct {
	Values    []float64 // one for each key
	Objective float64   // NaN if the trial could not be run
	Violation float64   // how far it is beyond its limits; 0 if it meets them
}

// Search draws the objective of each trial against its number, and against each key.
// The best trial is that with the least violation, and then the least objective. The objective
// is named by its label, or as in summary.json; with a minus sign before that, the largest is best.
func Search(objective string, keys []string, trials []Trial) Figure {
	m, sign := signedMetric(objective)
	met := chart.Style{Color: chart.Color(1, 2), Marker: chart.Circle, Radius: 2}
	first := chart.Style{Color: chart.Ink, Marker: chart.Square, Radius: 6}
	missed, best := ruledOutStyle, bestStyle
	soFar := chart.Style{Color: best.Color, Width: 1.2}

	var feasible, infeasible, leaders []int // leaders are the trials that beat all before them
	for i, t := range trials {
		switch {
		case math.IsNaN(t.Objective):
			continue
		case t.Violation > 0:
			infeasible = append(infeasible, i)
		default:
			feasible = append(feasible, i)
		}
		if len(leaders) == 0 || t.beats(trials[leaders[len(leaders)-1]], sign) {
			leaders = append(leaders, i)
		}
	}
	y := m.axis
	y.Log = true
	panel := func(x chart.Axis, at func(trial int) float64) chart.Panel {
		series := func(some []int, style chart.Style) chart.Series {
			s := chart.Series{Style: style}
			for _, i := range some {
				s.X, s.Y = append(s.X, at(i)), append(s.Y, trials[i].Objective)
			}
			return s
		}
		return chart.Panel{X: x, Y: y, Layers: []chart.Layer{
			series(infeasible, missed), series(feasible, met),
			series(leaders[:min(1, len(leaders))], first), series(leaders[max(0, len(leaders)-1):], best),
		}}
	}

	course := panel(chart.Axis{Label: "Trial", Whole: true}, func(i int) float64 { return float64(i + 1) })
	line := chart.Series{Style: soFar, Steps: true}
	for _, i := range leaders {
		line.X, line.Y = append(line.X, float64(i+1)), append(line.Y, trials[i].Objective)
	}
	line.X = append(line.X, float64(len(trials)))
	course.Layers = append(course.Layers, line)

	f := chart.Figure{
		Title: "The search", Columns: columnsFor(1 + len(keys)), Panels: []chart.Panel{course},
		Legend: []chart.Key{
			{Name: "Trials", Style: met}, {Name: "First", Style: first},
			{Name: "Best", Style: best}, {Name: "Best so far", Style: soFar},
		},
	}
	if infeasible != nil {
		f.Legend[0].Name = "Within the limits"
		f.Legend = slices.Insert(f.Legend, 1, chart.Key{Name: "Beyond them", Style: missed})
	}
	for j, key := range keys {
		value := func(i int) float64 { return trials[i].Values[j] }
		f.Panels = append(f.Panels, panel(chart.Axis{Label: key, Log: true}, value))
	}
	return Figure{"search", f}
}

func (t Trial) beats(other Trial, sign float64) bool {
	return cmp.Or(cmp.Compare(t.Violation, other.Violation), cmp.Compare(sign*t.Objective, sign*other.Objective)) < 0
}
