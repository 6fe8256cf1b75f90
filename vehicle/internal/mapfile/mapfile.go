// Package mapfile reads the measured map of an engine or an electric machine, as a
// test bench or a spreadsheet leaves it: a grid, or columns of speed, torque and value.
// It returns points in the plant's units, and fills no gaps.
package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/cell"
)

// A Component is what a map describes.
type Component struct {
	Name string // "engine", "motor" or "generator"

	// The fuel of an engine.
	HeatingValue float64 // J/kg
	Density      float64 // kg/m³
}

func (c Component) isEngine() bool { return c.Name == "engine" }

// Options settle what a file leaves open. The tags are their keys in a vehicle file.
type Options struct {
	SpeedUnit    string `toml:"map_speed_unit"`
	TorqueUnit   string `toml:"map_torque_unit"`
	Unit         string `toml:"map_unit"`
	Sheet        string `toml:"map_sheet"`
	Rows         string `toml:"map_rows"`         // "speed" or "torque": what runs down a grid
	SpeedColumn  string `toml:"map_speed_column"` // a heading, a number from 1, or a MATLAB variable
	TorqueColumn string `toml:"map_torque_column"`
	ValueColumn  string `toml:"map_value_column"`

	Displacement float64 `toml:"map_displacement_L"` // of a four-stroke engine whose load is a BMEP
}

// rows returns the quantity that Rows names, or unknown.
func (o Options) rows() quantity {
	return map[string]quantity{"speed": speed, "torque": torque}[strings.ToLower(o.Rows)]
}

// A Point is one measurement.
type Point struct {
	Speed  float64 // rad/s
	Torque float64 // Nm
	Value  float64 // an engine's fuel in g/s, or a machine's loss in W
	Cell   string  // where the value stands in the file
}

// A Map is the points of a file. A machine's four quadrants are folded into the first.
type Map struct {
	Data     []byte // the file, as it was read
	Points   []Point
	Notes    []string // what was read, assumed and left out
	Warnings []string

	// FullLoad is the curve that the file holds beside the map, or nil. If there seems
	// to be one that was not taken, Unused says why.
	FullLoad *Map
	Unused   string

	units units

	// LikelyUnit is a unit in which the values would be plausible. It is empty
	// if they are so as they were read, or in no unit.
	LikelyUnit string
}

// Read reads a map from a text file, a workbook or a MATLAB file. An error names the
// file and the cell, or else has no file, and the key of an option as its place.
func Read(path string, c Component, o Options) (*Map, error) {
	given, err := o.units(c)
	if err != nil {
		return nil, err
	}
	if o.Rows != "" && o.rows() == unknown {
		return nil, setting.Errorf("map_rows", "%w", suggest.Unknown("axis", o.Rows, []string{"speed", "torque"}))
	}
	data, all, err := open(path)
	if err != nil {
		return nil, err
	}
	tables, err := tablesNamed(all, cmp.Or(o.Sheet, c.Name))
	if err != nil && o.Sheet != "" {
		return nil, setting.Errorf("map_sheet", "%w", err)
	} else if err != nil {
		tables = all
	}
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	isReal := func(m *Map) bool { return m != nil && c.Plausible(c.PeakEfficiency(m.Points)) }
	maps := readEach(tables, func(t *table) (*Map, error) {
		m, err := t.readMap(c, o, given, stem)
		if !isReal(m) && t.markIsOpen {
			withCommas := *t
			withCommas.mark = cell.Comma
			if other, _ := withCommas.readMap(c, o, given, stem); isReal(other) {
				other.Notes = append(other.Notes, "the decimal mark is a comma, since only that fits a real "+c.Name)
				return other, nil
			}
		}
		return m, err
	})
	r, err := theOne(maps, "map_sheet",
		func(r result) bool { return isReal(r.m) },
		func(r result) bool { return isCalled(r.name, o.ValueColumn) },
		func(r result) bool { return r.m == nil && valueNamedIn(r.name+" "+r.titles(), c) != unknown },
		c.owns,
	)
	if err != nil {
		return nil, fault.In(path, err)
	}
	r.m.Data = data
	r.m.findFullLoad(all, r.table, c)
	return r.m, nil
}

// readMap returns the points of a sheet. The file's name, without its extension, is
// the last clue to what the values are.
func (t *table) readMap(c Component, o Options, given units, stem string) (*Map, error) {
	if len(t.body) < 2 {
		return nil, errors.New("there is no table of numbers; a map is a grid, or columns of speed, torque and value")
	}
	layout, err := t.readLayout(c, o, given.value)
	if err != nil {
		return nil, err
	}
	stated, err := layout.units(c, given, t.titles(), t.sheet.Name+" "+stem)
	if err != nil {
		return nil, err
	}
	m, err := layout.orient(c, stated)
	if err != nil {
		return nil, err
	}
	read := fmt.Sprintf("read as %s: %s", layout.description, describe(m.Points, c, stated.value))
	if t.name != "" {
		read = "sheet " + fault.Quote(t.name) + " " + read
	}
	m.Notes, m.units = slices.Concat([]string{read}, layout.notes, m.Notes), stated
	if isOneLine(m.Points) {
		m.Warnings = []string{"the points lie along one operating line, and are no map: " +
			"all else is the model's guess, and the line is taken for full load unless that is given"}
	}
	return m, nil
}

func describe(points []Point, c Component, u *unit) string {
	bySpeed := func(a, b Point) int { return cmp.Compare(a.Speed, b.Speed) }
	byTorque := func(a, b Point) int { return cmp.Compare(a.Torque, b.Torque) }
	return fmt.Sprintf("%d points of %s in %s, from %.0f to %.0f rpm and %.4g to %.4g Nm", len(points), u.quantity.name(c), u.name,
		slices.MinFunc(points, bySpeed).Speed/radPerSecPerRPM, slices.MaxFunc(points, bySpeed).Speed/radPerSecPerRPM,
		slices.MinFunc(points, byTorque).Torque, slices.MaxFunc(points, byTorque).Torque)
}
