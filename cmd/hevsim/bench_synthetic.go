package main

import (
	"cmp"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/bench"
	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cuts"
)

// Limits of the grid, far beyond the paper's.
const (
	maxBenchDimension = 20
	maxBenchPeriods   = 1000
	maxBenchDraws     = 10_000
)

func newBenchSyntheticCommand() *cobra.Command {
	f := benchFlags{formulations: cuts.Names(), timeLimit: 2, plain: true, out: "results/bench-synthetic"}
	var e bench.Synthetic
	var full bool
	var problemsDir string
	cmd := &cobra.Command{
		Use:   "synthetic",
		Short: "Compare the formulations on the paper's random problems",
		Long: `Compare the formulations on seeded draws of the paper's random problems: model
size, root gap, nodes and time. The default is a quick subset of the paper's grid.

Root gaps are taken against each draw's optimum, which a separate solve with
presolve and tail bounds finds, so a solve that meets the time limit has one too.`,
		Example: `  hevsim bench synthetic
  hevsim bench synthetic --full --time-limit 60
  hevsim bench synthetic --states 2,4 --periods 10,20,30 --formulations wcg,spp
  hevsim bench synthetic --full --draws 1 --dump-problems draws`,
		Args: cobra.NoArgs,
		RunE: func(cmd *cobra.Command, _ []string) (err error) {
			if full {
				widen(cmd, "states", &e.States, 1, 2, 3, 4, 5)
				widen(cmd, "extra-controls", &e.ExtraControls, 0, 1, 2, 3, 4)
				if !cmd.Flags().Changed("draws") {
					e.Draws = 10
				}
			}
			if err := checkGrid(e); err != nil {
				return err
			}
			if problemsDir != "" {
				return writeDraws(cmd, e, problemsDir)
			}
			e.Plain = f.plain
			if e.Formulations, e.TimeLimit, err = f.parse(); err != nil {
				return err
			}
			return f.run(cmd, e.Run)
		},
	}
	f.add(cmd, "solve")
	flags := cmd.Flags()
	flags.BoolVar(&full, "full", false, "the paper's whole grid: 25 sizes, 10 draws of each")
	flags.IntSliceVar(&e.States, "states", []int{1, 3, 5}, "the `NUMBERS` of states")
	flags.IntSliceVar(&e.ExtraControls, "extra-controls", []int{0}, "the `NUMBERS` of controls beyond one for each state")
	flags.IntSliceVar(&e.Periods, "periods", []int{50}, "the `NUMBERS` of periods")
	flags.IntVar(&e.Draws, "draws", 1, "`N` problems of each size")
	flags.Uint64Var(&e.Seed, "seed", 1, "the `NUMBER` that fixes the draws")
	flags.BoolVar(&f.noPlots, "no-plots", false, "write no plots")
	flags.StringVar(&problemsDir, "dump-problems", "", "only write the draws into `DIR`, as hcp/1 files")
	return cmd
}

func checkGrid(e bench.Synthetic) error {
	return cmp.Or(
		checkCounts("--states", 1, maxBenchDimension, e.States...),
		checkCounts("--extra-controls", 0, maxBenchDimension, e.ExtraControls...),
		checkCounts("--periods", 1, maxBenchPeriods, e.Periods...),
		checkCounts("--draws", 1, maxBenchDraws, e.Draws),
	)
}

func writeDraws(cmd *cobra.Command, e bench.Synthetic, path string) error {
	dir, err := outfile.Open(path)
	if err != nil {
		return err
	}
	shapes := e.Shapes()
	progress := newProgress(cmd.ErrOrStderr(), "drawing")
	defer progress.clear()
	for i, shape := range shapes {
		for draw := range e.Draws {
			p, err := bench.Draw(cmd.Context(), shape, e.Seed, draw)
			if err != nil {
				return err
			}
			if err := dir.Write(p.Name+".json", p.Write); err != nil {
				return err
			}
			progress.update(i*e.Draws+draw+1, len(shapes)*e.Draws)
		}
	}
	progress.clear()
	notef(cmd, "%d problems are in %s", len(shapes)*e.Draws, dir.Path(""))
	return nil
}
