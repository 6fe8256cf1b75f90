package logfile

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
)

const day = 86400 // s

// readTime sets c.Time, which starts at 0, and the times of the slope's cells.
func (r *reader) readTime(c *Trace) (err error) {
	if r.time == nil {
		return r.evenTimes(c)
	}
	r.settleUnit(r.time)
	if h := at(r.headings, r.time.index); h.Rank == heading.Defined && h.Unit == "s" { // SUMO's
		for i, text := range r.time.cells {
			if strings.Count(text, ":") == 3 { // d:hh:mm:ss
				r.time.cells[i] = strings.Replace(text, ":", " days ", 1)
			}
		}
	}
	var times []float64
	first, isStamp := cell.ParseStamp(r.time.cells[0])
	if isStamp && cell.Marks(r.time.cells[0]) == 0 {
		times, err = r.stampTimes()
	} else {
		times, err = r.numberTimes()
	}
	if err != nil {
		return err
	}
	samples := r.time.indicesOf(r.motion()[0])
	start, longest := times[samples[0]], longestLog(first)
	for i, t := range times {
		if !(math.Abs(t-start) <= longest) {
			return r.tooLong(i)
		}
		times[i] = roundTime(t - start)
	}
	if c.Time = series.Pick(times, samples); r.slope != nil {
		r.slopeTimes = series.Pick(times, r.time.indicesOf(r.slope))
	}
	r.time.cells, r.time.rows = series.Pick(r.time.cells, samples), series.Pick(r.time.rows, samples)
	return nil
}

// roundTime drops the noise that subtracting a large time leaves.
func roundTime(t float64) float64 { return math.Round(t*1e6) / 1e6 }

// indicesOf returns where among c's cells those of part are, which was taken from
// some of the same rows.
func (c *column) indicesOf(part *column) []int {
	indices := make([]int, 0, len(part.rows))
	for i, row := range c.rows {
		if len(indices) < len(part.rows) && row == part.rows[len(indices)] {
			indices = append(indices, i)
		}
	}
	return indices
}

func (r *reader) evenTimes(c *Trace) error {
	for _, ordinal := range r.ordinals {
		c.Time = append(c.Time, float64(ordinal-r.ordinals[0])*r.timeStep)
	}
	if c.Duration() > MaxDuration {
		return fmt.Errorf("at this --time-step the cycle lasts longer than the limit of %d days", MaxDuration/day)
	}
	if r.slope != nil {
		r.slopeTimes = series.Pick(c.Time, r.motion()[0].indicesOf(r.slope))
	}
	return nil
}

// checkTimes leaves times that never fall, but may repeat.
func (r *reader) checkTimes(c *Trace) error {
	for i := 1; i < len(c.Time); i++ {
		if c.Time[i] < c.Time[i-1] {
			return r.cellError(r.time, i, "comes before %q on %s: time runs backwards", r.time.cells[i-1], r.place(r.rows[i-1]))
		}
	}
	if c.Duration() < sameTime {
		return r.cellError(r.time, 1, "is the same as every other time")
	}
	return nil
}

// plainDate matches a date whose day and month cannot be mistaken for each other.
var plainDate = regexp.MustCompile(`^\d{4}\D|\pL{3}\W+\d+\W+\d{4}|\d\W+\pL{3}\pL*\W+\d{4}`)

// longestLog returns the most seconds that a log may span, with the time that the car is parked.
// Without plain dates, a long span more likely means a wrong unit, or day and month exchanged.
func longestLog(first cell.Stamp) float64 {
	if plainDate.MatchString(first.Date) {
		return 366 * day
	}
	return MaxDuration
}

// checkDuration refuses a cycle that is still too long once its parked time is cut out.
func (r *reader) checkDuration(c *Trace) error {
	i := slices.IndexFunc(c.Time, func(t float64) bool { return t > MaxDuration })
	if i < 0 {
		return nil
	}
	return r.tooLong(slices.Index(r.time.rows, r.rows[i]))
}

// tooLong refuses cell i of the time, and offers only what would help.
func (r *reader) tooLong(i int) error {
	remedy := "check the cell, or split the file there"
	if cell.Marks(r.time.cells[i]) != 0 {
		remedy = "check the cell and --time-unit, or split the file there"
	}
	trips := r.withRole(heading.TripID)
	first := at(r.sample[0].Cells, trips)
	for row, err := range r.data {
		if err != nil || trips < 0 || row.Number > r.time.rows[i] {
			break
		}
		if row.Number == r.time.rows[i] && at(row.Cells, trips) != first {
			remedy = "keep one trip, as with " + r.whereFlag(trips, first)
		}
	}
	return r.cellError(r.time, i, "makes the cycle longer than the limit of %d days; %s", MaxDuration/day, remedy)
}

// dropStepsBack leaves out the rows that a clock stamps anew after it is set back a little, as a phone's is
// by the network. Where the time falls often or far, the rows are not one drive, and are refused later.
func (r *reader) dropStepsBack(c *Trace) error {
	const farthest, rowsForEach = 10.0, 20 // s; rows for each step back
	var (
		kept            []int
		dropped         tally
		latest, largest float64
		falls           int
	)
	for i, t := range c.Time {
		falls += count(i > 0 && t < c.Time[i-1])
		if t < latest {
			dropped.add(r.time.rows[i])
			largest = max(largest, latest-t)
		} else {
			kept, latest = append(kept, i), t
		}
	}
	if falls == 0 || largest > min(farthest, latest/4) || falls*rowsForEach > len(c.Time) {
		return nil
	}
	for _, col := range append(r.motion(), r.time) {
		col.cells, col.rows = series.Pick(col.cells, kept), series.Pick(col.rows, kept)
	}
	c.Time, r.rows = series.Pick(c.Time, kept), series.Pick(r.rows, kept)
	r.report(dropped, fmt.Sprintf("the clock steps back, by up to %.3g s; left out until it has caught up", largest))
	return nil
}

// isTooLong reports whether the times collected so far are plainly past the
// limit, so that the rest of a huge file need not be read.
func (r *reader) isTooLong() bool {
	first, err1 := strconv.ParseFloat(r.time.cells[0], 64)
	last, err2 := strconv.ParseFloat(r.time.cells[len(r.time.cells)-1], 64)
	unit := cmp.Or(r.units[heading.Time], heading.Unit(heading.Time, at(r.headings, r.time.index).Unit), "s")
	return err1 == nil && err2 == nil && (last-first)*unitSizes[unit] > MaxDuration
}

// numberTimes reads plain numbers. Without a unit they are seconds, unless they
// cannot be.
func (r *reader) numberTimes() ([]float64, error) {
	times, err := r.numbers(r.time)
	if err != nil {
		return nil, err
	}
	switch stamps, leaps := packedClock(times); {
	case r.time.unit == heading.PackedClock && stamps == nil:
		r.notef("time is no clock in the form hhmmss, so it is read as seconds")
		r.time.unit = "s"
	case r.time.unit == heading.PackedClock:
		return r.clockTimes(stamps)
	case leaps && r.units[heading.Time] == "":
		r.notef("time leaps from 59 to 00, so it is read as hhmmss; --time-unit s reads it as seconds")
		return r.clockTimes(stamps)
	}
	if r.time.unit == "" {
		const unixMilliseconds = 1e11 // as seconds, the year 5138
		// Frames may come in bursts, with a tiny median step; the mean step shows those.
		step := series.MedianStep(times)
		meanStep := (slices.Max(times) - slices.Min(times)) / float64(len(times)-1)
		switch {
		case at(r.headings, r.time.index).OddUnit:
			return nil, r.noUnit(r.time)
		case times[0] > unixMilliseconds:
			return nil, r.cellError(r.time, 0, "is too large for seconds; give --time-unit, such as ms")
		case step > 0 && max(step, meanStep) < MinStep/2:
			return nil, r.cellError(r.time, 0, "starts steps of %.2g, too small for seconds; give --time-unit, such as d for a spreadsheet's dates", step)
		case step >= 100:
			r.notef("time has no unit and is read in seconds, with steps of %g; if these are ms, give --time-unit ms", step)
		}
		r.time.unit = "s"
	}
	start := times[0]
	if start != 0 {
		r.notef("time starts at %s %s, and is counted from there", r.time.cells[0], r.time.unit)
	}
	for i, t := range times {
		times[i] = (t - start) * unitSizes[r.time.unit]
		if r.time.unit == "d" { // a spreadsheet keeps no finer time, only rounding
			times[i] = math.Round(times[i]*1e3) / 1e3
		}
	}
	return times, nil
}

// packedClock returns times as stamps if they can be a clock without its colons,
// and whether they prove it by a leap such as from 100059 to 100100.
func packedClock(times []float64) (stamps []cell.Stamp, leaps bool) {
	for i, t := range times {
		hours, minutes, seconds := math.Floor(t/1e4), math.Mod(math.Floor(t/100), 100), math.Mod(t, 100)
		if t < 0 || hours >= 24 || minutes >= 60 || seconds >= 60 {
			return nil, false
		}
		stamps = append(stamps, cell.Stamp{Seconds: 3600*hours + 60*minutes + seconds, Parts: 3})
		step := stamps[i].Seconds - stamps[max(i-1, 0)].Seconds
		leaps = leaps || times[0] >= 100 && t-times[max(i-1, 0)] > 40 && step <= 1.5
	}
	return stamps, leaps
}

// stampTimes reads clock times, with or without dates.
func (r *reader) stampTimes() ([]float64, error) {
	stamps := make([]cell.Stamp, len(r.time.cells))
	for i, text := range r.time.cells {
		var ok bool
		if stamps[i], ok = cell.ParseStamp(text); !ok || (stamps[i].Date == "") != (stamps[0].Date == "") {
			return nil, r.cellError(r.time, i, "is not a time like %q above it", r.time.cells[0])
		}
	}
	if stamps[0].Date == "" {
		return r.clockTimes(stamps)
	}
	r.time.unit = "date and time"
	// Whether 01/02 is in January does not matter within one day. Across days, at
	// most one order keeps the cycle within the limit on its duration.
	var firstErr error
	for _, order := range cell.Orders {
		if _, ok := cell.Midnight(stamps[0].Date, order); ok {
			times, err := r.dateTimes(stamps, order)
			if err == nil {
				return times, nil
			} else if firstErr == nil {
				firstErr = err
			}
		}
	}
	return nil, firstErr
}

func (r *reader) dateTimes(stamps []cell.Stamp, order cell.Order) ([]float64, error) {
	times := make([]float64, len(stamps))
	first, _ := cell.Midnight(stamps[0].Date, order)
	midnight := first
	for i, s := range stamps {
		if i > 0 && s.Date != stamps[i-1].Date {
			var ok bool
			if midnight, ok = cell.Midnight(s.Date, order); !ok {
				return nil, r.cellError(r.time, i, "is not a date like %q above it", stamps[0].Date)
			}
		}
		times[i] = midnight - first + s.Seconds
	}
	longest := longestLog(stamps[0])
	i := slices.IndexFunc(times, func(t float64) bool { return math.Abs(t-times[0]) > longest })
	if i >= 0 {
		return nil, r.tooLong(i)
	}
	return times, nil
}

// clockTimes reads times without dates, and carries them over midnight.
func (r *reader) clockTimes(stamps []cell.Stamp) ([]float64, error) {
	scale, period, wrap := 1.0, float64(day), "midnight"
	if !slices.ContainsFunc(stamps, func(s cell.Stamp) bool { return s.Parts == 3 }) {
		fractional := slices.ContainsFunc(stamps, func(s cell.Stamp) bool { return s.Seconds != math.Trunc(s.Seconds) })
		switch {
		case r.time.unit == "s" || fractional:
			period, wrap = 3600, "the hour"
		case r.time.unit == "min" || r.time.unit == "h":
			scale = 60
		default:
			return nil, r.cellError(r.time, 1, "could be minutes and seconds, or hours and minutes; give --time-unit s for the first, or min for the second")
		}
	}
	r.time.unit = "clock time"
	times := make([]float64, len(stamps))
	var wraps tally
	for i, s := range stamps {
		times[i] = scale*s.Seconds + period*float64(wraps.count)
		// Only a fall from late in the period to early in it is the clock going round.
		if i > 0 && times[i-1]-times[i] > 0.75*period && scale*stamps[i-1].Seconds <= period {
			wraps.add(r.time.rows[i])
			times[i] += period
		}
	}
	r.report(wraps, "the clock passes "+wrap+"; time is counted on")
	return times, nil
}
