package logfile

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
)

const (
	// restNoise is how far below zero a sensor may read on a car that stands.
	restNoise = 1.0 // m/s
	// hardestAcceleration is more than tyres can give.
	hardestAcceleration = 15.0 // m/s²
	// unusualSpeed is more often a wrong unit than a fast car.
	unusualSpeed = 250 * kmh
)

func (r *reader) readSpeed(c *Trace) (err error) {
	if r.speed == nil {
		return nil
	}
	r.settleUnit(r.speed)
	if c.Speed, err = r.numbers(r.speed); err != nil {
		return err
	}
	r.holdAgainstPositions(c)
	if r.speed == nil {
		return nil
	}
	if r.speed.unit == "" {
		// A cell that no unit could make right is the fault to name first.
		i := slices.IndexFunc(c.Speed, func(v float64) bool { return v > MaxSpeed/kmh })
		if i >= 0 && !at(r.headings, r.speed.index).OddUnit {
			const format = "is beyond the limit of %.0f km/h in any unit; check the cell, --speed-column and --speed-unit"
			return r.cellError(r.speed, i, format, MaxSpeed/kmh)
		}
		return r.noUnit(r.speed)
	}
	var noise tally
	for i, v := range c.Speed {
		v *= unitSizes[r.speed.unit]
		switch {
		case v > MaxSpeed:
			return r.cellError(r.speed, i, "is, in %s, beyond the limit of %.0f km/h", r.speed.unit, MaxSpeed/kmh)
		case v < -restNoise:
			return r.cellError(r.speed, i, "is negative by more than a sensor's noise; hevsim drives only forwards")
		case v < 0:
			noise.add(r.rows[i])
		}
		c.Speed[i] = max(v, 0)
	}
	r.report(noise, "the speed is slightly negative; taken as 0")
	return nil
}

// jumpsTo reports whether no car can change its speed as on the way to sample i.
// Over less than a second, a sensor's steps would count as jumps.
func jumpsTo(c *Trace, i int) bool {
	return math.Abs(c.Speed[i]-c.Speed[i-1]) > hardestAcceleration*max(c.Time[i]-c.Time[i-1], 1)
}

// dropErrorCode leaves out a log's top speed if it is only ever reached and left by
// jumps. That is what a control unit answers when it has no reading, such as 255 km/h.
func (r *reader) dropErrorCode(c *Trace) error {
	const fewestLevels = 20 // of speed; a cycle that is drawn as steps has fewer, and means them
	top := c.TopSpeed()
	var kept []int
	var dropped tally
	for i, v := range c.Speed {
		if i > 0 && (v == top) != (c.Speed[i-1] == top) && !jumpsTo(c, i) {
			return nil
		}
		if v == top {
			dropped.add(r.rows[i])
		} else {
			kept = append(kept, i)
		}
	}
	if r.asLogged || len(slices.Compact(slices.Sorted(slices.Values(c.Speed)))) < fewestLevels {
		return nil
	}
	start := c.Time[kept[0]]
	c.Time, c.Speed, r.rows = series.Pick(c.Time, kept), series.Pick(c.Speed, kept), series.Pick(r.rows, kept)
	for _, times := range [][]float64{c.Time, r.slopeTimes} {
		for i := range times {
			times[i] = roundTime(times[i] - start)
		}
	}
	r.report(dropped, fmt.Sprintf("the speed jumps to %.0f km/h and back, as no car can; left out as a sensor's error (--smooth 0 keeps it)", top/kmh))
	return nil
}

// reconstructSpeed undoes what a logger does to a speed, which matters because
// the model differentiates it: a step of 1 km/h in 0.1 s is 2.8 m/s², and its
// power is burnt in the engine and then in the brakes.
func (r *reader) reconstructSpeed(c *Trace) error {
	if r.raw.Speed = c.Speed; r.asLogged {
		return nil
	}
	var repairs []string
	times, speeds := c.Time, c.Speed
	kept, dropped := series.WithoutDropouts(times, speeds, func(i int) float64 { return r.movedAtZeros[r.rows[i]] })
	if dropped != nil {
		times, speeds = series.Pick(times, kept), series.Pick(speeds, kept)
		repairs = append(repairs, r.place(r.rows[dropped[0]])+andMore(len(dropped))+
			": the speed drops to 0 where the car cannot have stopped, so it is bridged")
	}
	step := series.RoundingStep(speeds)
	if fresh, hold := series.HeldReadings(times, speeds, step); fresh != nil {
		times, speeds = series.Pick(times, fresh), series.Pick(speeds, fresh)
		repairs = append(repairs, fmt.Sprintf("each reading of speed is held for %.2g s, so the readings are joined by straight lines", hold))
	}
	switch band := series.NoiseBand(times, speeds, step); {
	case r.smooth > 0:
		speeds = series.Smooth(times, speeds, r.smooth)
		repairs = append(repairs, fmt.Sprintf("the speed is smoothed over %g s, as --smooth says", r.smooth))
	case r.speed == nil: // positions have been smoothed by their own noise
	case band > 0:
		speeds = series.Dequantise(times, speeds, band)
		repairs = append(repairs, fmt.Sprintf("the speed is noisy, so it is reconstructed as a smooth curve within %.2g %s of each reading",
			band/2/unitSizes[r.speed.unit], r.speed.unit))
	case series.RoundingShows(times, speeds, step):
		speeds = series.Dequantise(times, speeds, step)
		repairs = append(repairs, fmt.Sprintf("the speed is quantised in steps of %.2g %s, so it is reconstructed as a smooth curve within each step",
			step/unitSizes[r.speed.unit], r.speed.unit))
	}
	if repairs == nil {
		return nil
	}
	before, largest := c.Distance(), 0.0
	c.Speed = series.Resample(times, speeds, c.Time)
	for i, v := range c.Speed {
		c.Speed[i] = min(v, MaxSpeed)
		largest = max(largest, math.Abs(v-r.raw.Speed[i]))
	}
	r.notef("%s; this changes the speed by up to %.2f km/h and the distance by %+.1f m (--smooth 0 leaves it as logged)",
		strings.Join(repairs, "; "), largest/kmh, c.Distance()-before)
	return nil
}

// noteOddities reports what was read as it stands, but may be a mistake.
func (r *reader) noteOddities(c *Trace) {
	r.noteGaps(c)
	r.noteLongStop(c)
	if top := c.TopSpeed(); top > unusualSpeed && r.speed != nil {
		r.notef("%s: the top speed is %.0f km/h; check that the unit is %s", r.place(r.rows[slices.Index(c.Speed, top)]), top/kmh, r.speed.unit)
	}
	var jumps tally
	for i := 1; i < len(c.Time); i++ {
		if jumpsTo(c, i) {
			jumps.add(r.rows[i])
		}
	}
	r.report(jumps, fmt.Sprintf("the speed changes by more than %g m/s², which no car can follow; kept as it is", hardestAcceleration))
}
