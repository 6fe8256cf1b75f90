package sweep

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/plots"
)

// mostPlotted is how many roads get plots of their own.
const mostPlotted = 24

// figures returns the plots, and first the one that shows the answer: the trade-off if that was asked for.
func (r *Ranking) figures() []plots.Figure {
	var best, tradeOffs []plots.Figure
	for i, g := range r.groups[:min(len(r.groups), mostPlotted)] {
		numbered := func(figures []plots.Figure, f plots.Figure, drawn bool) []plots.Figure {
			if i > 0 {
				f.Name += fmt.Sprint("-", i+1)
			}
			if drawn {
				figures = append(figures, f)
			}
			return figures
		}
		qualified, others := g.split(g.qualifies)
		f, drawn := r.plotted(g, qualified, others).Best(r.aim.Objective.Figure)
		best = numbered(best, f, drawn)
		if r.axes != nil {
			eligible, others := g.traders(r.axes)
			f, drawn = r.plotted(g, eligible, others).TradeOff(r.axes[0].String(), r.axes[1].String())
			tradeOffs = numbered(tradeOffs, f, drawn)
		}
	}
	if r.aim.TradeOff != nil {
		best, tradeOffs = tradeOffs, best
	}
	runs := make([]plots.SweepRun, len(r.rows))
	for i := range r.rows {
		runs[i].Settings = r.rows[i].values
		if p := r.places[&r.rows[i]]; p != nil {
			runs[i].Figures = p.figures
		}
	}
	drawn := slices.Clone(r.shown)
	if r.aim.Objective.Figure == aim.UsualObjective && r.aim.Figures == nil { // Grams would repeat its curves.
		drawn = slices.DeleteFunc(drawn, func(figure string) bool { return figure == "fuel_corrected_g" })
	}
	return slices.Concat(best, tradeOffs, byKeys(r.keys, runs, drawn))
}

func (r *Ranking) plotted(g *group, eligible, others []*place) plots.Ranking {
	ranking := plots.Ranking{Case: g.name, Keys: r.keys, Eligible: len(eligible)}
	for _, p := range slices.Concat(eligible, others) {
		ranking.Runs = append(ranking.Runs, plots.SweepRun{Settings: p.values, Figures: p.figures})
	}
	return ranking
}

// byKeys returns the plots of some figures against each key, and over pairs of keys.
func byKeys(keys []string, runs []plots.SweepRun, figures []string) []plots.Figure {
	return slices.DeleteFunc(plots.Sweep(keys, runs, figures...), func(f plots.Figure) bool {
		return strings.HasPrefix(f.Name, "trade-off")
	})
}

// PlotNames returns the plots that a grid may have of its keys, before any run is done.
func PlotNames(grid *scenario.Grid) (names []string) {
	runs := make([]plots.SweepRun, len(grid.Points))
	for i, point := range grid.Points {
		runs[i] = plots.SweepRun{Settings: point.Values, Figures: map[string]float64{"moved": float64(i)}}
	}
	for _, f := range byKeys(grid.Keys, runs, []string{"moved"}) {
		names = append(names, f.Name)
	}
	return names
}
