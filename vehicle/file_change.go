package vehicle

import (
	"maps"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

// alternatives lists the keys that give one figure in different forms.
var alternatives = [][]string{
	{"chassis.mass_kg", "chassis.mass_lb"},
	{"chassis.road_load_a_N", "chassis.road_load_a_lbf", "chassis.rolling_resistance"},
	{"chassis.road_load_b_N_per_m_s", "chassis.road_load_b_lbf_per_mph"},
	{"chassis.road_load_c_N_per_m2_s2", "chassis.road_load_c_lbf_per_mph2", "chassis.drag_area_m2"},
}

// displaces reports whether a changed key takes the place of another key of the file.
func displaces(changed, other string) bool {
	table := tableOf(changed)
	if table != tableOf(other) {
		return false
	}
	if replacesRating(changed, other) {
		return true
	}
	name := strings.TrimPrefix(other, table+".")
	switch strings.TrimPrefix(changed, table+".") {
	case "map":
		return slices.Contains([]string{"fuel_g_s", "loss_W", "speed_rad_s", "torque_Nm", "max_torque_Nm", "max_speed_rad_s"}, name)
	case "full_load":
		return name == "max_torque_Nm" || name == "speed_rad_s"
	case "max_torque_Nm":
		return name == "full_load"
	case "fuel_g_s", "loss_W":
		return strings.HasPrefix(name, "map")
	case "rolling_resistance":
		if strings.HasPrefix(name, "road_load_b") {
			return true
		}
	case "road_load_c_N_per_m2_s2", "road_load_c_lbf_per_mph2":
		if name == "air_density_kg_m3" {
			return true
		}
	}
	return slices.ContainsFunc(alternatives, func(forms []string) bool {
		return slices.Contains(forms, changed) && slices.Contains(forms, other)
	})
}

// change edits the layer as a user would edit its file. A key that the layer lacks
// displaces those that give the same thing in another form.
func (l *layer) change(changes map[string]string) error {
	edit := newLayer(l.loader, tomlfile.Value{}, "")
	for _, key := range slices.Sorted(maps.Keys(changes)) {
		if err := edit.add(tomlfile.ParseValue("", key, changes[key])); err != nil {
			return err
		}
	}
	if err := edit.checkRivals(); err != nil {
		return err
	}
	for _, key := range slices.Clone(l.order) {
		if slices.ContainsFunc(edit.order, func(changed string) bool { return !l.has(changed) && displaces(changed, key) }) {
			l.displaced[key] = l.given[key]
		}
	}
	l.order = slices.DeleteFunc(l.order, func(key string) bool {
		_, displaced := l.displaced[key]
		return displaced || edit.has(key)
	})
	maps.DeleteFunc(l.given, func(key string, _ tomlfile.Value) bool { return !slices.Contains(l.order, key) })
	for _, key := range edit.order {
		delete(l.displaced, key)
		l.given[key], l.changed[key], l.order = edit.given[key], true, append(l.order, key)
	}
	return nil
}
