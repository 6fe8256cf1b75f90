package solver_test

import (
	"context"
	"fmt"
	"math"
	"reflect"
	"testing"
	"time"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// countdown is a context that is cancelled once it has been asked so many times.
type countdown struct {
	context.Context
	left int
}

func (c *countdown) Err() error {
	if c.left--; c.left < 0 {
		return context.Canceled
	}
	return nil
}

func checkLimit(t *testing.T, p *solver.Problem, r *solver.Result, optimum float64) {
	t.Helper()
	if r.Status != solver.Limit || !(r.Bound <= optimum+1e-5) || !(r.Objective >= optimum-1e-5) || r.Bound < r.RootBound {
		t.Errorf("got %v with root bound %g, bound %g and objective %g; want a limit around %g", r.Status, r.RootBound, r.Bound, r.Objective, optimum)
	}
	if (r.X == nil) != math.IsInf(r.Objective, 1) {
		t.Fatalf("objective %g, but the states are %v", r.Objective, r.X)
	}
	if r.X != nil {
		checkSolution(t, p, r)
	}
}

func TestALimitKeepsItsBoundAndItsSolution(t *testing.T) {
	k := knownProblems(t, "medium")[1]
	for _, f := range formulations {
		for _, nodes := range []int{1, 7, 40} {
			r := solve(t, k.problem, solver.Options{Formulation: f, NodeLimit: nodes})
			checkLimit(t, k.problem, r, k.optimum)
			if r.Nodes != nodes || r.X == nil || r.Bound < k.bounds[0]-1e-4 {
				t.Errorf("%v, limit %d: %d nodes, bound %g, objective %g", f, nodes, r.Nodes, r.Bound, r.Objective)
			}
		}
		checkLimit(t, k.problem, solve(t, k.problem, solver.Options{Formulation: f, TimeLimit: time.Nanosecond}), k.optimum)
	}
}

func TestCancellingAnywhereIsALimit(t *testing.T) {
	skipIfShort(t)
	k := knownProblems(t, "medium")[1]
	for _, f := range formulations {
		for _, polls := range []int{0, 1, 2, 3, 5, 8, 30, 60, 200} {
			r, err := solver.Solve(&countdown{t.Context(), polls}, k.problem, solver.Options{Formulation: f})
			if err != nil {
				t.Fatal(err)
			}
			checkLimit(t, k.problem, r, k.optimum)
		}
	}
}

func TestAWideGapEndsSooner(t *testing.T) {
	k := knownProblems(t, "medium")[1]
	exact := solve(t, k.problem, solver.Options{Formulation: cuts.WCG})
	r := solve(t, k.problem, solver.Options{Formulation: cuts.WCG, Gap: 0.1})
	if r.Status != solver.Optimal || r.Bound > k.optimum || r.Objective-r.Bound > 0.1*r.Objective || r.Nodes >= exact.Nodes {
		t.Errorf("got %v, from %g to %g in %d nodes; the optimum is %g, in %d nodes", r.Status, r.Bound, r.Objective, r.Nodes, k.optimum, exact.Nodes)
	}
}

func TestAReusedSolverAnswersAsANewOne(t *testing.T) {
	skipIfShort(t)
	hard, usual := readProblem(t, "medium/lot-sizing-0.json"), readProblem(t, "small/small-05.json")
	mishaps := []struct {
		ctx     context.Context
		problem *solver.Problem
		status  solver.Status // 0 for an error
	}{
		{t.Context(), readProblem(t, "edge/only-fractional.json"), solver.Infeasible},
		{t.Context(), unbounded(), solver.Unbounded},
		{t.Context(), readProblem(t, "hard/failed_slack.json"), solver.Optimal},
		{&countdown{t.Context(), 20}, hard, solver.Limit},
		{t.Context(), &solver.Problem{}, 0},
		{t.Context(), readProblem(t, "hev/economy-udds-0838.json"), solver.Optimal},
	}
	for _, f := range formulations {
		o := solver.Options{Formulation: f, Plain: true}
		want, _ := solver.New(o).Solve(t.Context(), usual)
		s := solver.New(o)
		for _, m := range mishaps {
			if r, err := s.Solve(m.ctx, m.problem); (err != nil) != (m.status == 0) || err == nil && r.Status != m.status {
				t.Fatalf("%v: got %+v, %v; want status %v", f, r, err, m.status)
			}
			if got, _ := s.Solve(t.Context(), usual); !reflect.DeepEqual(got, want) {
				t.Errorf("%v after %v: got %+v, want %+v", f, m.status, got, want)
			}
		}
	}
}

func TestReuseLeavesNoTraceInTheTails(t *testing.T) {
	o := solver.Options{Formulation: cuts.WCG}
	s := solver.New(o)
	for _, k := range knownProblems(t, "edge", "small", "medium", "hev") {
		want, _ := solver.New(o).Solve(t.Context(), k.problem)
		if got, _ := s.Solve(t.Context(), k.problem); !reflect.DeepEqual(got, want) {
			t.Errorf("%s: got %+v, want %+v", k.file, got, want)
		}
	}
}

// A window slides over a long random problem, from the state that the last plan
// led to. Now and then the solver gets a problem that has nothing to do with it.
func TestWarmAgreesWithCold(t *testing.T) {
	const horizon = 6
	feasible := uint64(0)
	for seed := range seeds(40) {
		d := newDice(seed)
		long := d.problem(horizon+8, 2)
		o := solver.Options{Formulation: formulations[seed%2], Plain: d.oneIn(3)}
		warm, first := solver.New(o), long.States[0]
		for step := range 8 {
			p := &solver.Problem{States: append([]solver.State{first}, long.States[step+1:][:horizon]...), Periods: long.Periods[step:][:horizon]}
			if d.oneIn(8) {
				p = d.problem(1+d.IntN(8), 2)
			}
			r, err := warm.SolveNext(t.Context(), p)
			if err != nil {
				t.Fatal(err)
			}
			t.Run(fmt.Sprintf("seed=%d,step=%d", seed, step), func(t *testing.T) { checkOptimum(t, p, r, solve(t, p, o).Objective) })
			if first = long.States[step+1]; r.X != nil && &p.Periods[0] == &long.Periods[step] {
				first.Lower, first.Upper = scaled(r.X[1], 1), scaled(r.X[1], 1)
				feasible++
			}
		}
	}
	if feasible < seeds(80) {
		t.Errorf("only %d steps were feasible", feasible)
	}
}

func TestTheNextProblemMayUseTheLastResult(t *testing.T) {
	p, s := readProblem(t, "medium/lot-sizing-0.json"), solver.New(solver.Options{Formulation: cuts.WCG})
	for range 4 {
		want := solve(t, p, solver.Options{Formulation: cuts.WCG}).Objective
		r, err := s.SolveNext(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		checkOptimum(t, p, r, want)
		p.States[0].Lower, p.States[0].Upper = r.X[1], r.X[1]
	}
}

func TestAWarmSolveAllocatesNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for _, file := range []string{
		"hev/economy-udds-0838.json", "medium/lot-sizing-0.json",
		"corridor/sc03-0375.json", "gears/economy-udds-0450-dynamics.json",
	} {
		p, s := readProblem(t, file), solver.New(solver.Options{Formulation: cuts.WCG})
		next := func() {
			if r, err := s.SolveNext(t.Context(), p); err != nil || r.Status != solver.Optimal {
				t.Fatal(r, err)
			}
		}
		for range 3 {
			next()
		}
		if n := testing.AllocsPerRun(3, next); n > 0 {
			t.Errorf("%s: %g allocations", file, n)
		}
	}
}

func TestResultsOfSolveAreTheCallers(t *testing.T) {
	p := readProblem(t, "small/small-00.json")
	r := solve(t, p, solver.Options{})
	solve(t, readProblem(t, "small/small-03.json"), solver.Options{})
	checkSolution(t, p, r)
}
