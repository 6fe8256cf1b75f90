package sweep

import (
	"cmp"
	"slices"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/pareto"
)

// A Ranking is a sweep's results, judged by its aim.
type Ranking struct {
	*Sweep
	aim    *aim.Aim
	groups []*group
	shown  []string   // the figures of its tables and plots
	axes   []aim.Goal // of its trade-off; nil if it has none
	places map[*row]*place
}

// A group is the finished runs on one road. Fuel on different roads is not a matter of choice.
type group struct {
	name   string   // such as "cycle=udds"; empty for a sweep's only group
	places []*place // the best first
	front  []*place
}

// A place is a finished row within its group.
type place struct {
	*row
	figures aim.Figures
	score   aim.Score
	rank    int // from 1
	onFront bool
}

func (p *place) cases() []aim.Figures { return []aim.Figures{p.figures} }

// Rank judges the runs that are done.
func (s *Sweep) Rank(a *aim.Aim) *Ranking {
	r := &Ranking{Sweep: s, aim: a, places: map[*row]*place{}}
	var all []*place
	for i := range s.rows {
		if row := &s.rows[i]; row.summary != nil {
			r.places[row] = &place{row: row, figures: row.summary.AllNumbers()}
			all = append(all, r.places[row])
		}
	}
	countElectricity(all)
	a.AllowForStandstill(figuresOf(all))
	a.AllowForElectric(figuresOf(all))
	r.groups = r.byRoad(all)
	var figures [][]aim.Figures
	for _, g := range r.groups {
		g.rank(a)
		figures = append(figures, figuresOf(g.places))
	}
	r.shown = a.Shown(figures, slices.ContainsFunc(s.keys, scenario.IsOfController))
	r.axes = r.chooseTradeOff(a.TradeOffs(r.shown, figures))
	for _, g := range r.groups {
		g.front = g.frontOf(r.axes)
		for _, p := range g.front {
			p.onFront = true
		}
	}
	return r
}

// countElectricity sets the other cars' electricity from the wall to zero, if some runs are of a
// plug-in. It is then shown and traded against fuel, so that no plug-in seems to drive for nothing.
func countElectricity(places []*place) {
	const figure = "grid_Wh"
	isPlugIn := func(p *place) bool { _, ok := p.figures[figure]; return ok }
	if !slices.ContainsFunc(places, isPlugIn) {
		return
	}
	for _, p := range places {
		if !isPlugIn(p) {
			p.figures[figure] = 0
		}
	}
}

func figuresOf(places []*place) []aim.Figures {
	figures := make([]aim.Figures, len(places))
	for i, p := range places {
		figures[i] = p.figures
	}
	return figures
}

// byRoad groups the places by the cycle that they drive. If each drives another, the cycles are what is ranked.
func (r *Ranking) byRoad(places []*place) (groups []*group) {
	ofRoad := map[scenario.Road]*group{}
	for _, p := range places {
		road := p.run.Road()
		if ofRoad[road] == nil {
			ofRoad[road] = &group{name: r.describe(*p.row, scenario.IsOfRoad)}
			groups = append(groups, ofRoad[road])
		}
		ofRoad[road].places = append(ofRoad[road].places, p)
	}
	if len(groups) == 1 || len(groups) > 1 && len(groups) == len(places) {
		return []*group{{places: places}}
	}
	return groups
}

// rank sorts the places. Electricity decides between runs of a plug-in that score the same,
// as when they burn nothing.
func (g *group) rank(a *aim.Aim) {
	for _, p := range g.places {
		p.score = a.Score(p.figures)
	}
	slices.SortStableFunc(g.places, func(p, q *place) int {
		return cmp.Or(p.score.Compare(q.score), cmp.Compare(p.figures["grid_Wh"], q.figures["grid_Wh"]))
	})
	for i, p := range g.places {
		p.rank = i + 1
	}
}

func (g *group) best() *place { return g.places[0] }

func (g *group) qualifies(p *place) bool { return p.score.Qualifies(g.best().score) }

// split returns the places that pass a test and those that do not, each in their order.
func (g *group) split(passes func(*place) bool) (passed, others []*place) {
	for _, p := range g.places {
		if passes(p) {
			passed = append(passed, p)
		} else {
			others = append(others, p)
		}
	}
	return passed, others
}

// traders returns the places that may be on the front of a trade-off, and the others.
func (g *group) traders(axes []aim.Goal) (eligible, others []*place) {
	return g.split(func(p *place) bool { return aim.MayTrade(axes, p.score, g.best().score) })
}

func (g *group) frontOf(axes []aim.Goal) []*place {
	if axes == nil {
		return nil
	}
	eligible, _ := g.traders(axes)
	return pareto.Front(eligible, func(p *place) (x, y float64) {
		return axes[0].Signed(p.cases()), axes[1].Signed(p.cases())
	})
}

// chooseTradeOff returns the first axes on which one figure has to be paid for with the other.
// If there are none, it returns the first axes of all.
func (r *Ranking) chooseTradeOff(choices [][]aim.Goal) []aim.Goal {
	for _, axes := range choices {
		for _, g := range r.groups {
			front := g.frontOf(axes)
			if len(front) > 1 && axes[0].Over(front[0].cases()) != axes[0].Over(front[len(front)-1].cases()) {
				return axes
			}
		}
	}
	if len(choices) == 0 {
		return nil
	}
	return choices[0]
}
