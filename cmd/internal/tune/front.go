package tune

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/plots"
)

// frontRows is how many of the front's trials its table shows.
const frontRows = 12

func (r *Result) mayTrade(t, best *search.Trial) bool {
	return t.Err == nil && aim.MayTrade(r.aim.TradeOff, t.Score.Score, best.Score.Score)
}

// axes implements [search.Search.Axes].
func (r *Result) axes(t, best *search.Trial) (x, y float64) {
	if !r.mayTrade(t, best) {
		return math.NaN(), math.NaN()
	}
	return r.aim.TradeOff[0].Signed(r.figures(t)), r.aim.TradeOff[1].Signed(r.figures(t))
}

// onAxes returns a trial's values as text, and its two figures of the trade-off.
func (r *Result) onAxes(t *search.Trial) (values []string, figures aim.Figures) {
	for _, x := range t.Values {
		values = append(values, search.Format(x))
	}
	figures = aim.Figures{}
	for _, g := range r.aim.TradeOff {
		figures[g.Figure] = g.Over(r.figures(t))
	}
	return values, figures
}

func (r *Result) frontTable() report.Table {
	front, axes := r.search.Front(), r.aim.TradeOff
	rows := min(len(front), frontRows)
	values, figures := make([][]string, rows), make([]aim.Figures, rows)
	for i := range rows {
		values[i], figures[i] = r.onAxes(front[i*(len(front)-1)/max(1, rows-1)])
	}
	return aim.Table(aim.FrontTitle(axes), r.search.Names(), []string{axes[0].Figure, axes[1].Figure}, values, figures)
}

// tradeOffPlots returns the plot of the trade-off, if there is one and it can show anything.
func (r *Result) tradeOffPlots() []plots.Figure {
	axes := r.aim.TradeOff
	if axes == nil {
		return nil
	}
	var eligible, others []*search.Trial
	best := r.search.Best()
	for _, t := range r.search.Trials {
		if r.mayTrade(t, best) {
			eligible = append(eligible, t)
		} else {
			others = append(others, t)
		}
	}
	ranking := plots.Ranking{Keys: r.search.Names(), Eligible: len(eligible)}
	for _, t := range slices.Concat(eligible, others) {
		values, figures := r.onAxes(t)
		ranking.Runs = append(ranking.Runs, plots.SweepRun{Settings: values, Figures: figures})
	}
	f, drawn := ranking.TradeOff(axes[0].String(), axes[1].String())
	if !drawn {
		return nil
	}
	return []plots.Figure{f}
}
