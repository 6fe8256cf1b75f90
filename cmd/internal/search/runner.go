package search

import (
	"context"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/sweep"
)

// A Runner drives batches of runs, each batch as a sweep. So every result is kept
// on disk, and a run that is found there is not repeated.
type Runner struct {
	Dir      *outfile.Dir
	Jobs     int
	Budget   int                   // of runs
	Progress func(done, total int) // is told the runs so far, and the budget

	Runs   int // that have been asked for, each counted once
	Reused int // those of them that were on disk already

	seen map[string]bool
}

// Drive returns the summary of each run, or the first error.
func (r *Runner) Drive(ctx context.Context, runs []*scenario.Run) ([]*results.Summary, error) {
	outcomes, err := r.drive(ctx, runs)
	if err != nil {
		return nil, err
	}
	return summaries(outcomes)
}

// drive returns what came of each run. A run that fails is no error.
func (r *Runner) drive(ctx context.Context, runs []*scenario.Run) ([]sweep.Outcome, error) {
	grid := new(scenario.Grid)
	for _, run := range runs {
		grid.Points = append(grid.Points, scenario.Point{Run: run})
	}
	batch, err := sweep.Open(grid, r.Dir)
	if err != nil {
		return nil, err
	}
	r.Reused += r.count(batch)
	before := r.Runs
	err = batch.Run(ctx, r.Jobs, func(done, _ int) { r.Progress(before+done, r.Budget) })
	r.count(batch)
	return batch.Outcomes(), err
}

// count adds the batch's finished runs to Runs, and returns how many were new.
func (r *Runner) count(batch *sweep.Sweep) (added int) {
	if r.seen == nil {
		r.seen = map[string]bool{}
	}
	for _, o := range batch.Outcomes() {
		if (o.Summary != nil || o.Err != nil) && !r.seen[o.ID] {
			r.seen[o.ID] = true
			added++
		}
	}
	r.Runs += added
	return added
}

func summaries(outcomes []sweep.Outcome) ([]*results.Summary, error) {
	var all []*results.Summary
	for _, o := range outcomes {
		if o.Err != nil {
			return nil, o.Err
		}
		all = append(all, o.Summary)
	}
	return all, nil
}

// Search returns a search of a space, for as many trials as the budget allows.
func (r *Runner) Search(space *Space, trials int, score func([]*results.Summary) Score) *Search {
	evaluate := func(ctx context.Context, batch []*Trial) error {
		var runs []*scenario.Run
		cases := make([]int, len(batch))
		for i, t := range batch {
			var own []*scenario.Run
			own, t.Err = space.runs(t.Values)
			runs, cases[i] = append(runs, own...), len(own)
		}
		outcomes, err := r.drive(ctx, runs)
		if err != nil {
			return err
		}
		for i, t := range batch {
			if t.Err == nil {
				t.Summaries, t.Err = summaries(outcomes[:cases[i]])
			}
			if t.Err == nil {
				t.Score = score(t.Summaries)
			}
			outcomes = outcomes[cases[i]:]
		}
		return nil
	}
	return &Search{Ranges: space.Ranges, Budget: trials, Evaluate: evaluate}
}
