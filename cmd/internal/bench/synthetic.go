package bench

import (
	"context"
	"fmt"
	"math"
	"strconv"
	"time"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// Synthetic is the paper's experiment on random problems.
type Synthetic struct {
	States        []int
	ExtraControls []int // a problem has as many controls as states, and this many more
	Periods       []int
	Draws         int // of each shape
	Seed          uint64
	Formulations  []solver.Formulation
	Plain         bool
	TimeLimit     time.Duration // for each solve; 0 means none
}

// Shapes returns the grid of sizes.
func (e Synthetic) Shapes() []Shape {
	var shapes []Shape
	for _, n := range e.Periods {
		for _, dx := range e.States {
			for _, extra := range e.ExtraControls {
				shapes = append(shapes, Shape{dx, dx + extra, n})
			}
		}
	}
	return shapes
}

// Run solves each draw under each formulation. A row holds the means over one shape's draws.
func (e Synthetic) Run(ctx context.Context, progress Progress) (*Table, error) {
	t := &Table{
		Keys:    []string{"periods", "states", "extra_controls", "formulation"},
		Columns: []string{variables, binaries, constraints, rootGapMean, nodesMean, timeMean, runCount, limitRuns, failedRuns},
		Plotted: []string{variables, constraints, rootGapMean, nodesMean, timeMean, limitRuns},
		Method: fmt.Sprintf("Means over the draws of each size (%d, from seed %d), %s, with %s for each solve. "+
			"A solve that met its limit counts with the nodes and time that it had used.", e.Draws, e.Seed, describePlain(e.Plain), limit(e.TimeLimit)),
	}
	shapes := e.Shapes()
	for i, shape := range shapes {
		byFormulation := make([][]Row, len(e.Formulations))
		for draw := range e.Draws {
			rows, err := e.measureDraw(ctx, shape, draw)
			if err != nil {
				return nil, err
			}
			for k, row := range rows {
				byFormulation[k] = append(byFormulation[k], row)
			}
			progress(i*e.Draws+draw+1, len(shapes)*e.Draws)
		}
		for k, f := range e.Formulations {
			t.Rows = append(t.Rows, combine(map[string]string{
				"periods": strconv.Itoa(shape.Periods), "states": strconv.Itoa(shape.States),
				"extra_controls": strconv.Itoa(shape.Controls - shape.States), "formulation": f.String(),
			}, byFormulation[k]))
		}
	}
	t.summarize("formulation")
	if n := t.Summary[0].Figures[unprovedRuns]; n > 0 {
		t.Method += fmt.Sprintf(" Draws whose optimum was not proved: %g; their gaps may be too high.", n)
	}
	return t, nil
}

// referenceTime is the least time allowed for finding a draw's optimum.
const referenceTime = 10 * time.Second

// measureDraw returns a row for each formulation. It first finds the draw's
// optimum, with presolve and tail bounds, so that a solve which meets its limit has a root gap too.
func (e Synthetic) measureDraw(ctx context.Context, shape Shape, index int) ([]Row, error) {
	p, err := Draw(ctx, shape, e.Seed, index)
	if err != nil {
		return nil, err
	}
	o := solver.Options{Formulation: cuts.WCG}
	if e.TimeLimit > 0 {
		o.TimeLimit = max(e.TimeLimit, referenceTime)
	}
	reference, err := solver.Solve(ctx, p, o)
	if err != nil {
		return nil, err
	}
	rows := make([]Row, len(e.Formulations))
	for k, f := range e.Formulations {
		rows[k], err = measure(ctx, p, reference.Objective, solver.Options{Formulation: f, Plain: e.Plain, TimeLimit: e.TimeLimit})
		if err != nil {
			return nil, err
		}
		rows[k].Figures[unprovedRuns] = count(reference.Status != solver.Optimal)
	}
	return rows, nil
}

// measure times one solve, and takes its root gap against the given optimum.
func measure(ctx context.Context, p *solver.Problem, optimum float64, o solver.Options) (Row, error) {
	r, elapsed, err := Cold(ctx, p, o, 1)
	if err != nil {
		return Row{}, err
	}
	root := r
	if r.Status == solver.Limit && r.Nodes <= 1 { // the limit may have cut the root short
		if root, err = solveRoot(ctx, p, o); err != nil {
			return Row{}, err
		}
	}
	figures := map[string]float64{
		nodesMean: float64(r.Nodes), timeMean: elapsed.Seconds(),
		runCount: 1, limitRuns: count(r.Status == solver.Limit), failedRuns: count(r.Status == solver.Failed),
	}
	addSize(figures, root.Size)
	if !math.IsInf(root.RootBound, 0) && !math.IsInf(optimum, 0) {
		figures[rootGapMean] = 100 * max(optimum-root.RootBound, 0) / max(math.Abs(optimum), 1)
	}
	return Row{Figures: figures}, ctx.Err()
}

func solveRoot(ctx context.Context, p *solver.Problem, o solver.Options) (*solver.Result, error) {
	o.NodeLimit, o.TimeLimit = 1, 0
	return solver.Solve(ctx, p, o)
}

func addSize(figures map[string]float64, s solver.Size) {
	figures[variables] = float64(s.Variables)
	figures[binaries] = float64(s.Binaries)
	figures[constraints] = float64(s.Constraints)
}

func describePlain(plain bool) string {
	if plain {
		return "plain"
	}
	return "with presolve and tail bounds"
}

func limit(d time.Duration) string {
	if d == 0 {
		return "no time limit"
	}
	return fmt.Sprintf("a limit of %g s", d.Seconds())
}
