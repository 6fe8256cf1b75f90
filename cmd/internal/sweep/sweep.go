// Package sweep runs every combination of a study in parallel, and keeps each
// result on disk so that a sweep can be resumed, or shared among machines.
package sweep

import (
	"context"
	"slices"
	"sync"

	"golang.org/x/sync/errgroup"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
)

// A Sweep is a grid of runs, and the folder that keeps their results.
type Sweep struct {
	keys  []string
	own   []string // see scenario.Grid
	rows  []row
	tasks []*task // the distinct runs, in the order of their first rows
	store store

	isShard bool
}

// A row is one combination of the swept values.
type row struct {
	values []string
	*task
}

// A task is a run and what came of it. Rows that differ only in keys which their
// controller ignores, such as r1 for dp, share one.
type task struct {
	run     *scenario.Run
	id      string
	summary *results.Summary // nil until it is done
	failure error
	unsaved error // why a finished run's result is not on disk
}

// Open returns the sweep of a grid, with the results that dir already holds for it.
func Open(grid *scenario.Grid, dir *outfile.Dir) (*Sweep, error) {
	store, err := openStore(dir)
	if err != nil {
		return nil, err
	}
	s := &Sweep{keys: grid.Keys, own: grid.Own, store: store}
	byID := map[string]*task{}
	for _, point := range grid.Points {
		id := runID(point.Run)
		if byID[id] == nil {
			byID[id] = &task{run: point.Run, id: id, summary: store.load(id)}
			s.tasks = append(s.tasks, byID[id])
		}
		s.rows = append(s.rows, row{point.Values, byID[id]})
	}
	return s, nil
}

// Shard returns share i, counted from 0, of n shares of the sweep's runs.
func (s *Sweep) Shard(i, n int) *Sweep {
	shard := &Sweep{keys: s.keys, own: s.own, store: s.store, isShard: true}
	mine := map[*task]bool{}
	for k, t := range s.tasks {
		if mine[t] = k%n == i; mine[t] {
			shard.tasks = append(shard.tasks, t)
		}
	}
	for _, r := range s.rows {
		if mine[r.task] {
			shard.rows = append(shard.rows, r)
		}
	}
	return shard
}

// Count returns how many distinct runs there are, and how many are done or have failed.
func (s *Sweep) Count() (runs, done, failed int) {
	for _, t := range s.tasks {
		if t.summary != nil {
			done++
		} else if t.failure != nil {
			failed++
		}
	}
	return len(s.tasks), done, failed
}

// Run does the runs that are missing, several at a time. A run that fails is
// no error; a cancelled context or a result that cannot be written is.
func (s *Sweep) Run(ctx context.Context, jobs int, progress func(done, total int)) error {
	runs, stored, _ := s.Count()
	var mu sync.Mutex
	finished := 0
	progress(finished, runs-stored)
	group, running := errgroup.WithContext(ctx)
	group.SetLimit(jobs)
	// Long runs go first, so that no core is left alone with one at the end.
	longestFirst := func(a, b *task) int { return b.run.Steps() - a.run.Steps() }
	for _, t := range slices.SortedStableFunc(slices.Values(s.tasks), longestFirst) {
		if t.summary != nil || running.Err() != nil {
			continue
		}
		group.Go(func() error {
			if err := s.do(running, t); err != nil {
				return err
			}
			mu.Lock()
			defer mu.Unlock()
			finished++
			progress(finished, runs-stored)
			return nil
		})
	}
	if err := group.Wait(); err != nil {
		return err
	}
	return ctx.Err()
}

// do drives one run. A failure is not stored, so the next sweep tries it again.
func (s *Sweep) do(ctx context.Context, t *task) error {
	result, err := t.run.Drive(ctx, scenario.Hooks{})
	if err != nil && ctx.Err() != nil {
		return ctx.Err()
	}
	if t.failure = err; err != nil {
		return nil
	}
	summary := results.Summarize(result)
	err = s.store.save(t.id, t.run, summary)
	if err != nil && !fault.Is(err) {
		return err
	}
	// A damaged file that stands in the way is left alone; the row does not need it.
	t.summary, t.unsaved = figuresOnly(summary), err
	return nil
}

// An Outcome is what came of one combination. It has neither a summary nor an
// error while its run is still to do.
type Outcome struct {
	ID      string // of the run's record
	Summary *results.Summary
	Err     error
}

// Outcomes returns the outcome of each combination, in the order of the grid.
func (s *Sweep) Outcomes() []Outcome {
	outcomes := make([]Outcome, len(s.rows))
	for i, r := range s.rows {
		outcomes[i] = Outcome{r.id, r.summary, r.failure}
	}
	return outcomes
}
