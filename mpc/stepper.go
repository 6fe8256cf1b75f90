package mpc

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/mpc/internal/forecast"
	"github.com/hevsim/hevsim/mpc/internal/onestep"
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
	eco       *ecoDriving // takes the place of those two in a corridor
	solver    *solver.Solver
	points    []vehicle.EnginePoint // of the plan
	inHook    time.Duration
	course    course.Course // of a step whose engine point is chosen alone
	alone     onestep.Step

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
	cost := s.stageCost(setup.Vehicle)
	v, weights := setup.Vehicle, s.planWeights(setup.Ts, c.Forecast != nil)
	if s.Linearization == linearize.Paper && v.Parts().Gearbox {
		return nil, setting.Errorf("linearization", "paper needs an engine whose speed is free, and %s has gears",
			v.Name())
	}
	stepper := &Stepper{
		owner: c, settings: s, v: v, ts: setup.Ts, cost: cost,
		road:    make([]linearize.Road, s.Horizon),
		trend:   forecast.Trend{Ts: setup.Ts},
		noise:   forecast.NewNoise(s.ForecastNoise, setup.Ts, s.ForecastSeed),
		points:  make([]vehicle.EnginePoint, s.Horizon),
		solver:  solver.New(solver.Options{Formulation: c.formulation, NodeLimit: s.NodeLimit, Plain: s.Plain}),
		outlook: newOutlook(s, cost, setup, weights), least: setup.leastTimes(),
	}
	if setup.Corridor != nil {
		stepper.eco = newEcoDriving(s, cost, setup, c.Forecast != nil)
		return stepper, nil
	}
	stepper.model = linearize.New(v, s.Linearization, setup.Ts, s.Horizon)
	stepper.model.Weights = weights
	stepper.builder = newBuilder(s, setup, stepper.model, cost, weights)
	return stepper, nil
}

// Step returns the command for a step that begins in state s, and the record of its
// solve. The preview starts with that step, and may end with it: the forecast fills
// the rest of the horizon. With a linear formulation, a warm step allocates nothing
// but for the car of [vehicle.Vehicle.In].
func (c *Stepper) Step(ctx context.Context, s vehicle.State, preview []linearize.Road) (vehicle.Command, Solve, error) {
	if c.eco != nil {
		return c.stepInCorridor(ctx, s, preview)
	}
	began := time.Now()
	if err := c.look(s, s.Speed, preview); err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	if s.EngineOn && s.EngineSpeed == 0 {
		s.EngineSpeed = c.engine.Speed
	}
	held := c.held(s)
	c.model.KeptOff = 0
	if !s.EngineOn {
		c.model.KeptOff = held
	}
	c.linearize(s)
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
		command = c.firstMove(plan)
	}
	c.outlook.advance(c.road, plan, c.points)
	c.steps++
	c.fuelRate = c.settings.Gamma*c.fuelRate + c.v.FuelRate(command.Engine)
	if command.Engine.On() {
		c.engine = command.Engine
	}
	return command, record, nil
}

// look fills the horizon's road from the preview and the forecast. The road begins at a speed.
func (c *Stepper) look(s vehicle.State, speed float64, preview []linearize.Road) error {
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
		c.trend.Extend(speed, c.road, known)
	case c.settings.Forecast == Noisy:
		forecast.Constant(c.road, known)
		c.noise.Add(c.road)
		c.noise.Filter(speed-c.offset, c.road)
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
	// Linearize at the reference speed: the MPC chose this offset, so the plan must not spend power to remove it.
	s.Speed = max(s.Speed-c.offset, 0)
	c.model.SetWeather(s)
	// What a cold engine burns extra is the cost of warming it, which is paid sooner or
	// later in any case. So the plan is made for a warm one.
	s.EngineKelvin = 0
	c.model.Update(s, c.engine, c.road, c.valuation.gramsPerSOC)
}

// held returns for how many periods a least time keeps the engine as it is.
func (c *Stepper) held(s vehicle.State) int {
	held := c.least.Observe(s.EngineOn)
	if held > 0 && !s.EngineOn && dwell.CannotRest(c.v, s, c.firstCourse(s)) {
		return 0
	}
	return held
}

// maxIterations bounds the problems that one step of the nonlinear MPC solves.
const maxIterations = 40

// solve returns the step's plan. The nonlinear MPC solves again until the plan obeys the
// plant, and shows OnProblem the last of its problems.
func (c *Stepper) solve(ctx context.Context, s vehicle.State, held int) (plan *solver.Result, record Solve, err error) {
	c.build(s, held)
	if c.settings.Linearization != linearize.Nonlinear {
		if err := c.show(&c.builder.problem); err != nil {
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
			return plan, record, c.show(&c.builder.problem)
		}
		c.build(s, held)
	}
}

// show hands the problem to OnProblem.
func (c *Stepper) show(p *solver.Problem) error {
	if c.owner.OnProblem == nil {
		return nil
	}
	began := time.Now()
	err := c.owner.OnProblem(c.steps, p)
	c.inHook = time.Since(began)
	return err
}

// take adds a solve to the step's record, and keeps its plan's engine points.
func (c *Stepper) take(plan *solver.Result, err error, record *Solve) error {
	if err != nil {
		return err
	}
	record.add(plan)
	for t, y := range plan.Y {
		c.points[t] = vehicle.EnginePoint{}
		if i, on := c.builder.modes.Decode(plan.Modes[t]); on {
			c.points[t] = c.builder.offered(t, i).Origin
			c.points[t].Speed += y[yEngineSpeed]
			c.points[t].Torque += y[yEngineTorque+i]
		}
	}
	return nil
}

// build writes the problem of the present model.
func (c *Stepper) build(s vehicle.State, held int) {
	b := c.builder
	b.setStart(s, c.fuelRate, held)
	for t := range c.model.Periods {
		b.setPeriod(t)
	}
	b.setValuation(c.valuation)
	lower, _, upper := c.v.SOCWindow()
	if c.settings.Linearization == linearize.Paper {
		b.setPaperBoxes(lower, upper)
	} else {
		b.setBoxes(lower)
	}
}
