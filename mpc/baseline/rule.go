package baseline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/vehicle"
)

// RuleSettings are the knobs of [Rule]. Powers are shares of the engine's
// efficient power, the least at which it comes within 5 % of its best efficiency,
// so that one setting suits any car.
type RuleSettings struct {
	StartPower  float64 `toml:"start_power"`  // the engine starts above this request
	StopPower   float64 `toml:"stop_power"`   // and stops below this one
	MinPower    float64 `toml:"min_power"`    // the least at which it works, if it is wanted at all
	ChargePower float64 `toml:"charge_power"` // added to the request for each span of SOC below the target; see [Rule]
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
// that the wheels need, plus a charging power that brings the SOC to its target:
//
//	request = load + ChargePower × efficient power × (target − SOC) / span
//
// Small requests are driven on the battery. For large ones the engine runs on its
// efficient line, and the battery takes any surplus and covers any peak. The span is
// half the SOC window, or less for a large battery or a low target.
//
// The gear follows a shift schedule over the speed and the load. In a gear, the efficient
// power is that at the gear's engine speed.
//
// A plug-in first depletes its charge: until the SOC reaches the target, the engine
// runs only where the motor or the battery cannot drive the car alone.
type Rule struct {
	settings RuleSettings

	trip         *mpc.Trip // as the controller believes it
	line         []vehicle.EnginePoint
	efficient    float64 // W
	target, span float64 // of the SOC
	depleting    bool
	dwell        dwell.Timer
}

// Amounts of charge, in seconds of the engine's efficient power.
const (
	// reserveTime is the least that the rule aims to keep above the lowest SOC. It is
	// enough for a few hard accelerations.
	reserveTime = 60

	// maxSpanTime bounds the span, which is the time constant of the SOC's return to
	// its target. It lets the SOC settle within a standard cycle.
	maxSpanTime = 630

	// plugInSpanTime is the span of the 2010 Prius. A plug-in is held that close to its
	// target, since charge that it leaves above the target earns nothing.
	plugInSpanTime = 125
)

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
	c.trip = trip.Believed()
	v := c.trip.Vehicle
	c.line, c.depleting = v.EfficientLine(), v.PlugIn()
	c.efficient = efficientPower(v, c.line)
	c.dwell = dwell.New(trip.MinOn, trip.MinOff, trip.Ts)

	lower, target, upper := v.SOCWindow()
	window := upper - lower
	socPerSecond := c.efficient * window / v.StoredEnergy(lower, upper)
	c.target = max(target, lower+min(reserveTime*socPerSecond, window/4))
	c.span = min(window/2, 2*(c.target-lower), maxSpanTime*socPerSecond)
	if v.PlugIn() {
		c.span = min(c.span, plugInSpanTime*socPerSecond)
	}
	return nil
}

// efficientPower returns the least power at which the engine comes within 5 % of
// its best efficiency.
func efficientPower(v *vehicle.Vehicle, line []vehicle.EnginePoint) float64 {
	const nearBest = 0.95
	best := 0.0
	for _, e := range line {
		best = max(best, v.Efficiency(e))
	}
	return line[slices.IndexFunc(line, func(e vehicle.EnginePoint) bool { return v.Efficiency(e) >= nearBest*best })].Power()
}

// Control implements [mpc.Controller].
func (c *Rule) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	set, v, step := &c.settings, c.trip.Vehicle, stepOf(c.trip, k, s)
	wheels := step.Duties[0].Force * step.Duties[0].Speed
	// Braking takes a low gear too, as far as the battery can use what the motor then regenerates.
	electric := c.shift(step, s, max(wheels, min(-wheels, -step.Pack.MinPower)), false)
	rest := electric.Try(off, &step.Pack)
	charge := set.ChargePower * c.efficient * (c.target - s.SOC) / c.span
	c.depleting = c.depleting && s.SOC > c.target
	if c.depleting || !v.Parts().Motor {
		charge = math.Inf(-1)
	}

	running := c.shift(step, s, wheels+max(charge, 0), true)
	efficient := c.efficientIn(running)

	threshold := set.StartPower
	if s.EngineOn {
		threshold = set.StopPower
	}
	wanted, needed := rest.Power+charge > threshold*efficient, !rest.Met
	on := wanted || needed
	held := c.dwell.Observe(s.EngineOn) > 0
	if held && (s.EngineOn || !needed || !dwell.CannotRest(v, s, c.trip.Aim(k, s))) {
		on = s.EngineOn
	}
	if !on {
		return follow(c.trip, k, s, electric.Gear(), off), nil
	}
	floor := set.MinPower * efficient
	if needed && !wanted {
		floor = 0
	}
	// The point is chosen for the steady duty. Otherwise the rule would rev the
	// engine up further to pay for revving it up.
	r := ruleStep{c.line, *running, step.Pack}
	aim := r.point(floor, charge)
	r.duty = r.duty.After(s)
	return follow(c.trip, k, s, r.duty.Gear(), r.towards(aim)), nil
}

// ruleStep finds the engine point of one step.
type ruleStep struct {
	line []vehicle.EnginePoint
	duty vehicle.Duty
	pack vehicle.Pack
}

// powerSlack, in W, is how near its limit a battery counts as charging at that limit.
const powerSlack = 1

// point returns the weakest point of the efficient line that gives at least the
// power floor, and charges the battery with at least the power charge.
func (r *ruleStep) point(floor, charge float64) vehicle.EnginePoint {
	for _, e := range r.line {
		e = r.samePower(e)
		o := r.duty.Try(e, &r.pack)
		if o.Met && e.Power() >= floor && o.Power <= max(-charge, r.pack.MinPower+powerSlack) {
			return e
		}
	}
	return r.duty.Strongest()
}

// towards returns the point nearest to aim that the engine can reach within the
// step, or a stronger one if the car would otherwise fall short.
func (r *ruleStep) towards(aim vehicle.EnginePoint) vehicle.EnginePoint {
	e := r.samePower(aim)
	if r.duty.Try(e, &r.pack).Met {
		return e
	}
	return r.point(aim.Power(), math.Inf(-1))
}

// samePower returns the allowed point nearest to e. Where the generator's limit or
// the engine's last speed holds its speed above e's, the torque is lowered to keep the power.
// In a gear it is raised too.
func (r *ruleStep) samePower(e vehicle.EnginePoint) vehicle.EnginePoint {
	slowest, _ := r.duty.SpeedRange()
	if e.Speed < slowest || r.duty.Gear() > 0 {
		e = vehicle.EnginePoint{Speed: slowest, Torque: e.Power() / slowest}
	}
	return r.duty.Nearest(e)
}
