package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/fleet"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/textenc"
)

type fleetFlags struct {
	studyFlags
	controller string
}

func newFleetCommand() *cobra.Command {
	var f fleetFlags
	cmd := &cobra.Command{
		Use:   "fleet [CARS.csv]",
		Short: "Predict the tests of real cars, to see how far the model holds",
		Long: `Build each car of a list from the built-in base of its architecture, its test
weight, road load and rated power. Drive EPA's tests, and set the result beside
what was measured. Without a file, the list is 35 cars from the US EPA's.

A list has the columns year, make, model, architecture, rated_hp, test_weight_lb,
target_A_lbf, target_B_lbf_mph, target_C_lbf_mph2, ftp_mpg, hwfet_mpg and
us06_mpg. It may add base, motor_kW and battery_kWh.

The folder --out receives fleet.json, a plot and report.html.`,
		Example: `  hevsim fleet --out results/fleet`,
		Args:    cobra.MaximumNArgs(1),
		RunE:    f.fleet,
	}
	flags, names := cmd.Flags(), scenario.Controllers()
	flags.SortFlags = false
	flags.StringVar(&f.controller, "controller", "rule", "the controller's `NAME`: "+strings.Join(names, ", "))
	flags.StringArrayVar(&f.set, "set", nil, "set a scenario's `KEY=VALUE` for every car; repeatable")
	flags.StringVar(&f.out, "out", "results", "write the results into `DIR`")
	addPlotFormatsFlag(cmd, &f.formats)
	flags.BoolVar(&f.noPlots, "no-plots", false, "draw no plots")
	addJSONFlag(cmd, &f.asJSON)
	completeFlag(cmd, "controller", names, cobra.ShellCompDirectiveNoFileComp)
	completeFlag(cmd, "out", nil, cobra.ShellCompDirectiveFilterDirs)
	return cmd
}

// readFleet returns the cars of the file that args name, or else EPA's.
func readFleet(args []string) (file string, cars []fleet.Car, err error) {
	const mostMegabytes = 10
	file, data := "epa-fleet.csv", fleet.EPA
	if len(args) > 0 {
		file = args[0]
		if data, err = textenc.ReadFile(file, mostMegabytes); err != nil {
			return "", nil, err
		}
	}
	cars, err = fleet.Read(file, data)
	return file, cars, err
}

func (f *fleetFlags) fleet(cmd *cobra.Command, args []string) error {
	file, cars, err := readFleet(args)
	if err != nil {
		return err
	}
	newStudy := func() (*scenario.Study, error) {
		study := new(scenario.Study)
		study.SetFlag("--controller", "controller", f.controller)
		for _, assignment := range f.set {
			if err := study.Set(assignment); err != nil {
				return nil, err
			}
		}
		return study, nil
	}
	folder, err := f.openFolder()
	if err != nil {
		return err
	}
	if err := folder.Check(fleet.File); err != nil {
		return err
	}
	bar := newProgress(cmd.ErrOrStderr(), "cars")
	result, err := fleet.Predict(cmd.Context(), file, cars, newStudy, bar.update)
	bar.clear()
	if err != nil {
		return err
	}
	if err := result.Save(folder); err != nil {
		return err
	}
	printWarnings(cmd, result.Warnings)
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), result)
	}
	if err := printTables(cmd.OutOrStdout(), result.Tables()...); err != nil {
		return err
	}
	return printWhere(cmd, folder)
}
