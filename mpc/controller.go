package mpc

import (
	"context"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// MPC is the receding-horizon controller. As a [Controller], it shows a [Stepper]
// as much of a trip as its settings allow, and keeps the record of each step.
type MPC struct {
	// OnProblem, if set, receives each step's problem once it is built. The problem
	// is valid until OnProblem returns, and must not be changed. An error ends the run.
	OnProblem func(step int, p *solver.Problem) error

	// Forecast, if set, takes the place of the settings' forecast. It is called at
	// each step with the whole horizon, in which every period is a copy of the step
	// being driven, and writes what it expects into road[1:].
	Forecast func(step int, s vehicle.State, road []linearize.Road)

	settings    Settings
	formulation solver.Formulation

	// Of the current run.
	trip    *Trip
	stepper *Stepper
	preview []linearize.Road
	courses []course.Course // of the preview, where its periods have several legs
	solves  []Solve
}

// New returns an MPC that solves with a formulation from package cuts. Nil means MIQP.
func New(s Settings, f solver.Formulation) (*MPC, error) {
	if err := s.Validate(); err != nil {
		return nil, err
	}
	return &MPC{settings: s, formulation: f}, nil
}

// Name returns the name of the formulation.
func (c *MPC) Name() string {
	if c.formulation == nil {
		return "miqp"
	}
	return c.formulation.String()
}

// Start implements [Controller]. It makes all the memory that the run needs.
func (c *MPC) Start(_ context.Context, trip *Trip) (err error) {
	seen := 1
	if c.Forecast == nil && c.settings.Forecast.previews() {
		seen = c.settings.Horizon
	}
	c.trip, c.preview, c.solves = trip, make([]linearize.Road, seen), make([]Solve, 0, trip.Steps())
	c.courses = nil
	c.stepper, err = c.Stepper(trip.Setup())
	if err != nil || trip.Ts <= longestLeg || trip.route != nil {
		return err
	}
	if c.settings.Forecast == Noisy { // Only the step being driven is known in detail.
		seen = 1
	}
	c.courses = make([]course.Course, seen)
	c.stepper.model.Courses = c.courses
	return nil
}

// Control implements [Controller]. If the solver finds no solution, the step takes
// the cheapest action for that step alone, and its record is marked as a fallback.
func (c *MPC) Control(ctx context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	for t := range c.preview {
		c.preview[t].Speed, c.preview[t].Grade = c.trip.Target(k + t)
	}
	for t := range c.courses {
		c.courses[t] = c.trip.Course(k + t)
	}
	command, record, err := c.stepper.Step(ctx, s, c.preview)
	if err == nil {
		c.solves = append(c.solves, record)
	}
	return command, err
}

// annotate adds to the result of a [Run] what only the MPC knows. It also serves a
// controller that embeds an MPC.
func (c *MPC) annotate(r *Result) {
	r.Solves, r.Knew = c.solves, c.settings.Forecast.String()+" forecast"
	if c.Forecast != nil {
		r.Knew = "own forecast"
	}
	if c.stepper == nil || !c.settings.Route {
		return
	}
	if terminal, usesRoute := c.stepper.outlook.(*terminalCost); usesRoute {
		r.Knew += ", route"
		terminal.costToGo.Plan(r.Trip.SOCStart, r.Trip.Start().Speed, func(time, soc float64) {
			r.Plan = append(r.Plan, Waypoint{time, soc})
		})
	}
}
