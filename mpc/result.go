package mpc

import (
	"time"

	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// Result is the record of one run.
type Result struct {
	Controller string
	Trip       *Trip
	Summary    Summary
	Trace      []Sample // one for each step, and one that closes the cycle
	Audit      vehicle.Audit
	Phases     []Phase // nil if the cycle is not divided
	Misses     []Miss
	Solves     []Solve // one for each step of an MPC; nil for other controllers

	// LeftOut names what the run was spared, such as "the engine's inertia". Its
	// fuel is then a lower bound, but not in a corridor, and Trip is the simpler trip that it drove.
	LeftOut []string

	// Vehicle is the car that the run was asked to drive, with nothing left out.
	Vehicle *vehicle.Vehicle

	// Knew says in a few words what an MPC knew of the trip, such as "trend forecast, route".
	Knew string

	// TorqueTrim is the share that [Balance] added to the engine torque of each command. It is mostly 0.
	TorqueTrim float64

	Plan []Waypoint // of a controller that knew the route; otherwise nil

	// OnCycle is the run of the same car without its corridor, if the caller has made one to compare with.
	OnCycle *Figures

	driven *driven
}

// Waypoint is the SOC that the plan for a route expects at a time, in seconds.
type Waypoint struct{ Time, SOC float64 }

// Sample is one row of a trace. In the last row, all that describes a step is zero.
type Sample struct {
	// At the instant.
	Time     float64 // s
	SpeedRef float64 // m/s
	Speed    float64 // m/s
	SOC      float64

	// Over the step that follows.
	Grade           float64 // rise over run
	Distance        float64 // m
	EngineOn        bool
	EngineSpeed     float64 // rad/s
	EngineTorque    float64 // Nm
	FuelRate        float64 // g/s, with the fuel of a start spread over its step
	BatteryPower    float64 // W, positive when discharging
	MotorSpeed      float64
	MotorTorque     float64
	GeneratorSpeed  float64
	GeneratorTorque float64
	WheelPower      float64 // W that move the car; negative when it is held back
	BrakePower      float64 // W into the friction brakes
	Limit           vehicle.Limit

	BatteryCurrent float64 // A over the step, positive when discharging
	BatteryVoltage float64 // V at the terminals, over the step
	EngineCelsius  float64 // at the instant

	Gear int // over the step; 0 is none

	Lag float64 // m behind the cycle at the instant; 0 without a corridor

	Command vehicle.Command // what the controller asked of the step

	BatteryCelsius, CabinCelsius float64 // at the instant; 0 if the trip has no such temperature

	tally tally
}

// RegeneratedPower returns the watts that braking puts into the battery's terminals.
// A running engine may charge too, so this is no more than the wheels give.
func (s *Sample) RegeneratedPower() float64 {
	return max(min(-s.BatteryPower, -s.WheelPower-s.BrakePower), 0)
}

// Solve is the record of one MPC step.
type Solve struct {
	Time      time.Duration // to linearize, build and solve
	Status    solver.Status
	Nodes     int     // the root counts as one
	Objective float64 // zero after a fallback
	RootGap   float64 // a fraction; zero after a fallback
	Fallback  bool    // there was no solution, so the step took the safe action

	Iterations  int  // problems solved: one, unless the linearization is nonlinear
	Unconverged bool // the nonlinear plan did not come to obey the plant
}

// add takes in the outcome of one more problem of the step.
func (s *Solve) add(plan *solver.Result) {
	*s = Solve{
		Status: plan.Status, RootGap: plan.RootGap(), Fallback: plan.Y == nil,
		Nodes: s.Nodes + plan.Nodes, Iterations: s.Iterations + 1,
	}
	if !s.Fallback {
		s.Objective = plan.Objective
	}
}

// record appends step k to the trace.
func (r *Result) record(k int, c vehicle.Command, s *vehicle.Step) {
	r.Trace = append(r.Trace, Sample{
		Time: r.Trip.Cycle.Time[k], SpeedRef: r.Trip.Cycle.Speed[k], Speed: s.From.Speed, SOC: s.From.SOC,
		Grade: s.Grade, Distance: s.Distance,
		EngineOn: s.Engine.On(), EngineSpeed: s.Engine.Speed, EngineTorque: s.Engine.Torque,
		FuelRate: s.Fuel / s.Duration, BatteryPower: s.BatteryPower,
		MotorSpeed: s.MotorSpeed, MotorTorque: s.MotorTorque,
		GeneratorSpeed: s.GeneratorSpeed, GeneratorTorque: s.GeneratorTorque,
		WheelPower: s.WheelPower, BrakePower: s.BrakePower, Limit: s.Limit,
		BatteryCurrent: s.BatteryCurrent, BatteryVoltage: s.BatteryVoltage,
		EngineCelsius: r.engineCelsius(s.From), Gear: s.Gear, Lag: s.From.Lag, Command: c, tally: r.driven.open,
		BatteryCelsius: celsius(s.From.BatteryKelvin), CabinCelsius: celsius(s.From.CabinKelvin),
	})
	r.driven.open = tally{}
}

// close appends the row that ends the trace.
func (r *Result) close(s vehicle.State) {
	k := r.Trip.Steps()
	r.Trace = append(r.Trace, Sample{
		Time: r.Trip.Cycle.Time[k], SpeedRef: r.Trip.Cycle.Speed[k], Speed: s.Speed, SOC: s.SOC,
		EngineCelsius: r.engineCelsius(s), Lag: s.Lag,
		BatteryCelsius: celsius(s.BatteryKelvin), CabinCelsius: celsius(s.CabinKelvin),
	})
}

func (r *Result) engineCelsius(s vehicle.State) float64 {
	return r.Trip.Vehicle.EngineKelvin(s) - vehicle.ZeroCelsius
}

// FuelAbove returns the fraction by which r's corrected fuel exceeds that of
// another run, such as the optimum. Both count their weighted wear.
// It reports false if that run's fuel is under 0.05 g, as on a descent.
func (r *Result) FuelAbove(other *Result) (fraction float64, ok bool) {
	if other.Summary.FuelCorrected < leastFuel {
		return 0, false
	}
	cost := func(s *Summary) float64 { return s.FuelCorrected + s.WearCost }
	return cost(&r.Summary)/cost(&other.Summary) - 1, true
}
