package results

import (
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots"
)

// An Outcome is a run that has been driven.
type Outcome struct {
	Run    *scenario.Run
	Result *mpc.Result
}

// Outcomes are runs of one trip under different controllers.
type Outcomes []Outcome

// Summaries returns the summary of each outcome. If dp is among several, each
// has its fuel above that optimum.
func (outcomes Outcomes) Summaries() []Summary {
	optimum := outcomes.optimum()
	summaries := make([]Summary, len(outcomes))
	for i, o := range outcomes {
		summaries[i] = Summarize(o.Result)
		if optimum < 0 || len(outcomes) == 1 {
			continue
		}
		if above, ok := o.Result.FuelAbove(outcomes[optimum].Result); ok {
			summaries[i].AboveOptimum = new(100 * above)
		}
	}
	return summaries
}

// optimum returns the index of dp's outcome, or -1.
func (outcomes Outcomes) optimum() int {
	return slices.IndexFunc(outcomes, func(o Outcome) bool { return o.Run.Controller() == "dp" })
}

// Page returns the report of the outcomes, with notes on how the inputs were read.
func (outcomes Outcomes) Page(notes []string, figures []plots.Figure) report.Page {
	// An overview has no place among the shared plots, and so comes first.
	slices.SortStableFunc(figures, func(a, b plots.Figure) int {
		return slices.Index(sharedPlots, a.Name) - slices.Index(sharedPlots, b.Name)
	})
	summaries := outcomes.Summaries()
	page := report.Page{
		Answer: formulationRemarks(summaries), Headline: headline(summaries), Figures: figures,
		Notes: append(outcomes.Warnings(), notes...), Tables: Tables(summaries),
	}
	var names []string
	for _, o := range outcomes {
		names = append(names, o.Run.Controller())
		page.Settings = append(page.Settings, report.Listing{Name: "Scenario of " + o.Run.Controller(), Text: string(o.Run.TOML())})
	}
	page.Title = fmt.Sprintf("%s on %s: %s", summaries[0].Vehicle, summaries[0].Cycle, strings.Join(names, ", "))
	return page
}
