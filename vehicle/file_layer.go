package vehicle

import (
	"errors"
	"maps"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// A layer is the keys of one vehicle file, with any changes to them.
// [layer.build] lays them over a base.
type layer struct {
	loader *Loader
	root   tomlfile.Value            // the file; the zero Value if there is none
	dir    string                    // what the file's paths are relative to
	given  map[string]tomlfile.Value // by the key's name in its usual letter case
	order  []string                  // the given keys, as they were written
	tables []string                  // the tables that the file has, even if empty

	changed   map[string]bool           // the given keys that come from a change
	displaced map[string]tomlfile.Value // the file's keys that now count as those of a base

	// madeBy holds, for a key of the Spec, the last shorthand that changed it.
	madeBy map[string]string

	draft
	origin origin
}

func newLayer(loader *Loader, root tomlfile.Value, dir string) *layer {
	return &layer{
		loader: loader, root: root, dir: dir, given: map[string]tomlfile.Value{},
		changed: map[string]bool{}, displaced: map[string]tomlfile.Value{}, madeBy: map[string]string{},
	}
}

// addFile gives the layer the keys of its file.
func (l *layer) addFile() error {
	for _, entry := range l.root.Entries() {
		name := strings.ToLower(entry.Name())
		entries := []tomlfile.Value{entry}
		switch {
		case name == "format" || name == "base":
			continue
		case slices.Contains(tableNames(), name) && !entry.IsTable():
			return entry.Errorf("want a table, written [%s] on a line of its own", name)
		case slices.Contains(tableNames(), name):
			entries, l.tables = entry.Entries(), append(l.tables, name)
		}
		for _, entry := range entries {
			if err := l.add(entry); err != nil {
				return err
			}
		}
	}
	return nil
}

func tableNames() []string {
	var names []string
	for _, key := range fileKeys() {
		if table := tableOf(key.name); table != "" && !slices.Contains(names, table) {
			names = append(names, table)
		}
	}
	return names
}

func (l *layer) add(v tomlfile.Value) error {
	key, ok := findKey(v.Key())
	if !ok {
		return v.Unknown(slices.Concat([]string{"format", "base"}, tableNames(), Keys()))
	}
	if l.has(key.name) {
		return v.Errorf("%s is set twice", key.name)
	}
	l.given[key.name], l.order = v, append(l.order, key.name)
	return nil
}

func (l *layer) has(key string) bool {
	_, ok := l.given[key]
	return ok
}

// build returns the car that the layer makes of base, which may be nil. The layer's
// keys replace those of the base, and its ratings and scales apply last, to all the rest.
func (l *layer) build(base *Vehicle, name string, changes []map[string]string) (*Vehicle, error) {
	if text, err := l.given["name"].Text(); err == nil {
		name = text
	}
	if err := l.checkRivals(); err != nil {
		return nil, err
	}
	l.origin.file = &ownFile{name, base, maps.Clone(l.given), l.tables}
	for _, set := range changes {
		if err := l.change(set); err != nil {
			return nil, err
		}
	}
	l.origin.maps, l.origin.weights = map[string]*measured{}, map[string]float64{}
	if base != nil {
		l.Spec = base.Spec()
		l.origin.rolling = base.origin.rolling
		maps.Copy(l.origin.maps, base.origin.maps)
		maps.Copy(l.origin.weights, base.origin.weights)
	}
	l.Spec.Name = name
	if err := l.settleArchitecture(); err != nil {
		return nil, err
	}
	if err := l.store(); err != nil {
		return nil, err
	}
	l.Spec.dropUnused()
	if err := l.convertChassis(); err != nil {
		return nil, err
	}
	if err := l.readMaps(); err != nil {
		return nil, err
	}
	if err := l.checkComplete(base); err != nil {
		return nil, err
	}
	l.origin.numbers = l.numbers()
	if err := l.resize(base); err != nil {
		return nil, err
	}
	v, err := New(l.Spec)
	if err != nil {
		return nil, l.blame(err)
	}
	v.origin = l.origin
	v.origin.doubts = l.root.Warnings()
	return v, nil
}

// store puts the given values into the draft.
func (l *layer) store() error {
	for _, key := range fileKeys() {
		if slices.Contains(l.tables, tableOf(key.name)) {
			l.place(key) // An optional table counts even if it is empty.
		}
	}
	for _, key := range fileKeys() {
		value, ok := l.given[key.name]
		if !ok && !key.shorthand {
			value, ok = l.displaced[key.name]
		}
		if !ok || key.name == "architecture" { // That one is settled.
			continue
		}
		field := l.place(key)
		field.SetZero() // so that a pointer is not written through
		if number, err := value.Int(); err == nil && (strings.HasSuffix(key.name, "_column") || strings.HasSuffix(key.name, "_sheet")) {
			field.SetString(strconv.Itoa(number))
		} else if err := value.Decode(field.Addr().Interface()); err != nil {
			return err
		}
	}
	return nil
}

// checkComplete makes sure that a figure that was left out does not pass as zero.
func (l *layer) checkComplete(base *Vehicle) error {
	for _, key := range fileKeys() {
		_, displaced := l.displaced[key.name]
		inherited := base != nil && base.spec.uses(key.name)
		given := displaced || l.has(key.name) || l.madeBy[key.name] != ""
		if key.optional || !l.Spec.uses(key.name) || inherited || given {
			continue
		}
		if l.has("architecture") && (base != nil || l.changed["architecture"]) {
			return l.given["architecture"].Errorf(
				"a %s car needs %s, which this one lacks; give it, or take a base that has it",
				l.Spec.architecture(), key.name)
		}
		place, _ := l.root.Find(key.name)
		return place.Errorf(`is missing; give it, or take all that is left out from another car, as with base = "prius-2010"`)
	}
	return nil
}

// blame moves an error of [New], which names a key of the Spec, to the line that caused it.
func (l *layer) blame(err error) error {
	bad, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	if shorthand, ok := l.given[l.madeBy[bad.Place]]; ok {
		if m := l.origin.maps[tableOf(bad.Place)]; m != nil && m.likelyUnit != "" {
			return shorthand.Errorf("with it, %w; the values look like map_unit = %q", err, m.likelyUnit)
		}
		return shorthand.Errorf("with it, %w", err)
	}
	if value, ok := l.given[bad.Place]; ok {
		return value.Errorf("%w", bad.Err)
	}
	// A value of the base is at odds with a given one, most likely of the same table.
	sameTable := slices.DeleteFunc(slices.Clone(l.order), func(key string) bool { return tableOf(key) != tableOf(bad.Place) })
	for _, suspects := range [][]string{sameTable, l.order} {
		if len(suspects) == 1 {
			return l.given[suspects[0]].Errorf("with it, %w", err)
		}
	}
	place, _ := l.root.Find(bad.Place)
	return place.Errorf("%w", bad.Err)
}
