package bench

import (
	"context"
	"fmt"
	"runtime"
	"slices"
	"time"

	"gonum.org/v1/gonum/stat"

	"github.com/hevsim/hevsim/solver"
)

// Cold solves p from cold, repeat times, and returns the last result and the
// median time, which includes set-up. If ctx ends, it reports the solves that
// were finished, or else the one that was cut short.
func Cold(ctx context.Context, p *solver.Problem, o solver.Options, repeat int) (*solver.Result, time.Duration, error) {
	var last *solver.Result
	var times []time.Duration
	runtime.GC() // or the solve would be timed collecting what reading the file left
	for range max(1, repeat) {
		start := time.Now()
		r, err := solver.Solve(ctx, p, o)
		elapsed := time.Since(start)
		if err != nil {
			return nil, 0, err
		}
		if last != nil && ctx.Err() != nil {
			break
		}
		last, times = r, append(times, elapsed)
	}
	return last, median(times), nil
}

func median(times []time.Duration) time.Duration {
	slices.Sort(times)
	return (times[(len(times)-1)/2] + times[len(times)/2]) / 2
}

// ColdSolves times problems one by one.
type ColdSolves struct {
	Files        []string
	Read         func(file string) (*solver.Problem, error)
	Formulations []solver.Formulation
	Plain        bool
	TimeLimit    time.Duration // for each solve; 0 means none
	Repeat       int
}

// Run returns a row for each file and formulation, and the geometric mean time of each formulation.
func (e ColdSolves) Run(ctx context.Context, progress Progress) (*Table, error) {
	t := &Table{
		Keys:    []string{"problem", "formulation", "status"},
		Columns: []string{objective, nodes, seconds},
		Method: fmt.Sprintf("Median of %d solves from cold, set-up included, %s, with %s for each.",
			e.Repeat, describePlain(e.Plain), limit(e.TimeLimit)),
	}
	times, proved := make([][]float64, len(e.Formulations)), make([]int, len(e.Formulations))
	for i, file := range e.Files {
		p, err := e.Read(file)
		if err != nil {
			return nil, err
		}
		for k, f := range e.Formulations {
			r, elapsed, err := Cold(ctx, p, solver.Options{Formulation: f, Plain: e.Plain, TimeLimit: e.TimeLimit}, e.Repeat)
			if err != nil {
				return nil, err
			}
			t.Rows = append(t.Rows, coldRow(file, f, r, elapsed))
			times[k] = append(times[k], elapsed.Seconds())
			if r.Status == solver.Optimal || r.Status == solver.Infeasible {
				proved[k]++
			}
		}
		if ctx.Err() != nil {
			return nil, ctx.Err()
		}
		progress(i+1, len(e.Files))
	}
	for k, f := range e.Formulations {
		status := fmt.Sprintf("%d of %d proved", proved[k], len(e.Files))
		t.Summary = append(t.Summary, Row{
			Settings: map[string]string{"problem": "geometric mean", "formulation": f.String(), "status": status},
			Figures:  map[string]float64{seconds: stat.GeometricMean(times[k], nil)},
		})
	}
	return t, nil
}

func coldRow(file string, f solver.Formulation, r *solver.Result, elapsed time.Duration) Row {
	row := Row{
		Settings: map[string]string{"problem": file, "formulation": f.String(), "status": r.Status.String()},
		Figures:  map[string]float64{nodes: float64(r.Nodes), seconds: elapsed.Seconds()},
	}
	if r.X != nil {
		row.Figures[objective] = r.Objective
	}
	return row
}
