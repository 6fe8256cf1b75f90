package main

import (
	"bytes"
	"io"
	"math"
	"time"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/bench"
	"github.com/hevsim/hevsim/cmd/internal/mps"
	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/textenc"
	"github.com/hevsim/hevsim/solver"
)

const (
	maxProblemMiB = 64
	maxRepeat     = 1_000_000
	maxTimeLimit  = 1e9 // s; well within a time.Duration
	// leastGap stands in for --gap 0, which rounding errors put out of reach.
	leastGap = 1e-9
)

type solveFlags struct {
	formulation       string
	gap, timeLimit    float64
	nodeLimit, repeat int
	plain, asJSON     bool
	export            string
}

func newSolveCommand() *cobra.Command {
	var f solveFlags
	cmd := &cobra.Command{
		Use:   "solve PROBLEM.json",
		Short: "Solve one hybrid control problem",
		Long: `Solve one hybrid control problem, given in the JSON format hcp/1 or hcp/2.

The status is optimal, infeasible, unbounded, limit or failed; the exit status is 0
for all five. Ctrl-C ends the search as a limit does, with the best solution so far.`,
		Example: `  hevsim solve problem.json
  hevsim solve problem.json --formulation spp --json
  hevsim solve problem.json --plain --node-limit 1     the root relaxation alone
  hevsim solve problem.json --export problem.mps`,
		Args:              oneFile("a problem"),
		ValidArgsFunction: cobra.FixedCompletions([]string{"json"}, cobra.ShellCompDirectiveFilterFileExt),
		RunE:              func(cmd *cobra.Command, args []string) error { return f.solve(cmd, args[0]) },
	}
	flags := cmd.Flags()
	flags.StringVar(&f.formulation, "formulation", "wcg", "the relaxation, by `NAME`: miqp, wcg, wcnl or spp")
	flags.Float64Var(&f.gap, "gap", 1e-6, "the relative gap that counts as optimal, as a `FRACTION`")
	flags.Float64Var(&f.timeLimit, "time-limit", 0, "stop after this many `SECONDS` (default none)")
	flags.IntVar(&f.nodeLimit, "node-limit", 0, "stop after `N` nodes (default none)")
	flags.IntVar(&f.repeat, "repeat", 1, "solve from cold `N` times, and report the median time")
	flags.BoolVar(&f.plain, "plain", false, plainUsage)
	flags.StringVar(&f.export, "export", "", "also write the problem for other solvers, to `FILE.mps`")
	addJSONFlag(cmd, &f.asJSON)
	addEncodingFlag(cmd, new(string))
	completeFlag(cmd, "formulation", cuts.Names(), cobra.ShellCompDirectiveNoFileComp)
	return cmd
}

const plainUsage = "use the formulation alone, without presolve or tail bounds"

func (f solveFlags) solve(cmd *cobra.Command, path string) error {
	options, err := f.options()
	if err != nil {
		return err
	}
	p, err := readProblem(path)
	if err != nil {
		return err
	}
	warnIfGarbled(cmd, path, p.Name)
	if f.export != "" {
		if err := outfile.WriteSigned(f.export, mps.Signature, func(w io.Writer) error { return mps.Write(w, p) }); err != nil {
			return err
		}
	}
	r, elapsed, err := bench.Cold(cmd.Context(), p, options, f.repeat)
	if err != nil {
		return fault.In(path, err)
	}
	s := newSolution(p, options.Formulation, r, elapsed)
	if f.asJSON {
		return printJSON(cmd.OutOrStdout(), s)
	}
	return s.print(cmd.OutOrStdout())
}

func (f solveFlags) options() (solver.Options, error) {
	o := solver.Options{Gap: max(f.gap, leastGap), NodeLimit: f.nodeLimit, Plain: f.plain}
	if !(f.gap >= 0 && f.gap <= 1) {
		return o, fault.At("--gap", "", "is %g, but must be a fraction from 0 to 1", f.gap)
	}
	if f.nodeLimit < 0 {
		return o, fault.At("--node-limit", "", "is %d, but must not be negative", f.nodeLimit)
	}
	if err := checkCounts("--repeat", 1, maxRepeat, f.repeat); err != nil {
		return o, err
	}
	var err error
	if o.TimeLimit, err = timeLimit(f.timeLimit); err != nil {
		return o, err
	}
	o.Formulation, err = cuts.Parse(f.formulation)
	return o, err
}

// timeLimit turns the value of --time-limit into a duration, which is zero only for none.
func timeLimit(seconds float64) (time.Duration, error) {
	if !(seconds >= 0) {
		return 0, fault.At("--time-limit", "", "is %g, but must be a number of seconds, or 0 for no limit", seconds)
	}
	return time.Duration(math.Ceil(min(seconds, maxTimeLimit) * float64(time.Second))), nil
}

func checkCounts(flag string, least, most int, values ...int) error {
	for _, n := range values {
		if n < least || n > most {
			return fault.At(flag, "", "is %d, but must be from %d to %d", n, least, most)
		}
	}
	return nil
}

func readProblem(path string) (*solver.Problem, error) {
	data, err := textenc.ReadFile(path, maxProblemMiB)
	if err != nil {
		return nil, err
	}
	p, err := solver.ReadProblem(bytes.NewReader(data))
	return p, fault.In(path, err)
}
