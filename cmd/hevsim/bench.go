package main

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/bench"
	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cmd/internal/report"
	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/solver"
)

func newBenchCommand() *cobra.Command {
	cmd := &cobra.Command{
		Use:   "bench",
		Short: "Run the paper's two experiments, or time the solver",
		Long: `Run the two experiments of Lee, Im and Atamtürk, "Strong Formulations for Hybrid
System Control" (2024), or time the solver. Solves run one at a time.`,
		Args: cobra.ArbitraryArgs,
		RunE: func(cmd *cobra.Command, args []string) error {
			if len(args) > 0 {
				return suggest.Unknown("benchmark", args[0], []string{"synthetic", "hev", "speed"})
			}
			return cmd.Help()
		},
	}
	cmd.AddCommand(newBenchSyntheticCommand(), newBenchHEVCommand(), newBenchSpeedCommand())
	return cmd
}

// benchFlags are those that every benchmark takes. Their values before add are the defaults.
type benchFlags struct {
	formulations           []string
	timeLimit              float64
	out                    string
	plain, noPlots, asJSON bool
}

// add registers the flags. limited says what the time limit applies to.
func (f *benchFlags) add(cmd *cobra.Command, limited string) {
	flags := cmd.Flags()
	flags.StringSliceVar(&f.formulations, "formulations", f.formulations, "the `NAMES` to compare, from miqp, wcg, wcnl, spp")
	flags.Float64Var(&f.timeLimit, "time-limit", f.timeLimit, "`SECONDS` for each "+limited+"; 0 for no limit")
	flags.BoolVar(&f.plain, "plain", f.plain, plainUsage)
	flags.StringVar(&f.out, "out", f.out, "write results.csv and any plots into `DIR`")
	addJSONFlag(cmd, &f.asJSON)
	completeFlag(cmd, "formulations", cuts.Names(), cobra.ShellCompDirectiveNoFileComp)
}

func (f *benchFlags) parse() (formulations []solver.Formulation, limit time.Duration, err error) {
	for _, name := range f.formulations {
		formulation, err := cuts.Parse(name)
		if err != nil {
			return nil, 0, err
		}
		if !slices.Contains(formulations, formulation) {
			formulations = append(formulations, formulation)
		}
	}
	if len(formulations) == 0 {
		return nil, 0, fault.At("--formulations", "", "names no formulation")
	}
	limit, err = timeLimit(f.timeLimit)
	return formulations, limit, err
}

type experiment func(context.Context, bench.Progress) (*bench.Table, error)

const benchResults = "results.csv"

// run carries out an experiment, prints its table, and writes it with plots.
func (f *benchFlags) run(cmd *cobra.Command, run experiment) error {
	dir, err := f.open()
	if err != nil {
		return err
	}
	progress := newProgress(cmd.ErrOrStderr(), cmd.Name())
	table, err := run(cmd.Context(), progress.update)
	progress.clear()
	if err != nil {
		return err
	}
	if err := f.print(cmd, table); err != nil || dir == nil {
		return err
	}
	if err := dir.Write(benchResults, table.WriteCSV); err != nil {
		return err
	}
	if err := dir.Prune(func(name string) bool { return strings.HasPrefix(name, "by-") }); err != nil {
		return err
	}
	if !f.noPlots {
		if err := report.SaveFigures(dir, table.Figures(), plots.PNG); err != nil {
			return err
		}
	}
	notef(cmd, "Results are in %s", dir.Path(""))
	return nil
}

// open returns the output folder, or nil if none is wanted.
func (f *benchFlags) open() (*outfile.Dir, error) {
	if f.out == "" {
		return nil, nil
	}
	dir, err := outfile.Open(f.out)
	if err != nil {
		return nil, err
	}
	return dir, dir.Check(benchResults)
}

func (f *benchFlags) print(cmd *cobra.Command, table *bench.Table) error {
	w := cmd.OutOrStdout()
	if f.asJSON {
		return printJSON(w, table)
	}
	if err := printTable(w, table.Cells(), len(table.Keys)); err != nil {
		return err
	}
	text := "\n"
	for _, r := range table.Ratios {
		text += fmt.Sprintf("%6.2f  %s\n", r.Value, r.Name)
	}
	_, err := fmt.Fprintln(w, text+table.Method)
	return err
}

// widen sets a list to the paper's full grid, unless the user has given it.
func widen[T int | float64](cmd *cobra.Command, flag string, list *[]T, grid ...T) {
	if !cmd.Flags().Changed(flag) {
		*list = grid
	}
}
