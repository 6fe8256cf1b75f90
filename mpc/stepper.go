package mpc

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/mpc/internal/forecast"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// Stepper is the MPC as it would run in a car: one step at a time, from a state and
// a preview to a command. It needs no [Trip], and its memory does not grow.
type Stepper struct {
	owner    *MPC // for its hooks
	settings Settings
	v        *vehicle.Vehicle
	ts       float64
	cost     costtogo.Cost

	road      []linearize.Road // over the horizon
	trend     forecast.Trend
	noise     forecast.Noise
	valuation valuation // of the present step
	model     *linearize.Model
	builder   *builder
	solver    *solver.Solver
	points    []vehicle.EnginePoint // of the plan
	inHook    time.Duration

	// Carried from step to step.
	steps    int
	engine   vehicle.EnginePoint // the last at which it ran
	fuelRate float64             // the model's, which gamma feeds back
	offset   float64             // m/s: the speed last asked for, less its reference
	outlook  outlook
	least    dwell.Timer
}

// Stepper returns a controller with the MPC's settings, formulation and hooks, ready
// for its first step. Several are independent of each other.
func (c *MPC) Stepper(setup Setup) (*Stepper, error) {
	s := c.settings
	if err := setup.validate(s.Route); err != nil {
		return nil, err
	}
	cost, least := s.stageCost(setup.Vehicle), dwell.New(setup.MinOn, setup.MinOff, setup.Ts)
	return &Stepper{
		owner: c, settings: s, v: setup.Vehicle, ts: setup.Ts, cost: cost,
		road:    make([]linearize.Road, s.Horizon),
		trend:   forecast.Trend{Ts: setup.Ts},
		noise:   forecast.NewNoise(s.ForecastNoise, setup.Ts, s.ForecastSeed),
		model:   linearize.New(setup.Vehicle, s.Linearization, setup.Ts, s.Horizon),
		builder: newBuilder(s, setup.Vehicle, setup.Ts, cost.Target, least),
		points:  make([]vehicle.EnginePoint, s.Horizon),
		solver:  solver.New(solver.Options{Formulation: c.formulation, NodeLimit: s.NodeLimit, Plain: s.Plain}),
		outlook: newOutlook(s, cost, setup), least: least,
	}, nil
}

// Step returns the command for a step that begins in state s, and the record of its
// solve. The preview starts with that step, and may end with it: the forecast fills
// the rest of the horizon. With a linear formulation, a warm step allocates nothing.
func (c *Stepper) Step(ctx context.Context, s vehicle.State, preview []linearize.Road) (vehicle.Command, Solve, error) {
	began := time.Now()
	if err := c.look(s, preview); err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	if s.EngineOn && s.EngineSpeed == 0 {
		s.EngineSpeed = c.engine.Speed
	}
	c.linearize(s)
	held := c.held(s)
	c.inHook = 0
	plan, record, err := c.solve(ctx, s, held)
	if err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	record.Time = time.Since(began) - c.inHook

	var command vehicle.Command
	if record.Fallback {
		command, c.offset = c.fallback(s, held), 0
	} else {
		command = c.firstMove(s, plan)
	}
	c.outlook.advance(c.road, plan)
	c.steps++
	c.fuelRate = c.settings.Gamma*c.fuelRate + c.v.FuelRate(command.Engine)
	if command.Engine.On() {
		c.engine = command.Engine
	}
	return command, record, nil
}

// look fills the horizon's road from the preview and the forecast.
func (c *Stepper) look(s vehicle.State, preview []linearize.Road) error {
	if len(preview) == 0 {
		return fmt.Errorf("the preview is empty; it must hold at least the step being driven")
	}
	known := copy(c.road, preview)
	switch {
	case c.owner.Forecast != nil:
		forecast.Constant(c.road, 1)
		c.owner.Forecast(c.steps, s, c.road)
		c.road[0] = preview[0]
	case c.settings.Forecast == Trend:
		c.trend.Extend(s.Speed, c.road, known)
	case c.settings.Forecast == Noisy:
		forecast.Constant(c.road, known)
		c.noise.Add(c.road)
	default:
		forecast.Constant(c.road, known)
	}
	for t, r := range c.road {
		if !(r.Speed >= 0) || math.IsInf(r.Speed, 0) || math.IsNaN(r.Grade) || math.IsInf(r.Grade, 0) {
			return fmt.Errorf("period %d of the horizon has a speed of %g m/s and a grade of %g", t, r.Speed, r.Grade)
		}
	}
	return nil
}

// linearize takes the model of the plant over the horizon.
func (c *Stepper) linearize(s vehicle.State) {
	c.valuation = c.outlook.value(s, c.road)
	s.Speed = max(s.Speed-c.offset, 0) // An error that was asked for is not one to catch up.
	// What a cold engine burns extra is the cost of warming it, which is paid sooner or
	// later in any case. So the plan is made for a warm one.
	s.EngineKelvin = 0
	c.model.Update(s, c.engine, c.road, c.valuation.gramsPerSOC)
}

// held returns for how many periods a least time keeps the engine as it is.
func (c *Stepper) held(s vehicle.State) int {
	held := c.least.Observe(s.EngineOn)
	if held > 0 && !s.EngineOn && dwell.CannotRest(c.v, s, c.road[0].Speed, c.road[0].Grade, c.ts) {
		return 0
	}
	return held
}

// maxIterations bounds the problems that one step of the nonlinear MPC solves.
const maxIterations = 40

// solve returns the step's plan. The nonlinear MPC solves again until the plan obeys the
// plant, and shows OnProblem the last of its problems.
func (c *Stepper) solve(ctx context.Context, s vehicle.State, held int) (plan *solver.Result, record Solve, err error) {
	if c.build(s, held); c.settings.Linearization != linearize.Nonlinear {
		if err := c.show(); err != nil {
			return nil, record, err
		}
		plan, err = c.solver.SolveNext(ctx, &c.builder.problem)
		err = c.take(plan, err, &record)
		return plan, record, err
	}
	for solve := (*solver.Solver).SolveNext; ; solve = (*solver.Solver).Solve {
		plan, err = solve(c.solver, ctx, &c.builder.problem)
		if err = c.take(plan, err, &record); err != nil {
			return nil, record, err
		}
		obeys := record.Fallback || c.model.Relinearize(c.points)
		if obeys || record.Iterations == maxIterations {
			record.Unconverged = !obeys
			return plan, record, c.show()
		}
		c.build(s, held)
	}
}

// show hands the problem to OnProblem.
func (c *Stepper) show() error {
	if c.owner.OnProblem == nil {
		return nil
	}
	began := time.Now()
	err := c.owner.OnProblem(c.steps, &c.builder.problem)
	c.inHook = time.Since(began)
	return err
}

// take adds a solve to the step's record, and keeps its plan's engine points.
func (c *Stepper) take(plan *solver.Result, err error, record *Solve) error {
	if err != nil {
		return err
	}
	*record = Solve{
		Status: plan.Status, RootGap: plan.RootGap(), Fallback: plan.Y == nil,
		Nodes: record.Nodes + plan.Nodes, Iterations: record.Iterations + 1,
	}
	if record.Fallback {
		return nil
	}
	record.Objective = plan.Objective
	for t, y := range plan.Y {
		c.points[t] = vehicle.EnginePoint{}
		if origin := c.model.Periods[t].Origin; plan.Modes[t] == 1 {
			c.points[t] = vehicle.EnginePoint{Speed: origin.Speed + y[yEngineSpeed], Torque: origin.Torque + y[yEngineTorque]}
		}
	}
	return nil
}

// build writes the problem of the present model.
func (c *Stepper) build(s vehicle.State, held int) {
	b := c.builder
	b.setStart(s.SOC, c.fuelRate, s.EngineOn, held)
	for t := range c.model.Periods {
		b.setPeriod(t, &c.model.Periods[t])
	}
	b.setTerminalCost(c.valuation)
	lower, _, upper := c.v.SOCWindow()
	if c.settings.Linearization == linearize.Paper {
		b.setPaperBoxes(lower, upper)
	} else {
		b.setBoxes(c.model.Periods, lower, upper)
	}
}

// speedLag is the time in seconds over which the car takes up a plan's speed error.
// The model, like the paper's, does not see the force that changing it takes. Applied
// at once, it would set the car surging where r1 is small.
const speedLag = 3

// firstMove returns the command of a plan's first period.
func (c *Stepper) firstMove(s vehicle.State, plan *solver.Result) vehicle.Command {
	first, y := &c.model.Periods[0], plan.Y[0]
	engine := c.engineToDrive(s) // before the offset moves, so on the demand that the model saw
	// A stop stays a stop, and a car at its limit keeps asking for the reference.
	if c.road[0].Speed == 0 || first.Short {
		c.offset = 0
	} else {
		c.offset += min(c.ts/speedLag, 1) * (y[ySpeed] - first.Speed - c.offset)
	}
	return vehicle.Command{Speed: c.road[0].Speed + c.offset, Engine: engine}
}

// engineToDrive returns the plan's first engine point, or the point at which the plant was linearized if
// that costs less on the nonlinear plant. This is the acceptance test of a trust-region method: on a
// measured map the local slopes are mostly noise. The test needs a worth for charge.
func (c *Stepper) engineToDrive(s vehicle.State) vehicle.EnginePoint {
	first, planned, mode := &c.model.Periods[0], c.points[0], c.settings.Linearization
	if !planned.On() || c.settings.Charge == 0 || mode == linearize.Paper || mode == linearize.Nonlinear {
		return planned
	}
	from := max(s.Speed-c.offset, 0)
	duty, pack := c.v.Duty(from, max(2*first.Speed-from, 0), c.road[0].Grade, c.ts), c.v.Pack(s.SOC)
	cost := func(o vehicle.Outcome) float64 { return c.cost.Rate(o) - c.valuation.slope*o.Rate }
	moved, unmoved := duty.Try(planned, &pack), duty.Try(first.Origin, &pack)
	if unmoved.Met && (!moved.Met || cost(unmoved) < cost(moved)) {
		return first.Origin
	}
	return planned
}

// fallback follows the reference at the least cost for this step alone.
func (c *Stepper) fallback(s vehicle.State, held int) vehicle.Command {
	road, pack := c.road[0], c.v.Pack(s.SOC)
	duty := c.v.Duty(s.Speed, c.v.Reach(s.Speed, road.Speed, road.Grade, c.ts, &pack), road.Grade, c.ts)
	gramsPerSOC := c.valuation.gramsPerSOC
	engine, cost := duty.Best(&pack, gramsPerSOC)
	on := cost <= duty.Cost(vehicle.EnginePoint{}, &pack, gramsPerSOC)
	if held > 0 {
		on = s.EngineOn
	}
	if !on {
		engine = vehicle.EnginePoint{}
	}
	return vehicle.Command{Speed: road.Speed, Engine: engine}
}
