package mpc

import (
	"cmp"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/vehicle"
)

// Limits that catch a wrong unit.
const (
	hottestPart   = 80   // °C, of the cabin or the battery
	brightestSun  = 1400 // W/m², which is that above the atmosphere
	maxWearWeight = 1e8
)

// defaultAmbient is the air of a trip that names none, in °C.
const defaultAmbient = 22

// Weather is what the cabin and the battery meet on a trip, beside the air of [Trip.WithAmbient].
type Weather struct {
	Climate bool    // the cabin is heated or cooled, and the battery has a temperature
	Sun     float64 // W/m²

	// The temperatures at the start, in °C. Nil means the air's. BatteryStart
	// gives the battery a temperature even without Climate.
	CabinStart, BatteryStart *float64
}

// WithWeather returns the same trip in some weather.
func (t *Trip) WithWeather(w Weather) (*Trip, error) {
	start := func(key string, celsius *float64) error {
		return setting.Within(key, *cmp.Or(celsius, new(0.0)), coldest, hottestPart)
	}
	err := cmp.Or(
		setting.Within("sun_W_m2", w.Sun, 0, brightestSun),
		start("cabin_start_C", w.CabinStart), start("battery_start_C", w.BatteryStart),
	)
	if err != nil {
		return nil, err
	}
	moved := *t
	moved.weather = w
	return &moved, nil
}

// meetWeather adds the weather to a state at the trip's start.
func (t *Trip) meetWeather(s *vehicle.State) {
	w := &t.weather
	kelvin := func(celsius *float64) float64 {
		if celsius == nil {
			return cmp.Or(t.ambientKelvin, vehicle.ZeroCelsius+defaultAmbient)
		}
		return vehicle.ZeroCelsius + *celsius
	}
	if w.Climate { // The heater may cool the engine, so that has a temperature too.
		s.CabinKelvin, s.Sun, s.EngineKelvin = kelvin(w.CabinStart), w.Sun, t.Vehicle.EngineKelvin(*s)
	}
	if (w.Climate || w.BatteryStart != nil) && t.Vehicle.Parts().Motor {
		s.BatteryKelvin = kelvin(w.BatteryStart)
	}
}

// WithWearWeight returns the same trip, on which one per cent of the battery's capacity is
// worth some grams of fuel to every controller that optimises.
func (t *Trip) WithWearWeight(grams float64) (*Trip, error) {
	if err := setting.Within("wear_weight", grams, 0, maxWearWeight); err != nil {
		return nil, err
	}
	moved := *t
	moved.wearWeight = grams
	return &moved, nil
}

// WearWeight returns the grams of [Trip.WithWearWeight].
func (t *Trip) WearWeight() float64 { return t.wearWeight }

// celsius returns a state's temperature in °C, or 0 if the state lacks it.
func celsius(kelvin float64) float64 {
	if kelvin == 0 {
		return 0
	}
	return kelvin - vehicle.ZeroCelsius
}
