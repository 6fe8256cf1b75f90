package main

import (
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
)

func newCycleCommand() *cobra.Command {
	var (
		options drivecycles.Options
		asJSON  bool
		out     string
	)
	cmd := &cobra.Command{
		Use:   "cycle [NAME|FILE]",
		Short: "List the built-in cycles, or show how one is read",
		Long: `Without an argument, list the built-in cycles. With one, show a cycle's figures
and, for a file, which columns and units were taken and what was repaired.

A file is delimited text, a VBO file, GPX or SUMO's XML (each also in a .gz or
.zip), an xlsx workbook or a MATLAB file (up to -v7). A speed or grade unit is
never guessed: where the file leaves something open, the error names the flag
that settles it. run, compare and sweep take the same flags.`,
		Example: `  hevsim cycle
  hevsim cycle wltc3b
  hevsim cycle dyno.txt --speed-unit mph
  hevsim cycle cycles.xlsx --sheet Urban --speed-column "Actual speed"
  hevsim cycle fcd.xml.gz --where vehicle_id=car0
  hevsim cycle track.gpx --out checked`,
		Args:              cobra.MaximumNArgs(1),
		ValidArgsFunction: cobra.FixedCompletions(drivecycles.Names(), cobra.ShellCompDirectiveDefault),
		RunE: func(cmd *cobra.Command, args []string) error {
			switch {
			case cmd.Flags().Changed("out") && (len(args) == 0 || out == ""):
				return fault.At("--out", "", "name a cycle and a folder, as in hevsim cycle log.csv --out checked")
			case len(args) == 0:
				return listCycles(cmd, asJSON)
			}
			return showCycle(cmd, args[0], options, out, asJSON)
		},
	}
	addCycleFlags(cmd, &options)
	cmd.Flags().StringVar(&out, "out", "", "write the repaired cycle as CSV, and a plot of it beside the raw one, into `DIR`")
	completeFlag(cmd, "out", nil, cobra.ShellCompDirectiveFilterDirs)
	addJSONFlag(cmd, &asJSON)
	return cmd
}

// cycleFacts is what the cycle command prints with --json.
type cycleFacts struct {
	Name        string               `json:"name"`
	Source      string               `json:"source"`
	Samples     int                  `json:"samples"`
	Duration    float64              `json:"duration_s"`
	Distance    float64              `json:"distance_km"`
	TopSpeed    float64              `json:"top_speed_kmh"`
	MeanSpeed   float64              `json:"mean_speed_kmh"`
	LowestGrade float64              `json:"grade_min_pct"`
	TopGrade    float64              `json:"grade_max_pct"`
	Phases      []cyclePhase         `json:"phases"`
	Soaks       []cycleSoak          `json:"soaks"`
	ReadAs      string               `json:"read_as,omitempty"`
	Columns     []drivecycles.Column `json:"columns"`
	Notes       []string             `json:"notes"`
}

type cyclePhase struct {
	Name  string  `json:"name"`
	Start float64 `json:"start_s"`
	End   float64 `json:"end_s"`
}

type cycleSoak struct {
	Time     float64 `json:"time_s"`
	Duration float64 `json:"duration_s"`
}

func factsOfCycle(c *drivecycles.Cycle, reading drivecycles.Reading) cycleFacts {
	f := cycleFacts{
		Name: c.Name, Source: c.Source, Samples: len(c.Time),
		Duration: c.Duration(), Distance: c.Distance() / 1000,
		TopSpeed: 3.6 * c.TopSpeed(), MeanSpeed: 3.6 * c.Distance() / c.Duration(),
		ReadAs: reading.Format,
		// Lists are [] in JSON when they are empty, never null.
		Phases:  []cyclePhase{},
		Soaks:   []cycleSoak{},
		Columns: append([]drivecycles.Column{}, reading.Columns...),
		Notes:   append([]string{}, reading.Notes...),
	}
	if c.Grade != nil {
		f.LowestGrade, f.TopGrade = 100*slices.Min(c.Grade), 100*slices.Max(c.Grade)
	}
	for _, p := range c.Phases {
		f.Phases = append(f.Phases, cyclePhase(p))
	}
	for _, s := range c.Soaks {
		f.Soaks = append(f.Soaks, cycleSoak(s))
	}
	return f
}

func listCycles(cmd *cobra.Command, asJSON bool) error {
	var all []cycleFacts
	rows := [][]string{{"Cycle", "Source", "Duration (s)", "Distance (km)", "Top speed (km/h)"}}
	for _, name := range drivecycles.Names() {
		c, err := drivecycles.Builtin(name)
		if err != nil {
			return err
		}
		f := factsOfCycle(c, drivecycles.Reading{})
		all = append(all, f)
		rows = append(rows, []string{f.Name, f.Source, fmt.Sprint(f.Duration), fmt.Sprintf("%.3f", f.Distance), fmt.Sprintf("%.1f", f.TopSpeed)})
	}
	if asJSON {
		return printJSON(cmd.OutOrStdout(), all)
	}
	return printTable(cmd.OutOrStdout(), rows, 2)
}

func showCycle(cmd *cobra.Command, nameOrPath string, options drivecycles.Options, out string, asJSON bool) error {
	c, reading, err := drivecycles.Load(nameOrPath, options)
	if err != nil {
		return err
	}
	for _, note := range reading.Notes {
		notef(cmd, "note: %s: %s", c.Name, note)
	}
	if out != "" {
		written, err := saveCycle(out, c, reading.Raw)
		if err != nil {
			return err
		}
		notef(cmd, "wrote %s", strings.Join(written, " and "))
	}
	f := factsOfCycle(c, reading)
	if asJSON {
		return printJSON(cmd.OutOrStdout(), f)
	}
	return printTable(cmd.OutOrStdout(), f.rows(), 2)
}

func (f cycleFacts) rows() [][]string {
	rows := [][]string{{"Cycle", f.Name}, {"Source", f.Source}}
	add := func(label, format string, args ...any) {
		rows = append(rows, []string{label, fmt.Sprintf(format, args...)})
	}
	if f.ReadAs != "" {
		add("Read as", "%s", f.ReadAs)
	}
	for _, c := range f.Columns {
		text := "column " + strconv.Itoa(c.Number)
		if c.Name != "" {
			text += " " + strconv.Quote(c.Name)
		}
		if c.Unit != "" {
			text += ", as " + c.Unit
		}
		add("  "+c.Quantity, "%s", text)
	}
	add("Duration", "%.8g s in %d samples", f.Duration, f.Samples)
	add("Distance", "%.3f km", f.Distance)
	add("Speed", "%.1f km/h mean, %.2f km/h top", f.MeanSpeed, f.TopSpeed)
	if f.LowestGrade == 0 && f.TopGrade == 0 {
		add("Grade", "level")
	} else {
		add("Grade", "%.2f %% to %.2f %%", f.LowestGrade, f.TopGrade)
	}
	for _, p := range f.Phases {
		add("Phase", "%s, %g s to %g s", p.Name, p.Start, p.End)
	}
	if off := 0.0; len(f.Soaks) > 0 {
		for _, s := range f.Soaks {
			off += s.Duration
		}
		add("Switched off", "%.8g s beside the duration; stops: %d, the first at %.8g s", off, len(f.Soaks), f.Soaks[0].Time)
	}
	return rows
}
