package vehicle

import (
	"reflect"
	"slices"
	"strings"
	"sync"
)

// A draft has a place for each key of a vehicle file: those of the [Spec], and
// the shorthands, which are worked into the Spec once the file is read.
type draft struct {
	Spec  Spec
	Short shorthands
}

// shorthands are the keys that give a Spec's figures in another way.
type shorthands struct {
	Chassis chassisShorthands `toml:"chassis"`
	Engine  struct {
		Scale     float64 `toml:"scale"`
		FuelScale float64 `toml:"fuel_scale"`
		sheetShorthands
		mapShorthands
	} `toml:"engine"`
	Motor     machineShorthands `toml:"motor"`
	Generator machineShorthands `toml:"generator"`
	Battery   struct {
		Scale    float64 `toml:"scale"`
		Energy   float64 `toml:"energy_kWh"`
		Voltage  float64 `toml:"voltage_V"`
		Power    float64 `toml:"power_kW"`
		KgPerKWh float64 `toml:"kg_per_kWh"`
	} `toml:"battery"`
}

// sheetShorthands are the figures that a spec sheet gives for an engine or a machine.
type sheetShorthands struct {
	Power      float64 `toml:"power_kW"`
	Torque     float64 `toml:"peak_torque_Nm"`
	Efficiency float64 `toml:"peak_efficiency"`
	KgPerKW    float64 `toml:"kg_per_kW"`
}

type machineShorthands struct {
	Scale     float64 `toml:"scale"`
	LossScale float64 `toml:"loss_scale"`
	sheetShorthands
	mapShorthands
}

// A fileKey is a key of the vehicle file, found from the toml tags in [draft].
type fileKey struct {
	name      string // dotted, such as "chassis.mass_kg"
	index     []int  // of its field within a draft
	shorthand bool
	optional  bool // a file without a base may leave it out
	number    bool // it takes one number
	omitZero  bool // its zero means that it is not given
}

// fileKeys lists the keys of the Spec in their order, and then the shorthands.
var fileKeys = sync.OnceValue(func() []fileKey {
	return slices.Concat(
		keysWithin(reflect.TypeFor[Spec](), fileKey{index: []int{0}}),
		keysWithin(reflect.TypeFor[shorthands](), fileKey{index: []int{1}, shorthand: true, optional: true}),
	)
})

// keysWithin returns the keys of a table, which inherit its name and properties.
func keysWithin(t reflect.Type, table fileKey) []fileKey {
	var keys []fileKey
	for _, field := range reflect.VisibleFields(t) {
		name, options, _ := strings.Cut(field.Tag.Get("toml"), ",")
		if name == "" || name == "-" {
			continue
		}
		key := table
		key.name, key.index = strings.TrimPrefix(table.name+"."+name, "."), slices.Concat(table.index, field.Index)
		key.omitZero = options != ""
		key.optional = table.optional || key.omitZero || field.Type.Kind() == reflect.Pointer || key.name == "name"
		inner := field.Type
		if inner.Kind() == reflect.Pointer {
			inner = inner.Elem()
		}
		if inner.Kind() == reflect.Struct {
			keys = append(keys, keysWithin(inner, key)...)
		} else {
			key.number = inner.Kind() == reflect.Float64
			keys = append(keys, key)
		}
	}
	return keys
}

// Keys returns the keys that [Loader.Load] can change, such as "chassis.mass_kg":
// all those of a vehicle file but format and base.
func Keys() []string {
	var names []string
	for _, key := range fileKeys() {
		names = append(names, key.name)
	}
	return names
}

// findKey returns the key with this name, in any letter case.
func findKey(name string) (fileKey, bool) {
	i := slices.IndexFunc(fileKeys(), func(key fileKey) bool { return strings.EqualFold(key.name, name) })
	if i < 0 {
		return fileKey{}, false
	}
	return fileKeys()[i], true
}

// tableOf returns the table of a dotted key, or "" for one at the top level.
func tableOf(key string) string { return key[:max(strings.LastIndex(key, "."), 0)] }

// value returns the key's field. It is invalid if the key's table is a nil pointer.
func (d *draft) value(key fileKey) reflect.Value {
	field, _ := reflect.ValueOf(d).Elem().FieldByIndexErr(key.index)
	return field
}

// place returns the key's field, after making its table if that is a nil pointer.
func (d *draft) place(key fileKey) reflect.Value {
	field := reflect.ValueOf(d).Elem()
	for _, i := range key.index {
		if field.Kind() == reflect.Pointer && field.IsNil() {
			field.Set(reflect.New(field.Type().Elem()))
		}
		field = reflect.Indirect(field).Field(i)
	}
	return field
}
