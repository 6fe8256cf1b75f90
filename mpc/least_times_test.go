package mpc_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/solver"
)

func TestControllersKeepTheLeastTimes(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	// The second pair is longer than the horizon.
	for _, least := range [][2]int{{6, 5}, {30, 3}} {
		for _, c := range []mpc.Controller{controller(forecasting(mpc.Trend), "wcg"), ecms()} {
			trip := udds(320, 620)
			if on, off := triptest.ShortestSpells(triptest.Run(t, trip, c)); on >= least[0] && off >= least[1] {
				t.Fatalf("%s: least times would not bind: %d s on, %d s off", c.Name(), on, off)
			}
			trip.MinOn, trip.MinOff = float64(least[0]), float64(least[1])
			r := triptest.Run(t, trip, c)
			if on, off := triptest.ShortestSpells(r); on < least[0] || off < least[1] || len(r.Misses)+r.Summary.FallbackSteps > 0 {
				t.Errorf("%s with %v: %d s on, %d s off, %d fallbacks and the misses %v", c.Name(), least, on, off, r.Summary.FallbackSteps, r.Misses)
			}
		}
	}
}

// keepsLeastTimes reports whether every spell that begins and ends within a plan is long enough.
func keepsLeastTimes(modes []int, least [2]int) bool {
	since := -1
	for t := 1; t < len(modes); t++ {
		if modes[t] != modes[t-1] {
			if since >= 0 && t-since < least[modes[t-1]] {
				return false
			}
			since = t
		}
	}
	return true
}

// Each of the 2⁷ sequences of modes is forced on the first problem of a run.
func TestTheProblemAllowsExactlyThePlansThatKeepTheLeastTimes(t *testing.T) {
	const horizon = 7
	least := [2]int{3, 4} // off, on
	trip := triptest.Trip("prius-2010", triptest.Steady(1, 50, 0))
	trip.MinOff, trip.MinOn = float64(least[0]), float64(least[1])
	c := controller(economyWith(func(s *mpc.Settings) { s.Horizon = horizon }), "wcg")
	allowed := 0
	c.OnProblem = func(_ int, p *solver.Problem) error {
		for bits := range 1 << horizon {
			forced, modes := *p, []int{0} // The engine has long been off.
			forced.Periods = nil
			for k, period := range p.Periods {
				on := bits >> k & 1
				row := solver.Row{X: make([]float64, len(period.F)), Y: make([]float64, len(period.Ref)), Z: []float64{math.Copysign(1, 0.5-float64(on))}, Max: -float64(on)}
				period.Rows = append([]solver.Row{row}, period.Rows...)
				forced.Periods, modes = append(forced.Periods, period), append(modes, on)
			}
			r, err := solver.Solve(t.Context(), &forced, solver.Options{})
			if err != nil {
				return err
			}
			if feasible := r.Status == solver.Optimal; feasible != keepsLeastTimes(modes, least) {
				t.Errorf("%v is %v", modes[1:], r.Status)
			} else if feasible {
				allowed++
			}
		}
		return nil
	}
	if triptest.Run(t, trip, c); allowed == 0 {
		t.Error("no plan was tried")
	}
}
