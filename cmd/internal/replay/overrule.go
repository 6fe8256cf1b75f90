package replay

import (
	"fmt"
	"math"
	"strings"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// The differences between a command and its step that count as none. Each is well
// above the rounding of a table, and too small to matter for the fuel.
const (
	engineSpeedSlack  = 0.5  // rad/s
	engineTorqueSlack = 0.1  // Nm
	speedSlack        = 0.01 // m/s
)

// listedStretches is how many stretches of overruled steps have their times spelt out.
const listedStretches = 5

// A Departure is what the plant did in a step, beside what it was asked.
type Departure struct {
	Step       int
	Asked, Got vehicle.Command
}

// Matters reports whether the two differ by more than rounding.
func (d Departure) Matters() bool {
	asked, got := d.Asked.Engine, d.Got.Engine
	switch {
	case math.Abs(d.Asked.Speed-d.Got.Speed) > speedSlack, asked.On() != got.On(),
		d.Asked.Gear != AnyGear && d.Asked.Gear != d.Got.Gear:
		return true
	case !got.On():
		return false
	}
	return math.Abs(asked.Speed-got.Speed) > engineSpeedSlack || math.Abs(asked.Torque-got.Torque) > engineTorqueSlack
}

// Departures are those of one drive that matter, in the order of its steps.
type Departures []Departure

// Warnings says when the plant overruled its commands in a run. It returns nil if it never did.
func (all Departures) Warnings(r *mpc.Result) []string {
	if len(all) == 0 {
		return nil
	}
	type stretch struct{ first, last int }
	var stretches []stretch
	for _, d := range all {
		if n := len(stretches); n > 0 && stretches[n-1].last == d.Step-1 {
			stretches[n-1].last = d.Step
		} else {
			stretches = append(stretches, stretch{d.Step, d.Step})
		}
	}
	var times []string
	for _, s := range stretches[:min(len(stretches), listedStretches)] {
		times = append(times, fmt.Sprintf("%.7g to %.7g s", r.Trace[s.first].Time, r.Trace[s.last+1].Time))
	}
	where := strings.Join(times, ", ")
	if more := len(stretches) - listedStretches; more > 0 {
		where += fmt.Sprintf(" and %d more", more)
	}
	return []string{
		fmt.Sprintf("the plant overruled %d of %d commands, to keep within the car's limits: %s",
			len(all), r.Trip.Steps(), where),
		fmt.Sprintf("the first, at %.7g s, asked for %s, and got %s; trace.csv has what the plant did",
			r.Trace[all[0].Step].Time, describe(all[0].Asked), describe(all[0].Got)),
	}
}

func describe(c vehicle.Command) string {
	text := fmt.Sprintf("%.2f m/s", c.Speed)
	if c.Gear > 0 {
		text += fmt.Sprintf(" in gear %d", c.Gear)
	}
	if !c.Engine.On() {
		return text + " with the engine off"
	}
	return text + fmt.Sprintf(" with the engine at %.1f rad/s and %.1f Nm", c.Engine.Speed, c.Engine.Torque)
}
