package mpc

import (
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// speedLag is the time in seconds over which the car takes up a plan's speed error.
// The model, like the paper's, does not see the force that changing it takes. Applied
// at once, it would set the car surging where r1 is small.
const speedLag = 3

// firstMove returns the command of a plan's first period.
func (c *Stepper) firstMove(plan *solver.Result) vehicle.Command {
	i, _ := c.builder.modes.Decode(plan.Modes[0])
	first := c.builder.offered(0, i)
	// A stop stays a stop, and a car at its limit keeps asking for the reference.
	if c.road[0].Speed == 0 || first.Short {
		c.offset = 0
	} else {
		c.offset += min(c.ts/speedLag, 1) * (plan.Y[0][ySpeed] - first.Speed - c.offset)
	}
	return vehicle.Command{Speed: c.road[0].Speed + c.offset, Engine: c.engineToDrive(first), Gear: first.Gear}
}

// engineToDrive returns the plan's first engine point, or else the point at which the plant was linearized.
// This is the acceptance test of a trust-region method: on the nonlinear plant, the plan's move must meet the
// duty and cost less. On a measured map, whose local slopes are mostly noise, it seldom does.
func (c *Stepper) engineToDrive(first *linearize.Period) vehicle.EnginePoint {
	planned, mode := c.points[0], c.settings.Linearization
	if !planned.On() || mode == linearize.Paper {
		return planned
	}
	moved, unmoved := c.model.Try(first.Gear, planned), c.model.Try(first.Gear, first.Origin)
	cost := func(o vehicle.Outcome) float64 { return c.cost.Rate(o) - c.valuation.slope*o.Rate }
	// Costs can be compared only where charge has a worth. A nonlinear plan has passed that test already.
	dearer := c.settings.Charge > 0 && mode != linearize.Nonlinear && cost(moved) > cost(unmoved)
	if !moved.Met || unmoved.Met && dearer {
		return first.Origin
	}
	return planned
}

// fallback follows the reference at the least cost for this step alone.
func (c *Stepper) fallback(s vehicle.State, held int) vehicle.Command {
	c.course = c.firstCourse(s)
	c.alone.Set(c.v, s, &c.course)
	gear, engine := c.alone.Cheapest(c.valuation.gramsPerSOC, held == 0 || !s.EngineOn, held == 0 || s.EngineOn)
	return vehicle.Command{Speed: c.road[0].Speed, Engine: engine, Gear: gear}
}

// firstCourse returns the road over the step that begins in a state.
func (c *Stepper) firstCourse(s vehicle.State) (first course.Course) {
	if len(c.model.Courses) > 0 {
		first = c.model.Courses[0]
	} else {
		first.Add(course.Leg{Speed: c.road[0].Speed, Grade: c.road[0].Grade, Duration: c.ts})
	}
	first.From = s.Speed
	return first
}
