package main

import (
	"fmt"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/version"
)

func newRootCommand() *cobra.Command {
	root := &cobra.Command{
		Use:   "hevsim",
		Short: "Simulate the energy management of a hybrid car",
		Long: `hevsim drives a hybrid car over a speed cycle under mixed-integer model predictive
control, and compares controllers, their settings and powertrains.

Exit status: 0 done, 1 failed, 2 bad input or usage.`,
		Example: `  hevsim compare                # MIQP beside WC-G: the 2010 Prius on UDDS
  hevsim run --cycle hwfet --set r1=100
  hevsim init > study.toml      # a commented scenario to edit
  hevsim sweep study.toml
  hevsim tune --set 'tune.r1=[0.1, 100]' --set tune.at_most.speed_error_rms_m_s=0.05`,
		Version:       version.String(),
		SilenceErrors: true,
		SilenceUsage:  true,
	}
	root.SetVersionTemplate("hevsim {{.Version}}\n")
	root.AddCommand(
		newRunCommand(),
		newCompareCommand(),
		newLabelCommand(),
		newFleetCommand(),
		newSweepCommand(),
		newTuneCommand(),
		newCalibrateCommand(),
		newPlantCommand(),
		newCycleCommand(),
		newInitCommand(),
		newVehicleCommand(),
		newSolveCommand(),
		newBenchCommand(),
	)
	refuseUnknownTopics(root)
	return root
}

// oneFile checks that a command is given one file, of a kind such as "a scenario".
func oneFile(kind string) cobra.PositionalArgs {
	return func(cmd *cobra.Command, args []string) error {
		if len(args) != 1 {
			return fmt.Errorf("%s takes the file of %s, and got %d files", cmd.Name(), kind, len(args))
		}
		return nil
	}
}

// refuseUnknownTopics makes "help WORD" and "completion WORD" errors of usage
// for a wrong word; cobra prints its help and succeeds.
func refuseUnknownTopics(root *cobra.Command) {
	root.InitDefaultHelpCmd()
	root.InitDefaultCompletionCmd()
	for _, cmd := range root.Commands() {
		switch cmd.Name() {
		case "help":
			cmd.Args = func(_ *cobra.Command, args []string) error {
				_, _, err := root.Find(args)
				return err
			}
		case "completion":
			cmd.RunE = func(cmd *cobra.Command, _ []string) error { return cmd.Help() }
		}
	}
}
