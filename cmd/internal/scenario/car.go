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

// namesMapFile reports whether a setting names the file of a map, or of a full load, which may be a sheet instead.
func (set setting) namesMapFile() bool {
	name, _ := set.value.Text()
	isCurve := strings.HasSuffix(set.key, ".full_load") && userpath.IsRegular(userpath.File(set.dir, name))
	return isVehicleKey(set.key) && (isCurve || strings.HasSuffix(set.key, ".map"))
}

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
	changes []change // those of its own table
}

// A change is a setting of [car] or [model], as the vehicle package takes it.
type change struct {
	key     string // of the vehicle file, such as "chassis.mass_kg"
	literal string // the value in TOML
	mapFile *File  // the file that the value names, if it is a map
	set     setting
}

type variantKey struct{ nameOrPath, changes string }

// car returns the real car.
func (in *inputs) car(name string, list settings) (*variant, error) {
	return in.variant("vehicle", name, list, carTable)
}

// model returns the car that the controller believes in, or nil if it knows the real
// one, which has the given name. Without a base of its own, [model] changes that car.
func (in *inputs) model(name string, list settings) (*variant, error) {
	if len(list.within(modelTable)) == 0 {
		return nil, nil
	}
	set, ok := list.find(modelBase)
	if !ok {
		return in.variant("vehicle", name, list, carTable, modelTable)
	}
	name, err := set.text()
	if err != nil {
		return nil, err
	}
	return in.variant(modelBase, name, list, modelTable)
}

// checkModel refuses a model whose commands would mean something else to the real car.
func (r *Run) checkModel() error {
	car, model := layout(r.trip.Vehicle), layout(r.trip.Model)
	if car == model {
		return nil
	}
	err := fault.Errorf("the model has %s, and the car %s; a model may differ in its figures, but not in its parts",
		model, car)
	return r.settings.blame(err, modelTable+".architecture", modelTable+".transmission.ratios", modelBase)
}

// layout says in words what a controller has to command in a car.
func layout(v *vehicle.Vehicle) string {
	machines := "no motor"
	switch parts := v.Parts(); {
	case parts.Generator:
		machines = "a motor, a generator"
	case parts.Motor:
		machines = "a motor"
	}
	switch _, highest := v.Gears(); highest {
	case 0:
		return machines + " and no gears"
	case 1:
		return machines + " and 1 gear"
	default:
		return fmt.Sprintf("%s and %d gears", machines, highest)
	}
}

// within returns the settings of one table.
func (list settings) within(table string) settings {
	return slices.DeleteFunc(slices.Clone(list), func(set setting) bool { return !strings.HasPrefix(set.key, table+".") })
}

// variant loads the vehicle that a key names, with the changes of each of the tables
// in turn. It does so once for all the runs that share them.
func (in *inputs) variant(key, name string, list settings, tables ...string) (*variant, error) {
	var own, all []change
	var literals []map[string]string
	for _, table := range tables {
		var err error
		if own, err = in.changes(list.within(table)); err != nil {
			return nil, err
		}
		set := map[string]string{}
		for _, c := range own {
			set[c.key] = c.literal
		}
		all, literals = slices.Concat(own, all), append(literals, set)
	}
	path, isFile := list.path(key, name, vehicle.IsBuiltin)
	if !isFile && !vehicle.IsBuiltin(name) { // not to be sought in the working folder
		_, err := vehicle.Builtin(name)
		return nil, list.blame(err, key)
	}
	return in.variants.Get(variantKey{path, fmt.Sprintf("%q", literals)}, func() (*variant, error) {
		v, err := in.vehicles.Load(path, literals...)
		if err != nil {
			if _, unchanged := in.vehicles.Load(path); unchanged != nil && unchanged.Error() == err.Error() || all == nil {
				return nil, list.blameMissing(err, key, path)
			}
			return nil, blameChange(err, all)
		}
		in.report(v)
		return &variant{v, own}, nil
	})
}

// changes returns the last setting of each key, in the order of the vehicle file.
func (in *inputs) changes(list settings) ([]change, error) {
	last := map[string]setting{}
	for _, set := range list {
		_, key, _ := strings.Cut(set.key, ".")
		last[key] = set
	}
	var changes []change
	for _, key := range vehicle.Keys() {
		set, ok := last[key]
		if !ok {
			continue
		}
		c := change{key: key, literal: set.value.Literal(), set: set}
		if text, err := set.value.Text(); err == nil && (key == "name" || strings.HasSuffix(key, "_sheet") || strings.HasSuffix(key, "_column")) {
			c.literal = tomlfile.Literal(text) // --set name=2010 is text too
		}
		if set.namesMapFile() {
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
	c.mapFile, err = in.maps.Get(path, func() (*File, error) {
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

// blameChange moves an error of [vehicle.Loader.Load] to where the change was written.
func blameChange(err error, changes []change) error {
	bad, ok := errors.AsType[*fault.Error](err)
	if !ok {
		return err
	}
	key, item, _ := strings.Cut(bad.Place, "[")
	i := slices.IndexFunc(changes, func(c change) bool { return c.key == key })
	switch {
	case i < 0: // another key, which is at odds with the changes; most likely with one of its table
		i = slices.IndexFunc(changes, func(c change) bool {
			table, _, _ := strings.Cut(c.key, ".")
			return strings.Contains(key, table+".")
		})
		if len(changes) == 1 {
			return changes[0].set.value.Errorf("with it, %w", err)
		}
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
