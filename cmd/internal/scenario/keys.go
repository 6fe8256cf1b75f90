package scenario

import (
	"encoding"
	"reflect"
	"slices"
	"strconv"
	"strings"
	"sync"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
)

// values holds every key of a scenario.
type values struct {
	preset, vehicle, cycle, controller string

	cycleStart, cycleEnd optional // s
	laps                 int
	socStart             optional
	minOn, minOff        float64  // s
	engineStart, ambient optional // °C
	weather              mpc.Weather
	wearWeight           float64 // g
	chargeBalance        bool
	cycleFile            drivecycles.Options

	inCorridor bool
	corridor   mpc.Corridor

	ts   float64
	mpc  mpc.Settings
	dp   baseline.DPSettings
	ecms baseline.ECMSSettings
	rule baseline.RuleSettings
}

// optional is a number whose default depends on other keys. Nil means that default.
type optional = *float64

// A field is a key and the place of its value.
type field struct {
	key   string
	value reflect.Value // can be set
}

// fields lists every key, in the order of a scenario file.
func (v *values) fields() []field {
	return slices.Concat(
		[]field{
			at("preset", &v.preset), at("vehicle", &v.vehicle), at("cycle", &v.cycle), at("controller", &v.controller),
			at("cycle_start_s", &v.cycleStart), at("cycle_end_s", &v.cycleEnd), at("laps", &v.laps),
			at("soc_start", &v.socStart), at("charge_balance", &v.chargeBalance),
			at("engine_start_C", &v.engineStart), at("ambient_C", &v.ambient),
			at("climate", &v.weather.Climate), at("sun_W_m2", &v.weather.Sun),
			at("cabin_start_C", &v.weather.CabinStart), at("battery_start_C", &v.weather.BatteryStart),
			at("wear_weight", &v.wearWeight),
			at("min_on_s", &v.minOn), at("min_off_s", &v.minOff),
			at("mpc.Ts", &v.ts),
		},
		tagged("mpc", &v.mpc), tagged("dp", &v.dp), tagged("ecms", &v.ecms), tagged("rule", &v.rule),
		tagged(corridorTable, &v.corridor), cycleFileFields(&v.cycleFile),
	)
}

func at[T any](key string, place *T) field { return field{key, reflect.ValueOf(place).Elem()} }

// tagged returns the fields of a struct as keys of a table, named by their toml tags.
func tagged[T any](table string, settings *T) []field {
	var fields []field
	for f, value := range reflect.ValueOf(settings).Elem().Fields() {
		fields = append(fields, field{table + "." + f.Tag.Get("toml"), value})
	}
	return fields
}

func (v *values) field(key string) field { return v.fields()[slices.Index(keyNames(), key)] }

// split returns the key's table, which is empty at the top level, and its name there.
func (f field) split() (table, name string) {
	if table, name, ok := strings.Cut(f.key, "."); ok {
		return table, name
	}
	return "", f.key
}

// text returns the value as a user would type it, without quotes.
func (f field) text() string {
	value := reflect.Indirect(f.value)
	if marshaler, ok := reflect.TypeAssert[encoding.TextMarshaler](value); ok {
		text, _ := marshaler.MarshalText() // only checked values are stored
		return string(text)
	}
	switch value.Kind() {
	case reflect.Float64:
		return strconv.FormatFloat(value.Float(), 'g', -1, 64)
	case reflect.Int:
		return strconv.FormatInt(value.Int(), 10)
	case reflect.Bool:
		return strconv.FormatBool(value.Bool())
	}
	return value.String()
}

func (f field) isText() bool {
	return f.value.Kind() == reflect.String || f.value.Type().Implements(reflect.TypeFor[encoding.TextMarshaler]())
}

// keyNames lists the keys of [values].
var keyNames = sync.OnceValue(func() (names []string) {
	for _, f := range new(values).fields() {
		names = append(names, f.key)
	}
	return names
})

// allKeys lists every key: those of [values], [car] and [model].
var allKeys = sync.OnceValue(func() []string {
	return slices.Concat(keyNames(), vehicleKeys(carTable), []string{modelBase}, vehicleKeys(modelTable))
})

func tableNames() []string {
	return []string{"mpc", "dp", "ecms", "rule", corridorTable, "cycle_file", carTable, modelTable}
}

// Keys returns every key as --set takes it.
func Keys() []string {
	names := slices.Clone(allKeys())
	for i, key := range names {
		names[i] = shortKey(key)
	}
	return names
}

// IsOfRoad reports whether a key, as a [Grid] names it, says which road is driven.
func IsOfRoad(key string) bool { return strings.HasPrefix(key, "cycle") || key == "laps" }

// IsOfController reports whether a key, as a [Grid] names it, chooses the controller or is one of the MPC's.
func IsOfController(key string) bool {
	return key == "controller" || key == "preset" || slices.Contains(keyNames(), "mpc."+key)
}

// shortKey drops "mpc." from a key: those are the ones that users name most.
func shortKey(key string) string { return strings.TrimPrefix(key, "mpc.") }

// fullKey returns the key that has this dotted name, in any letter case.
func fullKey(name string) (string, bool) {
	i := slices.IndexFunc(keyNames(), func(key string) bool { return strings.EqualFold(key, name) })
	if i < 0 {
		return "", false
	}
	return keyNames()[i], true
}

// findKey is like fullKey, but the name may leave out its table. If several of the
// scenario's tables have that name, the first wins; if none has, it may be a key of
// [car]. An error is reported at v.
func findKey(name string, v tomlfile.Value) (string, error) {
	if key, ok := fullKey(name); ok {
		return key, nil
	}
	if SectionKey(name) != "" {
		return "", v.Errorf("this is for the whole study, and cannot differ from run to run")
	}
	if table := strings.ToLower(name); slices.Contains(tableNames(), table) {
		return "", v.Errorf("this is a table; name one of its keys, as %s.KEY", table)
	}
	if i := slices.IndexFunc(keyNames(), func(key string) bool { return strings.EqualFold(lastPart(key), name) }); i >= 0 {
		return keyNames()[i], nil
	}
	table, within, candidates := carTable, name, slices.Concat(keyNames(), vehicleKeys(carTable), PlotKeys, []string{"objective"})
	if isVehicleKey(strings.ToLower(name)) {
		table, within, _ = strings.Cut(strings.ToLower(name), ".")
		candidates = vehicleKeys(table)
	}
	if key, found, err := findVehicleKey(table, within, v); found || err != nil {
		return key, err
	}
	key := suggest.NearestKey(name, candidates)
	if key == "" {
		return "", v.Errorf(`unknown key; "hevsim init" lists those of a scenario, and "hevsim vehicle NAME" those of a car`)
	}
	if !strings.Contains(name, ".") {
		key = shortKey(key)
	}
	return "", v.Errorf("unknown key%s", suggest.Hint(key))
}

func lastPart(key string) string { return key[strings.LastIndex(key, ".")+1:] }
