package baseline

import (
	"math"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
)

func TestRuleKeepsTheLeastTimes(t *testing.T) {
	rule, trip := triptest.Must(NewRule(DefaultRule())), triptest.Trip("prius-2010", triptest.Cycle("udds"))
	if on, off := triptest.ShortestSpells(triptest.Run(t, trip, rule)); on >= 6 || off >= 5 {
		t.Fatalf("least times would not bind: %d s on, %d s off", on, off)
	}
	trip.MinOn, trip.MinOff = 6, 5
	r := triptest.Run(t, trip, rule)
	if on, off := triptest.ShortestSpells(r); on < 6 || off < 5 || len(r.Misses) > 0 {
		t.Errorf("%d s on, %d s off, and the misses %v", on, off, r.Misses)
	}
}

func TestRuleDepletesAPlugInAndThenSustainsIt(t *testing.T) {
	trip := triptest.Must(triptest.Trip("prius-prime-2017", triptest.Cycle("udds")).From(0.22))
	_, target, _ := trip.Vehicle.SOCWindow()
	r := triptest.Run(t, trip, triptest.Must(NewRule(DefaultRule())))
	first := r.Trace[slices.IndexFunc(r.Trace, func(s mpc.Sample) bool { return s.EngineOn })]
	if s := r.Summary; first.SOC > target+0.002 || math.Abs(s.SOCEnd-target) > 0.01 {
		t.Errorf("the engine starts at SOC %.3f, and the trip ends at %.3f", first.SOC, s.SOCEnd)
	}
}
