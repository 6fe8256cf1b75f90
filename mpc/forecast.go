package mpc

import (
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/internal/suggest"
)

// Forecast says what an MPC knows of its horizon. Under each, it knows the step
// that is being driven.
type Forecast int

const (
	// Perfect is the true speed and grade of every period.
	Perfect Forecast = iota

	// Trend is a forecast from the past alone.
	Trend

	// Constant takes the speed and the grade to stay as they are.
	Constant

	// Noisy is the truth plus a random walk in speed; see [Settings].
	Noisy
)

var forecastNames = []string{"perfect", "trend", "constant", "noisy"}

// previews reports whether the forecast reads the trip beyond the step being driven.
func (f Forecast) previews() bool { return f == Perfect || f == Noisy }

// String returns the name that scenario files use.
func (f Forecast) String() string {
	if name, err := f.MarshalText(); err == nil {
		return string(name)
	}
	return fmt.Sprintf("Forecast(%d)", int(f))
}

// MarshalText returns the forecast's name, or an error if f is no forecast.
func (f Forecast) MarshalText() ([]byte, error) {
	if f < 0 || int(f) >= len(forecastNames) {
		return nil, fmt.Errorf("%d is no forecast", int(f))
	}
	return []byte(forecastNames[f]), nil
}

// UnmarshalText reads a forecast's name, in any letter case.
func (f *Forecast) UnmarshalText(text []byte) error {
	name, err := suggest.Match("forecast", string(text), forecastNames)
	if err == nil {
		*f = Forecast(slices.Index(forecastNames, name))
	}
	return err
}
