package drivecycles

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/heading"
)

const (
	// restNoise is how far below zero a sensor may read on a car that stands.
	restNoise = 1.0 // m/s
	// Elevation is differenced over this much road to either side, since over one
	// sample its noise would be steeper than any hill.
	smoothing = 50.0 // m
	// steepestRoad bounds a grade that comes from elevation, which jumps when a
	// receiver loses its fix.
	steepestRoad = 0.3
	// hardestAcceleration is more than tyres can give.
	hardestAcceleration = 15.0 // m/s²
	// unusualSpeed is more often a wrong unit than a fast car.
	unusualSpeed = 250 * kmh
)

func (r *reader) readSpeed(c *Cycle) (err error) {
	if c.Speed, err = r.numbers(r.speed); err != nil {
		return err
	}
	if r.settleUnit(r.speed); r.speed.unit == "" {
		// A cell that no unit could make right is the fault to name first.
		if i := slices.IndexFunc(c.Speed, func(v float64) bool { return v > maxSpeed/kmh }); i >= 0 && !at(r.headings, r.speed.index).OddUnit {
			return r.cellError(r.speed, i, "is beyond the limit of %.0f km/h in any unit; check the cell, --speed-column and --speed-unit", maxSpeed/kmh)
		}
		return r.noUnit(r.speed)
	}
	var noise tally
	for i, v := range c.Speed {
		v *= unitSizes[r.speed.unit]
		switch {
		case v > maxSpeed:
			return r.cellError(r.speed, i, "is, in %s, beyond the limit of %.0f km/h", r.speed.unit, maxSpeed/kmh)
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

// readSlope sets c.Grade from a column of grade or of elevation.
func (r *reader) readSlope(c *Cycle) error {
	if r.slope == nil {
		return nil
	}
	const orIgnore = "%w (--grade-column none ignores the column)"
	r.settleUnit(r.slope)
	if r.slope.quantity == heading.Grade {
		r.takePercentSigns()
	}
	values, err := r.numbers(r.slope)
	if err != nil {
		return fmt.Errorf(orIgnore, err)
	}
	r.fillMissing(c.Time, values)
	level := slices.Min(values) == slices.Max(values) && (values[0] == 0 || r.slope.quantity == heading.Elevation)
	switch {
	case level: // in any unit
		if others := r.candidates(heading.Elevation); others != nil {
			r.notef("%s gives a level road; --elevation-column takes the grade from %s instead", r.describe(r.slope.index), r.describeAll(others))
		}
	case r.slope.unit == "":
		return fmt.Errorf(orIgnore, r.noUnit(r.slope))
	case r.slope.quantity == heading.Elevation:
		return r.gradeFromElevation(c, values)
	default:
		return r.convertGrade(c, values)
	}
	return nil
}

// takePercentSigns reads cells such as "5%", which state their own unit.
func (r *reader) takePercentSigns() {
	cells := r.slope.cells
	bare := func(text string) bool {
		return !strings.HasSuffix(text, "%") && strings.ContainsAny(text, "123456789")
	}
	if slices.ContainsFunc(cells, bare) && r.slope.unit != "percent" {
		return
	}
	for i, text := range cells {
		if number, ok := strings.CutSuffix(text, "%"); ok {
			cells[i], r.slope.unit = strings.TrimSpace(number), "percent"
		}
	}
}

// fillMissing bridges each NaN by a straight line. Before the first value and
// after the last, the road is level.
func (r *reader) fillMissing(times, values []float64) {
	var missing tally
	var knownTimes, known []float64
	for i, x := range values {
		if math.IsNaN(x) {
			missing.add(r.rows[i])
		} else {
			knownTimes, known = append(knownTimes, times[i]), append(known, x)
		}
	}
	for i, t := range times {
		switch {
		case !math.IsNaN(values[i]):
		case known == nil || r.slope.quantity == heading.Grade && (t < knownTimes[0] || t > knownTimes[len(known)-1]):
			values[i] = 0
		default:
			values[i] = interpolate(knownTimes, known, t)
		}
	}
	r.report(missing, "no "+string(r.slope.quantity)+"; bridged between the values around it, and level beyond the first and last")
}

func (r *reader) convertGrade(c *Cycle, values []float64) error {
	isAngle := r.slope.unit == "degrees" || r.slope.unit == "radians"
	for i, x := range values {
		if x *= unitSizes[r.slope.unit]; isAngle && math.Abs(x) < math.Pi/2 {
			x = math.Tan(x)
		}
		if !(math.Abs(x) <= maxGrade) {
			return r.cellError(r.slope, i, "is, as %s, steeper than the limit of %g %%; check the cell, and --grade-unit", r.slope.unit, 100*maxGrade)
		}
		values[i] = x
	}
	c.Grade = values
	return nil
}

func (r *reader) gradeFromElevation(c *Cycle, heights []float64) error {
	const highest = 10_000 // m
	distance := make([]float64, len(heights))
	for i := range heights {
		if heights[i] *= unitSizes[r.slope.unit]; !(math.Abs(heights[i]) <= highest) {
			return r.cellError(r.slope, i, "is, in %s, beyond the limit of %d m", r.slope.unit, highest)
		}
		if i > 0 {
			distance[i] = distance[i-1] + (c.Speed[i-1]+c.Speed[i])/2*(c.Time[i]-c.Time[i-1])
		}
	}
	var steep tally
	c.Grade = make([]float64, len(heights))
	for i, s := range distance {
		from, to := max(s-smoothing, 0), min(s+smoothing, distance[len(distance)-1])
		if to == from {
			continue // the car never moves
		}
		// Distance runs along the road, so rise over distance is the sine.
		sine := (interpolate(distance, heights, to) - interpolate(distance, heights, from)) / (to - from)
		grade := math.Tan(math.Asin(max(-1, min(sine, 1))))
		if c.Grade[i] = max(-steepestRoad, min(grade, steepestRoad)); c.Grade[i] != grade {
			steep.add(r.rows[i])
		}
	}
	r.notef("the grade is the change in elevation over %g m of road", 2*smoothing)
	r.report(steep, fmt.Sprintf("the elevation jumps; the grade is cut to %g %%", 100*steepestRoad))
	return nil
}

// noteOddities reports what was read as it stands, but may be a mistake.
func (r *reader) noteOddities(c *Cycle) {
	r.noteGaps(c)
	if top := c.TopSpeed(); top > unusualSpeed {
		r.notef("%s: the top speed is %.0f km/h; check that the unit is %s", r.place(r.rows[slices.Index(c.Speed, top)]), top/kmh, r.speed.unit)
	}
	var jumps tally
	for i := 1; i < len(c.Time); i++ {
		// Over less than a second, a sensor's steps would count as jumps.
		if math.Abs(c.Speed[i]-c.Speed[i-1]) > hardestAcceleration*max(c.Time[i]-c.Time[i-1], 1) {
			jumps.add(r.rows[i])
		}
	}
	r.report(jumps, fmt.Sprintf("the speed changes by more than %g m/s², which no car can follow; kept as it is", hardestAcceleration))
}
