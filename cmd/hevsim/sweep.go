package main

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"runtime"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/sweep"
	"github.com/hevsim/hevsim/internal/fault"
)

const timingNote = "Runs in parallel disturb one another's solve times. " +
	"For clean ones, use --jobs 1 and a new --out folder on an idle machine."

type sweepFlags struct {
	studyFlags
	slurmFlags
	jobs  int
	shard shard
}

func newSweepCommand() *cobra.Command {
	var f sweepFlags
	cmd := &cobra.Command{
		Use:   "sweep SCENARIO.toml",
		Short: "Run every combination of the values in a scenario's [sweep]",
		Long: `Run every combination of the lists in the scenario's [sweep] table, in parallel,
and rank them by the scenario's objective, under the limits of [tune.at_most] and
[tune.at_least]. The folder --out receives results.csv, pareto.csv, plots and
report.html.

Each result is saved as it comes. The same command again does only the runs that
are missing, or whose inputs have changed.

` + strings.Replace(timingNote, ". ", ".\n", 1),
		Example: `  hevsim sweep study.toml
  hevsim sweep study.toml --set 'sweep.horizon=[10, 20, 40]'
  hevsim sweep study.toml --set objective=engine_starts --set tune.at_most.fuel_l_per_100km=3.1
  hevsim sweep study.toml --shard 0/3
  hevsim sweep study.toml --slurm --shards 8 --sbatch=--time=30`,
		Args: oneFile("a scenario"),
		RunE: f.sweep,
	}
	cmd.Flags().IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "do `N` runs at a time")
	cmd.Flags().Var(&f.shard, "shard", "do only share `I/N` of the runs, with I from 0; a sweep without it merges them")
	f.slurmFlags.addTo(cmd)
	f.studyFlags.addTo(cmd)
	cmd.MarkFlagsMutuallyExclusive("shard", "slurm")
	cmd.MarkFlagsMutuallyExclusive("shard", "print-script")
	return cmd
}

func (f *sweepFlags) sweep(cmd *cobra.Command, args []string) error {
	if f.jobs < 1 {
		return fault.At("--jobs", "", "want at least 1, got %d", f.jobs)
	}
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	if !study.Sweeps() {
		return fault.At(args[0], "", "there is nothing to sweep; add a [sweep] table with lists such as r1 = [1, 10, 100]")
	}
	grid, err := study.Grid()
	if err != nil {
		return err
	}
	if _, err := f.aim.ReadLimits(study); err != nil {
		return err
	}
	if err := f.aim.CheckRuns(grid.Runs()); err != nil {
		return err
	}
	study.NoteUnused(grid.Runs()...)
	printNotes(cmd, study)
	if onCluster, err := f.usesSlurm(cmd); err != nil {
		return err
	} else if onCluster {
		return f.sendToSlurm(cmd, args[0], len(grid.Points))
	}

	folder, err := f.openSweepFolder()
	if err != nil {
		return err
	}
	s, err := f.runGrid(cmd, grid, folder)
	if err != nil {
		return err
	}
	ranking := s.Rank(f.aim)
	if f.shard.count == 0 {
		if err := ranking.Save(folder, "Sweep of "+filepath.Base(args[0]), append(study.Notes(), timingNote)); err != nil {
			return err
		}
	}
	return cmp.Or(f.printSweep(cmd, ranking, folder), ranking.Err())
}

func (f *sweepFlags) openSweepFolder() (*results.Folder, error) {
	folder, err := f.openFolder()
	if err != nil {
		return nil, err
	}
	return folder, folder.Check(sweep.CSVFile, sweep.FrontFile)
}

// runGrid does the missing runs of the grid, or of this shard of it.
func (f *sweepFlags) runGrid(cmd *cobra.Command, grid *scenario.Grid, folder *results.Folder) (*sweep.Sweep, error) {
	s, err := sweep.Open(grid, folder.Dir)
	if err != nil {
		return nil, err
	}
	if f.shard.count > 0 {
		s = s.Shard(f.shard.index, f.shard.count)
	}
	runs, done, _ := s.Count()
	notef(cmd, "%s: %d already done, %d to do", countRuns(runs), done, runs-done)

	bar := newProgress(cmd.ErrOrStderr(), "runs")
	err = s.Run(cmd.Context(), f.jobs, bar.update)
	bar.clear()
	if err != nil {
		_, done, _ = s.Count()
		notef(cmd, "%d of %d runs are saved; the same command does the rest", done, runs)
	}
	return s, err
}

func (f *sweepFlags) printSweep(cmd *cobra.Command, s *sweep.Ranking, folder *results.Folder) (err error) {
	printWarnings(cmd, s.Warnings())
	if f.jobs > 1 {
		notef(cmd, "note: %s", timingNote)
	}
	runs, done, failed := s.Count()
	switch out := cmd.OutOrStdout(); {
	case f.asJSON:
		err = printJSON(out, s)
	case f.shard.count > 0:
		_, err = fmt.Fprintf(out, "Shard %v has saved %s in %s; the same command without --shard merges the shards\n",
			&f.shard, countRuns(done), folder.Path(""))
	case done > 0:
		err = errors.Join(printAnswer(out, s.Answer()), printTables(out, s.Best()...), printWhere(cmd, folder))
	}
	if err == nil && failed > 0 {
		return fmt.Errorf("%d of %d runs failed", failed, runs)
	}
	return err
}

// shard is the value of --shard. Its count is 0 if the flag is not given.
type shard struct{ index, count int }

func (s *shard) Type() string { return "I/N" }

func (s *shard) String() string {
	if s.count == 0 {
		return ""
	}
	return fmt.Sprintf("%d/%d", s.index, s.count)
}

func (s *shard) Set(text string) error {
	before, after, _ := strings.Cut(text, "/")
	index, indexErr := strconv.Atoi(before)
	count, countErr := strconv.Atoi(after)
	if indexErr != nil || countErr != nil || index < 0 || index >= count {
		return errors.New("want I/N with I from 0 to N-1, such as 0/3")
	}
	s.index, s.count = index, count
	return nil
}

func countRuns(n int) string {
	if n == 1 {
		return "1 run"
	}
	return fmt.Sprintf("%d runs", n)
}
