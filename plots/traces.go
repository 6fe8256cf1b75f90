package plots

import (
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

const (
	kmhPerMS = 3.6
	kilo     = 1000
)

// referenceKey is an area, since a line would hide under the speeds that follow it.
var referenceKey = chart.Key{Name: "Reference speed", Style: chart.Style{Color: chart.PaleGrey}}

func (rs runs) speed() Figure {
	errors := rs.panel(chart.Axis{Label: "Error (km/h)", Include: []float64{-0.01, 0.01}}, atInstants,
		func(s mpc.Sample) float64 { return kmhPerMS * (s.Speed - s.SpeedRef) })
	speed := rs.speedPanel()
	speed.Height, errors.Height = 160, 85
	return rs.overTime("speed", "Speed", []chart.Panel{speed, errors}, referenceKey)
}

func (rs runs) speedPanel() chart.Panel {
	p := rs.panel(chart.Axis{Label: "Speed (km/h)", Zero: true, MinSpan: 1}, atInstants,
		func(s mpc.Sample) float64 { return kmhPerMS * s.Speed })
	reference := atInstants(rs[0], referenceKey.Style, func(s mpc.Sample) float64 { return kmhPerMS * s.SpeedRef })
	p.Layers = slices.Insert(p.Layers, 0, chart.Layer(reference))
	return p
}

func (rs runs) soc() Figure {
	return rs.overTime("soc", "State of charge", []chart.Panel{rs.socPanel()})
}

func (rs runs) socPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "SOC (%)", MinSpan: 1}, atInstants, func(s mpc.Sample) float64 { return 100 * s.SOC })
}

func (rs runs) fuel() Figure {
	rate := rs.panel(chart.Axis{Label: "Fuel rate (g/s)", Zero: true, MinSpan: 0.1}, overSteps,
		func(s mpc.Sample) float64 { return s.FuelRate })
	total := rs.fuelPanel()
	rate.Height, total.Height = 120, 120
	return rs.overTime("fuel", "Fuel", []chart.Panel{rate, total})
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

// enginePanel has a lane for each run, filled while its engine is on.
func (rs runs) enginePanel() chart.Panel {
	p := chart.Panel{Y: chart.Axis{Label: "Engine on", Names: make([]string, len(rs))}, Height: chart.LanesHeight(len(rs))}
	for i, r := range rs {
		lane := len(rs) - 1 - i
		p.Y.Names[lane] = label(r)
		p.Layers = append(p.Layers, chart.Bars{Color: chart.Color(i, len(rs)), Thickness: 0.7, Bars: engineSpells(r, float64(lane))})
	}
	return p
}

func engineSpells(r *mpc.Result, lane float64) []chart.Bar {
	var spells []chart.Bar
	for k, s := range r.Trace[:len(r.Trace)-1] {
		if !s.EngineOn {
			continue
		}
		if k == 0 || !r.Trace[k-1].EngineOn {
			spells = append(spells, chart.Bar{Y: lane, From: s.Time})
		}
		spells[len(spells)-1].To = r.Trace[k+1].Time
	}
	return spells
}
