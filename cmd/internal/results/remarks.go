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
	return slices.Concat(lines, corridorRemarks(summaries), rangeRemarks(summaries), formulationRemarks(summaries))
}

// RangeNote goes under a table that shows electric_range_km.
const RangeNote = "The electric range is the distance to the first engine start. It is not the car's range " +
	"if the trip ends, or the engine starts for power, while there is charge left."

func rangeRemarks(summaries []Summary) []string {
	if !slices.ContainsFunc(summaries, func(s Summary) bool { return s.ElectricRange != nil }) {
		return nil
	}
	return []string{RangeNote}
}

// sameFuel is the share of the fuel under which a difference would print as 0.00 %.
const sameFuel = 5e-5

func burnAlike(a, b *Summary) bool {
	return math.Abs(a.FuelCorrected-b.FuelCorrected) <= sameFuel*max(math.Abs(a.FuelCorrected), 1)
}

// formulationRemarks says what the cuts bought, and what a difference in fuel between formulations means.
func formulationRemarks(summaries []Summary) (lines []string) {
	mpcs := slices.DeleteFunc(slices.Clone(summaries), func(s Summary) bool { return s.Solver == nil })
	named := func(name string) int {
		return slices.IndexFunc(mpcs, func(s Summary) bool { return s.Controller == name })
	}
	miqp, wcg := named("miqp"), named("wcg")
	if miqp >= 0 && wcg >= 0 {
		lines = append(lines, whatTheCutsBought(&mpcs[miqp], &mpcs[wcg]))
	}
	drifted := slices.ContainsFunc(mpcs, func(s Summary) bool { return !burnAlike(&mpcs[0], &s) })
	if drifted && !slices.ContainsFunc(mpcs, func(s Summary) bool { return !s.SolvedExactly() }) {
		lines = append(lines, "The difference in fuel is no gain of either formulation. "+
			"Each solved every step to the optimum; where two plans nearly tied they took different ones, "+
			"and the drives drifted apart.")
	}
	return lines
}

// whatTheCutsBought says in one line how WC-G differed from MIQP.
func whatTheCutsBought(miqp, wcg *Summary) string {
	fuel := "the same fuel"
	if change := wcg.FuelCorrected - miqp.FuelCorrected; !burnAlike(miqp, wcg) {
		fuel = fmt.Sprintf("%.2f g more fuel", change)
		if change < 0 {
			fuel = fmt.Sprintf("%.2f g less fuel", -change)
		}
		if miqp.FuelCorrected >= 1 {
			fuel += fmt.Sprintf(" (%+.2f %%)", 100*change/miqp.FuelCorrected)
		}
	}
	m, w := miqp.Solver, wcg.Solver
	return fmt.Sprintf("WC-G against MIQP: on average a root gap of %s %% against %s %%, %.1f nodes against %.1f, "+
		"and %.3f ms a step against %.3f; 99 steps in 100 within %.3f ms against %.3f; %s.",
		Fixed(w.RootGapMean, 3), Fixed(m.RootGapMean, 3), w.NodesMean, m.NodesMean,
		1000*w.TimeMean, 1000*m.TimeMean, 1000*w.TimeP99, 1000*m.TimeP99, fuel)
}

// inWords joins a list as "a, b and c".
func inWords(list []string) string {
	if len(list) < 2 {
		return strings.Join(list, "")
	}
	return strings.Join(list[:len(list)-1], ", ") + " and " + list[len(list)-1]
}
