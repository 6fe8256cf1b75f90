package mpc

import (
	"cmp"
	"math"
	"slices"
	"sort"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc/internal/corridor"
	"github.com/hevsim/hevsim/vehicle"
)

// The limits on the controller's step, in seconds. The plant is quasi-static, so a shorter
// step shows nothing new, and no command suits whole manoeuvres. The plant's own step is at most longestLeg.
const (
	minTs      = 0.01
	maxTs      = 10
	longestLeg = 1

	timeRounding = 1e-6
)

// The limits on temperatures, in °C. They catch a figure in kelvin.
const (
	coldest       = -50
	hottestAir    = 60
	hottestEngine = 130
)

// Trip is a vehicle on a cycle, at a time step and from a state of charge.
// Controllers must not change it.
type Trip struct {
	Vehicle  *vehicle.Vehicle
	Cycle    *drivecycles.Cycle // with a sample every Ts
	Ts       float64            // s
	SOCStart float64

	// MinOn and MinOff are the least seconds for which a controller runs the
	// engine, and rests it. They bind the controller, and not the plant.
	MinOn, MinOff float64

	// Model is the car that the controller takes Vehicle to be. Nil means that it
	// knows the real one.
	Model *vehicle.Vehicle

	seconds *drivecycles.Cycle // the cycle with a sample every second, if Ts is longer
	sampled *drivecycles.Cycle // the Cycle that these belong to
	exact   *drivecycles.Cycle // gives the legs: seconds, or Cycle itself if that leaves out no sample

	route   *corridor.Route // nil unless the trip is in a corridor
	braking float64         // m/s², the car's greatest deceleration, for the corridor's follower

	engineKelvin, ambientKelvin float64 // at the start; zero unless they were set
	weather                     Weather
	wearWeight                  float64 // g for each per cent of the battery's capacity
}

// NewTrip resamples the cycle to a controller's step of ts seconds. The trip starts at the
// vehicle's SOC target, or full if it is a plug-in; [Trip.From] gives another start.
// The engine starts warm.
func NewTrip(v *vehicle.Vehicle, c *drivecycles.Cycle, ts float64) (*Trip, error) {
	if err := setting.Within("Ts", ts, minTs, maxTs); err != nil {
		return nil, err
	}
	_, soc, full := v.SOCWindow()
	if v.PlugIn() {
		soc = full
	}
	return (&Trip{Vehicle: v, Ts: ts, SOCStart: soc}).Following(c)
}

// Following returns the same trip, in which the car follows another cycle. It has no corridor.
func (t *Trip) Following(c *drivecycles.Cycle) (*Trip, error) {
	sampled, err := c.Resample(t.Ts)
	if err != nil {
		return nil, err
	}
	moved := *t
	moved.Cycle, moved.sampled, moved.exact, moved.seconds, moved.route = sampled, sampled, sampled, nil, nil
	if t.Ts <= longestLeg {
		return &moved, nil
	}
	moved.seconds, err = c.Resample(longestLeg)
	if err != nil {
		return nil, err
	}
	if !slices.Equal(c.Time, sampled.Time) {
		moved.exact = moved.seconds
		for k, time := range sampled.Time { // so that the two agree between whole seconds
			sampled.Speed[k], sampled.Grade[k] = moved.seconds.At(time)
		}
	}
	return &moved, nil
}

// From returns the same trip from another SOC, within the vehicle's window.
func (t *Trip) From(soc float64) (*Trip, error) {
	lower, _, upper := t.Vehicle.SOCWindow()
	if !t.Vehicle.Parts().Motor && soc != lower {
		return nil, setting.Errorf("soc_start", "%s has no battery", t.Vehicle.Name())
	}
	if err := setting.Within("soc_start", soc, lower, upper); err != nil {
		return nil, err
	}
	moved := *t
	moved.SOCStart = soc
	return &moved, nil
}

// WithEngineStart returns the same trip with the engine at a temperature in °C at
// its start. A car without [vehicle.Thermal] then warms up as a typical one does.
func (t *Trip) WithEngineStart(celsius float64) (*Trip, error) {
	if err := setting.Within("engine_start_C", celsius, coldest, hottestEngine); err != nil {
		return nil, err
	}
	moved := *t
	moved.engineKelvin = vehicle.ZeroCelsius + celsius
	return &moved, nil
}

// WithAmbient returns the same trip in air at a temperature in °C, in place of 22.
// The engine of a car without [vehicle.Thermal] then cools as a typical one does.
func (t *Trip) WithAmbient(celsius float64) (*Trip, error) {
	if err := setting.Within("ambient_C", celsius, coldest, hottestAir); err != nil {
		return nil, err
	}
	moved := *t
	moved.ambientKelvin = vehicle.ZeroCelsius + celsius
	moved.engineKelvin = cmp.Or(t.engineKelvin, t.Vehicle.EngineKelvin(vehicle.State{}))
	return &moved, nil
}

// Believed returns the trip as a controller sees it, with Model as its vehicle. That vehicle has the weight
// of wear in its stage cost, and the load of a cabin that has settled; [vehicle.Vehicle.In] gives the present load.
func (t *Trip) Believed() *Trip {
	v := cmp.Or(t.Model, t.Vehicle)
	v = v.WithWearWeight(t.wearWeight).In(v.Settled(t.Start()))
	if v == t.Vehicle && t.Model == nil {
		return t
	}
	believed := *t
	believed.Vehicle, believed.Model = v, nil
	return &believed
}

// Steps returns the number of time steps.
func (t *Trip) Steps() int { return len(t.Cycle.Time) - 1 }

// Start returns the state before step 0: on the reference as far as the car's
// top speed allows, with the engine off.
func (t *Trip) Start() vehicle.State {
	s := vehicle.State{
		Speed: min(t.Cycle.Speed[0], t.Vehicle.TopSpeed()), SOC: t.SOCStart,
		EngineKelvin: t.engineKelvin, AmbientKelvin: t.ambientKelvin,
	}
	t.meetWeather(&s)
	return s
}

// Parked returns the seconds for which the car is switched off just before step k.
// A soak of the cycle counts for the step whose start is nearest.
func (t *Trip) Parked(k int) (seconds float64) {
	soaks := t.Cycle.Soaks
	step := func(i int) int { return int(math.Round(soaks[i].Time / t.Ts)) }
	for i := sort.Search(len(soaks), func(i int) bool { return step(i) >= k }); i < len(soaks) && step(i) == k; i++ {
		seconds += soaks[i].Duration
	}
	return seconds
}

// Target returns the reference speed at the end of step k, and the mean grade
// over that step. Past the end of the cycle, both stay as they were.
func (t *Trip) Target(k int) (speed, grade float64) {
	from, to := min(k, t.Steps()), min(k+1, t.Steps())
	return t.Cycle.Speed[to], (t.Cycle.Grade[from] + t.Cycle.Grade[to]) / 2
}

// Course returns the reference over step k, in the legs in which the plant drives it. A step of over
// a second is divided at each whole second.
func (t *Trip) Course(k int) (c course.Course) {
	c.Reset(t.Cycle.Speed[min(k, t.Steps())])
	if !t.inLegs() || k >= t.Steps() {
		speed, grade := t.Target(k)
		c.Add(course.Leg{Speed: speed, Grade: grade, Duration: t.Ts})
		return c
	}
	time, end := t.Cycle.Time[k], t.Cycle.Time[k+1]
	_, gradeBefore := t.exact.At(time)
	for time < end {
		next, speed, grade := math.Floor(time+timeRounding)+1, t.Cycle.Speed[k+1], t.Cycle.Grade[k+1]
		if next < end-timeRounding {
			speed, grade = t.exact.At(next)
		} else {
			next = end
		}
		c.Add(course.Leg{Speed: speed, Grade: (gradeBefore + grade) / 2, Duration: next - time})
		time, gradeBefore = next, grade
	}
	return c
}

// inLegs reports whether a step has several legs. It has not where a program has put in a Cycle of its own.
func (t *Trip) inLegs() bool { return t.seconds != nil && t.Cycle == t.sampled }

// road returns the cycle as the plant drives it, and the seconds between its samples.
func (t *Trip) road() (*drivecycles.Cycle, float64) {
	if !t.inLegs() {
		return t.Cycle, t.Ts
	}
	return t.seconds, longestLeg
}

// Duty returns what step k asks of the powertrain in state s: to drive [Trip.Aim], or to come
// as near to it as the car can. The engine comes from that state; see [vehicle.Duty.After].
func (t *Trip) Duty(k int, s vehicle.State) vehicle.Duty {
	v := t.Vehicle.In(s)
	c, pack := t.Aim(k, s), v.Pack(s.SOC)
	return v.DutyOn(&c, &pack).After(s)
}
