package main

import (
	"cmp"
	"slices"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/cmd/internal/aim"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/sweep"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots"
	"github.com/hevsim/hevsim/vehicle"
)

var plotFormats = []string{string(plots.PNG), string(plots.SVG), string(plots.PDF)}

// studyFlags are the flags that run, compare and sweep share.
type studyFlags struct {
	cycleOptions drivecycles.Options
	set          []string
	out          string
	formats      []string
	noPlots      bool
	asJSON       bool

	// What study read, beside the runs.
	aim  *aim.Aim
	look results.Look
}

func (f *studyFlags) addTo(cmd *cobra.Command) {
	flags := cmd.Flags()
	flags.SortFlags = false
	addPresetFlag(cmd)
	flags.String("vehicle", "", "a `NAME` from \"hevsim vehicle\", or a TOML file (default: the preset's)")
	flags.String("cycle", "", "a `NAME` from \"hevsim cycle\", or a file; udds+hwfet chains two (default: the preset's)")
	flags.StringArrayVar(&f.set, "set", nil, "set a scenario's `KEY=VALUE`, such as r1=100; repeatable; \"hevsim init\" lists the keys")
	flags.Bool("charge-balance", false, "find the starting SOC at which the cycle ends where it began")
	flags.StringVar(&f.out, "out", "results", "write the results into `DIR`")
	addPlotFormatsFlag(cmd, &f.formats)
	flags.BoolVar(&f.noPlots, "no-plots", false, "draw no plots")
	addJSONFlag(cmd, &f.asJSON)
	addCycleFlags(cmd, &f.cycleOptions)

	completeFlag(cmd, "vehicle", vehicle.Names(), cobra.ShellCompDirectiveDefault)
	completeFlag(cmd, "cycle", drivecycles.Names(), cobra.ShellCompDirectiveDefault)
	completeFlag(cmd, "out", nil, cobra.ShellCompDirectiveFilterDirs)
	assignments := slices.Concat(scenario.Keys(), scenario.PlotKeys, []string{"objective"})
	for i := range assignments {
		assignments[i] += "="
	}
	completeFlag(cmd, "set", assignments, cobra.ShellCompDirectiveNoSpace|cobra.ShellCompDirectiveNoFileComp)
	cmd.ValidArgsFunction = cobra.FixedCompletions([]string{"toml"}, cobra.ShellCompDirectiveFilterFileExt)
}

func addPlotFormatsFlag(cmd *cobra.Command, names *[]string) {
	cmd.Flags().StringSliceVar(names, "plot-formats", plotFormats[:1], "`FORMATS` of the plots: "+strings.Join(plotFormats, ", "))
	completeFlag(cmd, "plot-formats", plotFormats, cobra.ShellCompDirectiveNoFileComp)
}

// matchPlotFormats returns the formats that --plot-formats lists.
func matchPlotFormats(names []string) ([]plots.Format, error) {
	names, err := matchNames("--plot-formats", "format", names, plotFormats)
	formats := make([]plots.Format, len(names))
	for i, name := range names {
		formats[i] = plots.Format(name)
	}
	return formats, err
}

func addPresetFlag(cmd *cobra.Command) {
	names := mpc.PresetNames()
	cmd.Flags().String("preset", "", "start from preset `NAME`: "+strings.Join(names, ", ")+" (default "+names[0]+")")
	completeFlag(cmd, "preset", names, cobra.ShellCompDirectiveNoFileComp)
}

// study reads the scenario file, if args name one, and applies the flags to it.
func (f *studyFlags) study(cmd *cobra.Command, args []string) (study *scenario.Study, err error) {
	study = new(scenario.Study)
	if len(args) > 0 {
		if study, err = scenario.Read(args[0]); err != nil {
			return nil, err
		}
	}
	for _, name := range []string{"preset", "vehicle", "cycle", "controller", "charge-balance"} {
		applyFlag(cmd, study, "", name)
	}
	for _, option := range cycleFlags(&f.cycleOptions) {
		applyFlag(cmd, study, "cycle_file.", option.name)
	}
	for _, assignment := range f.set {
		if err := study.Set(assignment); err != nil {
			return nil, err
		}
		if err := checkUse(cmd, assignment); err != nil {
			return nil, err
		}
	}
	if f.aim, err = aim.Read(study); err != nil {
		return nil, err
	}
	f.look, err = results.ReadLook(study, func() []string {
		grid, err := study.Grid()
		if err != nil { // The commands that use the grid report it.
			return nil
		}
		return sweep.PlotNames(grid)
	})
	return study, err
}

// keyUsers lists the commands that use the keys which only some do. The first match counts.
// Where a key shapes the study, another command refuses it; otherwise it gives a note.
var keyUsers = []struct {
	prefix   string
	commands []string
	refused  bool
}{
	{"tune.at_", []string{"sweep", "tune"}, true},
	{"tune.", []string{"tune"}, true},
	{"fit.", []string{"calibrate"}, true},
	{"objective", []string{"sweep", "tune"}, false},
	{"plots.figures", []string{"sweep", "tune"}, false},
	{"plots.trade_off", []string{"sweep", "tune"}, false},
	{"plots.panels", []string{"run", "compare", "plant"}, false},
}

// checkUse deals with an argument of --set that the command would ignore.
func checkUse(cmd *cobra.Command, assignment string) error {
	name, _, _ := strings.Cut(assignment, "=")
	name = strings.TrimSpace(name)
	key := strings.ToLower(cmp.Or(scenario.SectionKey(name), name))
	switch {
	case cmd.Name() == "calibrate" && strings.HasPrefix(key, "sweep."):
		return fault.At("--set", name, "calibrate sweeps nothing; its cases are the file's [[test]] tables")
	case cmd.Name() == "compare" && key == "controller":
		notef(cmd, "note: controller changes nothing here; name the controllers in --controllers")
	}
	for _, users := range keyUsers {
		if !strings.HasPrefix(key, users.prefix) {
			continue
		}
		commands := strings.Join(users.commands, ", ")
		switch {
		case slices.Contains(users.commands, cmd.Name()):
		case users.refused:
			return fault.At("--set", name, "%s does not use this; it is for %s", cmd.Name(), commands)
		default:
			notef(cmd, "note: %s changes nothing here; it is for %s", name, commands)
		}
		break
	}
	return nil
}

// applyFlag sets the key that is named after a flag, if the user gave that flag.
func applyFlag(cmd *cobra.Command, study *scenario.Study, table, name string) {
	if flag := cmd.Flag(name); flag != nil && flag.Changed {
		study.SetFlag("--"+name, table+strings.ReplaceAll(name, "-", "_"), flag.Value.String())
	}
}

// openFolder makes the output folder, so that a bad one is found before any work.
func (f *studyFlags) openFolder() (*results.Folder, error) {
	formats, err := matchPlotFormats(f.formats)
	if err != nil {
		return nil, err
	}
	if f.out == "" {
		return nil, fault.At("--out", "", "the folder's name is empty")
	}
	if !f.noPlots {
		f.look.Formats = formats
	}
	return results.Open(f.out, f.look)
}

// matchNames returns the choices that a flag lists, each at most once.
func matchNames(flag, kind string, names, choices []string) ([]string, error) {
	var matched []string
	for _, name := range names {
		name, err := suggest.Match(kind, name, choices)
		if err != nil {
			return nil, fault.In(flag, err)
		}
		if slices.Contains(matched, name) {
			return nil, fault.At(flag, "", "%s is listed twice", name)
		}
		matched = append(matched, name)
	}
	if matched == nil {
		return nil, fault.At(flag, "", "name at least one of %s", strings.Join(choices, ", "))
	}
	return matched, nil
}

// printNotes shows how the study's files were read.
func printNotes(cmd *cobra.Command, study *scenario.Study) {
	for _, note := range study.Notes() {
		if !slices.Contains(study.Warnings(), note) {
			notef(cmd, "note: %s", note)
		}
	}
	printWarnings(cmd, study.Warnings())
}

func printWarnings(cmd *cobra.Command, warnings []string) {
	for _, warning := range warnings {
		notef(cmd, "warning: %s", warning)
	}
}
