package aim

import (
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
)

// A notable figure is one that a study shows, unasked, if its runs differ in it by
// some amount or by some share. Those that are traded are set against the objective.
type notable struct {
	figure        string
	amount, share float64
	traded        bool
}

// notables stand in the order in which they are shown, and tried for a trade-off.
var notables = []notable{
	{figure: "fuel_l_per_100km", amount: 0.001, traded: true},
	{figure: "fuel_corrected_g", amount: 0.05},
	{figure: "fuel_saving_pct", amount: 0.1},
	{figure: "grid_Wh", amount: 1, traded: true},
	{figure: "electric_range_km", amount: 0.05},
	{figure: "accel_0_100_s", amount: 0.05, traded: true},
	{figure: "gradeability_pct", amount: 0.1},
	{figure: "speed_error_rms_m_s", amount: 0.002, traded: true},
	{figure: "trace_miss_s", amount: 0.1},
	{figure: "distance_short_m", amount: 5},
	{figure: "lag_max_m", amount: 1, traded: true},
	{figure: "battery_wear_pct", share: 0.02, traded: true},
	{figure: "climate_Wh", amount: 5},
	{figure: "engine_starts", amount: 1, traded: true},
	{figure: "shifts", amount: 1, traded: true},
	{figure: "acceleration_rms_m_s2", amount: 0.01},
	{figure: "nodes_mean", amount: 0.05},
	{figure: "root_gap_mean_pct", amount: 0.01},
	{figure: "time_mean_s", share: 2 * timeNoise, traded: true},
	{figure: "soc_end", amount: 0.01},
	{figure: "top_speed_km_h", amount: 1},
}

// mostShown is how many figures still make a table that can be read.
const mostShown = 9

func (n notable) moves(runs []Figures) bool {
	low, high := Goal{Figure: n.figure, Largest: true}.Worst(runs), Goal{Figure: n.figure}.Worst(runs)
	return high > low && high-low >= max(n.amount, n.share*high)
}

// Shown returns the figures of a study's table and plots: the objective, the axes of the trade-off and
// the limited ones, and then those that were asked for, or else those that move within any group of runs.
// The solver's are left out unless the study is of the controller.
func (a *Aim) Shown(groups [][]Figures, ofController bool) []string {
	var shown []string
	add := func(figure string) {
		if !slices.Contains(shown, figure) {
			shown = append(shown, figure)
		}
	}
	for _, g := range append([]Goal{a.Objective}, a.TradeOff...) {
		add(g.Figure)
	}
	for _, l := range a.Limits {
		add(l.Figure)
	}
	for _, figure := range a.Figures {
		add(figure)
	}
	for _, n := range notables {
		wanted := a.Figures == nil && len(shown) < mostShown && (ofController || !results.IsSolverFigure(n.figure))
		if wanted && slices.ContainsFunc(groups, n.moves) {
			add(n.figure)
		}
	}
	return shown
}

// TradeOffs returns the trade-off that was asked for, or else those of the objective against each
// shown figure that is worth trading for it.
func (a *Aim) TradeOffs(shown []string, groups [][]Figures) (axes [][]Goal) {
	if a.TradeOff != nil {
		return [][]Goal{a.TradeOff}
	}
	for _, n := range notables {
		g := Goal{Figure: n.figure}
		alike := g.Figure == a.Objective.Figure || g.IsFuel() && a.Objective.IsFuel()
		if n.traded && !alike && slices.Contains(shown, n.figure) && slices.ContainsFunc(groups, n.moves) {
			axes = append(axes, []Goal{g, a.Objective})
		}
	}
	return axes
}

// FrontTitle names the Pareto front of two axes.
func FrontTitle(axes []Goal) string {
	return fmt.Sprintf("Pareto front: %s %s against %s %s",
		axes[1].Direction(), axes[1].Figure, axes[0].Direction(), axes[0].Figure)
}

// Table returns a table with the values of some keys and then some figures in each row.
func Table(title string, keys, figures []string, values [][]string, runs []Figures) report.Table {
	table := report.Table{Title: title, Header: slices.Concat(keys, figures)}
	for _, row := range values {
		table.Rows = append(table.Rows, slices.Clone(row))
	}
	for _, figure := range figures {
		decimals := decimalsOf(figure, runs)
		for i, f := range runs {
			cell := "-"
			if x, ok := f[figure]; ok {
				cell = results.Fixed(x, decimals)
			}
			table.Rows[i] = append(table.Rows[i], cell)
		}
	}
	if slices.Contains(figures, "electric_range_km") {
		table.Notes = []string{results.RangeNote}
	}
	inCorridor := func(f Figures) bool { _, ok := f["lag_max_m"]; return ok }
	if slices.ContainsFunc(runs, inCorridor) {
		table.Notes = append(table.Notes, results.CorridorNote)
	}
	return table
}

// decimalsOf returns the decimals that give the largest of a column four digits, or 0 for whole numbers.
func decimalsOf(figure string, runs []Figures) int {
	const mostDecimals = 7
	largest, whole := 0.0, true
	for _, f := range runs {
		largest, whole = max(largest, math.Abs(f[figure])), whole && f[figure] == math.Round(f[figure])
	}
	if whole {
		return 0
	}
	return min(max(3-int(math.Floor(math.Log10(largest))), 0), mostDecimals)
}
