package plots

import (
	"slices"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Cycle returns a figure of a cycle's speed, acceleration and grade. Behind them
// is raw, the same cycle before its repairs, unless that is nil.
func Cycle(c, raw *drivecycles.Cycle) Figure {
	var (
		rawKey      = chart.Key{Name: "As logged", Style: chart.Style{Color: chart.LightGrey, Width: 2}}
		repairedKey = chart.Key{Name: "As driven", Style: chart.LineStyle(0, 1)}
		soakKey     = chart.Key{Name: "Switched off (the time is cut out)", Style: chart.Style{Color: chart.Ink, Marker: chart.Triangle}}
	)
	panel := func(y chart.Axis, series func(*drivecycles.Cycle) chart.Series) chart.Panel {
		p := chart.Panel{X: chart.Axis{Tight: true, Include: []float64{0, c.Duration()}}, Y: y, Height: 110}
		add := func(of *drivecycles.Cycle, key chart.Key) {
			s := series(of)
			s.Style = key.Style
			p.Layers = append(p.Layers, s)
		}
		if raw != nil {
			add(raw, rawKey)
		}
		add(c, repairedKey)
		return p
	}
	figure := chart.Figure{Title: "Cycle: " + c.Name, Panels: []chart.Panel{
		panel(chart.Axis{Label: "Speed (km/h)", Zero: true, MinSpan: 1}, func(c *drivecycles.Cycle) chart.Series {
			return chart.Series{X: c.Time, Y: timesFactor(c.Speed, kmhPerMS)}
		}),
		panel(chart.Axis{Label: "Acceleration (m/s²)", Zero: true, MinSpan: 0.1}, cycleAcceleration),
	}}
	if c.Grade != nil {
		figure.Panels = append(figure.Panels, panel(chart.Axis{Label: "Grade (%)", Zero: true, MinSpan: 1}, func(c *drivecycles.Cycle) chart.Series {
			if c.Grade == nil {
				return chart.Series{}
			}
			return chart.Series{X: c.Time, Y: timesFactor(c.Grade, 100)}
		}))
	}
	figure.Panels[len(figure.Panels)-1].X.Label = "Time (s)"
	if raw != nil {
		figure.Legend = []chart.Key{rawKey, repairedKey}
	}
	if c.Soaks != nil {
		marks := chart.Series{Style: soakKey.Style}
		for _, s := range c.Soaks {
			marks.X, marks.Y = append(marks.X, s.Time), append(marks.Y, 0)
		}
		figure.Panels[0].Layers = append(figure.Panels[0].Layers, marks)
		figure.Legend = append(figure.Legend, soakKey)
	}
	return Figure{Name: "cycle", chart: figure}
}

// cycleAcceleration is where a logger's rounding shows, which the speed hides.
func cycleAcceleration(c *drivecycles.Cycle) chart.Series {
	s := chart.Series{X: c.Time, Y: make([]float64, len(c.Time)-1), Steps: true}
	for i := range s.Y {
		s.Y[i] = (c.Speed[i+1] - c.Speed[i]) / (c.Time[i+1] - c.Time[i])
	}
	return s
}

func timesFactor(values []float64, factor float64) []float64 {
	values = slices.Clone(values)
	for i := range values {
		values[i] *= factor
	}
	return values
}
