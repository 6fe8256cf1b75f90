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

// mostTrim is the largest share by which a balanced run changes the engine's torque.
// Half of that costs about 0.5 % of the fuel.
const mostTrim = 0.1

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
// began, and returns that run. The search begins at the trip's own SOCStart.
//
// One engine start more or less can make the final SOC jump across the starting one. The
// nearest run is then balanced by a trim of up to 10 % on all the engine torque that the
// controller asks for, which [Result.TorqueTrim] reports. Each of the two searches takes
// at most 16 runs. If both fail, the error is an [*UnbalancedError].
func Balance(ctx context.Context, trip *Trip, c Controller, o RunOptions) (*Result, error) {
	// The plant keeps the SOC in its window, so a run from the lower limit cannot lose charge,
	// nor one from the upper limit gain any. Between them lies a root or a jump.
	lower, _, upper := trip.Vehicle.SOCWindow()
	starts := loop.NewBalanceSearch(trip.SOCStart, lower, upper, balanceTolerance)
	var nearest *Result
	for more := true; more; {
		from, err := trip.From(starts.Next)
		if err != nil {
			return nil, err
		}
		r, err := Run(ctx, from, c, o)
		if e, ok := errors.AsType[unreachable](err); ok && starts.Redirect(e.NearestSOC()) {
			continue
		}
		if err != nil || r.balanced() {
			return r, err
		}
		if nearest == nil || math.Abs(r.socGain()) < math.Abs(nearest.socGain()) {
			nearest = r
		}
		more = starts.Advance(r.socGain())
	}

	if r, err := balanceByTrim(ctx, nearest, c, o); r != nil || err != nil {
		return r, err
	}
	return nil, &UnbalancedError{nearest, starts.Low, starts.High}
}

// balanceByTrim returns the run that a trim of the torque balances, or nil if there is none. It starts
// a little further from the jump than the nearest run did, where the engine's starts stay as they are.
func balanceByTrim(ctx context.Context, nearest *Result, c Controller, o RunOptions) (*Result, error) {
	gain := nearest.socGain()
	lower, _, upper := nearest.Trip.Vehicle.SOCWindow()
	trip, err := nearest.Trip.From(min(max(nearest.Trip.SOCStart-math.Copysign(2*balanceTolerance, gain), lower), upper))
	if err != nil {
		return nil, err
	}
	// The search is for a reduction of the torque, with which the gain falls. Its first step is half the limit.
	reductions := loop.NewBalanceSearch(0, -mostTrim, mostTrim, balanceTolerance)
	reductions.Advance(gain)
	reductions.Next = math.Copysign(mostTrim/2, gain)
	for more := true; more; {
		r, err := runTrimmed(ctx, trip, c, o, -reductions.Next)
		if err != nil || r.balanced() {
			return r, err
		}
		more = reductions.Advance(r.socGain())
	}
	return nil, nil
}

// unreachable is the error of a controller that refuses a trip because it cannot
// end where it should, and knows where it can.
type unreachable interface {
	error
	NearestSOC() float64
}

func (r *Result) socGain() float64 { return r.Summary.SOCEnd - r.Summary.SOCStart }

func (r *Result) balanced() bool { return math.Abs(r.socGain()) <= balanceTolerance }
