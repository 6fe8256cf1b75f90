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
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/textenc"
)

// maxMegabytes bounds a file. A map of a million points takes about half of it.
const maxMegabytes = 64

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
	SpeedColumn  string `toml:"map_speed_column"` // a heading, or a number from 1
	TorqueColumn string `toml:"map_torque_column"`
	ValueColumn  string `toml:"map_value_column"`

	Displacement float64 `toml:"map_displacement_L"` // of a four-stroke engine whose load is a BMEP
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
	Data   []byte // the file, as it was read
	Points []Point
	Notes  []string // what was read, assumed and left out

	// LikelyUnit is a unit in which the values would be plausible. It is empty
	// if they are so as they were read, or in no unit.
	LikelyUnit string
}

// Read reads a map from a text file or a workbook. An error names the file and the
// cell, or else has no file, and the key of an option as its place.
func Read(path string, c Component, o Options) (*Map, error) {
	given, err := o.units(c)
	if err != nil {
		return nil, err
	}
	data, err := textenc.ReadFile(path, maxMegabytes)
	if err != nil {
		return nil, err
	}
	sheets, err := grid.Reader{}.Read(slices.Clone(data))
	if err != nil {
		return nil, fault.In(path, err)
	}
	if sheets, err = sheetsNamed(sheets, o.Sheet, c); err != nil {
		return nil, err
	}
	stem := strings.TrimSuffix(filepath.Base(path), filepath.Ext(path))
	var maps []*Map
	var names []string
	var failure error
	mostRows := -1
	for _, sheet := range sheets {
		t, err := load(sheet)
		var m *Map
		if err == nil {
			m, err = t.readMap(c, o, given, stem)
		}
		if err == nil {
			maps, names = append(maps, m), append(names, fault.Quote(sheet.Name))
		} else if len(t.body) > mostRows { // The largest table is most likely the map.
			failure, mostRows = err, len(t.body)
		}
	}
	switch len(maps) {
	case 0:
		return nil, fault.In(path, failure)
	case 1:
		maps[0].Data = data
		return maps[0], nil
	}
	return nil, fault.At(path, "", "several sheets hold a map; set map_sheet to one of %s", strings.Join(names, ", "))
}

// sheetsNamed returns the sheet that the user chose, or else the one that is named
// after the component, or else all.
func sheetsNamed(sheets []grid.Sheet, name string, c Component) ([]grid.Sheet, error) {
	names := make([]string, len(sheets))
	for i, sheet := range sheets {
		names[i] = sheet.Name
	}
	if name != "" && slices.Equal(names, []string{""}) {
		return nil, setting.Errorf("map_sheet", "the map is a text file, which has no sheets")
	}
	found, err := suggest.Match("sheet", cmp.Or(name, c.Name), names)
	switch {
	case err == nil:
		return sheets[slices.Index(names, found):][:1], nil
	case name != "":
		return nil, setting.Errorf("map_sheet", "%w", err)
	}
	return sheets, nil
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
	m, err := convert(layout.readings, c, stated)
	if err != nil {
		return nil, err
	}
	read := fmt.Sprintf("read as %s: %s", layout.description, describe(m.Points, c, stated.value))
	if t.sheet.Name != "" {
		read = "sheet " + fault.Quote(t.sheet.Name) + " " + read
	}
	m.Notes = slices.Concat([]string{read}, layout.notes, m.Notes)
	return m, nil
}

func describe(points []Point, c Component, u *unit) string {
	bySpeed := func(a, b Point) int { return cmp.Compare(a.Speed, b.Speed) }
	byTorque := func(a, b Point) int { return cmp.Compare(a.Torque, b.Torque) }
	return fmt.Sprintf("%d points of %s in %s, from %.0f to %.0f rpm and %.4g to %.4g Nm", len(points), u.quantity.name(c), u.name,
		slices.MinFunc(points, bySpeed).Speed/radPerSecPerRPM, slices.MaxFunc(points, bySpeed).Speed/radPerSecPerRPM,
		slices.MinFunc(points, byTorque).Torque, slices.MaxFunc(points, byTorque).Torque)
}
