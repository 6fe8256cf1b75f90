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
	limits := newLimits(ctx, o)
	feasible, err := s.prepare(p, limits)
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
	s.search.run(p, &s.loader.model, limits, o)
	s.search.report(&s.result)
	return &s.result, nil
}

// prepare builds the model of p. It reports false if the bounds alone show that
// p is infeasible.
func (s *Solver) prepare(p *Problem, l limits) (feasible bool, err error) {
	if err := p.checkShape(); err != nil {
		return false, err
	}
	if f := s.options.Formulation; f != nil && f.Strengthening().Lifter != nil {
		if err := p.checkLifted(f.String(), f.Strengthening().Span); err != nil {
			return false, err
		}
	}
	if err := s.loader.load(p); err != nil {
		return false, err
	}
	m := &s.loader.model
	for t := range m.States {
		if m.States[t].Empty() {
			return false, nil
		}
	}
	if s.options.Plain {
		return true, nil
	}
	if !m.Tighten() {
		return false, nil
	}
	if widest := m.Widest(); widest > hcp.Wide {
		return s.narrow(p, widest, l)
	}
	return true, nil
}

// narrow builds the model of a problem with very wide boxes anew, and narrows
// them by the cost of a solution. It looks for one in small boxes first.
func (s *Solver) narrow(p *Problem, widest float64, l limits) (feasible bool, err error) {
	m, cost := &s.loader.model, math.Inf(1)
	l.nodes = 10 * len(p.Periods)
	for radius := hcp.Wide / 100; radius < widest/100 && math.IsInf(cost, 1); radius *= 100 {
		if m.Restrict(radius); m.Tighten() {
			s.search.run(p, m, l, &Options{Gap: 0.5})
			cost = s.search.objective
		}
		if err := s.loader.load(p); err != nil {
			return false, err
		}
	}
	return m.Tighten() && (math.IsInf(cost, 1) || m.TightenBelow(cost)), nil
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
