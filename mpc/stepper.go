package mpc

import (
	"context"
	"fmt"
	"math"
	"time"

	"github.com/hevsim/hevsim/linearize"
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

	road    []linearize.Road // over the horizon
	trend   forecast.Trend
	noise   forecast.Noise
	model   *linearize.Model
	builder *builder
	solver  *solver.Solver

	// Carried from step to step.
	steps    int
	engine   vehicle.EnginePoint // the last at which it ran
	fuelRate float64             // the model's, which gamma feeds back
	offset   float64             // m/s: the speed last asked for, less its reference
	outlook  outlook
}

// Stepper returns a controller with the MPC's settings, formulation and hooks, ready
// for its first step. Several are independent of each other.
func (c *MPC) Stepper(setup Setup) (*Stepper, error) {
	s := c.settings
	if err := setup.validate(s.Route); err != nil {
		return nil, err
	}
	outlook := newOutlook(s, setup)
	return &Stepper{
		owner: c, settings: s, v: setup.Vehicle, ts: setup.Ts,
		road:    make([]linearize.Road, s.Horizon),
		trend:   forecast.Trend{Ts: setup.Ts},
		noise:   forecast.NewNoise(s.ForecastNoise, setup.Ts, s.ForecastSeed),
		model:   linearize.New(setup.Vehicle, s.Linearization, setup.Ts, s.Horizon),
		builder: newBuilder(s, setup, outlook.price.Ref),
		solver:  solver.New(solver.Options{Formulation: c.formulation, NodeLimit: s.NodeLimit, Plain: s.Plain}),
		outlook: outlook,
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
	problem := c.build(s)
	if hook := c.owner.OnProblem; hook != nil {
		spent := time.Since(began)
		if err := hook(c.steps, problem); err != nil {
			return vehicle.Command{}, Solve{}, err
		}
		began = time.Now().Add(-spent)
	}
	plan, err := c.solver.SolveNext(ctx, problem)
	if err != nil {
		return vehicle.Command{}, Solve{}, err
	}
	record := Solve{Time: time.Since(began), Status: plan.Status, Nodes: plan.Nodes, RootGap: plan.RootGap()}

	var command vehicle.Command
	if record.Fallback = plan.Y == nil; record.Fallback {
		command, c.offset = c.fallback(s), 0
		c.outlook.advance(c.road, s.SOC)
	} else {
		command, record.Objective = c.firstMove(plan), plan.Objective
		c.outlook.advance(c.road, c.outlook.held(plan.Modes, plan.X[len(c.road)][xSOC]))
	}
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

// build linearizes the plant and writes the step's problem.
func (c *Stepper) build(s vehicle.State) *solver.Problem {
	if c.steps == 0 {
		c.outlook.soc = s.SOC
	}
	price := c.outlook.at(c.road)
	s.Speed = max(s.Speed-c.offset, 0) // An error that was asked for is not one to catch up.
	c.model.Update(s, c.engine, c.road, price*c.settings.chargeOverFuel())

	b := c.builder
	b.setStart(s.SOC, c.fuelRate, s.EngineOn)
	for t := range c.model.Periods {
		b.setPeriod(t, &c.model.Periods[t])
	}
	b.setFinalPrice(price)
	lower, _, upper := c.v.SOCWindow()
	if c.settings.Linearization == linearize.Paper {
		b.setPaperBoxes(lower, upper)
	} else {
		b.setBoxes(c.model.Periods, lower, upper)
	}
	return &b.problem
}

// speedLag is the time in seconds over which the car takes up a plan's speed error.
// The model, like the paper's, does not see the force that changing it takes. Applied
// at once, it would set the car surging where r1 is small.
const speedLag = 3

// firstMove returns the command of a plan's first period.
func (c *Stepper) firstMove(plan *solver.Result) vehicle.Command {
	first, y := &c.model.Periods[0], plan.Y[0]
	// A stop stays a stop, and a car at its limit keeps asking for the reference.
	if c.road[0].Speed == 0 || first.Short {
		c.offset = 0
	} else {
		c.offset += min(c.ts/speedLag, 1) * (y[ySpeed] - first.Speed - c.offset)
	}
	command := vehicle.Command{Speed: c.road[0].Speed + c.offset}
	if plan.Modes[0] == 1 {
		command.Engine.Speed = first.Origin.Speed + y[yEngineSpeed]
		command.Engine.Torque = first.Origin.Torque + y[yEngineTorque]
	}
	return command
}

// fallback follows the reference at the least cost for this step alone.
func (c *Stepper) fallback(s vehicle.State) vehicle.Command {
	road, pack := c.road[0], c.v.Pack(s.SOC)
	duty := c.v.Duty(s.Speed, c.v.Reach(s.Speed, road.Speed, road.Grade, c.ts, &pack), road.Grade, c.ts)
	price := c.outlook.price.At(s.SOC)
	engine, cost := duty.Best(&pack, price)
	if duty.Cost(vehicle.EnginePoint{}, &pack, price) < cost {
		engine = vehicle.EnginePoint{}
	}
	return vehicle.Command{Speed: road.Speed, Engine: engine}
}
