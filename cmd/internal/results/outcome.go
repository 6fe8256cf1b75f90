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

const (
	// listedMisses is how many trace misses are spelt out; summary.json has them all.
	listedMisses = 5
	// optimumSlack, in per cent, is what dp's grid and the fuel correction leave uncertain.
	optimumSlack = 0.3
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
	optimum := slices.IndexFunc(outcomes, func(o Outcome) bool { return o.Run.Controller() == "dp" })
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

// Warnings returns what a user must know before trusting the figures.
func (outcomes Outcomes) Warnings() []string {
	var warnings []string
	for i, s := range outcomes.Summaries() {
		r := outcomes[i].Result
		warn := func(format string, args ...any) {
			warnings = append(warnings, r.Controller+": "+fmt.Sprintf(format, args...))
		}
		for _, miss := range r.Misses[:min(len(r.Misses), listedMisses)] {
			warn("trace miss %v", miss)
		}
		if more := len(r.Misses) - listedMisses; more > 0 {
			warn("%d more trace misses are listed in summary.json", more)
		}
		if first := slices.IndexFunc(r.Solves, func(s mpc.Solve) bool { return s.Fallback }); first >= 0 {
			warn("%d of %d steps had no solution and took the safe fallback action, first at %.7g s (%s)",
				r.Summary.FallbackSteps, len(r.Solves), r.Trace[first].Time, r.Solves[first].Status)
		}
		if s.AboveOptimum != nil && *s.AboveOptimum < -optimumSlack {
			warn("its fuel is below dp's; dp is the optimum only for its own speed and final SOC, so try --set dp.soc_end=%.3f", s.SOCEnd)
		}
		if solver := r.Summary.Solver; solver != nil && solver.LimitSteps > 0 {
			warn("%d of %d steps stopped at node_limit, so their plans are not proved optimal", solver.LimitSteps, solver.Steps)
		}
	}
	return warnings
}

// Page returns the report of the outcomes, with notes on how the inputs were read.
func (outcomes Outcomes) Page(notes []string, figures []plots.Figure) report.Page {
	summaries := outcomes.Summaries()
	page := report.Page{Notes: append(outcomes.Warnings(), notes...), Tables: Tables(summaries), Figures: figures}
	var names []string
	for _, o := range outcomes {
		names = append(names, o.Run.Controller())
		page.Settings = append(page.Settings, report.Listing{Name: "Scenario of " + o.Run.Controller(), Text: string(o.Run.TOML())})
	}
	page.Title = fmt.Sprintf("%s on %s: %s", summaries[0].Vehicle, summaries[0].Cycle, strings.Join(names, ", "))
	return page
}
