package mpc

import (
	"cmp"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/vehicle"
)

// maxDwell bounds the least on and off times, in seconds.
const maxDwell = 3600

// Setup is all that a [Stepper] knows before it sets out.
type Setup struct {
	Vehicle       *vehicle.Vehicle // as the controller takes it to be
	Ts            float64          // s
	MinOn, MinOff float64          // the least seconds for which the engine runs, and rests

	// Route is read only where the settings ask for it, and then only for the mean
	// speed and grade of each 500 m.
	Route *drivecycles.Cycle
}

// Setup returns what a controller is told of the trip.
func (t *Trip) Setup() Setup {
	route, _ := t.road()
	return Setup{Vehicle: t.Believed().Vehicle, Ts: t.Ts, MinOn: t.MinOn, MinOff: t.MinOff, Route: route}
}

func (s Setup) leastTimes() dwell.Timer { return dwell.New(s.MinOn, s.MinOff, s.Ts) }

func (s Setup) validate(needsRoute bool) error {
	switch {
	case s.Vehicle == nil:
		return fault.Errorf("the setup has no vehicle")
	case needsRoute && s.Route == nil:
		return setting.Errorf("route", "is set, but the setup has no route")
	case needsRoute:
		if err := s.Route.Validate(); err != nil {
			return err
		}
	}
	return cmp.Or(
		setting.Within("Ts", s.Ts, minTs, maxTs),
		setting.Within("min_on_s", s.MinOn, 0, maxDwell), setting.Within("min_off_s", s.MinOff, 0, maxDwell),
	)
}
