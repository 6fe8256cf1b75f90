package solver

import (
	"cmp"
	"context"
	"math"
	"time"

	"github.com/hevsim/hevsim/internal/hcp"
)

// Solve solves p. It returns an error only if p or the options are malformed;
// a limit, a cancelled context and infeasibility are a Result's Status.
func Solve(ctx context.Context, p *Problem, o Options) (*Result, error) {
	return New(o).Solve(ctx, p)
}

// Solver solves one problem after another in the same memory. It is not safe
// for concurrent use.
type Solver struct {
	options Options
	loader  loader
	search  search
	result  Result
}

// New returns a Solver. Faults in the options are reported when it solves.
func New(o Options) *Solver {
	s := &Solver{options: o}
	s.search.interrupted = s.search.limits.interrupted
	return s
}

// Solve is like the function Solve, whatever the Solver did before. The Result
// is valid until the next call.
func (s *Solver) Solve(ctx context.Context, p *Problem) (*Result, error) {
	s.search.forget()
	return s.SolveNext(ctx, p)
}

// SolveNext solves the next problem of a receding horizon: it takes p to be the
// last problem moved on by one period, and starts from the last solution. If p
// is anything else, the answer is as good but may take longer. With linear
// formulations it allocates nothing, once its memory has grown to fit. The
// Result is valid until the next call.
func (s *Solver) SolveNext(ctx context.Context, p *Problem) (*Result, error) {
	o := &s.options
	if err := o.validate(); err != nil {
		return nil, err
	}
	limits := limits{ctx: cmp.Or(ctx, context.Background()), nodes: o.NodeLimit}
	if o.TimeLimit > 0 {
		limits.deadline = time.Now().Add(o.TimeLimit)
	}
	feasible, err := s.loader.load(p, !o.Plain)
	if err != nil {
		s.search.forget()
		return nil, err
	}
	inf := math.Inf(1)
	s.result = Result{Status: Infeasible, Objective: inf, Bound: inf, RootBound: inf, Nodes: 1, Size: p.size()}
	if !feasible {
		s.search.forget()
		return &s.result, nil
	}
	var strengthening hcp.Strengthening
	if o.Formulation != nil {
		strengthening = o.Formulation.Strengthening()
	}
	s.search.reset(p, &s.loader.model, strengthening, limits, o)
	s.search.run()
	s.search.report(&s.result)
	return &s.result, nil
}

// size counts the problem as written: its dynamics, its bounds, its rows, and
// Σz ≤ 1 where there are several z.
func (p *Problem) size() Size {
	var size Size
	for t := range p.States {
		size.Variables += len(p.States[t].Lower)
		size.Constraints += 2 * len(p.States[t].Lower)
	}
	for t := range p.Periods {
		period := &p.Periods[t]
		size.Variables += len(period.R) + len(period.S)
		size.Binaries += len(period.S)
		size.Constraints += len(p.States[t+1].Lower) + 2*len(period.R) + len(period.Rows)
		if len(period.S) > 1 {
			size.Constraints++
		}
	}
	return size
}

// limits end a search early.
type limits struct {
	ctx      context.Context
	deadline time.Time // zero for none
	nodes    int       // zero for none
	met      bool
}

// interrupted reports whether the time is up or the context is done.
func (l *limits) interrupted() bool {
	if l.ctx.Err() != nil || !l.deadline.IsZero() && time.Now().After(l.deadline) {
		l.met = true
	}
	return l.met
}

// allow reports whether a node may follow the given number of them.
func (l *limits) allow(nodes int) bool {
	if l.nodes > 0 && nodes >= l.nodes {
		l.met = true
	}
	return !l.interrupted()
}
