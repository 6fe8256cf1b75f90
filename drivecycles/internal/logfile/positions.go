package logfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// track returns the speed that lies behind the positions.
func (r *reader) track(c *Trace) (series.Track, error) {
	var degrees [2][]float64
	for k, col := range []*column{r.latitude, r.longitude} {
		values, err := r.numbers(col)
		if err != nil {
			return series.Track{}, err
		}
		i := slices.IndexFunc(values, func(x float64) bool { return math.Abs(x) > []float64{90, 360}[k] })
		if i >= 0 {
			const format = "is no %s in degrees, and no column holds a speed; --speed-column chooses one"
			return series.Track{}, r.cellError(col, i, format, col.quantity)
		}
		degrees[k], col.unit = values, "degrees"
	}
	return series.FromPositions(c.Time, degrees[0], degrees[1], !r.asLogged), nil
}

// speedFromPositions sets c.Speed, if the file has no column for it.
func (r *reader) speedFromPositions(c *Trace) error {
	if r.speed != nil {
		return nil
	}
	track, err := r.track(c)
	if err != nil {
		return err
	}
	i := slices.IndexFunc(track.Speed, func(v float64) bool { return !(v <= MaxSpeed) })
	if i >= 0 {
		const format = "the positions are too far apart for their times: beyond the limit of %.0f km/h"
		return r.errorAt(r.rows[i], format, MaxSpeed/kmh)
	}
	c.Speed = track.Speed
	r.notef("the speed is worked out from the positions")
	r.report(tallyOf(r.rows, track.Dropped), "the position jumps further than a car can drive; the speed is bridged")
	if track.Noise > 0 {
		r.notef("the positions scatter by about %.2g m, so the speed is smoothed; --smooth 0 leaves it", track.Noise)
	}
	return nil
}

func (r *reader) choosePositions() {
	r.latitude = &column{quantity: "latitude", index: r.withRole(heading.Latitude)}
	r.longitude = &column{quantity: "longitude", index: r.withRole(heading.Longitude)}
}

// agrees is the most by which the distances of a speed and of the positions differ, as a factor.
// A logger's lag and cut corners stay within it.
const agrees = 1.2

// misfit returns how far the logged speed, read in a unit, is from the positions.
func misfit(loggedPerMetre float64, unit string) float64 {
	return math.Abs(math.Log(loggedPerMetre * unitSizes[unit]))
}

// fittingUnit returns the usual unit in which the logged speed agrees well with the positions, or else "".
func fittingUnit(loggedPerMetre float64) string {
	unit := slices.MinFunc([]string{"m/s", "km/h", "mph", "knots"}, func(a, b string) int {
		return cmp.Compare(misfit(loggedPerMetre, a), misfit(loggedPerMetre, b))
	})
	if misfit(loggedPerMetre, unit) < math.Log(agrees)/2 {
		return unit
	}
	return ""
}

// holdAgainstPositions compares c.Speed, still in the file's unit, with the positions in its rows. Where the
// file states no unit, they choose it. A GPX extension may hold anything, so there they also overrule the unit,
// or else replace the speed, which leaves r.speed nil. Any other disagreement is noted.
func (r *reader) holdAgainstPositions(c *Trace) {
	if !r.hasPositions() || !slices.IsSorted(c.Time) || c.Duration() == 0 {
		return
	}
	r.movedAtZeros = map[int]float64{}
	byPositions := *r
	byPositions.choosePositions()
	logged := byPositions.loggedPerMetre(c)
	stated, unit, name := r.speed.unit, fittingUnit(logged), r.describe(r.speed.index)
	if stated == "" && unit != "" {
		r.notef("%s states no known unit, so it is read in %s, which agrees with the positions", name, unit)
		r.speed.unit = unit
	}
	if stated == "" || !(misfit(logged, stated) > math.Log(agrees)) {
		return
	}
	fact := fmt.Sprintf("in %s, %s gives %.2g times the distance of the positions",
		stated, name, logged*unitSizes[stated])
	isOpen := strings.HasSuffix(r.table.sheet.Format, "GPX") && r.units[heading.Speed]+r.columns[heading.Speed] == ""
	switch {
	case !isOpen && unit != "":
		r.notef("%s; if it is in %s, give --speed-unit %[2]s", fact, unit)
	case !isOpen:
		r.notef("%s; check it, and --speed-column", fact)
	case unit != "":
		r.notef("%s, so it is read in %s, which agrees with them; --speed-unit overrules that", fact, unit)
		r.speed.unit = unit
	default:
		r.notef("%s, so it is not used; --speed-unit keeps it", fact)
		r.speed, c.Speed, r.latitude, r.longitude = nil, nil, byPositions.latitude, byPositions.longitude
	}
}

// loggedPerMetre returns the ratio of c.Speed to the speed of the positions, where those move and the log
// has no gap. It is NaN if they are too few to tell, or flawed. It also fills r.movedAtZeros.
func (r *reader) loggedPerMetre(c *Trace) float64 {
	const moving, fewest, longestStep = 3.0, 10, 30.0 // m/s, samples, s
	taken := 0
	for row := range r.data { // which was read before, so there is no error
		if taken < len(r.rows) && row.Number == r.rows[taken] {
			r.latitude.take(row)
			r.longitude.take(row)
			taken++
		}
	}
	if taken < len(r.rows) {
		return math.NaN()
	}
	track, _ := r.track(c) // which is empty after an error
	var logged, driven, samples float64
	for i, v := range track.Speed {
		if c.Speed[i] == 0 {
			r.movedAtZeros[r.rows[i]] = v
		}
		if v > moving && v < MaxSpeed && c.Time[min(i+1, len(c.Time)-1)]-c.Time[max(i-1, 0)] <= 2*longestStep {
			logged, driven, samples = logged+c.Speed[i], driven+v, samples+1
		}
	}
	if samples < fewest {
		return math.NaN()
	}
	return logged / driven
}
