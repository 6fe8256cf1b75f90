package sweep

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

// mostAnswered is how many roads are answered in words. The table has the best of the rest.
const mostAnswered = 6

// Answer says in a paragraph for each road which setting is best, what it gains, and whether that is more than noise.
func (r *Ranking) Answer() (paragraphs []string) {
	for _, g := range r.groups[:min(len(r.groups), mostAnswered)] {
		if math.IsInf(g.best().score.Objective, 1) { // It has no such figure.
			continue
		}
		sentences := slices.Concat([]string{r.verdict(g)}, r.gain(g), r.noise(g), ruledOut(g))
		paragraphs = append(paragraphs, strings.Join(sentences, " "))
	}
	return paragraphs
}

// isChosen reports whether a key is one of those whose values a group chooses among.
func (g *group) isChosen(key string) bool { return g.name == "" || !scenario.IsOfRoad(key) }

func (r *Ranking) verdict(g *group) string {
	best, goal := g.best(), r.aim.Objective
	lead := "Best"
	if !g.qualifies(best) {
		lead = "No run keeps both the cycle and the limits. Nearest"
	}
	if g.name != "" {
		lead += " with " + g.name
	}
	return fmt.Sprintf("%s: %s, where %s is %s.",
		lead, r.describe(*best.row, g.isChosen), goal.Figure, aim.Rounded(goal.Over(best.cases())))
}

// gain sets the best against the scenario's own values, if they were among those swept, and against the worst.
func (r *Ranking) gain(g *group) []string {
	best, goal := g.best(), r.aim.Objective
	hasFigure := func(p *place) bool { return !math.IsInf(p.score.Objective, 1) }
	qualified, _ := g.split(func(p *place) bool { return g.qualifies(p) && hasFigure(p) })
	own, _ := g.split(func(p *place) bool {
		for i, key := range r.keys {
			if g.isChosen(key) && p.values[i] != r.own[i] {
				return false
			}
		}
		return hasFigure(p)
	})
	var sentences, gains []string
	switch {
	case len(own) == 0:
	case own[0] == best:
		sentences = append(sentences, "These are the scenario's own values.")
	case g.qualifies(own[0]):
		gains = append(gains, goal.Against(best.cases(), own[0].cases(), "with the scenario's own values"))
	default:
		gain := goal.Against(best.cases(), own[0].cases(), "with the scenario's own values")
		gains = append(gains, gain+", which are ruled out")
	}
	if len(qualified) > 1 && !slices.Contains(own, qualified[len(qualified)-1]) {
		worst := qualified[len(qualified)-1]
		gains = append(gains, goal.Against(best.cases(), worst.cases(), "in the worst run that qualifies"))
	}
	if gains != nil {
		sentences = slices.Insert(sentences, 0, "That is "+strings.Join(gains, ", and ")+".")
	}
	return sentences
}

// noise counts the runs that cannot be told from the best.
func (r *Ranking) noise(g *group) []string {
	best := g.best()
	qualified, _ := g.split(g.qualifies)
	ties, _ := g.split(func(p *place) bool {
		alike := r.aim.Objective.WithinNoise(best.cases(), p.cases()) || r.driftedApart(best, p)
		return p != best && g.qualifies(p) && alike
	})
	switch {
	case len(ties) == 0:
		return nil
	case len(ties) == len(qualified)-1:
		return []string{"The differences are within noise, so no setting is shown to be better than another."}
	case len(ties) == 1:
		return []string{"One other run is within noise of it, and may be as good."}
	}
	return []string{fmt.Sprintf("%d other runs are within noise of it, and may be as good.", len(ties))}
}

// driftedApart reports whether two runs solved the same problems exactly, in different formulations.
func (r *Ranking) driftedApart(p, q *place) bool {
	for i, key := range r.keys {
		if key != "controller" && p.values[i] != q.values[i] {
			return false
		}
	}
	return !results.IsSolverFigure(r.aim.Objective.Figure) && p.summary.SolvedExactly() && q.summary.SolvedExactly()
}

func ruledOut(g *group) (sentences []string) {
	behind, _ := g.split(func(p *place) bool { return p.score.Behind > 0 })
	beyond, _ := g.split(func(p *place) bool { return p.score.Violation > 0 })
	switch {
	case len(behind) == len(g.places):
		sentences = append(sentences, "Every run fell behind the cycle, so those with the least trace miss come first.")
	case len(behind) > 0:
		sentences = append(sentences,
			fmt.Sprintf("Ranked last for falling behind the cycle: %d of %d runs.", len(behind), len(g.places)))
	}
	if len(beyond) > 0 {
		sentences = append(sentences, fmt.Sprintf("Beyond a limit: %d of %d runs.", len(beyond), len(g.places)))
	}
	return sentences
}
