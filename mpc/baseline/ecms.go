package baseline

import (
	"cmp"
	"context"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/charge"
	"github.com/hevsim/hevsim/vehicle"
)

// ECMSSettings are the knobs of [ECMS].
type ECMSSettings struct {
	// Feedback is the share by which the price of charge rises over half the SOC window.
	Feedback float64 `toml:"feedback"`

	// Patience is the regret, in engine starts, at which the engine is switched.
	Patience float64 `toml:"patience"`
}

// DefaultECMS returns settings that were tuned on the built-in cycles.
func DefaultECMS() ECMSSettings { return ECMSSettings{Feedback: 0.15, Patience: 0.2} }

// Validate returns an error that names the first key whose value is out of range.
func (s ECMSSettings) Validate() error {
	return cmp.Or(setting.Within("feedback", s.Feedback, 0, 10), setting.Within("patience", s.Patience, 0, 100))
}

// ECMS is the equivalent consumption minimisation strategy. Each step it takes the
// engine point with the least fuel plus price of charge, where the price follows
// the SOC.
//
// A single step never repays an engine start, so starts and stops are decided as
// in the ski-rental problem: the engine is switched once the fuel that switching
// would have saved, its regret, reaches a set share of the cost of a start.
type ECMS struct {
	settings ECMSSettings
	trip     *mpc.Trip
	price    charge.Price
	regret   float64 // g
}

// NewECMS returns the controller, or an error for a setting out of range.
func NewECMS(s ECMSSettings) (*ECMS, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &ECMS{settings: s}, nil
}

// Name returns "ecms".
func (*ECMS) Name() string { return "ecms" }

// Start implements [mpc.Controller].
func (c *ECMS) Start(_ context.Context, trip *mpc.Trip) error {
	c.trip, c.price, c.regret = trip, charge.NewPrice(trip.Vehicle, 0, c.settings.Feedback), 0
	return nil
}

// Control implements [mpc.Controller].
func (c *ECMS) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	v := c.trip.Vehicle
	duty, pack := c.trip.Duty(k, s), v.Pack(s.SOC)
	price := c.price.At(s.SOC)
	engine, onCost := duty.Best(&pack, price)

	on := s.EngineOn
	if !possible(c.trip, &duty, &pack, s.SOC, off) {
		on, c.regret = true, 0
	} else {
		saving := (duty.Cost(off, &pack, price) - onCost) * c.trip.Ts
		if on {
			saving = -saving
		}
		if c.regret = max(0, c.regret+saving); c.regret > c.settings.Patience*v.StartFuel() {
			on, c.regret = !on, 0
		}
	}
	if !on {
		engine = off
	}
	return follow(c.trip, k, engine), nil
}
