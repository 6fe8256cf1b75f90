package main

import (
	"errors"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

type compareFlags struct {
	driveFlags
	controllers []string
}

func newCompareCommand() *cobra.Command {
	var f compareFlags
	cmd := &cobra.Command{
		Use:   "compare [SCENARIO.toml]",
		Short: "Drive one cycle under several controllers, side by side",
		Long: `Drive the same vehicle and cycle under each controller in turn, and print their
figures side by side. With dp among them, the table shows each one's fuel above
that optimum.

The folder --out receives the comparison's plots and report.html, and for each
controller a folder like that of "hevsim run".`,
		Example: `  hevsim compare
  hevsim compare --controllers wcg,dp,ecms,rule --cycle wltc3b
  hevsim compare --preset quadratic --set gamma=0.01 --set plain=true`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.compare,
	}
	names := scenario.Controllers()
	cmd.Flags().StringSliceVar(&f.controllers, "controllers", []string{"miqp", "wcg"},
		"the controllers' `NAMES`, from "+strings.Join(names, ", ")+", or a trace file to replay")
	completeFlag(cmd, "controllers", names, cobra.ShellCompDirectiveDefault)
	f.addTo(cmd)
	return cmd
}

func (f *compareFlags) compare(cmd *cobra.Command, args []string) error {
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	runs, err := comparedRuns(study, f.controllers)
	if err != nil {
		return err
	}
	noteUnswept(cmd, study, runs...)
	folder, err := f.openFolder()
	if err != nil {
		return err
	}
	if err := folder.CheckComparison(runs); err != nil {
		return err
	}

	// One run at a time, so that none disturbs another's solve times. One that
	// fails does not take the others' results with it.
	var outcomes results.Outcomes
	var failures error
	for _, run := range runs {
		outcome, err := drive(cmd, run, scenario.Hooks{})
		if err == nil {
			outcomes = append(outcomes, outcome)
		} else if failures = errors.Join(failures, err); cmd.Context().Err() != nil {
			return failures
		}
	}
	if len(outcomes) == 0 {
		return failures
	}

	notes := study.Notes()
	if failures != nil {
		notes = append(strings.Split(failures.Error(), "\n"), notes...)
	}
	if err := folder.SaveComparison(outcomes, notes); err != nil {
		return err
	}
	printWarnings(cmd, outcomes.Warnings())
	if f.asJSON {
		return errors.Join(failures, printJSON(cmd.OutOrStdout(), outcomes.Summaries()))
	}
	return errors.Join(failures, f.printOutcomes(cmd, outcomes, folder))
}
