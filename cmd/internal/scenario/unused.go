package scenario

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/linearize"
)

// NoteUnused adds to the notes each key that changes none of a command's runs. A file may hold
// the tables of several controllers, so of their keys it names those that are swept or given as flags.
func (s *Study) NoteUnused(runs ...*Run) {
	if len(runs) == 0 {
		return
	}
	note := func(format string, args ...any) {
		s.loaded().notes = appendNew(s.loaded().notes, fmt.Sprintf(format, args...))
	}
	var keys, controllers []string
	for _, set := range s.settings {
		if set.dir == "" {
			keys = appendNew(keys, set.key)
		}
	}
	for _, a := range s.axes {
		keys = appendNew(keys, a.key)
	}
	for _, r := range runs {
		controllers = appendNew(controllers, r.Controller())
	}
	for _, key := range keys {
		switch {
		case slices.ContainsFunc(runs, func(r *Run) bool { return !r.ignores(key) }):
		case strings.HasPrefix(key, "cycle_file."):
			note("%s changes nothing, since the cycle is built in", key)
		case key == "mpc.comfort_weight" && slices.ContainsFunc(runs, (*Run).IsMPC):
			note("comfort_weight changes nothing without [corridor]")
		default:
			note("%s changes nothing under %s", shortKey(key), strings.Join(controllers, ", "))
		}
	}
	hasAmbient := func(r *Run) bool { return r.values.ambient != nil }
	if slices.ContainsFunc(runs, hasAmbient) && !slices.ContainsFunc(runs, (*Run).feelsAmbient) {
		note("ambient_C changes little or nothing, since the engine starts warm; " +
			"give engine_start_C for a cold start, or climate = true")
	}
	for _, key := range slices.Sorted(maps.Keys(weatherNeeds)) {
		given := func(r *Run) bool { return !r.values.field(key).value.IsZero() }
		if need := weatherNeeds[key]; slices.ContainsFunc(runs, given) && !slices.ContainsFunc(runs, need.met) {
			note("%s changes nothing without %s", key, need.what)
		}
	}
}

// weatherNeeds says what a run must have for a key of weather or wear to act.
var weatherNeeds = map[string]struct {
	what string
	met  func(*Run) bool
}{
	"sun_W_m2":        {"climate = true", (*Run).hasClimate},
	"cabin_start_C":   {"climate = true", (*Run).hasClimate},
	"battery_start_C": {"a battery", (*Run).hasBattery},
	"wear_weight":     {"a battery, and a controller that optimises", (*Run).weighsWear},
}

func (r *Run) hasClimate() bool { return r.values.weather.Climate }
func (r *Run) hasBattery() bool { return r.Vehicle().Parts().Motor }

func (r *Run) weighsWear() bool {
	mpc := r.IsMPC() && r.values.mpc.Linearization != linearize.Paper
	return r.hasBattery() && (mpc || r.Controller() == "dp" || r.Controller() == "ecms" || r.external != nil)
}

// ignores reports whether the run was given a key that it has no use for.
func (r *Run) ignores(key string) bool {
	if _, given := r.settings.find(key); !given {
		return false
	}
	switch table, _, inTable := strings.Cut(key, "."); {
	case !inTable || table == carTable:
		return false
	case table == modelTable:
		return !r.usesModel()
	case table == "cycle_file":
		return !r.route.cycle.hasFile()
	}
	return !r.uses(r.values.field(key))
}

// feelsAmbient reports whether the air's temperature bears on the run. An engine that starts warm
// loses a few kelvin at most, unless the car is parked for long.
func (r *Run) feelsAmbient() bool {
	const longPark = 1800 // s
	isLong := func(s drivecycles.Soak) bool { return s.Duration >= longPark }
	return r.values.engineStart != nil || slices.ContainsFunc(r.trip.Cycle.Soaks, isLong) ||
		r.hasClimate() || r.trip.Start().BatteryKelvin != 0
}
