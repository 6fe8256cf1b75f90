package bench

import (
	"context"
	"fmt"
	"math/rand/v2"
	"slices"
	"time"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// Shape is the size of a synthetic problem.
type Shape struct{ States, Controls, Periods int }

const (
	// maxAttempts caps the redrawing of infeasible problems, of which a small B makes a few.
	maxAttempts = 1000
	// feasibilityTime caps the search for a draw's first solution.
	feasibilityTime = 2 * time.Minute
)

// Draw returns problem number index of a shape. The problem depends on the
// arguments alone. It is feasible: those that are not are drawn again.
func Draw(ctx context.Context, s Shape, seed uint64, index int) (*solver.Problem, error) {
	random := rand.New(rand.NewPCG(seed, uint64(s.States)<<48|uint64(s.Controls)<<32|uint64(index)))
	for range maxAttempts {
		p := s.sample(random)
		p.Name = fmt.Sprintf("x%d-y%d-n%d-seed%d-%d", s.States, s.Controls, s.Periods, seed, index)
		// No cost is negative, so the first solution closes a gap of 1.
		r, err := solver.Solve(ctx, p, solver.Options{Formulation: cuts.WCG, Gap: 1, TimeLimit: feasibilityTime})
		switch {
		case err != nil:
			return nil, err
		case ctx.Err() != nil:
			return nil, ctx.Err()
		case r.X != nil:
			return p, nil
		case r.Status != solver.Infeasible:
			return nil, fmt.Errorf("%s: found neither a solution nor a proof that there is none (status %v)", p.Name, r.Status)
		}
	}
	return nil, fmt.Errorf("none of %d draws with %d states and %d controls is feasible", maxAttempts, s.States, s.Controls)
}

// sample draws from the family of the paper's computational experiments. All periods are alike.
func (s Shape) sample(random *rand.Rand) *solver.Problem {
	dx, dy := s.States, s.Controls
	state := solver.State{
		Q:     matrix(dx, dx, func(i, j int) float64 { return 2 * count(i == j) }),
		Lower: slices.Repeat([]float64{0.1}, dx),
		Upper: slices.Repeat([]float64{10}, dx),
	}
	period := solver.Period{
		A: matrix(dx, dx, func(i, j int) float64 { return 1.5*count(i == j) + random.Float64() }),
		B: matrix(dx, dy, func(_, _ int) float64 { return random.Float64() }),
		C: slices.Repeat([][]float64{{0.5}}, dx),
		R: matrix(dy, dy, func(i, j int) float64 { return 0.01 * count(i == j) }),
		S: []float64{1},
		G: slices.Repeat([][]float64{{-2.3}}, dy),
		H: slices.Repeat([][]float64{{2.3}}, dy),
	}
	return &solver.Problem{
		States:  slices.Repeat([]solver.State{state}, s.Periods+1),
		Periods: slices.Repeat([]solver.Period{period}, s.Periods),
	}
}

func matrix(rows, columns int, element func(i, j int) float64) [][]float64 {
	m := make([][]float64, rows)
	for i := range m {
		m[i] = make([]float64, columns)
		for j := range m[i] {
			m[i][j] = element(i, j)
		}
	}
	return m
}
