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
		return usual / 20
	}
	return usual * *draws
}

// seedsAnd returns the seeds of a test's usual draws, and some rare ones, which are slow.
func seedsAnd(usual uint64, rare ...uint64) []uint64 {
	if testing.Short() {
		rare = nil
	}
	for seed := range seeds(usual) {
		rare = append(rare, seed)
	}
	return rare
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
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	count, feasible, infeasible := seeds(200), 0, 0
	for seed := range count {
		d := newDice(seed)
		p := d.problem(1+d.IntN(3), 3)
		if d.oneIn(3) {
			p = d.problem(4+d.IntN(2), 1)
		}
		if seed%2 == 1 {
			d.extend(p)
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
	if feasible < int(count)/3 || infeasible < int(count)/30 {
		t.Errorf("of %d draws, %d are feasible and %d infeasible: too few of one kind", count, feasible, infeasible)
	}
}

// Problems too long to enumerate bring the tail bounds into play. The plain
// search, which the test above vouches for, is their reference.
func TestPresolveAndTailsKeepTheOptimum(t *testing.T) {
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

// Presolve substitutes a store whose limits are out of reach, and fixes a control that
// only feeds such a store. Here the limits are out of reach in some periods and not in others.
func TestAStoreWithALinearCostAgreesWithEnumeration(t *testing.T) {
	for seed := range seeds(100) {
		d := newDice(seed)
		p := d.problem(2+d.IntN(3), 1)
		d.addStore(p)
		if optimum, sure := enumerate(p); sure {
			checkAll(t, fmt.Sprint("seed=", seed), p, optimum)
		}
	}
}
