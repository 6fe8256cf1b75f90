package solver_test

import (
	"fmt"
	"math"
	"testing"

	"github.com/hevsim/hevsim/solver"
)

func TestUnitsAndOffsetsChangeNoAnswer(t *testing.T) {
	changes := []struct {
		name  string
		unit  float64 // of the cost
		apply func(dice, *solver.Problem)
	}{
		{"cheap", 1e-6, nil}, {"dear", 1e6, nil},
		{"shifted", 1, dice.shiftStates}, {"units", 1, dice.changeUnits},
	}
	for seed := range seeds(300) {
		draw := func() (dice, *solver.Problem) {
			d := newDice(seed)
			if d.oneIn(2) {
				return d, d.problem(1+d.IntN(5), 2)
			}
			p, _ := d.plant()
			return d, p
		}
		o := solver.Options{Formulation: formulations[seed%4], Plain: seed/4%2 == 1}
		_, p := draw()
		want := solve(t, p, o)
		for _, c := range changes {
			d, p := draw()
			if scaleCost(p, c.unit); c.apply != nil {
				c.apply(d, p)
			}
			if got := solve(t, p, o); got.Status != want.Status || !near(got.Objective/c.unit, want.Objective, 1e-5) {
				t.Errorf("seed %d, %s: got %v at %.9g, want %v at %.9g", seed, c.name, got.Status, got.Objective/c.unit, want.Status, want.Objective)
			}
		}
	}
}

// A controller that follows its own plan to a fixed last state poses, at each
// step, a problem that is feasible with less and less to spare.
func TestAShrinkingHorizonReachesItsTarget(t *testing.T) {
	for seed := range seeds(400) {
		t.Run(fmt.Sprint("seed=", seed), func(t *testing.T) {
			d := newDice(seed)
			p, planted := d.plant()
			if seed%3 == 0 {
				p, planted = d.doubleIntegrator()
			}
			last := &p.States[len(p.Periods)]
			last.Lower, last.Upper = planted.X[len(p.Periods)], planted.X[len(p.Periods)]
			s := solver.New(solver.Options{Formulation: formulations[seed%4], Plain: seed/4%2 == 1})
			for len(p.Periods) > 0 {
				r, err := s.SolveNext(t.Context(), p)
				if err != nil || r.Status != solver.Optimal {
					t.Fatalf("with %d periods left: got %+v, %v", len(p.Periods), r, err)
				}
				checkSolution(t, p, r)
				x := step(&p.Periods[0], r.Modes[0], r.X[0], r.Y[0])
				p.States, p.Periods = p.States[1:], p.Periods[1:]
				p.States[0].Lower, p.States[0].Upper = x, x
			}
			for j, x := range p.States[0].Lower {
				if target := planted.X[len(planted.X)-1][j]; math.Abs(x-target) > 1e-6 {
					t.Errorf("coordinate %d ends at %g, want %g", j, x, target)
				}
			}
		})
	}
}

// doubleIntegrator draws a mass with a thruster for each direction, and a path that it can take.
func (d dice) doubleIntegrator() (*solver.Problem, *solver.Result) {
	dt, x := d.between(0.5, 1)/float64(1+9*d.IntN(2)), d.vector(2, 3)
	p, path := &solver.Problem{States: []solver.State{{Lower: x, Upper: x}}}, &solver.Result{X: [][]float64{x}}
	for range 3 + d.IntN(4) {
		period := solver.Period{
			A: [][]float64{{1, dt}, {0, 1}}, B: [][]float64{{dt * dt / 2}, {dt}}, R: [][]float64{{0.1}},
			S: []float64{0.3, 0.3}, G: [][]float64{{0.2, -1}}, H: [][]float64{{1, -0.2}},
		}
		mode := d.IntN(3)
		x = step(&period, mode, x, []float64{d.within(inMode(period.G[0], mode, 0), inMode(period.H[0], mode, 0))})
		p.Periods, path.X = append(p.Periods, period), append(path.X, x)
		p.States = append(p.States, solver.State{Q: [][]float64{{1, 0}, {0, 1}}, Lower: []float64{-100, -20}, Upper: []float64{100, 20}})
	}
	return p, path
}
