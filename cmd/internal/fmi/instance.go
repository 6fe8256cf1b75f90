// Package fmi is the controller as a co-simulation slave of the Functional Mock-up
// Interface 2.0. It is all of the FMU but for the C entry points, which are in cmd/fmu.
package fmi

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	// stepTolerance is the share of Ts by which a step may differ from it. An importer
	// takes the step as the difference of two times, perhaps in single precision.
	stepTolerance = 1e-4
	// The limits of the inputs are those of a cycle, except that a plant with an
	// integrator may roll back a little at a stop. Such a speed is taken as zero.
	minSpeed, maxSpeed = -1, 500 / 3.6 // m/s
	maxGrade           = 1
	// switchLag is the time in seconds, or at least one step, that a plant may take to report
	// a commanded start, stop or shift: it has to crank, and its importer may add a step's delay.
	// Taken at its word meanwhile, it would restart the least times and make the engine chatter.
	switchLag = 1
)

// A phase is a state of the standard's state machine for co-simulation.
type phase int

const (
	instantiated phase = iota
	initializing
	stepping
	terminated
)

func (p phase) String() string {
	return [...]string{"before initialization", "during initialization", "after initialization", "after fmi2Terminate"}[p]
}

// An Instance is one controller. Instances share nothing, and each is for one goroutine at a time.
type Instance struct {
	warn  func(message string)
	phase phase

	reals    [refCount]float64 // the Integers too
	engineOn bool
	scenario string
	stopTime float64 // s; infinite unless the importer has defined one

	// From the end of initialization.
	trip    *mpc.Trip
	stepper *mpc.Stepper
	// predicted is the state into which the last command takes hevsim's own plant. It
	// supplies what the inputs lack: the engine's speed and temperature.
	predicted     vehicle.State
	lagSteps      int // left of switchLag, in which engine_on is not believed
	shiftLagSteps int // likewise, for gear_engaged
	fellBack      bool
	odometer      odometer
}

// New returns an instance with every variable at its start, which passes warnings to warn.
func New(warn func(message string)) *Instance {
	in := &Instance{warn: warn, stopTime: math.Inf(1)}
	for r, v := range variables {
		in.reals[r] = v.start
	}
	return in
}

// Reset returns the instance to what it was when new.
func (in *Instance) Reset() { *in = *New(in.warn) }

func (in *Instance) expect(p phase) error {
	if in.phase != p {
		return fmt.Errorf("this call is not allowed %v", in.phase)
	}
	return nil
}

// SetStopTime defines the time in seconds past which no step may go.
func (in *Instance) SetStopTime(time float64) { in.stopTime = time }

// EnterInitialization begins the initialization.
func (in *Instance) EnterInitialization() error {
	err := in.expect(instantiated)
	if err == nil {
		in.phase = initializing
	}
	return err
}

// ExitInitialization reads the scenario, checks the parameters and builds the controller.
func (in *Instance) ExitInitialization() error {
	if err := in.expect(initializing); err != nil {
		return err
	}
	study, err := in.study()
	if err != nil {
		return err
	}
	run, err := study.Run()
	if err != nil {
		return err
	}
	controller, err := run.Onboard()
	if err != nil {
		return err
	}
	in.stepper, in.trip, in.predicted, in.phase = controller.Stepper, run.Trip(), run.Trip().Start(), stepping
	for _, note := range slices.Concat(study.Notes(), controller.Notes, in.overridden(controller.Settings)) {
		in.warn(note)
	}
	return nil
}

// study returns the scenario with the parameters applied. Many importers set every
// parameter, changed or not, so one that is at its start leaves the scenario's value alone.
func (in *Instance) study() (study *scenario.Study, err error) {
	study = new(scenario.Study)
	if in.scenario != "" {
		if study, err = scenario.Read(in.scenario); err != nil {
			return nil, err
		}
	}
	for _, r := range []Ref{refR1, refGamma, refTs} {
		if v, x := variables[r], in.reals[r]; x != v.start {
			study.SetFlag("parameter "+v.name, "mpc."+v.name, strconv.FormatFloat(x, 'g', -1, 64))
		}
	}
	return study, nil
}

// overridden returns a note on each parameter that shows its start while the scenario's
// value holds, since the importer's dialog then misleads.
func (in *Instance) overridden(s mpc.Settings) (notes []string) {
	for r, used := range [...]float64{refR1: s.R1, refGamma: s.Gamma, refTs: in.trip.Ts} {
		if v := variables[r]; v.kind == "Real" && used != in.reals[r] {
			notes = append(notes, fmt.Sprintf("%s is %g, as the scenario says; the parameter overrides that only if it differs from %g", v.name, used, v.start))
		}
	}
	return notes
}

// Step sets the outputs to the command for the step of dt seconds that begins at a
// time. After an error in the inputs or in dt, the controller is as it was.
func (in *Instance) Step(time, dt float64) error {
	if err := in.expect(stepping); err != nil {
		return err
	}
	if ts := in.trip.Ts; !(math.Abs(dt-ts) <= stepTolerance*ts) {
		return fmt.Errorf("the step size is %g s, but Ts is %g s; make the two equal", dt, ts)
	}
	if time+dt > in.stopTime+stepTolerance*dt {
		return fmt.Errorf("the step from %g s ends past the stop time of %g s", time, in.stopTime)
	}
	if err := in.checkInputs(); err != nil {
		return fmt.Errorf("at %g s: %w", time, err)
	}
	state := in.state()
	road := linearize.Road{Speed: max(in.reals[refTargetSpeed], 0), Grade: in.reals[refGrade]}
	state.Lag = in.odometer.lag(state.Speed, in.trip.Ts)
	command, solve, err := in.stepper.Step(context.Background(), state, []linearize.Road{road})
	if err != nil {
		return fmt.Errorf("at %g s: %w", time, err)
	}
	if solve.Fallback && !in.fellBack {
		in.warn(fmt.Sprintf("at %g s the MPC had no solution (%s) and took the safe fallback action; later such steps are not logged", time, solve.Status))
		in.fellBack = true
	}
	in.odometer.begin(state, road.Speed)
	in.predicted = in.trip.Vehicle.Step(state, command, road.Grade, in.trip.Ts).To
	in.lagSteps = in.lagAfter(in.lagSteps, in.predicted.EngineOn != state.EngineOn)
	in.shiftLagSteps = in.lagAfter(in.shiftLagSteps, in.predicted.Gear != state.Gear)
	in.reals[refGear] = float64(in.predicted.Gear)
	in.reals[refEngineSpeed], in.reals[refEngineTorque], in.reals[refSpeedCommand] = command.Engine.Speed, command.Engine.Torque, command.Speed
	return nil
}

// lagAfter returns the steps of switchLag that are left after one more, which may have switched.
func (in *Instance) lagAfter(left int, switched bool) int {
	if switched {
		return int(math.Ceil(switchLag / in.trip.Ts))
	}
	return max(left-1, 0)
}

func (in *Instance) checkInputs() error {
	within := func(r Ref, lower, upper float64, unit string) error {
		if x := in.reals[r]; !(x >= lower && x <= upper) {
			return fmt.Errorf("the input %s is %g; want %.4g to %.4g%s", variables[r].name, x, lower, upper, unit)
		}
		return nil
	}
	_, highest := in.trip.Vehicle.Gears()
	return cmp.Or(
		within(refGearEngaged, unknownGear, float64(highest), ", the car's highest gear"),
		within(refSpeed, minSpeed, maxSpeed, " m/s"), within(refTargetSpeed, minSpeed, maxSpeed, " m/s"),
		within(refSOC, 0, 1, ", as a fraction"), within(refGrade, -maxGrade, maxGrade, ", as rise over run"),
	)
}

// state returns the predicted state, corrected by the inputs.
func (in *Instance) state() vehicle.State {
	s := in.predicted
	if s.EngineOn != in.engineOn && in.lagSteps == 0 { // The plant did otherwise, so the engine's speed is unknown.
		s.EngineOn, s.EngineSpeed = in.engineOn, 0
	}
	lowest, _ := in.trip.Vehicle.Gears()
	if gear := int(in.reals[refGearEngaged]); gear >= lowest && in.shiftLagSteps == 0 {
		s.Gear = gear
	}
	s.Speed = max(in.reals[refSpeed], 0)
	if in.trip.Vehicle.Parts().Motor {
		s.SOC = in.reals[refSOC]
	}
	return s
}

// Terminate ends the simulation. The outputs can still be read.
func (in *Instance) Terminate() { in.phase, in.stepper = terminated, nil }
