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

// Overruled reports whether a step that ran the engine at a point and ended at a
// speed departed from its command.
func Overruled(c vehicle.Command, engine vehicle.EnginePoint, speed float64) bool {
	if math.Abs(c.Speed-speed) > speedSlack || c.Engine.On() != engine.On() {
		return true
	}
	return engine.On() &&
		(math.Abs(c.Engine.Speed-engine.Speed) > engineSpeedSlack || math.Abs(c.Engine.Torque-engine.Torque) > engineTorqueSlack)
}

// Overrules says in which steps of a run the plant did not follow the commands.
// It returns nil if the plant followed them all.
func (c *Controller) Overrules(r *mpc.Result) []string {
	type stretch struct{ first, last int }
	var stretches []stretch
	count := 0
	for k, command := range c.Commands {
		if !Overruled(command, enginePoint(&r.Trace[k]), r.Trace[k+1].Speed) {
			continue
		}
		count++
		if n := len(stretches); n > 0 && stretches[n-1].last == k-1 {
			stretches[n-1].last = k
		} else {
			stretches = append(stretches, stretch{k, k})
		}
	}
	if count == 0 {
		return nil
	}
	var times []string
	for _, s := range stretches[:min(len(stretches), listedStretches)] {
		times = append(times, fmt.Sprintf("%.7g to %.7g s", r.Trace[s.first].Time, r.Trace[s.last+1].Time))
	}
	where := strings.Join(times, ", ")
	if more := len(stretches) - listedStretches; more > 0 {
		where += fmt.Sprintf(" and %d more", more)
	}
	k := stretches[0].first
	return []string{
		fmt.Sprintf("the plant overruled %d of %d commands, to keep within the car's limits: %s", count, len(c.Commands), where),
		fmt.Sprintf("the first, at %.7g s, asked for %s, and got %s; trace.csv has what the plant did", r.Trace[k].Time,
			describe(c.Commands[k].Engine, c.Commands[k].Speed), describe(enginePoint(&r.Trace[k]), r.Trace[k+1].Speed)),
	}
}

func enginePoint(s *mpc.Sample) vehicle.EnginePoint {
	return vehicle.EnginePoint{Speed: s.EngineSpeed, Torque: s.EngineTorque}
}

func describe(engine vehicle.EnginePoint, speed float64) string {
	if !engine.On() {
		return fmt.Sprintf("%.2f m/s with the engine off", speed)
	}
	return fmt.Sprintf("%.2f m/s with the engine at %.1f rad/s and %.1f Nm", speed, engine.Speed, engine.Torque)
}
