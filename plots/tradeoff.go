package plots

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/pareto"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

const (
	maxTradeOffs = 24 // figures of a sweep
	namedOnFront = 6  // runs; there are no more markers
)

// tradeOffs returns fuel against speed error for each cycle and vehicle, since fuel on
// different ones is not a matter of tuning.
func tradeOffs(names []string, runs []SweepRun) []Figure {
	s := newStudy(names, runs, nil)
	cases := slices.DeleteFunc(slices.Clone(s.keys), func(k key) bool {
		return !strings.EqualFold(k.name, "cycle") && !strings.EqualFold(k.name, "vehicle")
	})
	if len(cases) == len(s.keys) {
		cases = nil
	}
	groups := s.groupBy(cases)
	var figures []Figure
	for _, g := range groups[:min(len(groups), maxTradeOffs)] {
		r := Ranking{Case: g.name, Keys: names, Eligible: len(g.runs)}
		for _, run := range g.runs {
			r.Runs = append(r.Runs, runs[run])
		}
		f, ok := r.TradeOff(errorFigure, fuelFigure)
		f.chart.Title = r.title("Fuel against speed error")
		if len(groups) > maxTradeOffs {
			f.chart.Note += fmt.Sprintf(" Only the first %d of %d cycles and vehicles are drawn.", maxTradeOffs, len(groups))
		}
		if ok {
			figures = append(figures, f)
		}
	}
	return figures
}

// TradeOff draws one result against another, with the Pareto front of the eligible runs, as
// "trade-off". A result is to be small, or large if a minus sign comes before its name.
// It returns false if either is the same in every run.
func (r Ranking) TradeOff(x, y string) (Figure, bool) {
	s := newStudy(r.Keys, r.Runs, nil)
	across, xSign := signedMetric(x)
	up, ySign := signedMetric(y)
	if !s.varies(across, s.all()) || !s.varies(up, s.all()) {
		return Figure{}, false
	}
	points := func(runs []int, style chart.Style) chart.Series {
		series := chart.Series{Style: style}
		for _, run := range runs {
			series.X = append(series.X, s.runs[run].figure(across.name))
			series.Y = append(series.Y, s.runs[run].figure(up.name))
		}
		return series
	}
	eligible, others := r.split(s.all())
	others, farOff := s.near(eligible, others, across, up)
	front := pareto.Front(eligible, func(run int) (x, y float64) {
		return xSign * s.runs[run].figure(across.name), ySign * s.runs[run].figure(up.name)
	})
	front = slices.CompactFunc(front, func(a, b int) bool { // Of runs that tie, the better ranked is named.
		return s.runs[a].figure(across.name) == s.runs[b].figure(across.name)
	})
	edge := points(front, chart.Style{Color: bestStyle.Color, Width: 1})
	edge.Steps = true
	layers := []chart.Layer{points(others, ruledOutStyle), points(eligible, eligibleStyle), edge}
	legend := append(r.legend(), chart.Key{Name: "Pareto front", Style: edge.Style})

	named := make([]int, min(len(front), namedOnFront))
	for i := range named {
		named[i] = front[i*(len(front)-1)/max(1, len(named)-1)]
	}
	names, naming := nameRuns(s.keys, named)
	for i, run := range named {
		style := chart.Style{Color: chart.Color(i, len(named)), Marker: chart.MarkerOf(i), Radius: 5.5}
		layers = append(layers, points([]int{run}, style))
		legend = append(legend, chart.Key{Name: cmp.Or(names[i], "Best run"), Style: style})
	}
	if across.name == errorFigure && len(front) > 0 {
		// Less is rounding, and would stretch the axis over many decades.
		across.axis.Log = slices.Min(edge.X) > across.axis.MinSpan
	}
	return Figure{"trade-off", chart.Figure{
		Title: r.title(up.quantity() + " against " + inSentence(across.quantity())),
		Note:  sentences(naming, farOff, s.note(nil)), Legend: legend,
		Panels: []chart.Panel{{X: across.axis, Y: up.axis, Height: 300, Layers: layers}},
	}}, true
}

// signedMetric returns the metric of a name, and -1 if a minus sign came before it.
func signedMetric(name string) (metric, float64) {
	if name, larger := strings.CutPrefix(name, "-"); larger {
		return metricNamed(name), -1
	}
	return metricNamed(name), 1
}
