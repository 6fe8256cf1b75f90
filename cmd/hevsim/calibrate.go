package main

import (
	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/calibrate"
	"github.com/hevsim/hevsim/internal/fault"
)

func newCalibrateCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "calibrate TESTS.toml",
		Short: "Fit a car to measured totals of fuel and battery energy",
		Long: `Fit keys of the vehicle, within ranges, to the totals of dynamometer tests:

  vehicle = "prius-2010"
  controller = "rule"
  [fit]                       # any numeric key of the vehicle, and its range
  engine.fuel_scale = [0.9, 1.2]
  [[test]]                    # any scenario key, and what was measured
  cycle = "udds"
  fuel_g = 299.9
  battery_Wh = -113           # net, out of the terminals
  hold_out = false            # true: only predicted

Fuel is compared at equal battery energy. The folder --out receives the fitted
vehicle.toml, tests.csv, trials.csv, plots and report.html.

Each run is saved as it comes, so the same command goes on after Ctrl-C.`,
		Example: `  hevsim calibrate tests.toml
  hevsim run --vehicle results/vehicle.toml --cycle us06 --out check`,
		Args: oneFile("a scenario"),
		RunE: f.calibrate,
	}
	f.addTo(cmd, "150 for each key and fitted test")
	return cmd
}

func (f *searchFlags) calibrate(cmd *cobra.Command, args []string) error {
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	entries, err := study.Entries("fit")
	if err != nil {
		return err
	}
	if study.Sweeps() {
		notef(cmd, "note: %s", unsweptNote)
	}
	calibration, err := calibrate.New(study, entries)
	if err != nil {
		return fault.In(args[0], err)
	}
	_, err = runSearch(cmd, f, study, calibration, calibrate.File, calibrate.TestsFile)
	return err
}
