package main

import (
	"fmt"
	"io"
	"math"
	"os"
	"strconv"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/plots"
)

const (
	cleanCycleFile = "cycle.csv"
	cyclePlotFile  = "cycle.png"
)

// saveCycle writes the clean CSV and the plot, and returns their paths. raw is nil
// for a built-in cycle.
func saveCycle(folder string, c, raw *drivecycles.Cycle) ([]string, error) {
	dir, err := outfile.Open(folder)
	if err != nil {
		return nil, err
	}
	// An earlier result may be replaced, but not while it is the input.
	if output, err := os.Stat(dir.Path(cleanCycleFile)); err == nil {
		if input, err := os.Stat(c.Source); err == nil && os.SameFile(input, output) {
			return nil, fault.At(c.Source, "", "--out would replace this file; choose another folder")
		}
	}
	if err := dir.Check(cleanCycleFile, cyclePlotFile); err != nil {
		return nil, err
	}
	if err := dir.Write(cleanCycleFile, func(w io.Writer) error { return writeCycle(w, c) }); err != nil {
		return nil, err
	}
	err = dir.Write(cyclePlotFile, func(w io.Writer) error { return plots.Cycle(c, raw).Write(w, plots.PNG) })
	return []string{dir.Path(cleanCycleFile), dir.Path(cyclePlotFile)}, err
}

// writeCycle writes a CSV that reads back as c. So numbers keep all their digits,
// which rounding would make look like a logger's steps, and each soak is a gap in time.
func writeCycle(w io.Writer, c *drivecycles.Cycle) error {
	number := func(x float64) string { return strconv.FormatFloat(x, 'f', -1, 64) }
	header := "time_s,speed_m_s"
	if c.Grade != nil {
		header += ",grade_pct"
	}
	if _, err := fmt.Fprintln(w, header); err != nil {
		return err
	}
	soaks, off := c.Soaks, 0.0
	for i, t := range c.Time {
		for ; len(soaks) > 0 && soaks[0].Time < t; soaks = soaks[1:] {
			off += soaks[0].Duration
		}
		line := number(math.Round((t+off)*1e6)/1e6) + "," + number(c.Speed[i])
		if c.Grade != nil {
			line += "," + number(math.Round(c.Grade[i]*1e12)/1e10)
		}
		if _, err := fmt.Fprintln(w, line); err != nil {
			return err
		}
	}
	return nil
}
