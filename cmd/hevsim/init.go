package main

import (
	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

func newInitCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "init",
		Short: "Print a commented scenario to start from",
		Long:  "Print a scenario that shows every key, with the preset's value and what it does.",
		Example: `  hevsim init > study.toml
  hevsim init --preset quadratic > study.toml`,
		Args:              cobra.NoArgs,
		ValidArgsFunction: cobra.NoFileCompletions,
		RunE: func(cmd *cobra.Command, _ []string) error {
			var study scenario.Study
			applyFlag(cmd, &study, "", "preset")
			run, err := study.Run()
			if err != nil {
				return err
			}
			_, err = cmd.OutOrStdout().Write(run.Template())
			return err
		},
	}
	addPresetFlag(cmd)
	return cmd
}
