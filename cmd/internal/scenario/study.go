// Package scenario turns a scenario file and command-line settings into checked
// runs that are ready to drive, and writes a run back as a scenario file.
//
// A value comes from the last of these that gives one: the preset, the file,
// the file's [sweep] table, the command line.
package scenario

import (
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

const fileFormat = "hevsim-scenario/1"

var cycleExtensions = []string{".csv", ".tsv", ".txt", ".xlsx", ".mat"}

// A Study is what the user asked for: settings, and lists of values to sweep.
// The zero Study asks for the defaults. It is not safe for concurrent use.
type Study struct {
	path     string // of the file, if there is one
	settings settings
	axes     []axis
	sections map[string]tomlfile.Value // see [Study.Section]
	inputs   *inputs                   // nil until [Study.loaded]

	sectionFlags []tomlfile.Value // keys of the sections that --set gave
}

// An axis is a key of [sweep] with its values.
type axis struct {
	key    string
	values []setting
}

// Read reads a scenario file.
func Read(path string) (*Study, error) {
	root, err := tomlfile.Read(path)
	if err != nil && slices.Contains(cycleExtensions, strings.ToLower(filepath.Ext(path))) {
		return nil, fmt.Errorf("%w; if this is a cycle and no scenario, give it to --cycle", err)
	} else if err != nil {
		return nil, err
	}
	return fromTOML(root, path)
}

func fromTOML(root tomlfile.Value, path string) (*Study, error) {
	if format, ok := root.Find("format"); ok {
		if text, _ := format.Text(); strings.HasPrefix(text, "hevsim-vehicle") {
			return nil, format.Errorf("this is a vehicle and no scenario; give it to --vehicle")
		} else if !strings.EqualFold(text, fileFormat) {
			return nil, format.Errorf("this hevsim reads scenarios of format %q", fileFormat)
		}
	}
	s := &Study{path: path, sections: map[string]tomlfile.Value{}}
	s.loaded().warnings = root.Warnings()
	for _, entry := range root.Entries() {
		var err error
		switch name := strings.ToLower(entry.Name()); {
		case name == "format":
		case slices.Contains(sectionNames, name):
			s.sections[name] = entry
		case name == corridorTable:
			err = s.readCorridor(entry)
		case name == "sweep":
			err = s.readTable(entry, s.readAxis)
		case slices.Contains(tableNames(), name):
			err = s.readTable(entry, s.readSetting)
		default:
			err = s.readSetting(entry)
		}
		if err != nil {
			return nil, err
		}
	}
	return s, nil
}

func (s *Study) readTable(table tomlfile.Value, read func(tomlfile.Value) error) error {
	if !table.IsTable() {
		return table.Errorf("want a table, written [%s] on a line of its own", strings.ToLower(table.Name()))
	}
	for _, leaf := range table.Leaves() {
		if err := read(leaf); err != nil {
			return err
		}
	}
	return nil
}

func (s *Study) readSetting(v tomlfile.Value) error {
	key, err := keyInFile(v)
	if err != nil {
		return err
	}
	if _, twice := s.settings.find(key); twice {
		return v.Errorf("%s is set twice", key)
	}
	if v.IsList() && !isVehicleKey(key) && key != whereKey {
		return v.Errorf("want one value, got a list; lists belong under [sweep]")
	}
	s.settings = append(s.settings, setting{key: key, value: v, dir: filepath.Dir(s.path)})
	return nil
}

// keyInFile returns the full name of a file's key. Unlike --set, a file must give its table.
func keyInFile(v tomlfile.Value) (string, error) {
	if key, ok := fullKey(v.Key()); ok {
		return key, nil
	}
	if isVehicleKey(strings.ToLower(v.Key())) {
		return findKey(v.Key(), v)
	}
	if belongsToVehicle(v.Key()) {
		return "", v.Errorf("this belongs to a vehicle; write it under [car], or give a vehicle's file to --vehicle")
	}
	if strings.Contains(v.Key(), ".") {
		return "", v.Unknown(slices.Concat(keyNames(), PlotKeys))
	}
	return "", v.Unknown(slices.Concat(keyNames(), PlotKeys, tableNames(), sectionNames, []string{"sweep", "format"}))
}

func (s *Study) readAxis(v tomlfile.Value) error {
	a, err := newAxis(v, filepath.Dir(s.path))
	if err != nil {
		return err
	}
	if s.axisOf(a.key) >= 0 {
		return v.Errorf("%s is swept twice", a.key)
	}
	s.axes = append(s.axes, a)
	return nil
}

// newAxis makes an axis of a list whose key starts with "sweep.".
func newAxis(list tomlfile.Value, dir string) (axis, error) {
	_, name, _ := strings.Cut(list.Key(), ".")
	key, err := findKey(name, list)
	if err != nil {
		return axis{}, err
	}
	a := axis{key: key}
	for _, item := range list.Items() {
		a.values = append(a.values, setting{key: key, value: item, dir: dir})
	}
	if len(a.values) == 0 {
		return axis{}, list.Errorf("the list is empty")
	}
	return a, nil
}

func (s *Study) axisOf(key string) int {
	return slices.IndexFunc(s.axes, func(a axis) bool { return a.key == key })
}

// Set applies the argument of --set: KEY=VALUE, or sweep.KEY=[VALUE, ...].
func (s *Study) Set(assignment string) error {
	name, text, ok := strings.Cut(assignment, "=")
	name = strings.TrimSpace(name)
	if !ok || name == "" {
		return fault.At("--set", "", "want KEY=VALUE, got %s", fault.Quote(assignment))
	}
	if key := SectionKey(name); key != "" {
		return s.setInSection(key, text)
	}
	v := tomlfile.ParseValue("--set", name, text)
	if strings.HasPrefix(strings.ToLower(name), "sweep.") {
		return s.setAxis(v)
	}
	key, err := findKey(name, v)
	if err != nil {
		return err
	}
	if v.IsList() && !isVehicleKey(key) && key != whereKey {
		return v.Errorf("want one value, got a list; to sweep it, set sweep.%s", shortKey(key))
	}
	s.override(setting{key: key, value: v})
	return nil
}

func (s *Study) setAxis(list tomlfile.Value) error {
	a, err := newAxis(list, "")
	if err != nil {
		return err
	}
	if i := s.axisOf(a.key); i >= 0 {
		s.axes[i] = a
	} else {
		s.axes = append(s.axes, a)
	}
	return nil
}

// SetFlag gives a key, named in full, the text of a flag of its own, such as --cycle.
func (s *Study) SetFlag(flag, key, text string) {
	s.override(setting{key: key, value: tomlfile.ParseValue(flag, "", text), verbatim: text})
}

// override applies a setting of the command line. A swept key keeps that one value.
func (s *Study) override(set setting) {
	s.settings = append(s.settings, set)
	if i := s.axisOf(set.key); i >= 0 {
		s.axes[i].values = []setting{set}
	}
}

// Sweeps reports whether the study has anything to sweep.
func (s *Study) Sweeps() bool { return len(s.axes) > 0 }

// Run returns the study's run, leaving [sweep] aside.
func (s *Study) Run() (*Run, error) { return s.loaded().resolve(s.settings) }

// loaded returns what the study has loaded so far.
func (s *Study) loaded() *inputs {
	if s.inputs == nil {
		s.inputs = new(inputs)
	}
	return s.inputs
}

// Notes returns all that the user should know of the files read so far: the
// [Study.Warnings], and then the repairs and assumptions.
func (s *Study) Notes() []string { return slices.Concat(s.Warnings(), s.loaded().notes) }

// Warnings returns the doubts about the scenario and the cars read so far.
func (s *Study) Warnings() []string { return s.loaded().warnings }
