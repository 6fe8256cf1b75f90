package plots

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// maxTradeOffs bounds the number of trade-off figures.
const maxTradeOffs = 24

// outcome is a run's place in the trade-off.
type outcome struct {
	run              int
	speedError, fuel float64
}

// tradeOffs returns one figure for each cycle and vehicle, since fuel on
// different ones is not a matter of tuning.
func (s study) tradeOffs() []Figure {
	tuned := slices.DeleteFunc(slices.Clone(s.keys), func(k key) bool {
		return strings.EqualFold(k.name, "cycle") || strings.EqualFold(k.name, "vehicle")
	})
	groups := s.groupBy(without(s.keys, tuned...))
	if len(tuned) == 0 {
		tuned, groups = s.keys, s.groupBy(nil)
	}
	var figures []Figure
	for _, g := range groups[:min(len(groups), maxTradeOffs)] {
		outcomes := s.outcomes(g.runs)
		if len(outcomes) == 0 {
			continue
		}
		f := tradeOff(outcomes, tuned)
		f.Note = s.note(nil)
		if g.name != "" {
			f.Title += ": " + g.name
		}
		if len(groups) > maxTradeOffs {
			f.Note += fmt.Sprintf(" Only the first %d of %d cycles and vehicles are drawn.", maxTradeOffs, len(groups))
		}
		figures = append(figures, Figure{"trade-off", f})
	}
	return figures
}

func (s study) outcomes(runs []int) []outcome {
	var outcomes []outcome
	for _, run := range runs {
		o := outcome{run, s.runs[run].figure(errorFigure), s.runs[run].figure(fuelFigure)}
		if !math.IsNaN(o.speedError) && !math.IsNaN(o.fuel) {
			outcomes = append(outcomes, o)
		}
	}
	return outcomes
}

// paretoFront returns, by rising speed error, the outcomes that no other beats
// on one count without losing on the other.
func paretoFront(outcomes []outcome) []outcome {
	sorted := slices.Clone(outcomes)
	slices.SortStableFunc(sorted, func(a, b outcome) int {
		return cmp.Or(cmp.Compare(a.speedError, b.speedError), cmp.Compare(a.fuel, b.fuel))
	})
	front := sorted[:1:1]
	for _, o := range sorted[1:] {
		last := front[len(front)-1]
		if o.fuel < last.fuel || o.fuel == last.fuel && o.speedError == last.speedError {
			front = append(front, o)
		}
	}
	return front
}

func tradeOff(outcomes []outcome, keys []key) chart.Figure {
	front := paretoFront(outcomes)
	all := points(outcomes, chart.Style{Color: chart.Grey, Marker: chart.Circle, Radius: 2})
	edge := points(front, chart.Style{Color: chart.Ink, Width: 0.8, Dashed: true})
	edge.Steps = true
	f := chart.Figure{
		Title:  "Fuel against speed error",
		Legend: []chart.Key{{Name: "Runs", Style: all.Style}, {Name: "Pareto front", Style: edge.Style}},
	}
	layers := []chart.Layer{all, edge}
	named := min(len(front), chart.MaxSeries)
	for i := range named {
		o := front[i*(len(front)-1)/max(1, named-1)]
		style := chart.Style{Color: chart.Color(i, named), Marker: chart.MarkerOf(i), Radius: 5.5}
		layers = append(layers, points([]outcome{o}, style))
		f.Legend = append(f.Legend, chart.Key{Name: cmp.Or(describe(keys, o.run), "Best run"), Style: style})
	}
	x := metricAxes[errorFigure]
	x.Log = front[0].speedError > x.MinSpan // less is rounding, and would stretch the axis over many decades
	f.Panels = []chart.Panel{{X: x, Y: metricAxes[fuelFigure], Height: 300, Layers: layers}}
	return f
}

func points(outcomes []outcome, style chart.Style) chart.Series {
	s := chart.Series{Style: style}
	for _, o := range outcomes {
		s.X, s.Y = append(s.X, o.speedError), append(s.Y, o.fuel)
	}
	return s
}
