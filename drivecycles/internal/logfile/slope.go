package logfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// gradeReach is how much road to either side an elevation is differenced over,
// since over one sample even its rounding would be steeper than any hill.
const gradeReach = 50.0 // m

// readSlope sets c.Grade from a column of grade or of elevation.
func (r *reader) readSlope(c *Trace) error {
	if r.slope == nil || len(r.slope.cells) == 0 {
		return nil
	}
	const orIgnore = "%w (--grade-column none ignores the column)"
	r.sortSlope()
	r.settleUnit(r.slope)
	values, err := r.numbers(r.slope)
	if err != nil {
		return fmt.Errorf(orIgnore, err)
	}
	level := slices.Min(values) == slices.Max(values) && (values[0] == 0 || r.slope.quantity == heading.Elevation)
	switch {
	case level: // in any unit
		if others := slices.DeleteFunc(r.candidates(heading.Elevation), func(i int) bool { return !r.holdsValues(i) }); len(others) > 0 {
			r.notef("%s gives a level road; --elevation-column takes the grade from %s instead", r.describe(r.slope.index), r.describeAll(others))
		}
		return nil
	case r.slope.unit == "":
		return fmt.Errorf(orIgnore, r.noUnit(r.slope))
	case r.slope.quantity == heading.Elevation:
		return r.gradeFromElevation(c, values)
	}
	return r.convertGrade(c, values)
}

// sortSlope puts the slope's cells in the order of time, which those from rows
// without a speed need not be in.
func (r *reader) sortSlope() {
	if slices.IsSorted(r.slopeTimes) {
		return
	}
	order := make([]int, len(r.slopeTimes))
	for i := range order {
		order[i] = i
	}
	slices.SortStableFunc(order, func(a, b int) int { return cmp.Compare(r.slopeTimes[a], r.slopeTimes[b]) })
	r.slopeTimes, r.slope.cells, r.slope.rows = series.Pick(r.slopeTimes, order), series.Pick(r.slope.cells, order), series.Pick(r.slope.rows, order)
}

// convertGrade joins the grades by straight lines. Before the first and after the
// last, the road is level.
func (r *reader) convertGrade(c *Trace, values []float64) error {
	isAngle := r.slope.unit == "degrees" || r.slope.unit == "radians"
	for i, x := range values {
		if x *= unitSizes[r.slope.unit]; isAngle && math.Abs(x) < math.Pi/2 {
			x = math.Tan(x)
		}
		if !(math.Abs(x) <= MaxGrade) {
			return r.cellError(r.slope, i, "is, as %s, steeper than the limit of %g %%; check the cell, and --grade-unit", r.slope.unit, 100*MaxGrade)
		}
		values[i] = x
	}
	var times, grades []float64
	for first, end := range runsOfOneTime(r.slopeTimes) {
		times, grades = append(times, r.slopeTimes[first]), append(grades, series.Mean(values[first:end]))
	}
	c.Grade = series.Resample(times, grades, c.Time)
	for i, t := range c.Time {
		// A signal with rows of its own is seldom logged at the first or last speed.
		if r.signals == nil && (t < times[0]-sameTime || t > times[len(times)-1]+sameTime) {
			c.Grade[i] = 0
		}
	}
	r.raw.Grade = c.Grade
	return nil
}

func (r *reader) gradeFromElevation(c *Trace, heights []float64) error {
	const highest = 10_000 // m
	var beyond []int
	for i := range heights {
		if heights[i] *= unitSizes[r.slope.unit]; !(math.Abs(heights[i]) <= highest) {
			beyond = append(beyond, i)
			heights[i] = math.Copysign(highest, heights[i])
		}
	}
	// A few such values are a logger's sign for "no fix", and are dropped as jumps.
	if 10*len(beyond) > len(heights) {
		return r.cellError(r.slope, beyond[0], "is, in %s, beyond the limit of %d m", r.slope.unit, highest)
	}
	distance := series.Integrate(c.Time, c.Speed)
	logged := series.Profile{Distance: series.Resample(c.Time, distance, r.slopeTimes), Height: heights}
	road := series.Road(r.slopeTimes, logged.Distance, heights, !r.asLogged)
	var steep []int
	r.raw.Grade, _ = gradesAlong(logged, distance)
	c.Grade, steep = gradesAlong(road, distance)

	r.notef("the grade is the change in elevation over %g m of road", 2*gradeReach)
	r.report(tallyOf(r.slope.rows, road.Dropped), fmt.Sprintf("the elevation jumps by up to %.0f m, more than a road can; the jump is dropped", road.Largest))
	if road.Hold > 0 {
		r.notef("each reading of elevation is held for %.2g s, so the readings are joined by straight lines", road.Hold)
	}
	if road.Noise > 0 {
		r.notef("the elevation is noisy, by about %.2g m in 100 m, so it is smoothed; this changes the total climb from %.0f m to %.0f m (--smooth 0 leaves it as logged)",
			road.Noise, climb(r.raw.Grade, distance), climb(c.Grade, distance))
	}
	r.report(tallyOf(r.rows, steep), fmt.Sprintf("the elevation is steeper than any road; the grade is cut to %g %%", 100*series.SteepestRoad))
	return nil
}

// gradesAlong returns a road's grade at each distance, and where it had to be cut.
func gradesAlong(road series.Profile, distance []float64) (grades []float64, cut []int) {
	grades = make([]float64, len(distance))
	for i, s := range distance {
		from, to := max(s-gradeReach, 0), min(s+gradeReach, distance[len(distance)-1])
		if to == from {
			continue // the car never moves
		}
		// Distance runs along the road, so rise over distance is the sine.
		sine := (series.Interpolate(road.Distance, road.Height, to) - series.Interpolate(road.Distance, road.Height, from)) / (to - from)
		grade := math.Tan(math.Asin(max(-1, min(sine, 1))))
		if grades[i] = max(-series.SteepestRoad, min(grade, series.SteepestRoad)); grades[i] != grade {
			cut = append(cut, i)
		}
	}
	return grades, cut
}

// climb returns the height gained on all the uphill stretches, in m.
func climb(grades, distance []float64) float64 {
	total := 0.0
	for i := 1; i < len(grades); i++ {
		total += max(math.Sin(math.Atan(grades[i])), 0) * (distance[i] - distance[i-1])
	}
	return total
}
