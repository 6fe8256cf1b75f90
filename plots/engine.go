package plots

import (
	"strconv"

	"gonum.org/v1/plot/vg"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

func (rs runs) engineTorquePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Torque (Nm)", Zero: true, MinSpan: 10}, overSteps,
		func(s mpc.Sample) float64 { return s.EngineTorque })
}

func (rs runs) engineSpeedPanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Engine (rpm)", Zero: true, MinSpan: 1000}, overSteps,
		func(s mpc.Sample) float64 { return rpmPerRadS * s.EngineSpeed })
}

func (rs runs) engineTemperaturePanel() chart.Panel {
	return rs.panel(chart.Axis{Label: "Engine (°C)", MinSpan: 10}, atInstants,
		func(s mpc.Sample) float64 { return s.EngineCelsius })
}

// gearPanel names each gear on its axis. Gear 0 is none: a lock-up is open.
func (rs runs) gearPanel() chart.Panel {
	lowest, highest := rs[0].Trip.Vehicle.Gears()
	for _, r := range rs {
		low, high := r.Trip.Vehicle.Gears()
		lowest, highest = min(lowest, low), max(highest, high)
	}
	y := chart.Axis{Label: "Gear"}
	for gear := lowest; gear <= highest; gear++ {
		y.Names = append(y.Names, strconv.Itoa(gear))
	}
	if lowest == 0 {
		y.Names[0] = "none"
	}
	p := rs.panel(y, overSteps, func(s mpc.Sample) float64 { return float64(s.Gear - lowest) })
	const rowHeight = 11 // points, for a label
	p.Height = vg.Length(rowHeight * max(len(y.Names), 4))
	return p
}

// enginePanel has a lane for each run, filled while its engine is on.
func (rs runs) enginePanel() chart.Panel {
	p := chart.Panel{Y: chart.Axis{Label: "Engine on", Names: make([]string, len(rs))}, Height: chart.LanesHeight(len(rs))}
	for i, r := range rs {
		lane := len(rs) - 1 - i
		p.Y.Names[lane] = shortLabel(r)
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
