package plots

import (
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// corridor returns the speed beside the cycle's, and the lag within its corridor. Without one it is empty.
func (rs runs) corridor() Figure {
	if rs[0].Trip.Corridor() == nil {
		return Figure{}
	}
	f := rs.stackAll("corridor", "Eco-driving", 140, []string{"speed", "lag"})
	f.chart.Note = "The grey areas are the traffic's speed and the corridor. This is no certification test."
	return f
}

func (rs runs) lagPanel() chart.Panel {
	corridor := rs[0].Trip.Corridor()
	if corridor == nil {
		return chart.Panel{}
	}
	p := rs.panel(chart.Axis{Label: "Lag (m)", Zero: true, MinSpan: 1}, atInstants,
		func(s mpc.Sample) float64 { return s.Lag })
	room := atInstants(rs[0], referenceKey.Style, func(s mpc.Sample) float64 { return corridor.MostLag(s.SpeedRef) })
	p.Layers = slices.Insert(p.Layers, 0, chart.Layer(room))
	return p
}
