package main

import (
	"fmt"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
)

// driveFlags are the flags that run and compare share.
type driveFlags struct {
	studyFlags
	details bool
}

func (f *driveFlags) addTo(cmd *cobra.Command) {
	cmd.Flags().BoolVar(&f.details, "details", false, "also print each phase of the cycle, and the energy audit")
	f.studyFlags.addTo(cmd)
}

type runFlags struct {
	driveFlags
	dumpDir string
}

func newRunCommand() *cobra.Command {
	var f runFlags
	cmd := &cobra.Command{
		Use:   "run [SCENARIO.toml]",
		Short: "Drive one cycle under one controller",
		Long: `Drive a vehicle over a cycle under one controller, and print its fuel, charge
and solver figures. Flags override the scenario, which overrides its preset.

The folder --out receives summary.json, trace.csv, plots, report.html, and a
scenario.toml that gives the same result again.`,
		Example: `  hevsim run --cycle hwfet --set r1=100 --set Ts=0.5
  hevsim run study.toml --controller dp --details
  hevsim run --cycle log.csv --speed-unit km/h --vehicle mycar.toml`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.run,
	}
	names := scenario.Controllers()
	cmd.Flags().String("controller", "", "the controller's `NAME`: "+strings.Join(names, ", ")+", or a trace file to replay (default "+names[0]+")")
	completeFlag(cmd, "controller", names, cobra.ShellCompDirectiveDefault)
	cmd.Flags().StringVar(&f.dumpDir, "dump-problems", "", "write each step's problem into `DIR`, for \"hevsim solve\"")
	f.addTo(cmd)
	return cmd
}

func (f *runFlags) run(cmd *cobra.Command, args []string) error {
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	run, err := study.Run()
	if err != nil {
		return err
	}
	if f.dumpDir != "" && !run.IsMPC() {
		return fault.At("--dump-problems", "", "%s solves no problems; only the MPC controllers do", run.Controller())
	}
	noteUnswept(cmd, study, run)
	folder, err := f.openFolder()
	if err != nil {
		return err
	}
	if err := folder.CheckRun(); err != nil {
		return err
	}
	var hooks scenario.Hooks
	if f.dumpDir != "" {
		if hooks.OnProblem, err = results.ProblemWriter(f.dumpDir, run.Steps()); err != nil {
			return err
		}
	}

	outcome, err := drive(cmd, run, hooks)
	if err != nil {
		return err
	}
	outcomes := results.Outcomes{outcome}
	summary := results.Summarize(outcome.Result)
	if err := folder.SaveRun(outcome, summary); err != nil {
		return err
	}
	if err := folder.SaveReport(outcomes.Page(study.Notes(), folder.Plots(outcome.Result))); err != nil {
		return err
	}
	printWarnings(cmd, outcomes.Warnings())
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), summary)
	}
	return f.printOutcomes(cmd, outcomes, folder)
}

const unsweptNote = `[sweep] is used only by "hevsim sweep" and "hevsim tune"`

// noteUnswept shows how the files were read, and that [sweep] and any key which the runs ignore play no part.
func noteUnswept(cmd *cobra.Command, study *scenario.Study, runs ...*scenario.Run) {
	study.NoteUnused(runs...)
	printNotes(cmd, study)
	if study.Sweeps() {
		notef(cmd, "note: %s", unsweptNote)
	}
}

// drive does one run and shows its progress.
func drive(cmd *cobra.Command, run *scenario.Run, hooks scenario.Hooks) (results.Outcome, error) {
	bar := newProgress(cmd.ErrOrStderr(), run.Controller())
	defer bar.clear()
	hooks.Progress = bar.update
	result, err := run.Drive(cmd.Context(), hooks)
	return results.Outcome{Run: run, Result: result}, err
}

func (f *driveFlags) printOutcomes(cmd *cobra.Command, outcomes results.Outcomes, folder *results.Folder) error {
	tables := results.Tables(outcomes.Summaries())
	if !f.details {
		tables = tables[:1]
	}
	if err := printTables(cmd.OutOrStdout(), tables...); err != nil {
		return err
	}
	return printWhere(cmd, folder)
}

func printWhere(cmd *cobra.Command, folder *results.Folder) error {
	if undrawn := folder.Undrawn(); len(undrawn) > 0 {
		notef(cmd, "note: plots.only names plots that these results do not have: %s", strings.Join(undrawn, ", "))
	}
	_, err := fmt.Fprintf(cmd.OutOrStdout(), "Results are in %s; open %s\n", folder.Path(""), folder.ReportPath())
	return err
}
