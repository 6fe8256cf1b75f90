package baseline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/mpc/internal/onestep"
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
// would have saved, its regret, reaches a set share of the cost of a start. Likewise the gear is
// changed once the regret reaches the cost of a shift.
type ECMS struct {
	settings  ECMSSettings
	trip      *mpc.Trip
	costToGo  *costtogo.CostToGo
	least     dwell.Timer
	startCost float64 // g, with the worth of the battery's share
	factor    float64 // g for a unit of SOC, in the present step
	regrets   *regrets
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
	c.trip, c.regrets = trip.Believed(), new(regrets)
	v := c.trip.Vehicle
	_, target, _ := v.SOCWindow()
	grams := costtogo.Cost{Fuel: 1, Start: 1, Charge: 1, Spread: c.settings.Feedback, Target: target}
	c.costToGo = costtogo.New(v, grams, nil)
	c.least = dwell.New(trip.MinOn, trip.MinOff, trip.Ts)
	c.startCost = v.StartFuel() + v.FuelPerEnergy()*v.StartEnergy()
	return nil
}

// Control implements [mpc.Controller].
func (c *ECMS) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	// The choice is made for a steady, warm engine. One step alone would see the engine's
	// kinetic energy as free, and its warm-up as something that can be put off for ever.
	v, step := c.trip.Vehicle, stepOf(c.trip, k, s)
	speed, grade := c.trip.Target(k)
	worth := c.costToGo.At(costtogo.State{SOC: s.SOC, Speed: s.Speed, Grade: grade})
	c.factor = c.costToGo.Spend(s.SOC, worth.Factor) * c.costToGo.GramsPerSOC(s.SOC)
	c.costToGo.Drive(c.trip.Ts, speed, grade)

	held := c.least.Observe(s.EngineOn) > 0
	if held && !s.EngineOn {
		held = !dwell.CannotRest(v, s, c.trip.Aim(k, s))
	}
	m := c.choose(c.modes(step), s, held)
	if m == nil { // Nothing drives the step.
		m = &mode{duty: step.Ablest()}
		if s.EngineOn || !held {
			m.engine = m.duty.Strongest()
		}
	}
	if m.engine.On() {
		m.engine = step.Towards(m.duty, m.engine, c.factor)
	}
	return follow(c.trip, k, s, m.duty.Gear(), m.engine), nil
}

// A mode is a gear with the engine off, or at its best point.
type mode struct {
	duty   *vehicle.Duty
	engine vehicle.EnginePoint
	cost   float64 // g over the step, with the worth of the charge
}

// modeKey names a mode from one step to the next.
type modeKey struct {
	gear int
	on   bool
}

// regrets holds the grams that each mode would have saved of late.
type regrets map[modeKey]float64

func (m *mode) key() modeKey { return modeKey{m.duty.Gear(), m.engine.On()} }

// modes returns the modes that can drive a step.
func (c *ECMS) modes(step *onestep.Step) (modes []mode) {
	for i := range step.Duties {
		duty := &step.Duties[i]
		best, _ := duty.Best(&step.Pack, c.factor)
		for _, e := range [...]vehicle.EnginePoint{off, best} {
			if o := duty.Try(e, &step.Pack); o.Met {
				modes = append(modes, mode{duty, e, c.trip.Ts * o.Equivalent(c.factor)})
			}
		}
	}
	return modes
}

// choose updates the regret of each mode, and returns the one whose regret is furthest past its
// threshold. That is the present one if none is past it, and nil if no mode may be taken.
func (c *ECMS) choose(modes []mode, s vehicle.State, engineHeld bool) *mode {
	present := modeKey{s.Gear, s.EngineOn}
	at := slices.IndexFunc(modes, func(m mode) bool { return m.key() == present })
	before, now := *c.regrets, regrets{}
	var best *mode
	most := math.Inf(-1)
	if at >= 0 {
		best, most = &modes[at], 0
	}
	for i := range modes {
		m, key := &modes[i], modes[i].key()
		regret := -m.cost // If the present mode cannot go on, the cheapest takes over.
		if at >= 0 {
			regret = max(before[key]+modes[at].cost-m.cost, 0)
		}
		now[key] = regret
		if key.on != present.on {
			regret -= c.settings.Patience * c.startCost
		}
		if key.gear != present.gear {
			regret -= c.trip.Vehicle.ShiftCost(c.factor)
		}
		if regret > most && (key.on == present.on || !engineHeld) {
			best, most = m, regret
		}
	}
	if best == nil || best.key() != present {
		now = nil
	}
	*c.regrets = now
	return best
}
