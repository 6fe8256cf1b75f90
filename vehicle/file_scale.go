package vehicle

import (
	"reflect"
	"slices"
	"strconv"
)

// A scaling is a shorthand that multiplies some figures of a Spec and divides others.
type scaling struct {
	key          string
	grow, shrink []string
}

var resistances = []string{"battery.discharge_resistance_ohm", "battery.charge_resistance_ohm"}

// scales lists what each scale does.
//
// A larger engine or machine is one of the same design and speeds, with more
// displacement or a longer rotor: torque, fuel and loss grow together, so that
// the efficiency at each share of full load stays. A larger battery has more cells
// in parallel, at the same voltage.
var scales = []scaling{
	{key: "engine.scale", grow: []string{
		"engine.torque_Nm", "engine.max_torque_Nm", "engine.fuel_g_s",
		"engine.start_fuel_g", "engine.start_energy_J", "engine.inertia_kg_m2", "thermal.heat_capacity_J_K",
	}},
	{key: "engine.fuel_scale", grow: []string{"engine.fuel_g_s"}},
	{key: "motor.scale", grow: []string{"motor.torque_Nm", "motor.max_torque_Nm", "motor.loss_W"}},
	{key: "motor.loss_scale", grow: []string{"motor.loss_W"}},
	{key: "generator.scale", grow: []string{"generator.torque_Nm", "generator.max_torque_Nm", "generator.loss_W"}},
	{key: "generator.loss_scale", grow: []string{"generator.loss_W"}},
	{
		key: "battery.scale",
		grow: []string{
			"battery.capacity_Ah", "battery.max_discharge_power_W", "battery.max_charge_power_W",
			"battery_heat.pack_J_K", "battery_heat.still_W_K", "battery_heat.fan_W_K",
		},
		shrink: resistances,
	},
}

func scaleOf(key string) scaling {
	return scales[slices.IndexFunc(scales, func(s scaling) bool { return s.key == key })]
}

// A scale's range is wide, since the ranges of the figures that it makes are checked too.
const leastScale, greatestScale = 0.001, 1000

// applyScales applies those of the given scales that are due.
func (l *layer) applyScales(due func(key string) bool) error {
	for _, s := range scales {
		if !l.has(s.key) || !due(s.key) {
			continue
		}
		factor, err := l.number(s.key, leastScale, greatestScale)
		if err != nil {
			return err
		}
		l.scale(s, factor, s.key)
	}
	return nil
}

// scale applies a scaling on behalf of a shorthand.
func (l *layer) scale(s scaling, factor float64, shorthand string) {
	if factor == 1 {
		return
	}
	l.multiply(s.grow, factor, shorthand)
	l.multiply(s.shrink, 1/factor, shorthand)
	if table := tableOf(s.key); s.key == table+".scale" && l.origin.maps[table] != nil {
		l.origin.maps[table] = l.origin.maps[table].scaled(factor)
	}
}

// number returns the value of a given key, which must lie in a range.
func (l *layer) number(key string, lower, upper float64) (float64, error) {
	x, err := l.given[key].Float()
	if err == nil && (x < lower || x > upper) {
		err = l.given[key].Errorf("%v is outside the range %v to %v", x, lower, upper)
	}
	return x, err
}

func (l *layer) multiply(keys []string, factor float64, shorthand string) {
	for _, name := range keys {
		key, _ := findKey(name)
		multiplyAll(l.value(key), factor)
		l.madeBy[name] = shorthand
	}
}

// multiplyAll multiplies a number, or each one in a list or a map. It leaves an absent one alone.
func multiplyAll(x reflect.Value, factor float64) {
	switch x = reflect.Indirect(x); x.Kind() {
	case reflect.Float64:
		x.SetFloat(tidy(x.Float() * factor))
	case reflect.Slice:
		for i := range x.Len() {
			multiplyAll(x.Index(i), factor)
		}
	}
}

// tidy rounds away the error of a product in binary, so that 1.5 × 0.1105 is
// the 0.16575 that a user would write, and not 0.16574999999999998.
func tidy(x float64) float64 {
	const digits = 12
	x, _ = strconv.ParseFloat(strconv.FormatFloat(x, 'g', digits, 64), 64)
	return x
}
