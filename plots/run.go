package plots

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Run returns the figures of one run: "speed", "corridor", "soc", "fuel", "power", "engine-map",
// "audit", for an MPC "solver", and then "engine", "battery" and "overview".
// One that could show nothing, such as the fuel of a drive on the battery alone, is left out.
func Run(r *mpc.Result) []Figure {
	rs := runs{r}
	return append(rs.figures(), rs.overview("overview", "Overview"))
}

// Compare returns the figures of [Run] with the results overlaid. Their
// overview comes first, and is named "compare". The results should be of one cycle: the reference
// speed shown is the first one's. It returns nothing for no results.
func Compare(results []*mpc.Result) []Figure {
	if len(results) == 0 {
		return nil
	}
	rs := runs(results)
	return append([]Figure{rs.overview("compare", "Comparison")}, rs.figures()...)
}

// Overview returns the "overview" of one result, or the "compare" of several, with panels chosen
// among [PanelNames]. It passes over an unknown panel, and one that the results have nothing for.
// If that leaves none, it has the usual panels.
func Overview(results []*mpc.Result, panels ...string) Figure {
	rs := runs(results)
	if len(rs) == 0 {
		return Figure{Name: "overview"}
	}
	panels = slices.DeleteFunc(slices.Clone(panels), func(name string) bool {
		if !slices.Contains(PanelNames(), name) || rs.lack(name) {
			return true
		}
		value, _ := constantIn(panelNamed(name).build(rs))
		return math.IsNaN(value)
	})
	name, subject := "compare", "Comparison"
	if len(rs) == 1 {
		name, subject = "overview", "Overview"
	}
	if len(panels) == 0 {
		return rs.overview(name, subject)
	}
	return rs.stackAll(name, subject, overviewPanelHeight, panels)
}

// runs is the results that share the figures. A result's index sets its colour.
type runs []*mpc.Result

func (rs runs) figures() []Figure {
	figures := []Figure{
		rs.speed(), rs.corridor(),
		rs.stack("soc", "State of charge", 190, "soc"),
		rs.stack("fuel", "Fuel", 120, "fuel-rate", "fuel"),
		rs.power(), rs.engineMap(), rs.audit(), rs.solver(),
		rs.stack("engine", "Engine", 100, "engine-speed", "engine-torque", "gear", "engine-temperature"),
		rs.battery(),
	}
	return slices.DeleteFunc(figures, func(f Figure) bool { return len(f.chart.Panels) == 0 })
}

// overviewPanelHeight lets all the panels of an overview share a screen.
const overviewPanelHeight = 78

func (rs runs) overview(name, subject string) Figure {
	f := rs.stack(name, subject, overviewPanelHeight, rs.overviewPanels()...)
	if rs.allMPC() && rs.driveAlike() {
		f.chart.Note = sentences("The car drives alike under each, so its speed, charge and fuel are left out.", f.chart.Note)
	}
	return f
}

// overviewPanels names what an overview shows. Formulations of one MPC differ mainly in their solves.
func (rs runs) overviewPanels() []string {
	switch {
	case len(rs) == 1:
		return []string{
			"speed", "lag", "soc", "fuel", "engine-speed", "gear",
			"engine-temperature", "battery-temperature", "cabin-temperature",
		}
	case rs.allMPC() && rs.driveAlike():
		return []string{"gap", "nodes", "time", "time-spread"}
	case rs.allMPC():
		return []string{"gap", "nodes", "time", "soc", "fuel", "engine", "time-spread"}
	}
	return []string{"speed", "lag", "soc", "fuel", "engine", "gear", "gap", "nodes", "time"}
}

// driveAlike reports whether the runs' curves of speed and charge would hide one another.
func (rs runs) driveAlike() bool {
	const speed, soc = 0.1, 0.002 // m/s and a fraction: about the width of a line
	alike := func(a, b mpc.Sample) bool { return math.Abs(a.Speed-b.Speed) < speed && math.Abs(a.SOC-b.SOC) < soc }
	return !slices.ContainsFunc(rs, func(r *mpc.Result) bool { return !slices.EqualFunc(r.Trace, rs[0].Trace, alike) })
}

// overTime stacks panels. Those without a horizontal axis of their own share one of time.
func (rs runs) overTime(name, subject string, panels []chart.Panel, keys ...chart.Key) Figure {
	var ends []float64
	for _, r := range rs {
		ends = append(ends, r.Trace[0].Time, r.Trace[len(r.Trace)-1].Time)
	}
	for i := range panels {
		if panels[i].X.Label != "" {
			continue
		}
		panels[i].X = chart.Axis{Tight: true, Include: ends}
		if i == len(panels)-1 || panels[i+1].X.Label != "" {
			panels[i].X.Label = "Time (s)"
		}
	}
	shareTimes(panels)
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
	if r.Controller == "dp" && r.Trip.Corridor() != nil {
		return shortLabel(r) + " (best known)"
	}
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

// A sampling is [atInstants], [overSteps] or [accumulated].
type sampling func(*mpc.Result, chart.Style, func(mpc.Sample) float64) chart.Series

// panel overlays one quantity of all the runs.
func (rs runs) panel(y chart.Axis, series sampling, value func(mpc.Sample) float64) chart.Panel {
	lines := make(chart.Lines, len(rs))
	for i, r := range rs {
		lines[i] = series(r, rs.lineStyle(i), value)
	}
	return chart.Panel{Y: y, Layers: []chart.Layer{lines}}
}
