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

	// Route is read where the settings ask for it, and then only for the mean speed and grade of each
	// 500 m. In a corridor it also gives the top speed, and with a preview the trip's end.
	Route *drivecycles.Cycle

	// Corridor, if set, lets the MPC choose the speed. The preview is then the
	// traffic's, and each state must have its Lag.
	Corridor *Corridor
}

// Setup returns what a controller is told of the trip.
func (t *Trip) Setup() Setup {
	route, _ := t.road()
	if t.route != nil {
		route = t.Cycle
	}
	return Setup{
		Vehicle: t.Believed().Vehicle, Ts: t.Ts, MinOn: t.MinOn, MinOff: t.MinOff, Route: route, Corridor: t.Corridor(),
	}
}

func (s Setup) leastTimes() dwell.Timer { return dwell.New(s.MinOn, s.MinOff, s.Ts) }

func (s Setup) validate(needsRoute bool) error {
	switch {
	case s.Vehicle == nil:
		return fault.Errorf("the setup has no vehicle")
	case needsRoute && s.Route == nil:
		return setting.Errorf("route", "is set, but the setup has no route")
	case s.Route != nil && (needsRoute || s.Corridor != nil):
		if err := s.Route.Validate(); err != nil {
			return err
		}
	}
	if s.Corridor != nil {
		if err := s.Corridor.Validate(); err != nil {
			return err
		}
	}
	return cmp.Or(
		setting.Within("Ts", s.Ts, minTs, maxTs),
		setting.Within("min_on_s", s.MinOn, 0, maxDwell), setting.Within("min_off_s", s.MinOff, 0, maxDwell),
	)
}
