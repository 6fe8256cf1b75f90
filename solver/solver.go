package solver

import (
	"context"
	"math"
	"sync"

	"github.com/hevsim/hevsim/internal/hcp"
)

// Solve solves p. It returns an error only if p is malformed or too large, or if
// the options are out of range. A limit, a cancelled context and infeasibility are
// a Result's Status.
func Solve(ctx context.Context, p *Problem, o Options) (*Result, error) {
	s := idle.Get().(*Solver)
	defer idle.Put(s)
	s.options = o
	r, err := s.Solve(ctx, p)
	if err != nil {
		return nil, err
	}
	return r.clone(), nil
}

// idle holds the Solvers of finished calls to Solve. Only their memory is reused:
// to touch it for the first time takes longer than to solve a small problem.
var idle = sync.Pool{New: func() any { return new(Solver) }}

// Solver solves one problem after another in the same memory. It is not safe
// for concurrent use.
type Solver struct {
	options Options
	loader  loader
	search  search
	result  Result
	frame   hcp.Frame

	searchesRays bool // the problem is the recession cone of another
}

// New returns a Solver. Faults in the options are reported when it solves.
func New(o Options) *Solver { return &Solver{options: o} }

// Solve is like the function Solve, whatever the Solver did before. The Result
// is valid until the next call returns.
func (s *Solver) Solve(ctx context.Context, p *Problem) (*Result, error) {
	s.search.forget()
	return s.SolveNext(ctx, p)
}

// SolveNext solves the next problem of a receding horizon: it takes p to be the
// last problem moved on by one period, and starts from the last solution. If p
// is anything else, the answer is as good but may take longer. With linear
// formulations it allocates nothing, once its memory has grown to fit. The
// Result is valid until the next call returns, so that call's problem may use it.
func (s *Solver) SolveNext(ctx context.Context, p *Problem) (*Result, error) {
	o := &s.options
	if err := o.validate(); err != nil {
		return nil, err
	}
	if err := s.check(p); err != nil {
		s.search.forget()
		return nil, err
	}
	s.search.begin(p, newLimits(ctx, o))
	v := s.decide()
	r := &s.result
	*r = Result{Status: v.status, Objective: math.Inf(1), Nodes: max(s.search.nodes, 1), Size: p.size()}
	r.Size.Variables += v.added.Variables
	r.Size.Constraints += v.added.Constraints
	if v.status == Unbounded {
		s.search.dropIncumbent()
		r.Objective = math.Inf(-1)
	}
	s.search.handOver(r)
	r.Bound = min(v.bound, r.Objective)
	r.RootBound = min(v.rootBound, r.Bound)
	return r, nil
}

// check returns an error if p is malformed or too large. It leaves p loaded.
func (s *Solver) check(p *Problem) error {
	if err := p.checkShape(); err != nil {
		return err
	}
	if f := s.options.Formulation; f != nil && f.Strengthening().Lifter != nil {
		if err := p.checkLifted(f.String(), f.Strengthening().Span); err != nil {
			return err
		}
	}
	return s.loader.load(p)
}

// size counts the problem as written: its dynamics, its bounds, its rows, and
// Σz ≤ 1 where there are several z.
func (p *Problem) size() Size {
	var size Size
	for t := range p.States {
		size.Variables += len(p.States[t].Lower)
		size.Constraints += 2*len(p.States[t].Lower) + len(p.States[t].Rows)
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
