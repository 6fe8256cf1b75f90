package plots

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// allMPC reports whether there are several runs, and each is of an MPC.
func (rs runs) allMPC() bool {
	return len(rs) > 1 && !slices.ContainsFunc(rs, func(r *mpc.Result) bool { return len(r.Solves) == 0 })
}

func (rs runs) solver() Figure {
	f := rs.stack("solver", "Solver at each step", 95, "gap", "nodes", "iterations", "time", "time-spread")
	f.chart.Legend = nil
	for i, r := range rs {
		if len(rs) > 1 && len(r.Solves) > 0 {
			f.chart.Legend = append(f.chart.Legend, chart.Key{Name: label(r), Style: rs.lineStyle(i)})
		}
	}
	if slices.ContainsFunc(rs, func(r *mpc.Result) bool { return r.Summary.FallbackSteps > 0 }) {
		f.chart.Note = sentences(f.chart.Note, "A step that found no solution has no root gap.")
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

// iterationsPanel is for the nonlinear MPC, which solves a step more than once.
func (rs runs) iterationsPanel() chart.Panel {
	return rs.solvePanel(chart.Axis{Label: "Iterations", Zero: true, Whole: true}, func(s mpc.Solve) float64 {
		return float64(max(1, s.Iterations))
	})
}

// timeSpreadPanel is the empirical distribution function of the steps' solve times.
func (rs runs) timeSpreadPanel() chart.Panel {
	p := rs.timePanel()
	lines := p.Layers[0].(chart.Lines)
	for i, line := range lines {
		spread := chart.Series{X: slices.Sorted(slices.Values(line.Y)), Style: line.Style, Steps: true}
		for k := range spread.X {
			spread.Y = append(spread.Y, 100*float64(k+1)/float64(len(spread.X)))
		}
		lines[i] = spread
	}
	p.X, p.Y = p.Y, chart.Axis{Label: "Steps within that time (%)", Zero: true}
	return p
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
