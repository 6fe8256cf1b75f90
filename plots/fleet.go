package plots

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Prediction is the measured fuel economy of a real car in one test, and the model's, in US mpg.
type Prediction struct {
	Test, Group     string
	Measured, Model float64
}

// Fleet draws predicted against measured fuel economy, with a panel for each test and a marker for each group.
func Fleet(predictions []Prediction) Figure {
	const band = 1.05
	var tests, groups []string
	for _, p := range predictions {
		if !slices.Contains(tests, p.Test) {
			tests = append(tests, p.Test)
		}
		if !slices.Contains(groups, p.Group) {
			groups = append(groups, p.Group)
		}
	}
	equal := chart.Style{Color: chart.Grey, Width: 0.8}
	near := chart.Style{Color: chart.Grey, Width: 0.6, Dashed: true}
	f := chart.Figure{Title: "Predicted against measured fuel economy", Columns: 3}
	for i, group := range groups {
		style := chart.Style{Color: chart.Color(i, len(groups)), Marker: chart.MarkerOf(i), Radius: 3.2}
		f.Legend = append(f.Legend, chart.Key{Name: group, Style: style})
	}
	for _, test := range tests {
		series, lowest, highest := make([]chart.Series, len(groups)), math.Inf(1), 0.0
		for _, p := range predictions {
			if p.Test == test {
				s := &series[slices.Index(groups, p.Group)]
				s.X, s.Y = append(s.X, p.Measured), append(s.Y, p.Model)
				lowest, highest = min(lowest, p.Measured), max(highest, p.Measured)
			}
		}
		line := func(slope float64, style chart.Style) chart.Layer {
			x, y := []float64{lowest, highest}, []float64{slope * lowest, slope * highest}
			return chart.Series{X: x, Y: y, Style: style}
		}
		layers := []chart.Layer{line(1, equal), line(band, near), line(1/band, near)}
		for i, s := range series {
			s.Style = f.Legend[i].Style
			layers = append(layers, s)
		}
		f.Panels = append(f.Panels, chart.Panel{
			X: chart.Axis{Label: test + ", measured (mpg)"}, Y: chart.Axis{Label: "Predicted (mpg)"},
			Height: 190, Layers: layers,
		})
	}
	f.Legend = append(f.Legend, chart.Key{Name: "Equal", Style: equal}, chart.Key{Name: "5 % off", Style: near})
	return Figure{"fleet", f}
}
