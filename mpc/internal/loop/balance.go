package loop

import "math"

const (
	// secantRuns is the number of runs after which the search only bisects. A smooth
	// gain has converged by then, so this one has a jump.
	secantRuns = 8

	// mostRuns leaves as many again to bisect a jump, and to look beside it.
	mostRuns = 2 * secantRuns
)

// StartSearch looks for the starting SOC from which a run gains no charge, by the
// secant method with bisection as its safeguard.
//
// The plant keeps the SOC in its window, so a run from the lower limit cannot lose
// charge, nor one from the upper limit gain any. The gain therefore changes sign
// between them, at a root or at a jump.
type StartSearch struct {
	SOC       float64 // to try next
	Low, High float64 // starts from which a run gains, and loses

	lower, upper, tolerance float64
	runs, probes            int
	lastSOC, lastGain       float64
}

// NewStartSearch returns a search that begins at a SOC within a window, for a gain
// that is within a tolerance of zero.
func NewStartSearch(soc, lower, upper, tolerance float64) StartSearch {
	return StartSearch{SOC: soc, Low: lower, High: upper, lower: lower, upper: upper, tolerance: tolerance}
}

// Redirect takes a run that was refused, and the start to try in its place. It reports
// false if that start is no other one, or if it comes too late in the search.
func (s *StartSearch) Redirect(soc float64) bool {
	if s.runs >= secantRuns || math.Abs(soc-s.SOC) <= s.tolerance {
		return false
	}
	s.SOC, s.runs = soc, s.runs+1
	return true
}

// Advance takes the gain of a run from s.SOC, and picks the next start. It reports
// false once the search has used up its runs.
func (s *StartSearch) Advance(gain float64) bool {
	if !s.atJump() {
		s.narrow(gain)
	}
	if s.atJump() {
		s.probe()
	}
	s.runs++
	return s.runs < mostRuns
}

// atJump reports whether the bracket is too narrow to hold a root that the runs have missed.
func (s *StartSearch) atJump() bool { return s.High-s.Low < s.tolerance/4 }

// narrow moves one end of the bracket to the last start, and picks the next within it.
func (s *StartSearch) narrow(gain float64) {
	if gain > 0 {
		s.Low = s.SOC
	} else {
		s.High = s.SOC
	}
	// The first step starts where the last run ended, which is exact for a
	// controller whose final SOC does not depend on its start.
	next := s.SOC + gain
	if s.lastGain != 0 {
		const flattest = -1e-6 // A gain that does not fall sends the search to a limit.
		next = s.SOC - gain/min((gain-s.lastGain)/(s.SOC-s.lastSOC), flattest)
	}
	next = min(max(next, s.Low), s.High)
	if math.IsNaN(next) || next == s.SOC || next == s.lastSOC || s.runs >= secantRuns {
		next = (s.Low + s.High) / 2
	}
	s.SOC, s.lastSOC, s.lastGain = next, s.SOC, gain
}

// probe picks a start beside the jump: above and below it in turn, and further away each
// second time. The gain is a sawtooth, so a root often lies a tooth or two away.
func (s *StartSearch) probe() {
	s.probes++
	distance := 2 * s.tolerance * float64((s.probes+1)/2)
	if s.probes%2 == 0 {
		distance = -distance
	}
	s.SOC = min(max((s.Low+s.High)/2+distance, s.lower), s.upper)
}
