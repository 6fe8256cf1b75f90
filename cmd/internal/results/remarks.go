package results

import (
	"fmt"
	"math"
	"slices"
	"strings"
)

// remarks returns the lines that go under the main table.
func remarks(summaries []Summary) []string {
	var lines []string
	for _, s := range summaries {
		if s.LowerBound {
			lines = append(lines, fmt.Sprintf("%s is a lower bound: it drives without %s.", s.Controller, inWords(s.LeftOut)))
		}
		if s.TorqueTrim != nil {
			lines = append(lines, fmt.Sprintf("No starting SOC was found that balances %s, so its engine torque was trimmed by %+.1f %%.", s.Controller, *s.TorqueTrim))
		}
	}
	if slices.ContainsFunc(summaries, func(s Summary) bool { return s.ElectricRange != nil && s.EngineStarts == 0 }) {
		lines = append(lines, "Where the engine never started, the electric range is the whole trip, and the car could have gone further.")
	}
	named := func(name string) int {
		return slices.IndexFunc(summaries, func(s Summary) bool { return s.Controller == name && s.Solver != nil })
	}
	if miqp, wcg := named("miqp"), named("wcg"); miqp >= 0 && wcg >= 0 {
		lines = append(lines, whatTheCutsBought(&summaries[miqp], &summaries[wcg]))
	}
	return lines
}

// whatTheCutsBought says in one line how WC-G differed from MIQP.
func whatTheCutsBought(miqp, wcg *Summary) string {
	const sameFuel = 5e-5 // of MIQP's; less would print as 0.00 %
	fuel := "the same fuel"
	if change := wcg.FuelCorrected - miqp.FuelCorrected; math.Abs(change) > sameFuel*max(math.Abs(miqp.FuelCorrected), 1) {
		fuel = fmt.Sprintf("%.2f g more fuel", change)
		if change < 0 {
			fuel = fmt.Sprintf("%.2f g less fuel", -change)
		}
		if miqp.FuelCorrected >= 1 {
			fuel += fmt.Sprintf(" (%+.2f %%)", 100*change/miqp.FuelCorrected)
		}
	}
	m, w := miqp.Solver, wcg.Solver
	return fmt.Sprintf("WC-G against MIQP: %s; on average %.1f nodes against %.1f, a root gap of %s %% against %s %%, and %.3f ms a step against %.3f.",
		fuel, w.NodesMean, m.NodesMean, Fixed(w.RootGapMean, 3), Fixed(m.RootGapMean, 3), 1000*w.TimeMean, 1000*m.TimeMean)
}

// inWords joins a list as "a, b and c".
func inWords(list []string) string {
	if len(list) < 2 {
		return strings.Join(list, "")
	}
	return strings.Join(list[:len(list)-1], ", ") + " and " + list[len(list)-1]
}
