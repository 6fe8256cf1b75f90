package plots

import (
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

const (
	kmhPerMS       = 3.6
	kilo           = 1000
	secondsPerHour = 3600
)

// referenceKey is an area, since a line would hide under the speeds that follow it.
var referenceKey = chart.Key{Name: "Reference speed", Style: chart.Style{Color: chart.PaleGrey}}

func (rs runs) speed() Figure {
	f := rs.stack("speed", "Speed", 85, "speed", "speed-error")
	f.chart.Panels[0].Height = 160
	return f
}

func (rs runs) speedErrorPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Error (km/h)", MinSpan: 0.02, Include: []float64{-0.01, 0.01}}, atInstants,
		func(s mpc.Sample) float64 { return kmhPerMS * (s.Speed - s.SpeedRef) })
}

func (rs runs) speedPanel() chart.Panel {
	p := rs.panel(chart.Axis{Label: "Speed (km/h)", Zero: true, MinSpan: 1}, atInstants,
		func(s mpc.Sample) float64 { return kmhPerMS * s.Speed })
	reference := atInstants(rs[0], referenceKey.Style, func(s mpc.Sample) float64 { return kmhPerMS * s.SpeedRef })
	p.Layers = slices.Insert(p.Layers, 0, chart.Layer(reference))
	return p
}

func (rs runs) fuelRatePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Fuel rate (g/s)", Zero: true, MinSpan: 0.1}, overSteps,
		func(s mpc.Sample) float64 { return s.FuelRate })
}

func (rs runs) fuelPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Fuel burnt (g)", Zero: true, MinSpan: 1}, accumulated,
		func(s mpc.Sample) float64 { return s.FuelRate })
}

// accumulated returns the integral of a rate up to each instant of a trace.
func accumulated(r *mpc.Result, style chart.Style, rate func(mpc.Sample) float64) chart.Series {
	s := atInstants(r, style, func(mpc.Sample) float64 { return 0 })
	for k := 1; k < len(s.Y); k++ {
		s.Y[k] = s.Y[k-1] + rate(r.Trace[k-1])*(s.X[k]-s.X[k-1])
	}
	return s
}
