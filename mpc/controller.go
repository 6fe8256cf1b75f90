package mpc

import (
	"context"
	"time"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// MPC is the receding-horizon controller. At each step it linearizes the plant,
// solves a hybrid control problem over its horizon, and applies the first period.
// It sees nothing of the cycle beyond that horizon.
type MPC struct {
	// OnProblem, if set, receives each step's problem once it is built. The problem
	// is valid until OnProblem returns, and must not be changed. An error ends the run.
	OnProblem func(step int, p *solver.Problem) error

	settings Settings
	options  solver.Options

	// Of the current run.
	trip    *Trip
	road    []linearize.Road
	model   *linearize.Model
	builder *builder
	solver  *solver.Solver
	solves  []Solve

	// Carried from step to step.
	engine   vehicle.EnginePoint // the last at which it ran
	fuelRate float64             // the model's, which gamma feeds back
	offset   float64             // m/s: the speed last asked for, less its reference
	outlook  outlook
}

// New returns an MPC that solves with a formulation from package cuts. Nil means MIQP.
func New(s Settings, f solver.Formulation) (*MPC, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &MPC{settings: s, options: solver.Options{Formulation: f, NodeLimit: s.NodeLimit, Plain: s.Plain}}, nil
}

// Name returns the name of the formulation.
func (c *MPC) Name() string {
	if c.options.Formulation == nil {
		return "miqp"
	}
	return c.options.Formulation.String()
}

// Start implements [Controller]. It makes all the memory that the run needs.
func (c *MPC) Start(_ context.Context, trip *Trip) error {
	s := c.settings
	c.trip, c.outlook = trip, newOutlook(s, trip)
	c.road = make([]linearize.Road, s.Horizon)
	c.model = linearize.New(trip.Vehicle, s.Linearization, trip.Ts, s.Horizon)
	c.builder = newBuilder(s, trip, c.outlook.price.Ref)
	c.solver = solver.New(c.options)
	c.solves = make([]Solve, 0, trip.Steps())
	c.engine, c.fuelRate, c.offset = vehicle.EnginePoint{}, 0, 0
	return nil
}

// records returns the record of each step so far. [Run] puts it into the result,
// also for a controller that embeds an MPC.
func (c *MPC) records() []Solve { return c.solves }

// Control implements [Controller]. If the solver finds no solution, the step takes
// the cheapest action for that step alone, and its record is marked as a fallback.
func (c *MPC) Control(ctx context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	began := time.Now()
	problem := c.build(k, s)
	if c.OnProblem != nil {
		spent := time.Since(began)
		if err := c.OnProblem(k, problem); err != nil {
			return vehicle.Command{}, err
		}
		began = time.Now().Add(-spent)
	}
	solve := c.solver.SolveNext
	if k == 0 {
		solve = c.solver.Solve
	}
	plan, err := solve(ctx, problem)
	if err != nil {
		return vehicle.Command{}, err
	}
	record := Solve{Time: time.Since(began), Status: plan.Status, Nodes: plan.Nodes, RootGap: plan.RootGap()}

	var command vehicle.Command
	if record.Fallback = plan.Y == nil; record.Fallback {
		command, c.offset = c.fallback(k, s), 0
		c.outlook.advance(c.road, s.SOC)
	} else {
		command, record.Objective = c.firstMove(plan), plan.Objective
		c.outlook.advance(c.road, c.outlook.held(plan.Modes, plan.X[len(c.road)][xSOC]))
	}
	c.solves = append(c.solves, record)
	c.fuelRate = c.settings.Gamma*c.fuelRate + c.trip.Vehicle.FuelRate(command.Engine)
	if command.Engine.On() {
		c.engine = command.Engine
	}
	return command, nil
}

// build linearizes the plant at step k and writes the step's problem.
func (c *MPC) build(k int, s vehicle.State) *solver.Problem {
	for t := range c.road {
		c.road[t].Speed, c.road[t].Grade = c.trip.Target(k + t)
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
	lower, _, upper := c.trip.Vehicle.SOCWindow()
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
func (c *MPC) firstMove(plan *solver.Result) vehicle.Command {
	first, y := &c.model.Periods[0], plan.Y[0]
	// A stop stays a stop, and a car at its limit keeps asking for the reference.
	if c.road[0].Speed == 0 || first.Short {
		c.offset = 0
	} else {
		c.offset += min(c.trip.Ts/speedLag, 1) * (y[ySpeed] - first.Speed - c.offset)
	}
	command := vehicle.Command{Speed: c.road[0].Speed + c.offset}
	if plan.Modes[0] == 1 {
		command.Engine.Speed = first.Origin.Speed + y[yEngineSpeed]
		command.Engine.Torque = first.Origin.Torque + y[yEngineTorque]
	}
	return command
}

// fallback follows the reference at the least cost for this step alone.
func (c *MPC) fallback(k int, s vehicle.State) vehicle.Command {
	duty, pack := c.trip.Duty(k, s), c.trip.Vehicle.Pack(s.SOC)
	price := c.outlook.price.At(s.SOC)
	engine, cost := duty.Best(&pack, price)
	if duty.Cost(vehicle.EnginePoint{}, &pack, price) < cost {
		engine = vehicle.EnginePoint{}
	}
	return vehicle.Command{Speed: c.road[0].Speed, Engine: engine}
}
