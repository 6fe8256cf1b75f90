package solver_test

import (
	"flag"
	"fmt"
	"math"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

var draws = flag.Uint64("draws", 1, "multiplies the number of random problems")

// seeds returns how many random problems a test draws, given its usual number.
func seeds(usual uint64) uint64 {
	if testing.Short() {
		return usual / 10
	}
	return usual * *draws
}

func skipIfShort(t *testing.T) {
	if testing.Short() {
		t.Skip("takes too long for -short")
	}
}

var formulations = []solver.Formulation{cuts.MIQP, cuts.WCG, cuts.WCNL, cuts.SPP}

func solve(t testing.TB, p *solver.Problem, o solver.Options) *solver.Result {
	t.Helper()
	r, err := solver.Solve(t.Context(), p, o)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

// checkOptimum holds a result against a known optimum, which is +Inf for an
// infeasible problem.
func checkOptimum(t *testing.T, p *solver.Problem, r *solver.Result, optimum float64) {
	t.Helper()
	want := solver.Optimal
	if math.IsInf(optimum, 1) {
		want = solver.Infeasible
	}
	if r.Status != want || !near(r.Objective, optimum, 1e-5) {
		t.Fatalf("got %v at %.9g (bound %.9g), want %v at %.9g", r.Status, r.Objective, r.Bound, want, optimum)
	}
	if want == solver.Infeasible {
		return
	}
	checkSolution(t, p, r)
	if !near(r.Bound, r.Objective, 1.01e-6) || r.RootBound > r.Bound+1e-6*max(1, math.Abs(r.Bound)) {
		t.Errorf("root bound %.9g, bound %.9g, objective %.9g", r.RootBound, r.Bound, r.Objective)
	}
}

// checkAll solves p in every way.
func checkAll(t *testing.T, name string, p *solver.Problem, optimum float64) {
	for _, f := range formulations {
		for _, plain := range []bool{false, true} {
			t.Run(fmt.Sprintf("%s,%v,plain=%v", name, f, plain), func(t *testing.T) {
				checkOptimum(t, p, solve(t, p, solver.Options{Formulation: f, Plain: plain}), optimum)
			})
		}
	}
}

func TestAgreesWithEnumeration(t *testing.T) {
	count, feasible, infeasible := seeds(200), 0, 0
	for seed := range count {
		d := newDice(seed)
		p := d.problem(1+d.IntN(3), 3)
		if d.oneIn(3) {
			p = d.problem(4+d.IntN(2), 1)
		}
		optimum, sure := enumerate(p)
		switch {
		case !sure:
			continue
		case math.IsInf(optimum, 1):
			infeasible++
		default:
			feasible++
		}
		d.scaleRows(p)
		if d.oneIn(3) {
			d.changeUnits(p)
		}
		checkAll(t, fmt.Sprint("seed=", seed), p, optimum)
	}
	if feasible < int(count)/2 || infeasible < int(count)/20 {
		t.Errorf("of %d draws, %d are feasible and %d infeasible: too few of one kind", count, feasible, infeasible)
	}
}

// Problems too long to enumerate bring the tail bounds into play. The plain
// search, which the test above vouches for, is their reference.
func TestAidsKeepTheOptimum(t *testing.T) {
	for seed := range seeds(60) {
		d := newDice(seed)
		p := d.problem(8+d.IntN(8), 2)
		for i := range p.Periods {
			if d.IntN(4) > 0 {
				p.Periods[i].Rows = nil // or few would be feasible
			}
		}
		want := solve(t, p, solver.Options{Formulation: cuts.MIQP, Plain: true})
		for _, f := range formulations {
			t.Run(fmt.Sprintf("seed=%d,%v", seed, f), func(t *testing.T) {
				checkOptimum(t, p, solve(t, p, solver.Options{Formulation: f}), want.Objective)
			})
		}
	}
}

// Users write a large number where they mean no bound at all.
func TestBoundsThatMeanNoLimit(t *testing.T) {
	widen := func(p *solver.Problem, bound float64, controls bool) {
		for _, s := range p.States[1:] {
			for j := range s.Lower {
				s.Lower[j], s.Upper[j] = -bound, bound
			}
		}
		for _, period := range p.Periods {
			for j := range period.R {
				if controls && len(period.S) > 0 {
					period.G[j][0], period.H[j][0] = -bound, bound
				}
			}
		}
	}
	for seed := range seeds(30) {
		d := newDice(seed)
		p, controls := d.problem(1+d.IntN(3), 2), seed%2 == 0
		for _, period := range p.Periods {
			for j := range period.R {
				period.R[j][j] += 0.5 // keeps the solution small
			}
		}
		widen(p, 300, controls)
		optimum, sure := enumerate(p)
		widen(p, 100, controls)
		if narrower, _ := enumerate(p); !sure || math.IsInf(optimum, 1) || !near(optimum, narrower, 1e-7) {
			continue
		}
		for _, bound := range []float64{1e4, 1e6, 1e9, 1e20} {
			widen(p, bound, controls)
			for _, f := range formulations {
				t.Run(fmt.Sprintf("seed=%d,bound=%g,%v", seed, bound, f), func(t *testing.T) {
					checkOptimum(t, p, solve(t, p, solver.Options{Formulation: f}), optimum)

					// Plain may not narrow the boxes. It may fail, but not be wrong.
					if r := solve(t, p, solver.Options{Formulation: f, Plain: true}); r.Status != solver.Failed {
						checkOptimum(t, p, r, optimum)
					}
				})
			}
		}
	}
}
