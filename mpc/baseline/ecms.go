package baseline

import (
	"cmp"
	"context"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/vehicle"
)

// ECMSSettings are the knobs of [ECMS].
type ECMSSettings struct {
	// Feedback is as ChargeSpread in [mpc.Settings].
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
// engine point with the least fuel plus equivalent fuel of the charge used (Paganelli
// et al., 2002). The equivalence factor is the slope of the MPC's cost-to-go, without a route.
//
// A single step never repays an engine start, so starts and stops are decided as
// in the ski-rental problem: the engine is switched once the fuel that switching
// would have saved, its regret, reaches a set share of the cost of a start.
type ECMS struct {
	settings  ECMSSettings
	trip      *mpc.Trip
	costToGo  *costtogo.CostToGo
	least     dwell.Timer
	startCost float64 // g, with the worth of the battery's share
	regret    float64 // g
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
	c.trip, c.regret = trip.Believed(), 0
	v := c.trip.Vehicle
	_, target, _ := v.SOCWindow()
	c.costToGo = costtogo.New(v, costtogo.Cost{Fuel: 1, Start: 1, Charge: 1, Spread: c.settings.Feedback, Target: target}, nil)
	c.least = dwell.New(trip.MinOn, trip.MinOff, trip.Ts)
	c.startCost = v.StartFuel() + v.FuelPerEnergy()*v.StartEnergy()
	return nil
}

// Control implements [mpc.Controller].
func (c *ECMS) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	// The choice is made for a steady, warm engine. One step alone would see the engine's
	// kinetic energy as free, and its warm-up as something that can be put off for ever.
	v := c.trip.Vehicle
	steady, pack := c.trip.Duty(k, vehicle.State{Speed: s.Speed, SOC: s.SOC, EngineOn: true}), v.Pack(s.SOC)
	speed, grade := c.trip.Target(k)
	worth := c.costToGo.At(costtogo.State{SOC: s.SOC, Speed: s.Speed, Grade: grade})
	factor := worth.Factor * c.costToGo.GramsPerSOC(s.SOC)
	engine, onCost := steady.Best(&pack, factor)

	c.costToGo.Drive(c.trip.Ts, speed, grade)
	on, held := s.EngineOn, c.least.Observe(s.EngineOn) > 0
	if !possible(c.trip, &steady, &pack, s.SOC, off) {
		on, c.regret = on || !held || dwell.CannotRest(v, s, speed, grade, c.trip.Ts), 0
	} else {
		saving := (steady.Cost(off, &pack, factor) - onCost) * c.trip.Ts
		if on {
			saving = -saving
		}
		if c.regret = max(0, c.regret+saving); c.regret > c.settings.Patience*c.startCost && !held {
			on, c.regret = !on, 0
		}
	}
	if !on {
		return follow(c.trip, k, off), nil
	}
	duty := c.trip.Duty(k, s)
	engine = duty.Nearest(engine)
	if !duty.Try(engine, &pack).Met {
		engine, _ = duty.Best(&pack, factor)
	}
	return follow(c.trip, k, engine), nil
}
