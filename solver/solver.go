package solver

import "context"

type Solver struct{ options Options }

func New(o Options) *Solver { return &Solver{o} }

func Solve(ctx context.Context, p *Problem, o Options) (*Result, error) { return New(o).Solve(ctx, p) }

func (s *Solver) Solve(ctx context.Context, p *Problem) (*Result, error) {
	if err := s.options.validate(); err != nil {
		return nil, err
	}
	return &Result{Status: Failed}, p.Validate()
}

func (s *Solver) SolveNext(ctx context.Context, p *Problem) (*Result, error) { return s.Solve(ctx, p) }
