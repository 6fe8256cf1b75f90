package baseline

import (
	"cmp"
	"context"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// RuleSettings are the knobs of [Rule]. Powers are shares of the engine's
// efficient power, the least at which it comes within 5 % of its best efficiency,
// so that one setting suits any car.
type RuleSettings struct {
	StartPower  float64 `toml:"start_power"`  // the engine starts above this request
	StopPower   float64 `toml:"stop_power"`   // and stops below this one
	MinPower    float64 `toml:"min_power"`    // the least at which it works, if it is wanted at all
	ChargePower float64 `toml:"charge_power"` // added to the request for half a window of SOC below the target
}

// DefaultRule returns settings that were tuned on the built-in cycles.
func DefaultRule() RuleSettings {
	return RuleSettings{StartPower: 1.2, StopPower: 0.5, MinPower: 0.9, ChargePower: 1}
}

// Validate returns an error that names the first key whose value is out of range.
func (s RuleSettings) Validate() error {
	return cmp.Or(
		setting.Within("start_power", s.StartPower, 0, 20),
		setting.Within("stop_power", s.StopPower, 0, s.StartPower),
		setting.Within("min_power", s.MinPower, 0, 20),
		setting.Within("charge_power", s.ChargePower, 0, 20),
	)
}

// Rule is a load-following controller of the Prius kind. It requests the power
// that the wheels need, plus a charging power that brings the SOC to its target.
// Small requests are driven on the battery. For large ones the engine runs on its
// efficient line, and the battery takes any surplus and covers any peak.
type Rule struct {
	settings  RuleSettings
	trip      *mpc.Trip
	line      []vehicle.EnginePoint
	efficient float64 // W
}

// NewRule returns the controller, or an error for a setting out of range.
func NewRule(s RuleSettings) (*Rule, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &Rule{settings: s}, nil
}

// Name returns "rule".
func (*Rule) Name() string { return "rule" }

// Start implements [mpc.Controller].
func (c *Rule) Start(_ context.Context, trip *mpc.Trip) error {
	const nearBest = 0.95
	v := trip.Vehicle
	c.trip, c.line = trip, v.EfficientLine()
	best := 0.0
	for _, e := range c.line {
		best = max(best, v.Efficiency(e))
	}
	for _, e := range c.line {
		if c.efficient = e.Power(); v.Efficiency(e) >= nearBest*best {
			break
		}
	}
	return nil
}

// Control implements [mpc.Controller].
func (c *Rule) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	v, set := c.trip.Vehicle, &c.settings
	duty, pack := c.trip.Duty(k, s), v.Pack(s.SOC)
	lower, target, upper := v.SOCWindow()
	load, _ := duty.Power(off)
	charge := set.ChargePower * c.efficient * (target - s.SOC) / ((upper - lower) / 2)

	threshold := set.StartPower
	if s.EngineOn {
		threshold = set.StopPower
	}
	engine := off
	if load+charge > threshold*c.efficient {
		engine = c.point(&duty, &pack, s.SOC, set.MinPower*c.efficient, charge)
	} else if !possible(c.trip, &duty, &pack, s.SOC, off) {
		engine = c.point(&duty, &pack, s.SOC, 0, charge)
	}
	return follow(c.trip, k, engine), nil
}

// point returns the weakest point of the efficient line that gives at least the
// power floor, and charges the battery with at least the power charge.
func (c *Rule) point(duty *vehicle.Duty, pack *vehicle.Pack, soc, floor, charge float64) vehicle.EnginePoint {
	slowest, _ := duty.SpeedRange()
	for _, e := range c.line {
		if e.Speed < slowest { // The generator's limit holds the engine's speed up.
			e = vehicle.EnginePoint{Speed: slowest, Torque: e.Power() / slowest}
		}
		e = duty.Nearest(e)
		if draw, _ := duty.Power(e); e.Power() >= floor && draw <= -charge && possible(c.trip, duty, pack, soc, e) {
			return e
		}
	}
	return duty.Strongest()
}
