package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/label"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
)

var procedures = []string{"epa", "wltp"}

type labelFlags struct {
	driveFlags
	procedure string
}

func newLabelCommand() *cobra.Command {
	var f labelFlags
	cmd := &cobra.Command{
		Use:   "label [SCENARIO.toml]",
		Short: "Estimate a car's EPA or WLTP label",
		Long: `Drive the tests of a certification procedure, with their warm-up laps and
soaks, and work out the label. A plug-in also depletes its battery, for its
range and its utility factor. The result is an estimate, and no certified figure.

The procedure sets the cycles, the temperatures and the starting charge. The
folder --out receives label.json, a plot of each test, and report.html.`,
		Example: `  hevsim label --vehicle mycar.toml --controller rule
  hevsim label --vehicle prius-prime-2017 --procedure wltp`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.label,
	}
	cmd.Flags().StringVar(&f.procedure, "procedure", procedures[0],
		"the procedure's `NAME`: "+strings.Join(procedures, ", "))
	completeFlag(cmd, "procedure", procedures, cobra.ShellCompDirectiveNoFileComp)
	names := scenario.Controllers()
	cmd.Flags().String("controller", "",
		"the controller's `NAME`: "+strings.Join(names, ", ")+" (default "+names[0]+")")
	completeFlag(cmd, "controller", names, cobra.ShellCompDirectiveNoFileComp)
	f.addTo(cmd)
	cmd.Flag("details").Usage = "also print each bag of the tests"
	return cmd
}

func (f *labelFlags) label(cmd *cobra.Command, args []string) error {
	procedure, err := suggest.Match("procedure", f.procedure, procedures)
	if err != nil {
		return fault.In("--procedure", err)
	}
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	cell, err := label.NewCell(study)
	if err != nil {
		return err
	}
	noteUnswept(cmd, study, cell.Run())
	folder, err := f.openFolder()
	if err != nil {
		return err
	}
	if err := folder.Check(label.File); err != nil {
		return err
	}

	bar, drive := newProgress(cmd.ErrOrStderr(), procedure), cell.EPA
	if procedure == "wltp" {
		drive = cell.WLTP
	}
	cell.Progress = bar.update
	result, err := drive(cmd.Context())
	bar.clear()
	if err != nil {
		return err
	}
	if err := result.Save(folder, study.Notes()); err != nil {
		return err
	}
	printWarnings(cmd, result.Warnings)
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	tables := result.Tables()
	if !f.details {
		tables = tables[:1]
	}
	if err := printTables(cmd.OutOrStdout(), tables...); err != nil {
		return err
	}
	return printWhere(cmd, folder)
}
