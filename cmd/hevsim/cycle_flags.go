package main

import (
	"strings"

	"github.com/spf13/cobra"

	"github.com/hevsim/hevsim/drivecycles"
)

// A cycleFlag is one option for reading cycle files.
type cycleFlag struct {
	name    string
	value   *string
	usage   string
	choices []string // for shell completion
}

// cycleFlags lists the flags that set the fields of o.
func cycleFlags(o *drivecycles.Options) []cycleFlag {
	return []cycleFlag{
		{"speed-unit", &o.SpeedUnit, "`UNIT` of speed in a cycle file", []string{"mph", "km/h", "m/s"}},
		{"speed-column", &o.SpeedColumn, "column of speed, by `NAME` or by number from 1", nil},
		{"time-unit", &o.TimeUnit, "`UNIT` of time in a cycle file", []string{"s", "ms", "min", "h", "d"}},
		{"time-column", &o.TimeColumn, "column of time, by `NAME` or number", nil},
		{"time-step", &o.TimeStep, "`SECONDS` from row to row, for a cycle file without times", nil},
		{"grade-unit", &o.GradeUnit, "`UNIT` of grade in a cycle file", []string{"percent", "fraction", "degrees"}},
		{"grade-column", &o.GradeColumn, "column of grade, by `NAME` or number; none for a level road", nil},
		{"elevation-unit", &o.ElevationUnit, "`UNIT` of elevation in a cycle file", []string{"m", "ft"}},
		{"elevation-column", &o.ElevationColumn, "column of elevation to take the grade from, by `NAME` or number", nil},
		{"sheet", &o.Sheet, "`NAME` of the workbook's sheet, the MATLAB variable or the zip's file that holds the cycle", nil},
		{"decimal", &o.Decimal, "decimal `MARK` in a cycle file", []string{"point", "comma"}},
		{"encoding", &o.Encoding, "", nil}, // see addEncodingFlag
		{"where", &o.Where, "keep a log's rows with `COLUMN=VALUE`: one vehicle, trip or signal; repeatable", nil},
		{"smooth", &o.Smooth, "smooth a log's speed over `SECONDS`; 0 smooths nothing (default: mend rounding and noisy elevation)", nil},
		{"parked", &o.Parked, "`STATE` of the car in a long gap at rest (default off)", []string{"off", "on"}},
	}
}

// addCycleFlags gives cmd the flags that settle how a cycle file is read.
func addCycleFlags(cmd *cobra.Command, o *drivecycles.Options) {
	for _, f := range cycleFlags(o) {
		if f.choices != nil {
			f.usage += ": " + strings.Join(f.choices, ", ")
		}
		switch f.value {
		case &o.Encoding:
			addEncodingFlag(cmd, f.value)
			continue
		case &o.Where:
			cmd.Flags().Var((*lines)(f.value), f.name, f.usage)
		default:
			cmd.Flags().StringVar(f.value, f.name, "", f.usage)
		}
		completeFlag(cmd, f.name, f.choices, cobra.ShellCompDirectiveNoFileComp)
	}
}

// lines is the value of a repeatable flag, with one line for each time it is given.
type lines string

func (l *lines) String() string { return string(*l) }
func (l *lines) Type() string   { return "string" }

func (l *lines) Set(text string) error {
	*l = lines(strings.TrimPrefix(string(*l)+"\n"+text, "\n"))
	return nil
}
