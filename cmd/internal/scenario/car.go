package scenario

import (
	"errors"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/textenc"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/internal/userpath"
	"github.com/hevsim/hevsim/vehicle"
)

// The tables whose keys are those of the vehicle file. [car] changes the car, and
// [model] only what the controller believes of it.
const (
	carTable   = "car"
	modelTable = "model"
	modelBase  = modelTable + ".base" // another car for the controller to believe in
)

// vehicleKeys lists the keys of [car] or [model], such as "car.chassis.mass_kg".
func vehicleKeys(table string) []string {
	keys := vehicle.Keys()
	for i, key := range keys {
		keys[i] = table + "." + key
	}
	return keys
}

func isVehicleKey(key string) bool {
	return strings.HasPrefix(key, carTable+".") || strings.HasPrefix(key, modelTable+".")
}

func isMapKey(key string) bool { return isVehicleKey(key) && strings.HasSuffix(key, ".map") }

func isScaleKey(key string) bool { return isVehicleKey(key) && strings.HasSuffix(key, "scale") }

// belongsToVehicle reports whether a name is a table or a key of the vehicle file.
func belongsToVehicle(name string) bool {
	return strings.EqualFold(name, "base") || slices.ContainsFunc(vehicle.Keys(), func(key string) bool {
		table, _, _ := strings.Cut(key, ".")
		return strings.EqualFold(name, table) || strings.EqualFold(name, lastPart(key))
	})
}

// findVehicleKey returns the full key for a name within [car] or [model]. The name
// may leave out its own table, as mass_kg does, if no other table has it.
func findVehicleKey(table, name string, v tomlfile.Value) (key string, found bool, err error) {
	if strings.EqualFold(name, "base") {
		return map[string]string{carTable: "vehicle", modelTable: modelBase}[table], true, nil
	}
	var matches []string
	for _, key := range vehicle.Keys() {
		if strings.EqualFold(key, name) || strings.EqualFold(lastPart(key), name) {
			matches = append(matches, key)
		}
	}
	switch len(matches) {
	case 0:
		return "", false, nil
	case 1:
		return table + "." + matches[0], true, nil
	}
	return "", false, v.Errorf("several tables of the vehicle have this key; write one of %s", strings.Join(matches, ", "))
}

// A variant is a vehicle with the changes of [car] or [model] worked in.
type variant struct {
	value   *vehicle.Vehicle
	base    *vehicleInput
	changes []change
}

// A change is a setting of [car] or [model], as the vehicle package takes it.
type change struct {
	key     string // of the vehicle file, such as "chassis.mass_kg"
	literal string // the value in TOML
	mapFile *File  // the file that the value names, if it is a map
	set     setting
}

type variantKey struct {
	base    *vehicleInput
	changes string
}

func (in *inputs) vehicle(key, name string, list settings) (*vehicleInput, error) {
	path, isFile := list.path(key, name, vehicle.IsBuiltin)
	return in.vehicles.get(path, func() (*vehicleInput, error) {
		if !isFile {
			v, err := vehicle.Builtin(name)
			return &vehicleInput{value: v}, list.blame(err, key)
		}
		v, err := vehicle.Load(path)
		if err != nil {
			return nil, list.blameMissing(err, key, path)
		}
		// The copy is the whole car, so it needs none of the bases and maps.
		return &vehicleInput{v, newFile("vehicle.toml", v.TOML())}, nil
	})
}

// car returns the real car.
func (in *inputs) car(name string, list settings) (*variant, error) {
	base, err := in.vehicle("vehicle", name, list)
	if err != nil {
		return nil, err
	}
	return in.variant(base, list.within(carTable))
}

// model returns the car that the controller believes in, or nil if it knows the real
// one. A key of [model] replaces the same key of [car].
func (in *inputs) model(car *variant, list settings) (*variant, error) {
	own := list.within(modelTable)
	if len(own) == 0 {
		return nil, nil
	}
	set, ok := own.find(modelBase)
	if !ok {
		return in.variant(car.base, slices.Concat(list.within(carTable), own))
	}
	name, err := set.text()
	if err != nil {
		return nil, err
	}
	base, err := in.vehicle(modelBase, name, list)
	if err != nil {
		return nil, err
	}
	return in.variant(base, slices.DeleteFunc(own, func(set setting) bool { return set.key == modelBase }))
}

// within returns the settings of one table.
func (list settings) within(table string) settings {
	return slices.DeleteFunc(slices.Clone(list), func(set setting) bool { return !strings.HasPrefix(set.key, table+".") })
}

// variant applies settings to a vehicle, once for all the runs that share them.
func (in *inputs) variant(base *vehicleInput, list settings) (*variant, error) {
	changes, err := in.changes(base.value, list)
	if err != nil {
		return nil, err
	}
	literals := map[string]string{}
	for _, c := range changes {
		literals[c.key] = c.literal
	}
	return in.variants.get(variantKey{base, fmt.Sprintf("%q", literals)}, func() (*variant, error) {
		v := base.value
		if len(changes) > 0 {
			if v, err = v.With(literals); err != nil {
				return nil, blameChange(err, changes)
			}
		}
		in.report(v)
		return &variant{v, base, changes}, nil
	})
}

// changes returns the last setting of each key, in the order of the vehicle file.
func (in *inputs) changes(base *vehicle.Vehicle, list settings) ([]change, error) {
	if len(list) == 0 {
		return nil, nil
	}
	last := map[string]setting{}
	for _, set := range list {
		_, key, _ := strings.Cut(set.key, ".")
		last[key] = set
	}
	var changes []change
	ownScales := base.Reading().Scales
	for _, key := range vehicle.Keys() {
		set, ok := last[key]
		if !ok {
			continue
		}
		c := change{key: key, literal: set.value.Literal(), set: set}
		if text, err := set.value.Text(); err == nil && (key == "name" || strings.HasSuffix(key, "_sheet") || strings.HasSuffix(key, "_column")) {
			c.literal = tomlfile.Literal(text) // --set name=2010 is text too
		}
		// A scale replaces the one in the car's own file, which is worked in already.
		if factor, err := set.value.Float(); err == nil && ownScales[key] > 0 {
			c.literal = tomlfile.Literal(factor / ownScales[key])
		}
		if isMapKey(set.key) {
			if err := in.attachMap(&c); err != nil {
				return nil, err
			}
		}
		changes = append(changes, c)
	}
	return changes, nil
}

// attachMap finds the file that a change names, and keeps a copy for the results.
func (in *inputs) attachMap(c *change) error {
	name, err := c.set.text()
	if err != nil {
		return err
	}
	path := userpath.File(c.set.dir, name)
	c.literal = tomlfile.Literal(path)
	c.mapFile, err = in.maps.get(path, func() (*File, error) {
		if userpath.Exists(path) && !userpath.IsRegular(path) {
			return nil, c.set.value.Errorf("%s is not a file", path)
		}
		data, err := textenc.ReadFile(path, grid.MaxMegabytes)
		if err != nil {
			return nil, c.set.value.Errorf("%w", err)
		}
		return newFile(filepath.Base(path), data), nil
	})
	return err
}

// blameChange moves an error of [vehicle.Vehicle.With] to where the change was written.
func blameChange(err error, changes []change) error {
	bad, ok := errors.AsType[*fault.Error](err)
	if !ok || bad.File != "" {
		return err
	}
	key, item, _ := strings.Cut(bad.Place, "[")
	i := slices.IndexFunc(changes, func(c change) bool { return c.key == key })
	switch {
	case i < 0: // a key that is at odds with several changes
		table, _, _ := strings.Cut(key, ".")
		i = slices.IndexFunc(changes, func(c change) bool { return strings.HasPrefix(c.key, table+".") })
		return changes[max(i, 0)].set.value.Errorf("with it and the other changes, %w", err)
	case item != "":
		return changes[i].set.value.Errorf("[%s: %w", item, bad.Err)
	case changes[i].set.value.IsList() && strings.HasSuffix(bad.Err.Error(), "got a list"):
		return changes[i].set.value.Errorf("%w; lists belong under [sweep], as sweep.%s", bad.Err, changes[i].set.key)
	}
	return changes[i].set.value.Errorf("%w", bad.Err)
}

// report passes on what the user should know of a car.
func (in *inputs) report(v *vehicle.Vehicle) {
	reading := v.Reading()
	in.notes = appendNew(in.notes, reading.Notes...)
	for _, warning := range reading.Warnings {
		in.warnings = appendNew(in.warnings, v.Name()+": "+warning)
	}
}

// Vehicle returns the real car, with the changes of [car] worked in.
func (r *Run) Vehicle() *vehicle.Vehicle { return r.route.car.value }
