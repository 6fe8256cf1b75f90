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
}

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
}

// Solve is the record of one MPC step.
type Solve struct {
	Time      time.Duration // to linearize, build and solve
	Status    solver.Status
	Nodes     int     // the root counts as one
	Objective float64 // zero after a fallback
	RootGap   float64 // a fraction; zero after a fallback
	Fallback  bool    // there was no solution, so the step took the safe action
}

// record appends step k to the trace and the audit.
func (r *Result) record(k int, s *vehicle.Step) {
	r.Audit.Add(r.Trip.Vehicle, s)
	r.Trace = append(r.Trace, Sample{
		Time: r.Trip.Cycle.Time[k], SpeedRef: r.Trip.Cycle.Speed[k], Speed: s.From.Speed, SOC: s.From.SOC,
		Grade: s.Grade, Distance: s.Distance,
		EngineOn: s.Engine.On(), EngineSpeed: s.Engine.Speed, EngineTorque: s.Engine.Torque,
		FuelRate: s.Fuel / s.Duration, BatteryPower: s.BatteryPower,
		MotorSpeed: s.MotorSpeed, MotorTorque: s.MotorTorque,
		GeneratorSpeed: s.GeneratorSpeed, GeneratorTorque: s.GeneratorTorque,
		WheelPower: s.WheelPower, BrakePower: s.BrakePower, Limit: s.Limit,
	})
}

// close appends the row that ends the trace.
func (r *Result) close(s vehicle.State) {
	k := r.Trip.Steps()
	r.Trace = append(r.Trace, Sample{Time: r.Trip.Cycle.Time[k], SpeedRef: r.Trip.Cycle.Speed[k], Speed: s.Speed, SOC: s.SOC})
}

// FuelAbove returns the fraction by which r's corrected fuel exceeds that of
// another run, such as the optimum. It reports false if that run's is under a
// milligram, as on a descent.
func (r *Result) FuelAbove(other *Result) (fraction float64, ok bool) {
	if other.Summary.FuelCorrected < 1e-3 {
		return 0, false
	}
	return r.Summary.FuelCorrected/other.Summary.FuelCorrected - 1, true
}
