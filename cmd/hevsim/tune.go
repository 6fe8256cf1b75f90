package main

import (
	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/sweep"
	"github.com/hevsim/hevsim/cmd/internal/tune"
)

func newTuneCommand() *cobra.Command {
	var f searchFlags
	cmd := &cobra.Command{
		Use:   "tune [SCENARIO.toml]",
		Short: "Find the settings that are best in one figure, under limits",
		Long: `Search the ranges in the scenario's [tune] table for the best objective:

  objective = "co2_g_per_km"  # any figure of summary.json; "-name" maximises.
                              # The default is fuel_l_per_100km.
  [tune]                      # any numeric key, and its range
  r1 = [0.1, 100]
  [tune.at_most]              # any figure of summary.json; likewise [tune.at_least]
  speed_error_rms_m_s = 0.05

The combinations of a [sweep] table are cases. The objective is their mean, and
each must meet the limits. With plots.trade_off, the search also finds the Pareto
front of two figures. The folder --out receives tuned.toml, trials.csv, plots and
report.html. If no run meets the limits, tuned.toml holds the nearest and the exit
status is 1.

Each run is saved as it comes, so the same command goes on after Ctrl-C.`,
		Example: `  hevsim tune study.toml
  hevsim tune --controller ecms --set 'tune.ecms.patience=[0.02, 2]' --set tune.at_most.engine_starts=25
  hevsim run results/tuned.toml --cycle la92 --out check`,
		Args: cobra.MaximumNArgs(1),
		RunE: f.tune,
	}
	f.addTo(cmd, "200 for each key and case, or 400 with a trade-off")
	return cmd
}

func (f *searchFlags) tune(cmd *cobra.Command, args []string) error {
	study, err := f.study(cmd, args)
	if err != nil {
		return err
	}
	tuning, err := tune.New(study, f.aim)
	if err != nil {
		return err
	}
	files := []string{tune.File}
	if f.aim.TradeOff != nil {
		files = append(files, sweep.FrontFile)
	}
	result, err := runSearch(cmd, f, study, tuning, files...)
	if err != nil {
		return err
	}
	return result.Err()
}
