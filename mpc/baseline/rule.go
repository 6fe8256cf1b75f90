package baseline

import (
	"cmp"
	"context"
	"sort"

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
	ChargePower float64 `toml:"charge_power"` // added to the request for half a window of SOC below the target
	MinRunTime  float64 `toml:"min_run_s"`    // seconds from a start to the earliest stop
}

// DefaultRule returns settings that were tuned on the built-in cycles.
func DefaultRule() RuleSettings {
	return RuleSettings{StartPower: 1, StopPower: 0.4, ChargePower: 1, MinRunTime: 2}
}

// Validate returns an error that names the first key whose value is out of range.
func (s RuleSettings) Validate() error {
	return cmp.Or(
		setting.Within("start_power", s.StartPower, 0, 20),
		setting.Within("stop_power", s.StopPower, 0, s.StartPower),
		setting.Within("charge_power", s.ChargePower, 0, 20),
		setting.Within("min_run_s", s.MinRunTime, 0, 600),
	)
}

// Rule is a load-following controller of the Prius kind. It requests the power
// that the wheels need, plus a charging power that brings the SOC to its target.
// Small requests are driven on the battery. For large ones the engine runs on its
// efficient line, at no less than its efficient power.
type Rule struct {
	settings  RuleSettings
	trip      *mpc.Trip
	line      []vehicle.EnginePoint
	efficient float64 // W
	runTime   float64 // s since the engine started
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
	c.trip, c.line, c.runTime = trip, v.EfficientLine(), 0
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
	request := load + set.ChargePower*c.efficient*(target-s.SOC)/((upper-lower)/2)

	if !s.EngineOn {
		c.runTime = 0
	}
	wanted := request > set.StartPower*c.efficient
	if s.EngineOn {
		wanted = request > set.StopPower*c.efficient || c.runTime < set.MinRunTime
	}
	c.runTime += c.trip.Ts
	if wanted {
		request = max(request, c.efficient)
	}
	on := wanted || !possible(c.trip, &duty, &pack, s.SOC, off)
	return follow(c.trip, k, c.point(&duty, &pack, s.SOC, request), on), nil
}

// point returns the point of the efficient line that gives a power, or the next
// stronger one that leaves the motor and the battery within their limits.
func (c *Rule) point(duty *vehicle.Duty, pack *vehicle.Pack, soc, power float64) vehicle.EnginePoint {
	first := sort.Search(len(c.line), func(i int) bool { return c.line[i].Power() >= power })
	for _, e := range c.line[first:] {
		if e = duty.Nearest(e); possible(c.trip, duty, pack, soc, e) {
			return e
		}
	}
	return duty.Strongest()
}
