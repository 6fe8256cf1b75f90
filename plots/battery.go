package plots

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// planKey is wide and pale, so that the SOC driven shows on top of it.
var planKey = chart.Key{Name: "SOC planned for the route", Style: chart.Style{Color: chart.LightGrey, Width: 3}}

// socPanel shows the SOC driven, over the plan of each run that knew its route.
func (rs runs) socPanel() chart.Panel {
	p := rs.panel(chart.Axis{Label: "SOC (%)", MinSpan: 1}, atInstants, func(s mpc.Sample) float64 { return 100 * s.SOC })
	for _, r := range rs {
		plan := chart.Series{Style: planKey.Style}
		for _, w := range r.Plan {
			plan.X, plan.Y = append(plan.X, w.Time), append(plan.Y, 100*w.SOC)
		}
		if len(r.Plan) > 0 {
			p.Layers = slices.Insert(p.Layers, 0, chart.Layer(plan))
		}
	}
	return p
}

// planKeys returns the legend's entry for the plans, if there are any.
func (rs runs) planKeys() []chart.Key {
	if !slices.ContainsFunc(rs, func(r *mpc.Result) bool { return len(r.Plan) > 0 }) {
		return nil
	}
	return []chart.Key{planKey}
}

func (rs runs) battery() Figure {
	f := rs.stack("battery", "Battery", 100, "current", "voltage", "throughput", "regenerated", "battery-temperature")
	const signs = "The current is positive when the battery discharges. The voltage is at its terminals."
	f.chart.Note = sentences(signs, f.chart.Note)
	return f
}

func (rs runs) currentPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Current (A)", Zero: true, MinSpan: 1}, overSteps,
		func(s mpc.Sample) float64 { return s.BatteryCurrent })
}

func (rs runs) voltagePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Voltage (V)", MinSpan: 1}, overSteps,
		func(s mpc.Sample) float64 { return s.BatteryVoltage })
}

func (rs runs) throughputPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Throughput (Ah)", Zero: true, MinSpan: 0.1}, accumulated,
		func(s mpc.Sample) float64 { return math.Abs(s.BatteryCurrent) / secondsPerHour })
}

func (rs runs) regeneratedPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Regenerated (Wh)", Zero: true, MinSpan: 1}, accumulated,
		func(s mpc.Sample) float64 { return s.RegeneratedPower() / secondsPerHour })
}
