package main

import (
	"os"
	"path/filepath"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/bench"
	"github.com/hevsim/hevsim/internal/fault"
)

func newBenchSpeedCommand() *cobra.Command {
	f := benchFlags{formulations: []string{"wcg"}, timeLimit: 10}
	var repeat int
	cmd := &cobra.Command{
		Use:   "speed [PROBLEM.json|DIR]...",
		Short: "Time the closed loop, or solves of problem files",
		Long: `With problem files, or folders of them, time a solve of each from cold, and give
the geometric mean.

Without any, time the steps of the closed loop on UDDS: the defaults; horizon 80;
ten laps; and preset quadratic with gamma = 0.01, under MIQP and WC-G.`,
		Example: `  hevsim bench speed
  hevsim bench speed testdata/hcp/hev --formulations miqp,wcg --repeat 21`,
		RunE: func(cmd *cobra.Command, args []string) (err error) {
			if err := checkCounts("--repeat", 1, maxRepeat, repeat); err != nil {
				return err
			}
			if len(args) == 0 {
				for _, name := range []string{"formulations", "time-limit"} {
					if cmd.Flags().Changed(name) {
						return fault.At("--"+name, "", "applies to problem files, and none is given")
					}
				}
				return f.run(cmd, bench.StepTimes{Plain: f.plain, Repeat: repeat}.Run)
			}
			e := bench.ColdSolves{Read: readProblem, Plain: f.plain, Repeat: repeat}
			if e.Formulations, e.TimeLimit, err = f.parse(); err != nil {
				return err
			}
			if e.Files, err = problemFiles(args); err != nil {
				return err
			}
			return f.run(cmd, e.Run)
		},
	}
	f.add(cmd, "solve of a file")
	cmd.Flags().IntVar(&repeat, "repeat", 3, "measure `N` times, and report medians")
	return cmd
}

// problemFiles replaces each folder among the paths by the JSON files directly in it.
func problemFiles(paths []string) ([]string, error) {
	var files []string
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path) // reading it will say what is wrong
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, fault.In(path, err)
		}
		before := len(files)
		for _, entry := range entries {
			if name := entry.Name(); !entry.IsDir() && name[0] != '.' && strings.EqualFold(filepath.Ext(name), ".json") {
				files = append(files, filepath.Join(path, name))
			}
		}
		if len(files) == before {
			return nil, fault.At(path, "", "holds no .json file")
		}
	}
	return files, nil
}
