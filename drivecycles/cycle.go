// Package drivecycles provides drive cycles: a vehicle's speed, and the road's
// grade, against time.
//
// The regulatory cycles are built in; see [Builtin]. [ReadFile] reads a user's
// own cycle or log from text, XML, an xlsx workbook or a MATLAB file. It never
// guesses a unit, and it reports what it took and every repair that it made.
package drivecycles

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/drivecycles/internal/logfile"
	"github.com/hevsim/hevsim/drivecycles/internal/series"
	"github.com/hevsim/hevsim/internal/fault"
)

const (
	maxDuration, maxSpeed, maxGrade = logfile.MaxDuration, logfile.MaxSpeed, logfile.MaxGrade
	minStep, maxSamples             = logfile.MinStep, 5_000_000

	kmh = 1 / 3.6 // m/s
)

// A Cycle is a trace of samples, joined by straight lines.
type Cycle struct {
	Name   string    // a built-in name, or the file's name without its folder
	Source string    // the defining regulation, or the file's path
	Time   []float64 // s; starts at 0 and rises, in steps that may be uneven
	Speed  []float64 // m/s
	Grade  []float64 // rise over run; nil for a level road
	Phases []Phase   // in order; nil if the cycle is not divided
	Soaks  []Soak    // in order; nil if the car is never switched off

	// Parts are the stretches that follow a built-in cycle, in order, and so come
	// under its regulation. A cycle from a file has none, whatever its name.
	Parts []Part
}

// A Part is a stretch of a cycle that follows a built-in cycle: the whole of
// it, unless it was sliced.
type Part struct {
	Builtin    string  // one of [Names]
	Start, End float64 // s
	Offset     float64 // s into the built-in cycle at Start
}

// A Soak is a stop for which the car is switched off. It takes none of the
// cycle's time: the accessories draw nothing, and the engine cools.
type Soak struct {
	Time     float64 // s into the cycle, where the car is at rest
	Duration float64 // s
}

// A Phase is a named stretch of a cycle. Neighbours share their boundary.
type Phase struct {
	Name       string
	Start, End float64 // s
}

// Duration returns the time of the last sample, in s.
func (c *Cycle) Duration() float64 { return c.Time[len(c.Time)-1] }

// TopSpeed returns the highest speed, in m/s.
func (c *Cycle) TopSpeed() float64 { return slices.Max(c.Speed) }

// Distance returns the distance driven, in m.
func (c *Cycle) Distance() float64 {
	distance := 0.0
	for i := 1; i < len(c.Time); i++ {
		distance += (c.Speed[i-1] + c.Speed[i]) / 2 * (c.Time[i] - c.Time[i-1])
	}
	return distance
}

// At returns the speed and grade at time t. Beyond either end, they are those
// of that end.
func (c *Cycle) At(t float64) (speed, grade float64) {
	speed = series.Interpolate(c.Time, c.Speed, t)
	if c.Grade != nil {
		grade = series.Interpolate(c.Time, c.Grade, t)
	}
	return speed, grade
}

// Resample returns the cycle with a sample every ts seconds, and a Grade that
// is never nil. If ts does not divide the duration, the last step runs past the
// end at the final speed.
func (c *Cycle) Resample(ts float64) (*Cycle, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	if !(ts >= minStep && ts <= maxDuration) {
		return nil, fault.Errorf("Ts = %g s is outside the limits of %g s to %d s", ts, minStep, maxDuration)
	}
	const rounding = 1e-6 // of a step, so that 0.1 divides 1369
	steps := max(math.Ceil(c.Duration()/ts-rounding), 1)
	if steps > maxSamples {
		return nil, fault.Errorf("Ts = %g s cuts the %g s of %s into %.0f steps; the limit is %d", ts, c.Duration(), c.Name, steps, maxSamples)
	}
	n := int(steps) + 1
	out := &Cycle{
		Name: c.Name, Source: c.Source,
		Phases: slices.Clone(c.Phases), Soaks: slices.Clone(c.Soaks), Parts: slices.Clone(c.Parts),
		Time: make([]float64, n), Speed: make([]float64, n), Grade: make([]float64, n),
	}
	for k := range n {
		out.Time[k] = math.Round(float64(k)*ts*1e9) / 1e9 // 0.3, not 0.30000000000000004
		out.Speed[k], out.Grade[k] = c.At(out.Time[k])
	}
	return out, nil
}

// Slice returns the part of the cycle between two times, moved to start at 0.
// A soak at either end is left out.
func (c *Cycle) Slice(start, end float64) (*Cycle, error) {
	if !(start >= 0 && start < end && end <= c.Duration()) {
		return nil, fault.Errorf("%g s to %g s is not a part of %s, which lasts %g s", start, end, c.Name, c.Duration())
	}
	out := &Cycle{Name: c.Name, Source: c.Source}
	add := func(t float64) {
		speed, grade := c.At(t)
		out.Time, out.Speed = append(out.Time, t-start), append(out.Speed, speed)
		if c.Grade != nil {
			out.Grade = append(out.Grade, grade)
		}
	}
	add(start)
	for _, t := range c.Time {
		if t > start && t < end {
			add(t)
		}
	}
	add(end)
	for _, p := range c.Phases {
		if p.End > start && p.Start < end {
			out.Phases = append(out.Phases, Phase{p.Name, max(p.Start, start) - start, min(p.End, end) - start})
		}
	}
	for _, s := range c.Soaks {
		if s.Time > start && s.Time < end {
			out.Soaks = append(out.Soaks, Soak{s.Time - start, s.Duration})
		}
	}
	for _, p := range c.Parts {
		if p.End > start && p.Start < end {
			from := max(p.Start, start)
			out.Parts = append(out.Parts, Part{p.Builtin, from - start, min(p.End, end) - start, p.Offset + from - p.Start})
		}
	}
	return out, nil
}

// Validate checks a cycle that was built by hand. The other methods expect a
// valid cycle, as this package's functions return.
func (c *Cycle) Validate() error {
	n := len(c.Time)
	switch {
	case n < 2:
		return fault.At(c.Name, "", "a cycle needs at least two samples, and this has %d", n)
	case len(c.Speed) != n || c.Grade != nil && len(c.Grade) != n:
		return fault.At(c.Name, "", "there are %d times, %d speeds and %d grades", n, len(c.Speed), len(c.Grade))
	case c.Time[0] != 0:
		return fault.At(c.Name, "", "time starts at %g s, not at 0", c.Time[0])
	}
	for i, t := range c.Time {
		switch {
		case i > 0 && !(t > c.Time[i-1]):
			return fault.At(c.Name, "", "time does not rise from %g s to %g s", c.Time[i-1], t)
		case !(c.Speed[i] >= 0 && c.Speed[i] <= maxSpeed):
			return fault.At(c.Name, "", "the speed at %g s is %g m/s, outside 0 to %.0f km/h", t, c.Speed[i], maxSpeed/kmh)
		case c.Grade != nil && !(math.Abs(c.Grade[i]) <= maxGrade):
			return fault.At(c.Name, "", "the grade at %g s is %g %%, beyond the limit of %g %%", t, 100*c.Grade[i], 100*maxGrade)
		case math.IsInf(t, 0):
			return fault.At(c.Name, "", "time is infinite")
		}
	}
	return c.validateSoaks()
}

func (c *Cycle) validateSoaks() error {
	const rounding = 1e-3 // s; Resample may end a hair short of the original
	previous := 0.0
	for _, s := range c.Soaks {
		switch {
		case !(s.Time >= previous && s.Time <= c.Duration()+rounding):
			return fault.At(c.Name, "", "the soak at %g s is out of order, or outside the cycle's %g s", s.Time, c.Duration())
		case !(s.Duration > 0) || math.IsInf(s.Duration, 0):
			return fault.At(c.Name, "", "the soak at %g s lasts %g s", s.Time, s.Duration)
		}
		previous = s.Time
	}
	return nil
}
