package results

import (
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
)

const (
	// listedMisses is how many trace misses are spelt out; summary.json has them all.
	listedMisses = 5
	// optimumSlack, in per cent, is what dp's grid and the fuel correction leave uncertain.
	optimumSlack = 0.3
	// sameSOC is how near two final SOCs are if dp was told to end at the other's.
	sameSOC = 0.003
	// mostShort is the share of the cycle's distance by which a run may fall short without a warning.
	mostShort = 2e-3
	// sameDistance is the share of dp's distance by which a run may fall short without having lagged.
	sameDistance = 1e-3
)

// Warnings returns what a user must know before trusting the figures.
func (outcomes Outcomes) Warnings() []string {
	var warnings []string
	if len(outcomes) > 0 && outcomes[0].Result.Summary.CO2Guessed {
		warnings = append(warnings, "the fuel is not petrol, and fuel.carbon_fraction is not given, so its CO2 is a guess from petrol's carbon")
	}
	for i, s := range outcomes.Summaries() {
		r := outcomes[i].Result
		own := slices.Concat(missWarnings(r), distanceWarnings(r), solverWarnings(r), outcomes[i].Run.Overrules(r), chargeWarnings(r))
		if outcomes[i].Run.IgnoresRoute() {
			own = append(own, "route does nothing while charge_weight is 0, since only the terminal cost uses it")
		}
		if s.AboveOptimum != nil && *s.AboveOptimum < -optimumSlack && r.Trip.Corridor() == nil {
			own = append(own, "its fuel is below dp's; "+whyBelow(r, outcomes[outcomes.optimum()].Result))
		}
		for _, warning := range own {
			warnings = append(warnings, r.Controller+": "+warning)
		}
	}
	return warnings
}

func missWarnings(r *mpc.Result) (warnings []string) {
	for _, miss := range r.Misses[:min(len(r.Misses), listedMisses)] {
		kind := "trace miss "
		if r.Trip.Corridor() != nil {
			kind = "corridor miss "
		}
		warnings = append(warnings, kind+miss.String())
	}
	if more := len(r.Misses) - listedMisses; more > 0 {
		warnings = append(warnings, fmt.Sprintf("%d more trace misses are listed in summary.json", more))
	}
	return warnings
}

// FellShort reports whether a car that drove some metres, and stopped some short, drove less than the cycle.
func FellShort(driven, short float64) bool { return short > mostShort*(driven+short) }

func distanceWarnings(r *mpc.Result) []string {
	s := &r.Summary
	if !FellShort(s.Distance, s.DistanceShort) {
		return nil
	}
	return []string{fmt.Sprintf("the car stopped %.0f m (%.1f %%) short of the cycle's distance, so its grams are those of a shorter, slower drive",
		s.DistanceShort, 100*s.DistanceShort/(s.Distance+s.DistanceShort))}
}

func solverWarnings(r *mpc.Result) (warnings []string) {
	solver := r.Summary.Solver
	if solver == nil {
		return nil
	}
	if first := slices.IndexFunc(r.Solves, func(s mpc.Solve) bool { return s.Fallback }); first >= 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d steps had no solution and took the safe fallback action, first at %.7g s (%s)",
			r.Summary.FallbackSteps, solver.Steps, r.Trace[first].Time, r.Solves[first].Status))
	}
	if solver.LimitSteps > 0 {
		warnings = append(warnings, fmt.Sprintf("%d of %d steps stopped at node_limit, so their plans are not proved optimal", solver.LimitSteps, solver.Steps))
	}
	if solver.UnconvergedSteps > 0 {
		warnings = append(warnings, fmt.Sprintf("in %d of %d steps the nonlinear plan did not converge", solver.UnconvergedSteps, solver.Steps))
	}
	return warnings
}

func chargeWarnings(r *mpc.Result) []string {
	s := &r.Summary
	if !s.OverCorrected {
		return nil
	}
	change := fmt.Sprintf("the charge changed by %+.1f %% of the fuel's energy", 100*s.ChargeChange)
	if s.Fuel == 0 {
		change = "the charge changed while no fuel was burnt"
	}
	return []string{change + ", past the 5 % that SAE J1711 lets one correct, so corrected fuel is rough; try --charge-balance, or more laps"}
}

// whyBelow explains how a run can have burnt less than dp.
func whyBelow(r, dp *mpc.Result) string {
	s, optimum := &r.Summary, &dp.Summary
	switch short := optimum.Distance - s.Distance; {
	case short > sameDistance*optimum.Distance || short > 0 && s.TraceMiss > optimum.TraceMiss:
		return fmt.Sprintf("it lagged behind the reference, and drove %.0f m less than dp, which is the optimum only for its own speed", short)
	case math.Abs(s.SOCEnd-optimum.SOCEnd) > sameSOC:
		return fmt.Sprintf("dp is the optimum only for its own final SOC, so try --set dp.soc_end=%.3f", s.SOCEnd)
	}
	// The grid's error goes with the charge used, and so can be a large share of very little fuel.
	return fmt.Sprintf("by %.2g g, at the same distance and final SOC, so dp's grid is too coarse for this trip; raise dp.grid",
		optimum.FuelCorrected-s.FuelCorrected)
}
