package mpc

import (
	"context"
	"errors"
	"fmt"
	"math"

	"github.com/hevsim/hevsim/mpc/internal/loop"
)

// balanceTolerance is how near its start a balanced run ends. It is the SOC of
// a second or two of charging, which is the least that an engine switch moves.
const balanceTolerance = 0.002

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
	lower, _, upper := trip.Vehicle.SOCWindow()
	search := loop.NewStartSearch(trip.SOCStart, lower, upper, balanceTolerance)
	var nearest *Result
	for {
		from, err := trip.From(search.SOC)
		if err != nil {
			return nil, err
		}
		r, err := Run(ctx, from, c, o)
		if e, ok := errors.AsType[unreachable](err); ok && search.Redirect(e.NearestSOC()) {
			continue
		}
		if err != nil || math.Abs(r.socGain()) <= balanceTolerance {
			return r, err
		}
		if nearest == nil || math.Abs(r.socGain()) < math.Abs(nearest.socGain()) {
			nearest = r
		}
		if !search.Advance(r.socGain()) {
			return nil, &UnbalancedError{nearest, search.Low, search.High}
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
