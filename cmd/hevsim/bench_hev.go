package main

import (
	"regexp"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/bench"
	"github.com/hevsim/hevsim/mpc"
)

func newBenchHEVCommand() *cobra.Command {
	f := benchFlags{formulations: []string{"miqp", "wcg"}, timeLimit: 60, plain: true, out: "results/bench-hev"}
	var e bench.HEV
	var full bool
	var preset string
	var horizon int
	cmd := &cobra.Command{
		Use:   "hev",
		Short: "Compare the formulations on the paper's car, in closed loop",
		Long: `Compare the formulations in closed loop over a grid of r1, gamma and Ts: model size,
and the root gap, nodes and time of a step. The default is a quick subset of the
paper's grid. A run that meets the time limit is counted, and has no other figures.`,
		Example: `  hevsim bench hev
  hevsim bench hev --full
  hevsim bench hev --preset quadratic --r1 10 --formulations miqp,wcg,wcnl`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if full {
				widen(cmd, "r1", &e.R1, 1, 10, 100)
				widen(cmd, "ts", &e.Ts, 1, 0.5)
			}
			if e.Preset, err = mpc.LookupPreset(preset); err != nil {
				return err
			}
			e.Preset.Settings.Plain, e.Preset.Settings.Horizon = f.plain, horizon
			if e.Formulations, e.TimeLimit, err = f.parse(); err != nil {
				return err
			}
			return f.run(cmd, e.Run)
		},
	}
	f.add(cmd, "run")
	flags := cmd.Flags()
	flags.BoolVar(&full, "full", false, "the paper's whole grid: 18 settings")
	flags.Float64SliceVar(&e.R1, "r1", []float64{1, 100}, "the `WEIGHTS` on speed error")
	flags.Float64SliceVar(&e.Gamma, "gamma", []float64{0, 0.01, 0.02}, "the `SHARES` of the fuel rate carried into the next period")
	flags.Float64SliceVar(&e.Ts, "ts", []float64{1}, "the time steps, in `SECONDS`")
	for _, name := range []string{"r1", "gamma", "ts"} {
		flag := flags.Lookup(name) // its default would print with six decimals
		flag.DefValue = trailingZeros.ReplaceAllString(flag.DefValue, "$1")
	}
	flags.IntVar(&horizon, "horizon", 20, "the `PERIODS` that the controller looks ahead")
	flags.StringVar(&preset, "preset", "paper", "the car, cycle and costs, by `NAME`")
	flags.BoolVar(&f.noPlots, "no-plots", false, "write no plots")
	completeFlag(cmd, "preset", mpc.PresetNames(), cobra.ShellCompDirectiveNoFileComp)
	return cmd
}

var trailingZeros = regexp.MustCompile(`\.?0*([],])`)
