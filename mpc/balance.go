package mpc

import (
	"context"
	"errors"
	"fmt"
	"math"
)

const (
	// balanceTolerance is how near its start a balanced run ends. It is the SOC of
	// a second or two of charging, which is the least that an engine switch moves.
	balanceTolerance = 0.002
	balanceRuns      = 16
)

// UnbalancedError says that no starting SOC was found at which a trip ends
// where it began.
type UnbalancedError struct {
	Nearest   *Result // the run that came closest
	low, high float64 // starts from which a run gains and loses charge
}

func (e *UnbalancedError) Error() string {
	s := e.Nearest.Summary
	return fmt.Sprintf("%s has no charge-balanced run: its final SOC jumps from above the start to below it "+
		"between starts of %.4f and %.4f; the nearest run goes from SOC %.4f to %.4f",
		e.Nearest.Controller, e.low, e.high, s.SOCStart, s.SOCEnd)
}

// Balance finds the starting SOC at which the trip ends within 0.002 of where it
// began, and returns that run. The search begins at the trip's own SOCStart, and
// takes at most 16 runs. If it finds none, the error is an [*UnbalancedError].
func Balance(ctx context.Context, trip *Trip, c Controller, o RunOptions) (*Result, error) {
	search := startSearch{soc: trip.SOCStart}
	search.low, _, search.high = trip.Vehicle.SOCWindow()
	var nearest *Result
	for {
		from, err := trip.From(search.soc)
		if err != nil {
			return nil, err
		}
		r, err := Run(ctx, from, c, o)
		if e, ok := errors.AsType[unreachable](err); ok && search.runs < balanceRuns/2 && math.Abs(e.NearestSOC()-search.soc) > balanceTolerance {
			search.soc, search.runs = e.NearestSOC(), search.runs+1
			continue
		}
		if err != nil || math.Abs(r.socGain()) <= balanceTolerance {
			return r, err
		}
		if nearest == nil || math.Abs(r.socGain()) < math.Abs(nearest.socGain()) {
			nearest = r
		}
		if search.advance(r.socGain()); search.runs == balanceRuns {
			return nil, &UnbalancedError{nearest, search.low, search.high}
		}
	}
}

// unreachable is the error of a controller that refuses a trip because it cannot
// end where it should, and knows where it can.
type unreachable interface {
	error
	NearestSOC() float64
}

func (r *Result) socGain() float64 { return r.Summary.SOCEnd - r.Summary.SOCStart }

// startSearch looks for the starting SOC from which a run gains nothing. The plant
// keeps the SOC in its window, so a run from the lower limit cannot lose charge, nor
// one from the upper limit gain any. The gain therefore changes sign between them,
// at a root or at a jump.
type startSearch struct {
	soc               float64 // to try next
	low, high         float64
	lastSOC, lastGain float64
	runs              int
}

// advance takes the gain of a run from s.soc, and picks the next start.
func (s *startSearch) advance(gain float64) {
	if gain > 0 {
		s.low = s.soc
	} else {
		s.high = s.soc
	}
	// Starting where the last run ended is right for a controller that forgets its
	// start. The secant is for one that does not, and bisection is for jumps.
	next := s.soc + gain
	if s.lastGain != 0 {
		const flattest = -1e-6 // A gain that does not fall sends the search to a limit.
		next = s.soc - gain/min((gain-s.lastGain)/(s.soc-s.lastSOC), flattest)
	}
	next = min(max(next, s.low), s.high)
	if math.IsNaN(next) || next == s.soc || next == s.lastSOC || s.runs >= balanceRuns/2 {
		next = (s.low + s.high) / 2
	}
	s.soc, s.lastSOC, s.lastGain, s.runs = next, s.soc, gain, s.runs+1
}
