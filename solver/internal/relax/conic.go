package relax

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/conic"
)

// Conic is the relaxation of a model that a Lifter writes. Each solve builds its
// program anew and starts cold, as an interior-point method must.
type Conic struct {
	model       *hcp.Model
	lift        hcp.Lifter
	interrupted func() bool

	variables, rows int // of the last program
	effort          int
}

// Reset makes c a relaxation of m. A solve gives up once interrupted reports true.
func (c *Conic) Reset(m *hcp.Model, lift hcp.Lifter, interrupted func() bool) {
	*c = Conic{model: m, lift: lift, interrupted: interrupted}
}

// Solve returns a lower bound on the cost with each period held to its modes, and
// sets the weights of the modes. Cutoff and accuracy are as in a Window.
func (c *Conic) Solve(modes []hcp.ModeSet, cutoff, accuracy float64, weights [][]float64) float64 {
	var program hcp.Program
	c.lift(c.model, modes, &program)
	c.variables, c.rows = len(program.Variables), len(program.Equalities)+len(program.Inequalities)+len(program.Cones)
	solution := conic.Solve(&program, conic.Goal{
		Cutoff:      cutoff,
		Accuracy:    func(cost float64) float64 { return accuracy * c.model.Magnitude(cost) },
		Interrupted: c.interrupted,
	})
	for t, period := range program.Weights {
		for k, weight := range period {
			// An interior point never quite reaches a vertex.
			const inside = 1e-5
			if weights[t][k] = vec.Clip(weight.At(solution.X), 0, 1); weights[t][k] > 1-inside {
				weights[t][k] = 1
			}
		}
	}
	const flopsPerEffort = 15 // makes a unit of effort take about as long as in a QP
	c.effort += 1 + solution.Flops/flopsPerEffort
	return solution.Bound
}

// Size returns the numbers of variables and of constraints in the last program.
func (c *Conic) Size() (variables, rows int) { return c.variables, c.rows }

// Effort returns a count of the work done, which is the same on every run.
func (c *Conic) Effort() int { return c.effort }
