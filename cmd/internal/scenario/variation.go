package scenario

import (
	"fmt"
	"math"
	"path/filepath"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle"
)

// With returns a copy of s in which a key, named as --set takes it, has the value v.
// A path in v is relative to the study's file. The copy shares what s has loaded, so
// only one goroutine may use the two.
func (s *Study) With(name string, v tomlfile.Value) (*Study, error) {
	key, err := findKey(name, v)
	if err != nil {
		return nil, err
	}
	changed := *s
	changed.inputs, changed.settings, changed.axes = s.loaded(), slices.Clone(s.settings), slices.Clone(s.axes)
	changed.override(setting{key: key, value: v, dir: filepath.Dir(s.path)})
	return &changed, nil
}

// Number returns the usual spelling of a numeric key, its value in the run, and whether
// it takes only whole numbers. The value is NaN for an optional key that has none.
// An error is reported at the given place.
func (r *Run) Number(name string, at tomlfile.Value) (key string, x float64, whole bool, err error) {
	if key, err = findKey(name, at); err != nil {
		return "", 0, false, err
	}
	numeric := false
	if isVehicleKey(key) {
		x, numeric = r.vehicleNumber(key)
	} else {
		x, whole, numeric = r.scenarioNumber(key)
	}
	if !numeric {
		return "", 0, false, at.Errorf("%s does not take a number", shortKey(key))
	}
	return shortKey(key), x, whole, nil
}

func (r *Run) scenarioNumber(key string) (x float64, whole, numeric bool) {
	v := r.withDefaults()
	v.cycleStart, v.cycleEnd = &r.route.start, &r.route.end
	if v.dp.SOCEnd == 0 {
		v.dp.SOCEnd = r.defaultSOCEnd()
	}
	f := v.field(key)
	switch value := reflect.Indirect(f.value); {
	case !value.IsValid():
		return math.NaN(), false, true
	case f.isText():
		return 0, false, false
	case value.CanInt():
		return float64(value.Int()), true, true
	case value.CanFloat():
		return value.Float(), false, true
	}
	return 0, false, false
}

func (r *Run) vehicleNumber(key string) (x float64, numeric bool) {
	table, name, _ := strings.Cut(key, ".")
	car := r.route.car
	if table == modelTable && r.model != nil {
		car = r.model
	}
	x, numeric = car.value.Reading().Numbers[name]
	return x, numeric
}

// TOML returns what the user gave, without defaults and [tune], as a scenario
// to be saved in the folder dir.
func (s *Study) TOML(dir string) ([]byte, error) {
	var file writer
	fmt.Fprintf(&file, "format = %q\n", fileFormat)
	objective, _ := s.Entries("objective")
	for _, entry := range objective {
		file.entry("objective", entry.Literal(), true, "")
	}
	for _, key := range allKeys() {
		if set, ok := s.settings.find(key); ok {
			literal, err := set.literalIn(dir)
			if err != nil {
				return nil, err
			}
			file.entry(key, literal, true, "")
		}
	}
	ofPlots, err := s.Entries("plots")
	if err != nil {
		return nil, err
	}
	for _, entry := range ofPlots {
		file.entry(strings.ToLower(entry.Key()), entry.Literal(), true, "")
	}
	for _, a := range s.axes {
		literals := make([]string, len(a.values))
		for i, set := range a.values {
			var err error
			if literals[i], err = set.literalIn(dir); err != nil {
				return nil, err
			}
		}
		file.entry("sweep."+shortKey(a.key), "["+strings.Join(literals, ", ")+"]", true, "")
	}
	return []byte(file.String()), nil
}

// literalIn returns the value in TOML, for a scenario in the folder dir.
func (set setting) literalIn(dir string) (string, error) {
	isBuiltin := func(string) bool { return false }
	switch {
	case set.key == "cycle":
		isBuiltin = drivecycles.IsBuiltin
	case set.key == "vehicle" || set.key == modelBase:
		isBuiltin = vehicle.IsBuiltin
	case set.key == "controller":
		isBuiltin = func(name string) bool { return !IsTrace(name) }
	case set.namesMapFile():
	case isVehicleKey(set.key):
		return set.value.Literal(), nil
	default:
		f := new(values).field(set.key)
		if err := set.store(f); err != nil {
			return "", err
		}
		return f.literal(), nil
	}
	text, err := set.text()
	if err != nil {
		return "", err
	}
	names := []string{text}
	if set.key == "cycle" {
		names = splitChain(set.dir, text)
	}
	for i, name := range names {
		if path, isFile := userpath.Resolve(set.dir, name, isBuiltin); isFile {
			names[i] = userpath.From(dir, path)
		}
	}
	return tomlfile.Literal(strings.Join(names, "+")), nil
}
