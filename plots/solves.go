package plots

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

func (rs runs) anyMPC() bool {
	return slices.ContainsFunc(rs, func(r *mpc.Result) bool { return len(r.Solves) > 0 })
}

// iterated reports whether a run is of the nonlinear MPC, which solves a step more than once.
func iterated(r *mpc.Result) bool {
	return slices.ContainsFunc(r.Solves, func(s mpc.Solve) bool { return s.Iterations > 1 })
}

func (rs runs) solver() Figure {
	panels := []chart.Panel{rs.gapPanel(), rs.nodesPanel(), rs.timePanel()}
	if slices.ContainsFunc(rs, iterated) {
		panels = append(panels, rs.solvePanel(chart.Axis{Label: "Iterations", Zero: true, Whole: true}, func(s mpc.Solve) float64 { return float64(s.Iterations) }))
	}
	f := rs.overTime("solver", "Solver at each step", ofHeight(95, panels...))
	f.chart.Legend = nil
	for i, r := range rs {
		if len(rs) > 1 && len(r.Solves) > 0 {
			f.chart.Legend = append(f.chart.Legend, chart.Key{Name: label(r), Style: rs.lineStyle(i)})
		}
		if slices.ContainsFunc(r.Solves, func(s mpc.Solve) bool { return s.Fallback }) {
			f.chart.Note = "A step that found no solution has no root gap."
		}
	}
	return f
}

func (rs runs) gapPanel() chart.Panel {
	return rs.solvePanel(chart.Axis{Label: "Root gap (%)", Zero: true, MinSpan: 0.01}, func(s mpc.Solve) float64 {
		if s.Fallback {
			return math.NaN()
		}
		return 100 * s.RootGap
	})
}

func (rs runs) nodesPanel() chart.Panel {
	return rs.solvePanel(chart.Axis{Label: "Nodes", Log: true, Zero: true, Whole: true}, func(s mpc.Solve) float64 {
		return float64(max(1, s.Nodes))
	})
}

func (rs runs) timePanel() chart.Panel {
	return rs.solvePanel(chart.Axis{Label: "Solve time (ms)", Log: true, Zero: true}, func(s mpc.Solve) float64 {
		return kilo * s.Time.Seconds()
	})
}

func (rs runs) solvePanel(y chart.Axis, value func(mpc.Solve) float64) chart.Panel {
	var lines chart.Lines
	for i, r := range rs {
		if len(r.Solves) == 0 {
			continue
		}
		s := overSteps(r, rs.lineStyle(i), func(mpc.Sample) float64 { return math.NaN() })
		for k := range min(len(s.Y), len(r.Solves)) {
			s.Y[k] = value(r.Solves[k])
		}
		lines = append(lines, s)
	}
	return chart.Panel{Y: y, Layers: []chart.Layer{lines}}
}
