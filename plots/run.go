package plots

import (
	"cmp"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Run returns the figures of one run: "speed", "soc", "fuel", "power",
// "engine-map", "audit", for an MPC "solver", and then "engine", "battery" and "overview".
func Run(r *mpc.Result) []Figure {
	rs := runs{r}
	return append(rs.figures(), rs.overview())
}

// Compare returns the figures of [Run] with the results overlaid. Their
// overview comes first, and is named "compare". The results should be of one cycle: the reference
// speed shown is the first one's. It returns nothing for no results.
func Compare(results []*mpc.Result) []Figure {
	if len(results) == 0 {
		return nil
	}
	rs := runs(results)
	return append([]Figure{rs.comparison()}, rs.figures()...)
}

// runs is the results that share the figures. A result's index sets its colour.
type runs []*mpc.Result

func (rs runs) figures() []Figure {
	figures := []Figure{rs.speed(), rs.soc(), rs.fuel(), rs.power(), rs.engineMap(), rs.audit()}
	if rs.anyMPC() {
		figures = append(figures, rs.solver())
	}
	return append(figures, rs.engine(), rs.battery())
}

// overviewPanelHeight lets all the panels of an overview share a screen.
const overviewPanelHeight = 78

func (rs runs) overview() Figure {
	panels := append([]chart.Panel{rs.speedPanel(), rs.socPanel(), rs.fuelPanel(), rs.engineSpeedPanel()}, rs.temperaturePanels()...)
	return rs.overTime("overview", "Overview", ofHeight(overviewPanelHeight, panels...), append(rs.planKeys(), referenceKey)...)
}

func (rs runs) comparison() Figure {
	panels := append(ofHeight(overviewPanelHeight, rs.speedPanel(), rs.socPanel(), rs.fuelPanel()), rs.enginePanel())
	if rs.anyMPC() {
		panels = append(panels, ofHeight(overviewPanelHeight, rs.gapPanel(), rs.nodesPanel(), rs.timePanel())...)
	}
	return rs.overTime("compare", "Comparison", panels, append(rs.planKeys(), referenceKey)...)
}

// ofHeight gives panels one height.
func ofHeight(height vg.Length, panels ...chart.Panel) []chart.Panel {
	for i := range panels {
		panels[i].Height = height
	}
	return panels
}

// overTime stacks panels on one time axis.
func (rs runs) overTime(name, subject string, panels []chart.Panel, keys ...chart.Key) Figure {
	var ends []float64
	for _, r := range rs {
		ends = append(ends, r.Trace[0].Time, r.Trace[len(r.Trace)-1].Time)
	}
	for i := range panels {
		panels[i].X = chart.Axis{Tight: true, Include: ends}
	}
	shareTimes(panels)
	panels[len(panels)-1].X.Label = "Time (s)"
	if len(rs) > 1 || len(keys) > 0 {
		keys = append(rs.keys(rs.lineStyle), keys...)
	}
	return Figure{name, chart.Figure{Title: rs.title(subject), Legend: keys, Panels: panels}}
}

// shareTimes lets lines with the same times use one list, which halves the memory of a long trip's figure.
func shareTimes(panels []chart.Panel) {
	var times []float64
	for _, p := range panels {
		for _, layer := range p.Layers {
			lines, _ := layer.(chart.Lines)
			for i := range lines {
				if slices.Equal(lines[i].X, times) {
					lines[i].X = times
				}
				times = lines[i].X
			}
		}
	}
}

func (rs runs) lineStyle(i int) chart.Style { return chart.LineStyle(i, len(rs)) }

func (rs runs) keys(style func(i int) chart.Style) []chart.Key {
	keys := make([]chart.Key, len(rs))
	for i, r := range rs {
		keys[i] = chart.Key{Name: label(r), Style: style(i)}
	}
	return keys
}

// title adds the vehicles and the cycles to a subject, and the controller if there is only one.
func (rs runs) title(subject string) string {
	title := subject + ": " + rs.list(func(r *mpc.Result) string { return r.Trip.Vehicle.Name() })
	if cycles := rs.list(func(r *mpc.Result) string { return r.Trip.Cycle.Name }); cycles != "" {
		title += " on " + cycles
	}
	if len(rs) == 1 {
		title += ", " + label(rs[0])
	}
	return title
}

func (rs runs) list(name func(*mpc.Result) string) string {
	var names []string
	for _, r := range rs {
		if !slices.Contains(names, name(r)) {
			names = append(names, name(r))
		}
	}
	return strings.Join(names, ", ")
}

var controllerLabels = map[string]string{
	"miqp": "MIQP", "wcg": "WC-G", "wcnl": "WC-NL", "spp": "SPP", "dp": "DP", "ecms": "ECMS", "rule": "Rule",
}

func shortLabel(r *mpc.Result) string { return cmp.Or(controllerLabels[r.Controller], r.Controller) }

func label(r *mpc.Result) string {
	if len(r.LeftOut) > 0 {
		return shortLabel(r) + " (lower bound)"
	}
	return shortLabel(r)
}

// atInstants returns a quantity at each instant of a trace.
func atInstants(r *mpc.Result, style chart.Style, value func(mpc.Sample) float64) chart.Series {
	s := chart.Series{X: make([]float64, len(r.Trace)), Y: make([]float64, len(r.Trace)), Style: style}
	for k, sample := range r.Trace {
		s.X[k], s.Y[k] = sample.Time, value(sample)
	}
	return s
}

// overSteps returns a quantity that holds over each step of a trace.
func overSteps(r *mpc.Result, style chart.Style, value func(mpc.Sample) float64) chart.Series {
	s := atInstants(r, style, value)
	s.Y = s.Y[:len(s.Y)-1]
	if len(s.Y) <= maxStairs {
		s.Steps = true
	}
	return s
}

// maxStairs is the most steps that are drawn as stairs. Narrower ones look no different from a line.
const maxStairs = 400

// panel overlays one quantity of all the runs.
func (rs runs) panel(y chart.Axis, series func(*mpc.Result, chart.Style, func(mpc.Sample) float64) chart.Series, value func(mpc.Sample) float64) chart.Panel {
	lines := make(chart.Lines, len(rs))
	for i, r := range rs {
		lines[i] = series(r, rs.lineStyle(i), value)
	}
	return chart.Panel{Y: y, Layers: []chart.Layer{lines}}
}
