package drivecycles

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
)

const day = 86400 // s

// readTime sets c.Time, which starts at 0 and never falls, but may repeat.
func (r *reader) readTime(c *Cycle) (err error) {
	if r.time == nil {
		for _, position := range r.positions {
			c.Time = append(c.Time, float64(position-r.positions[0])*r.timeStep)
		}
		if c.Duration() > maxDuration {
			return fmt.Errorf("at this --time-step the cycle lasts longer than the limit of %d days", maxDuration/day)
		}
		return nil
	}
	r.settleUnit(r.time)
	if _, isStamp := cell.ParseStamp(r.time.cells[0]); isStamp && cell.Marks(r.time.cells[0]) == 0 {
		c.Time, err = r.stampTimes()
	} else {
		c.Time, err = r.numberTimes()
	}
	if err != nil {
		return err
	}
	if err := r.checkTimes(c.Time); err != nil {
		return err
	}
	start := c.Time[0]
	for i, t := range c.Time {
		c.Time[i] = math.Round((t-start)*1e6) / 1e6 // drops the noise of a large start
	}
	return nil
}

func (r *reader) checkTimes(times []float64) error {
	for i := 1; i < len(times); i++ {
		if times[i] < times[i-1] {
			return r.cellError(r.time, i, "comes before %q on %s: time runs backwards", r.time.cells[i-1], r.place(r.rows[i-1]))
		}
		if !(times[i]-times[0] <= maxDuration) {
			return r.tooLong(i)
		}
	}
	return nil
}

func (r *reader) tooLong(i int) error {
	return r.cellError(r.time, i, "makes the cycle longer than the limit of %d days; check the cell, and --time-unit", maxDuration/day)
}

// isTooLong reports whether the times collected so far are plainly past the
// limit, so that the rest of a huge file need not be read.
func (r *reader) isTooLong() bool {
	first, err1 := strconv.ParseFloat(r.time.cells[0], 64)
	last, err2 := strconv.ParseFloat(r.time.cells[len(r.time.cells)-1], 64)
	unit := cmp.Or(r.units[heading.Time], heading.Unit(heading.Time, at(r.headings, r.time.index).Unit), "s")
	return err1 == nil && err2 == nil && (last-first)*unitSizes[unit] > maxDuration
}

// numberTimes reads plain numbers. Without a unit they are seconds, unless they
// cannot be.
func (r *reader) numberTimes() ([]float64, error) {
	times, err := r.numbers(r.time)
	if err != nil {
		return nil, err
	}
	if stamps := packedClock(times); stamps != nil && r.units[heading.Time] == "" {
		r.notef("time leaps from 59 to 00, so it is read as hhmmss; --time-unit s reads it as seconds")
		return r.clockTimes(stamps)
	}
	if r.time.unit == "" {
		const unixMilliseconds = 1e11 // as seconds, the year 5138
		step := medianStep(times)
		switch {
		case at(r.headings, r.time.index).OddUnit:
			return nil, r.noUnit(r.time)
		case times[0] > unixMilliseconds:
			return nil, r.cellError(r.time, 0, "is too large for seconds; give --time-unit, such as ms")
		case step > 0 && step < minStep/2:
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

// packedClock returns times as stamps if they are a clock without its colons,
// as satellite receivers write it: 100059 is followed by 100100.
func packedClock(times []float64) []cell.Stamp {
	var stamps []cell.Stamp
	leaps := false
	for i, t := range times {
		hours, minutes, seconds := math.Floor(t/1e4), math.Mod(math.Floor(t/100), 100), math.Mod(t, 100)
		if times[0] < 100 || t < 0 || hours >= 24 || minutes >= 60 || seconds >= 60 {
			return nil
		}
		stamps = append(stamps, cell.Stamp{Seconds: 3600*hours + 60*minutes + seconds, Parts: 3})
		leaps = leaps || i > 0 && t-times[i-1] > 40 && stamps[i].Seconds-stamps[i-1].Seconds <= 1.5
	}
	if !leaps {
		return nil
	}
	return stamps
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
	return times, r.checkTimes(times)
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
			wraps.add(r.rows[i])
			times[i] += period
		}
	}
	r.report(wraps, "the clock passes "+wrap+"; time is counted on")
	return times, nil
}

// medianStep returns the median of the steps by which times rise, or 0.
func medianStep(times []float64) float64 {
	var steps []float64
	for i := 1; i < len(times); i += 1 + len(times)/10_000 {
		if step := times[i] - times[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	slices.Sort(steps)
	return at(steps, max(len(steps)-1, 0)/2)
}

// mergeRepeats makes one sample of those that share a time, as a log has whose
// stamps are coarser than its rate. Between samples that are far apart, two
// speeds at one time are a jump that no average would mend.
func (r *reader) mergeRepeats(c *Cycle) error {
	const longestStep = 2.0 // s
	var repeats tally
	kept := 0
	for i, n := 0, len(c.Time); i < n; kept++ {
		end := i + 1
		for ; end < n && c.Time[end] == c.Time[i]; end++ {
			repeats.add(r.rows[end])
		}
		if speeds := c.Speed[i:end]; slices.Min(speeds) != slices.Max(speeds) {
			before, after := c.Time[max(kept-1, 0)], c.Time[min(end, n-1)]
			if min(c.Time[i]-before, after-c.Time[i]) > longestStep || after-before > 30*longestStep {
				return r.cellError(r.time, i+1, "repeats the time before it with another speed; give each speed a time of its own")
			}
		}
		c.Time[kept], c.Speed[kept], r.rows[kept] = c.Time[i], mean(c.Speed[i:end]), r.rows[i]
		if c.Grade != nil {
			c.Grade[kept] = mean(c.Grade[i:end])
		}
		i = end
	}
	if kept < 2 {
		return r.cellError(r.time, 1, "is the same as every other time")
	}
	c.Time, c.Speed = c.Time[:kept], c.Speed[:kept]
	if c.Grade != nil {
		c.Grade = c.Grade[:kept]
	}
	r.report(repeats, "the time repeats; rows of one time are averaged")
	return nil
}

// mean is exact for equal values, and never leaves their range.
func mean(values []float64) float64 {
	m := 0.0
	for i, x := range values {
		m += (x - m) / float64(i+1)
	}
	return m
}

// noteGaps reports steps that are far longer than the log's usual one. A table
// of break points has no usual step, and only a very long one is a gap there.
func (r *reader) noteGaps(c *Cycle) {
	usual := medianStep(c.Time)
	even := 0
	for i := 1; i < len(c.Time); i++ {
		even += count(math.Abs(c.Time[i]-c.Time[i-1]-usual) < 0.2*usual)
	}
	threshold := 1.9 * usual
	if even < (len(c.Time)-1)*3/4 {
		threshold = max(20*usual, 120)
	}
	var gaps tally
	var longest, total, distance float64
	for i := 1; i < len(c.Time); i++ {
		if step := c.Time[i] - c.Time[i-1]; step > threshold {
			gaps.add(r.rows[i])
			longest, total, distance = max(longest, step), total+step, distance+step*(c.Speed[i-1]+c.Speed[i])/2
		}
	}
	r.report(gaps, fmt.Sprintf("a gap in time, of up to %.6g s; speed is bridged by straight lines, over %.6g s and %.3f km in all", longest, total, distance/1000))
}
