package loop

import "math"

// StartSearch looks for the starting SOC from which a run gains no charge, by the
// secant method with bisection as its safeguard.
//
// The plant keeps the SOC in its window, so a run from the lower limit cannot lose
// charge, nor one from the upper limit gain any. The gain therefore changes sign
// between them, at a root or at a jump.
type StartSearch struct {
	SOC       float64 // to try next
	Low, High float64 // starts from which a run gains, and loses
	Runs      int     // so far

	lastSOC, lastGain float64
}

// SecantRuns is the number of runs after which the search only bisects. A smooth
// gain has converged by then, so this one has a jump.
const SecantRuns = 8

// Advance takes the gain of a run from s.SOC, and picks the next start.
func (s *StartSearch) Advance(gain float64) {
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
	if math.IsNaN(next) || next == s.SOC || next == s.lastSOC || s.Runs >= SecantRuns {
		next = (s.Low + s.High) / 2
	}
	s.SOC, s.lastSOC, s.lastGain, s.Runs = next, s.SOC, gain, s.Runs+1
}
