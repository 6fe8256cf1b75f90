package scenario

import (
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// A setting is one value that the user gave to a key.
type setting struct {
	key      string         // in full and in its own letter case, such as "mpc.Ts"
	value    tomlfile.Value // knows where it was written
	verbatim string         // if not empty, the value: a flag's text, which is not TOML
	dir      string         // what a path in the value is relative to
	made     *chain         // the cycle itself, for one that has no name; see [Study.On]
}

// store puts the value into its field, with built-in names in their usual spelling.
func (set setting) store(f field) error {
	target := f.value.Addr().Interface()
	place, isString := target.(*string)
	if !isString {
		return set.value.Decode(target)
	}
	text, err := set.text()
	if err != nil {
		return err
	}
	if *place, err = usualSpelling(set.key, text); err != nil {
		return set.value.Errorf("%w", err)
	}
	return nil
}

func (set setting) text() (string, error) {
	if set.verbatim != "" {
		return set.verbatim, nil
	}
	if set.key == whereKey && set.value.IsList() {
		return conditions(set.value)
	}
	// Columns, sheets and the time step are text that is often a number.
	if number, err := set.value.Float(); err == nil && strings.HasPrefix(set.key, "cycle_file.") {
		return strconv.FormatFloat(number, 'f', -1, 64), nil
	}
	return set.value.Text()
}

// label returns the value as text without quotes, in its usual spelling.
func (set setting) label() (string, error) {
	if isVehicleKey(set.key) {
		if text, err := set.text(); err == nil {
			return text, nil
		}
		return set.value.Literal(), nil
	}
	f := new(values).field(set.key)
	if err := set.store(f); err != nil {
		return "", err
	}
	return f.text(), nil
}

func usualSpelling(key, text string) (string, error) {
	switch {
	case key == "preset":
		return suggest.Match(key, text, mpc.PresetNames())
	case key == "controller" && !IsTrace(text):
		return suggest.Match(key, text, Controllers())
	case key == "vehicle" && vehicle.IsBuiltin(text):
		return suggest.Match(key, text, vehicle.Names())
	case key == "cycle" && drivecycles.IsBuiltin(text):
		c, err := drivecycles.Builtin(text)
		if err != nil {
			return "", err
		}
		return c.Name, nil
	}
	return text, nil
}

// settings are applied in order, so the last of each key counts.
type settings []setting

func (list settings) find(key string) (setting, bool) {
	for _, set := range slices.Backward(list) {
		if set.key == key {
			return set, true
		}
	}
	return setting{}, false
}

// blame restates err as a fault of the first of the keys that the user set.
func (list settings) blame(err error, keys ...string) error {
	for _, key := range keys {
		if set, ok := list.find(key); ok && err != nil {
			return set.value.Errorf("%w", err)
		}
	}
	return err
}

// locate adds to an error about a key of a table where that key was written.
// Such an error is a fault that has the key as its place.
func (list settings) locate(table string, err error) error {
	bad, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	key, ok := fullKey(strings.TrimPrefix(table+"."+bad.Place, "."))
	if !ok {
		return err
	}
	if set, ok := list.find(key); ok {
		return set.value.Errorf("%w", bad.Err)
	}
	return fault.At("", key, "%w", bad.Err)
}
