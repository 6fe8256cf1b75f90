package mpc

import (
	"context"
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
	Nearest *Result // the run that came closest
	reason  string
}

func (e *UnbalancedError) Error() string {
	s := e.Nearest.Summary
	return fmt.Sprintf("%s has no charge-balanced run: %s; the nearest goes from SOC %.4f to %.4f",
		e.Nearest.Controller, e.reason, s.SOCStart, s.SOCEnd)
}

// Balance finds the starting SOC at which the trip ends within 0.002 of where it
// began, and returns that run. The search begins at the trip's own SOCStart, and
// takes at most 16 runs. If it finds none, the error is an [*UnbalancedError].
func Balance(ctx context.Context, trip *Trip, c Controller, o RunOptions) (*Result, error) {
	// The plant keeps the SOC in its window, so a run from the lower limit cannot
	// lose charge, nor one from the upper limit gain any. The gain therefore
	// changes sign between them, at a root or at a jump.
	low, _, high := trip.Vehicle.SOCWindow()
	var nearest *Result
	soc, lastSOC, lastGain := trip.SOCStart, 0.0, 0.0
	for run := range balanceRuns {
		from, err := trip.From(soc)
		if err != nil {
			return nil, err
		}
		r, err := Run(ctx, from, c, o)
		if err != nil {
			return nil, err
		}
		gain := r.socGain()
		if math.Abs(gain) <= balanceTolerance {
			return r, nil
		}
		if nearest == nil || math.Abs(gain) < math.Abs(nearest.socGain()) {
			nearest = r
		}
		if gain > 0 {
			low = soc
		} else {
			high = soc
		}
		// Starting where the last run ended is right for a controller that forgets
		// its start. The secant is for one that does not, and bisection for jumps.
		next := r.Summary.SOCEnd
		if run > 0 && gain != lastGain {
			next = soc - gain*(soc-lastSOC)/(gain-lastGain)
		} else if run > 0 {
			next = soc + math.Copysign(1, gain)
		}
		next = min(max(next, low), high)
		if next == soc || next == lastSOC || run >= balanceRuns/2 {
			next = (low + high) / 2
		}
		soc, lastSOC, lastGain = next, soc, gain
	}
	return nil, &UnbalancedError{nearest, fmt.Sprintf(
		"its final SOC jumps from above the start to below it between starts of %.4f and %.4f", low, high)}
}

func (r *Result) socGain() float64 { return r.Summary.SOCEnd - r.Summary.SOCStart }
