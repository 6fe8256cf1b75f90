package loop

import "math"

const (
	// secantRuns is the number of runs after which the search only bisects. A smooth
	// gain has converged by then, so this one has a jump.
	secantRuns = 8

	// mostRuns leaves as many again to bisect a jump.
	mostRuns = 2 * secantRuns
)

// BalanceSearch looks for the value of a setting at which a run gains no charge, by the
// secant method with bisection as its safeguard. The gain must fall as the setting rises.
type BalanceSearch struct {
	Next      float64 // the value to try
	Low, High float64 // values at which a run gains, and loses; at first, the limits

	tolerance      float64
	runs           int
	last, lastGain float64
}

// NewBalanceSearch returns a search that begins at a value between two limits, for a gain
// that is within a tolerance of zero.
func NewBalanceSearch(first, lower, upper, tolerance float64) BalanceSearch {
	return BalanceSearch{Next: first, Low: lower, High: upper, tolerance: tolerance}
}

// Redirect takes a run that was refused, and the value to try in its place. It reports
// false if that value is no other one, or if it comes too late in the search.
func (s *BalanceSearch) Redirect(value float64) bool {
	if s.runs >= secantRuns || math.Abs(value-s.Next) <= s.tolerance {
		return false
	}
	s.Next, s.runs = value, s.runs+1
	return true
}

// Advance takes the gain of a run at s.Next, and picks the next value. It reports false
// once the search has used up its runs, or has closed in on a jump or a limit.
func (s *BalanceSearch) Advance(gain float64) bool {
	if gain > 0 {
		s.Low = s.Next
	} else {
		s.High = s.Next
	}
	// The first step is the gain itself. For a starting SOC, that is exact if
	// the controller's final SOC does not depend on its start.
	next := s.Next + gain
	if s.lastGain != 0 {
		const flattest = -1e-6 // A gain that does not fall sends the search to a limit.
		next = s.Next - gain/min((gain-s.lastGain)/(s.Next-s.last), flattest)
	}
	next = min(max(next, s.Low), s.High)
	if math.IsNaN(next) || next == s.Next || next == s.last || s.runs >= secantRuns {
		next = (s.Low + s.High) / 2
	}
	s.Next, s.last, s.lastGain, s.runs = next, s.Next, gain, s.runs+1
	return s.runs < mostRuns && s.High-s.Low >= s.tolerance/4
}
