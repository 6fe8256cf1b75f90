package vehicle

import (
	"fmt"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
)

// origin is what a car remembers of the files that it was read from.
type origin struct {
	builtin string               // the name of the built-in car that it is, or is a variant of
	source  []byte               // the commented TOML of a built-in car
	file    *ownFile             // nil unless it was read from a file
	rolling float64              // the coefficient of rolling resistance, if road_load_a_N follows the mass
	weights map[string]float64   // kg_per_kW and kg_per_kWh, by key, for the parts that the mass follows
	numbers map[string]float64   // see [Reading.Numbers]
	maps    map[string]*measured // by component; a variant shares them
	doubts  []string             // about the encoding of its file

	fullLoads map[string]fullLoadFile // by component, where its own keys name one
}

// A Reading tells how a car's files were understood.
type Reading struct {
	// Notes say how each map was read, and what was filled in.
	Notes []string

	// Warnings name the keys whose values are allowed, but unlike those of any real car.
	Warnings []string

	// Numbers holds, for each key that takes one number, the value with which the car's
	// file gives this car: that before the file's scales. It is NaN for a key left out,
	// but a rating, such as engine.power_kW, then has its value in Ratings.
	Numbers map[string]float64

	// Ratings holds the figures of a spec sheet, by their keys, for the parts that the car has.
	// They are read off its maps, with all scales applied.
	Ratings map[string]float64

	// Points holds the measured points of the "engine", "motor" and "generator", where
	// their tables come from a map.
	Points map[string][]MapPoint
}

// A MapPoint is a measured point of a map.
type MapPoint struct {
	Speed, Torque float64 // rad/s and Nm, with any scale applied
	Excess        float64 // the share by which its fuel or loss lies above the table that was fitted
	LeftOut       bool    // it lies so far off that it was not used
}

// Reading returns how the car's files were understood.
func (v *Vehicle) Reading() Reading {
	r := Reading{Warnings: slices.Clone(v.origin.doubts), Numbers: maps.Clone(v.origin.numbers), Points: map[string][]MapPoint{}}
	r.Ratings = map[string]float64{}
	for _, rating := range ratings() {
		if !v.spec.uses(tableOf(rating.key)) {
			continue
		}
		r.Ratings[rating.key] = tidy(rating.of(&v.spec))
		if math.IsNaN(r.Numbers[rating.key]) {
			r.Numbers[rating.key] = r.Ratings[rating.key]
		}
	}
	for _, c := range v.spec.components() {
		if !v.spec.uses(c.Name) {
			continue
		}
		m := v.origin.maps[c.Name]
		if warning := c.doubt(m); warning != "" {
			r.Warnings = append(r.Warnings, warning)
		}
		if note := v.origin.fullLoads[c.Name].note; note != "" {
			r.Notes = append(r.Notes, note)
		}
		if m != nil {
			r.Notes, r.Warnings = append(r.Notes, m.notes...), append(r.Warnings, m.warnings...)
			r.Points[c.Name] = m.scaled(1).points
		}
	}
	return r
}

// numbers returns [Reading.Numbers], from a draft whose scales are still to be applied.
func (l *layer) numbers() map[string]float64 {
	numbers := map[string]float64{}
	for _, key := range fileKeys() {
		switch value := reflect.Indirect(l.value(key)); {
		case !key.number:
		case l.has(key.name) || value.IsValid() && !(key.optional && value.IsZero()):
			numbers[key.name] = value.Float()
		case strings.HasSuffix(key.name, "scale"):
			numbers[key.name] = 1
		default:
			numbers[key.name] = math.NaN()
		}
	}
	return numbers
}

// scaled returns a copy whose points have their torques multiplied.
func (m measured) scaled(factor float64) *measured {
	m.points = append([]MapPoint(nil), m.points...)
	for i := range m.points {
		m.points[i].Torque *= factor
	}
	return &m
}

// doubt returns a warning if the component's peak efficiency is implausible, as it is
// when its table is in another unit. m is the map that gave the table, or nil.
func (c component) doubt(m *measured) string {
	var cells []mapfile.Point
	for i, row := range *c.table {
		for j, value := range row {
			// The first column under load counts even above the limit, for a very coarse table.
			if torque := (*c.torque)[j]; torque <= (*c.maxTorque)[i] || j == 1 {
				cells = append(cells, mapfile.Point{Speed: (*c.speed)[i], Torque: torque, Value: value})
			}
		}
	}
	peak := c.PeakEfficiency(cells)
	if c.Plausible(peak) {
		return ""
	}
	lower, upper := c.PlausibleRange()
	fact := fmt.Sprintf("the %s's peak efficiency is %.1f %%, where real ones have %.0f to %.0f %%", c.Name, 100*peak, 100*lower, 100*upper)
	if m != nil {
		if m.likelyUnit != "" {
			return fmt.Sprintf("%s: %s; the values look like map_unit = %q", c.key("map"), fact, m.likelyUnit)
		}
		return fmt.Sprintf("%s: %s; check map_unit, map_speed_unit and the scales", c.key("map"), fact)
	}
	if likely := c.LikelyUnit(cells); likely != "" {
		return fmt.Sprintf("%s: %s; the values look like %s. Convert them, or give them as a file with map and map_unit", c.tableKey, fact, likely)
	}
	return fmt.Sprintf("%s: %s; check the units of the table and its axes, and the scales", c.tableKey, fact)
}
