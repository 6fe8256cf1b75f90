package mpc_test

import (
	"slices"
	"testing"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

func forecasting(f mpc.Forecast) mpc.Settings {
	return economyWith(func(s *mpc.Settings) { s.Forecast = f })
}

func TestChangingTheFutureChangesNothingBeforeIt(t *testing.T) {
	const change = 50 // the first step that differs
	trip, other := udds(160, 240), udds(160, 240)
	for k := change + 1; k < len(other.Cycle.Speed); k++ {
		other.Cycle.Speed[k], other.Cycle.Grade[k] = other.Cycle.Speed[k-1]*0.95, -0.04
	}
	for f, causal := range map[mpc.Forecast]bool{mpc.Trend: true, mpc.Constant: true, mpc.Perfect: false, mpc.Noisy: false} {
		a, b := drive(t, trip, forecasting(f), "wcg"), drive(t, other, forecasting(f), "wcg")
		if slices.Equal(a.Trace[:change], b.Trace[:change]) != causal || a.Trace[change] == b.Trace[change] {
			t.Errorf("%v: causal is not %v", f, causal)
		}
	}
}

func TestTrendBurnsLessThanECMS(t *testing.T) {
	slow(t)
	groups := map[string][]*mpc.Trip{}
	for _, name := range sixCycles {
		groups["the six cycles"] = append(groups["the six cycles"], prius(name))
	}
	for _, n := range "12345678" {
		groups["Chicago"] = append(groups["Chicago"], triptest.Trip("prius-2010", route("chicago-"+string(n))))
	}
	for name, trips := range groups {
		mean := 0.0
		for _, trip := range trips {
			mean += percentAbove(drive(t, trip, forecasting(mpc.Trend), "wcg"), triptest.Run(t, trip, ecms())) / float64(len(trips))
		}
		if t.Logf("%s: %.2f %% above ecms", name, mean); mean >= 0 {
			t.Error("that is not less")
		}
	}
}

// US06 is driven with a restless foot, which a forecast must not take at its word.
func TestTrendBearsARestlessDriver(t *testing.T) {
	slow(t)
	nearOptimum(t, drive(t, prius("us06"), forecasting(mpc.Trend), "wcg"), 1)
}

func TestNoiseIsSeededAndSized(t *testing.T) {
	trace := func(noise float64, seed int) []mpc.Sample {
		s := forecasting(mpc.Noisy)
		s.ForecastNoise, s.ForecastSeed = noise, seed
		return drive(t, udds(160, 220), s, "wcg").Trace
	}
	if first := trace(1, 1); !slices.Equal(first, trace(1, 1)) || slices.Equal(first, trace(1, 2)) {
		t.Error("the seed does not decide the run")
	}
	if !slices.Equal(trace(0, 1), drive(t, udds(160, 220), economy(), "wcg").Trace) {
		t.Error("a forecast without noise is not the perfect one")
	}
}

func TestAUsersForecastIsDriven(t *testing.T) {
	trip, c := udds(160, 220), controller(forecasting(mpc.Constant), "wcg")
	c.Forecast = func(k int, _ vehicle.State, road []linearize.Road) {
		for i := range road {
			road[i].Speed, road[i].Grade = trip.Target(k + i)
		}
	}
	if r := triptest.Run(t, trip, c); r.Knew != "own forecast" || !slices.Equal(r.Trace, drive(t, trip, economy(), "wcg").Trace) {
		t.Errorf("a forecast of the truth, known as %q, is not the perfect one", r.Knew)
	}
	c.Forecast = func(_ int, _ vehicle.State, road []linearize.Road) { road[3].Speed = -1 }
	if _, err := mpc.Run(t.Context(), trip, c, mpc.RunOptions{}); err == nil {
		t.Error("a negative speed was taken")
	}
}
