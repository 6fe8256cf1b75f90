package vehicle

import (
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// A layer is the keys of one vehicle file, or of one call of [Vehicle.With].
// [layer.build] lays them over a base.
type layer struct {
	root   tomlfile.Value            // the file; the zero Value if there is none
	dir    string                    // what paths are relative to
	given  map[string]tomlfile.Value // by the key's name in its usual letter case
	order  []string                  // the given keys, as they were written
	tables []string                  // the tables that the file has, even if empty

	// madeBy holds, for a key of the Spec, the last shorthand that changed it.
	madeBy map[string]string

	draft
	origin origin
}

func newLayer(root tomlfile.Value, dir string) *layer {
	return &layer{root: root, dir: dir, given: map[string]tomlfile.Value{}, madeBy: map[string]string{}}
}

func layerOfFile(root tomlfile.Value, dir string) (*layer, error) {
	l := newLayer(root, dir)
	for _, entry := range root.Entries() {
		name := strings.ToLower(entry.Name())
		entries := []tomlfile.Value{entry}
		switch {
		case name == "format" || name == "base":
			continue
		case slices.Contains(tableNames(), name) && !entry.IsTable():
			return nil, entry.Errorf("want a table, written [%s] on a line of its own", name)
		case slices.Contains(tableNames(), name):
			entries, l.tables = entry.Entries(), append(l.tables, name)
		}
		for _, entry := range entries {
			if err := l.add(entry); err != nil {
				return nil, err
			}
		}
	}
	return l, nil
}

func layerOfChanges(changes map[string]string) (*layer, error) {
	l := newLayer(tomlfile.Value{}, "")
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		if err := l.add(tomlfile.ParseValue("", key, changes[key])); err != nil {
			return nil, err
		}
	}
	return l, nil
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
// keys replace those of the base, and its scales apply last, to all the rest.
func (l *layer) build(base *Vehicle, name string) (*Vehicle, error) {
	l.origin.maps = map[string]*measured{}
	if base != nil {
		l.Spec = base.Spec()
		l.origin.rolling = base.origin.rolling
		maps.Copy(l.origin.maps, base.origin.maps)
	}
	l.Spec.Name = name
	if err := l.store(); err != nil {
		return nil, err
	}
	if err := l.convertChassis(); err != nil {
		return nil, err
	}
	if err := l.readMaps(); err != nil {
		return nil, err
	}
	if base == nil {
		if err := l.checkComplete(); err != nil {
			return nil, err
		}
	}
	if err := l.applyScales(); err != nil {
		return nil, err
	}
	v, err := New(l.Spec)
	if err != nil {
		return nil, l.blame(err)
	}
	v.origin = l.origin
	return v, nil
}

// store puts the given values into the draft.
func (l *layer) store() error {
	for _, key := range fileKeys() {
		if slices.Contains(l.tables, tableOf(key.name)) {
			l.place(key) // An optional table counts even if it is empty.
		}
	}
	for _, name := range l.order {
		key, _ := findKey(name)
		field := l.place(key)
		field.SetZero() // so that a pointer is not written through
		if err := l.given[name].Decode(field.Addr().Interface()); err != nil {
			return err
		}
	}
	return nil
}

// checkComplete makes sure that a figure that was left out does not pass as zero.
func (l *layer) checkComplete() error {
	for _, key := range fileKeys() {
		if !key.optional && !l.has(key.name) && l.madeBy[key.name] == "" {
			place, _ := l.root.Find(key.name)
			return place.Errorf(`is missing; give it, or take all that is left out from another car, as with base = "prius-2010"`)
		}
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
