package vehicle

import (
	"maps"
	"slices"
)

// origin is what a car remembers of the files that it was read from.
type origin struct {
	source  []byte             // the commented TOML of a built-in car
	rolling float64            // the coefficient of rolling resistance, if road_load_a_N follows the mass
	scales  map[string]float64 // see [Reading.Scales]
	notes   []string
}

// A Reading tells how a car's files were understood.
type Reading struct {
	// Notes say what was assumed, converted and filled in.
	Notes []string

	// Warnings name the keys whose values are allowed, but unlike those of any real car.
	Warnings []string

	// Scales holds the factors that the car's own file applied, by key, such as "engine.scale".
	Scales map[string]float64
}

// Reading returns how the car's files were understood.
func (v *Vehicle) Reading() Reading {
	return Reading{Notes: slices.Clone(v.origin.notes), Scales: maps.Clone(v.origin.scales)}
}
