package mpc

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/corridor"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// ecoDriving is what a [Stepper] has in a corridor, in place of its model and its builder.
type ecoDriving struct {
	planner *corridor.Planner
	view    corridor.View // carried from step to step
}

func newEcoDriving(s Settings, cost costtogo.Cost, setup Setup, ownForecast bool) *ecoDriving {
	view, topSpeed := corridor.View{Ts: setup.Ts}, 0.0
	if route := setup.Route; route != nil {
		topSpeed = route.TopSpeed()
		if s.Forecast.previews() && !ownForecast {
			view.PeriodsLeft, view.MetresLeft = course.Steps(route.Duration(), setup.Ts), route.Distance()
		}
	}
	bounds := setup.Corridor.bounds(topSpeed)
	weights := corridor.Weights{Stage: cost, SOC: s.Q1, Speed: s.R1, Comfort: s.Comfort}
	planner := corridor.NewPlanner(setup.Vehicle, bounds, weights, setup.Ts, s.Horizon, setup.leastTimes())
	return &ecoDriving{planner, view}
}

// stepInCorridor is [Stepper.Step] in a corridor, where the plan has the speeds too.
func (c *Stepper) stepInCorridor(
	ctx context.Context, s vehicle.State, preview []linearize.Road,
) (vehicle.Command, Solve, error) {
	began, view := time.Now(), &c.eco.view
	if err := c.see(s, preview); err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	traffic := s
	traffic.Speed = view.Traffic
	worth, held := c.outlook.value(traffic, c.road), c.least.Observe(s.EngineOn)
	raise := c.eco.planner.Scarcity(view)
	prices := corridor.Prices{GramsPerSOC: raise * worth.gramsPerSOC, CostPerSOC: raise * worth.slope}
	if worth.running != nil {
		prices.Running = worth.running[len(c.road)-1]
	}
	problem := c.eco.planner.Build(view, s, prices, held)
	c.inHook = 0
	if err := c.show(problem); err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	plan, err := c.solver.SolveNext(ctx, problem)
	if err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	var record Solve
	record.add(plan)
	record.Time = time.Since(began) - c.inHook

	command := c.moveInCorridor(s, plan, held, prices.GramsPerSOC)
	for t, mode := range plan.Modes { // The outlook asks only whether the engine runs.
		c.points[t].Speed = float64(mode)
	}
	c.outlook.advance(c.road, plan, c.points)
	view.Advance()
	c.steps++
	return command, record, nil
}

// see fills the horizon's road and the view.
func (c *Stepper) see(s vehicle.State, preview []linearize.Road) error {
	if math.IsNaN(s.Lag) || math.IsInf(s.Lag, 0) {
		return fmt.Errorf("the lag is %g m", s.Lag)
	}
	view := &c.eco.view
	if c.steps == 0 {
		view.Traffic = s.Speed
	}
	if err := c.look(s, view.Traffic, preview); err != nil {
		return err
	}
	view.Speed, view.Lag, view.Ahead, view.Known = s.Speed, s.Lag, c.road, min(len(preview), len(c.road))
	if c.owner.Forecast != nil || c.settings.Forecast == Noisy {
		view.Known = 1
	}
	return nil
}

// moveInCorridor returns the command of a plan's first period. The plan has the speed and whether the
// engine runs. The gear and the engine's point are those that cost least for that, on the plant itself.
func (c *Stepper) moveInCorridor(s vehicle.State, plan *solver.Result, held int, factor float64) vehicle.Command {
	move := c.eco.planner.Take(&c.eco.view, plan)
	c.course.Reset(s.Speed)
	c.course.Add(course.Leg{Speed: move.Speed, Grade: move.Grade, Duration: c.ts})
	mayRest, mayRun := !move.EngineOn, move.EngineOn
	if plan.X == nil {
		mayRest, mayRun = held == 0 || !s.EngineOn, held == 0 || s.EngineOn
	}
	mayRun = mayRun || dwell.CannotRest(c.v, s, c.course)
	c.alone.Set(c.v, s, &c.course)
	gear, engine := c.alone.Cheapest(factor, mayRest, mayRun)
	return vehicle.Command{Speed: move.Speed, Engine: engine, Gear: gear}
}
