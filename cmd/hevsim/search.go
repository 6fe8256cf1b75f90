package main

import (
	"context"
	"encoding/json"
	"errors"
	"runtime"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/internal/fault"
)

// searchFlags are the flags of tune and calibrate.
type searchFlags struct {
	studyFlags
	jobs, runs int
}

func (f *searchFlags) addTo(cmd *cobra.Command, defaultBudget string) {
	cmd.Flags().IntVar(&f.runs, "runs", 0, "do at most `N` runs in all (default: "+defaultBudget+")")
	cmd.Flags().IntVar(&f.jobs, "jobs", runtime.GOMAXPROCS(0), "do `N` runs at a time")
	cmd.Flags().String("controller", "",
		"the controller's `NAME`: "+strings.Join(scenario.Controllers(), ", ")+" (default: the scenario's)")
	completeFlag(cmd, "controller", scenario.Controllers(), cobra.ShellCompDirectiveNoFileComp)
	f.studyFlags.addTo(cmd)
}

// A searchJob is a tuning or a calibration, checked and ready to run.
type searchJob[R searchResult] interface {
	Budgets() (least, usual int)
	Run(context.Context, *search.Runner) (R, error)
}

// A searchResult is what such a job found.
type searchResult interface {
	json.Marshaler
	Answer() []string
	Tables() []report.Table
	Warnings() []string
	Save(folder *results.Folder, notes []string) error
}

// runSearch runs a job, and saves and prints its result. files are those that it will write.
func runSearch[R searchResult](
	cmd *cobra.Command, f *searchFlags, study *scenario.Study, job searchJob[R], files ...string,
) (result R, err error) {
	printNotes(cmd, study)
	notes := slices.Clone(study.Notes()) // before the trials add those of their own cars
	least, budget := job.Budgets()
	if cmd.Flag("runs").Changed {
		budget = f.runs
	}
	if budget < least {
		return result, fault.At("--runs", "", "want at least %d, for the start and one trial; got %d", least, budget)
	}
	if f.jobs < 1 {
		return result, fault.At("--jobs", "", "want at least 1, got %d", f.jobs)
	}
	folder, err := f.openFolder()
	if err != nil {
		return result, err
	}
	if err := folder.Check(append(files, search.TrialsFile)...); err != nil {
		return result, err
	}

	bar := newProgress(cmd.ErrOrStderr(), "runs")
	runner := &search.Runner{Dir: folder.Dir, Jobs: f.jobs, Budget: budget, Progress: bar.update}
	result, err = job.Run(cmd.Context(), runner)
	bar.clear()
	if errors.Is(err, context.Canceled) {
		notef(cmd, "%d runs are saved; the same command goes on from there", runner.Runs)
	}
	if err != nil {
		return result, err
	}
	notef(cmd, "%s: %d already done, %d new", countRuns(runner.Runs), runner.Reused, runner.Runs-runner.Reused)

	if err := result.Save(folder, notes); err != nil {
		return result, err
	}
	printWarnings(cmd, result.Warnings())
	if f.asJSON {
		return result, printJSON(cmd.OutOrStdout(), result)
	}
	out := cmd.OutOrStdout()
	err = errors.Join(printAnswer(out, result.Answer()), printTables(out, result.Tables()...), printWhere(cmd, folder))
	return result, err
}
