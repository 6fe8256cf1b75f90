package logfile

import (
	"fmt"
	"iter"
	"math"
	"slices"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
)

// sameTime is how close two times are, in s, to count as one: as close as the
// frames of one burst on a bus, and closer than any Ts.
const sameTime = MinStep / 2

// runsOfOneTime yields the start and the end of each run of times that count as one.
func runsOfOneTime(times []float64) iter.Seq2[int, int] {
	return func(yield func(int, int) bool) {
		for first, end := 0, 0; first < len(times); first = end {
			for end = first + 1; end < len(times) && times[end]-times[first] < sameTime; {
				end++
			}
			if !yield(first, end) {
				return
			}
		}
	}
}

// mergeRepeats makes one sample of those that share a time, as a log has whose
// stamps are coarser than its rate. Between samples that are far apart, two
// speeds at one time are a jump that no average would mend.
func (r *reader) mergeRepeats(c *Trace) error {
	const longestStep = 2.0 // s
	var (
		repeats       tally
		kept          []int
		speeds        []float64
		spreads, most float64 // m/s: between the speeds of one time
	)
	for first, end := range runsOfOneTime(c.Time) {
		for _, row := range r.rows[first+1 : end] {
			repeats.add(row)
		}
		spread := slices.Max(c.Speed[first:end]) - slices.Min(c.Speed[first:end])
		before, after := c.Time[max(first-1, 0)], c.Time[min(end, len(c.Time)-1)]
		if spread > 0 && (min(c.Time[first]-before, after-c.Time[first]) > longestStep || after-before > 30*longestStep) {
			return r.cellError(r.time, first+1, "repeats the time before it with another speed; give each speed a time of its own")
		}
		kept, speeds = append(kept, first), append(speeds, series.Mean(c.Speed[first:end]))
		spreads, most = spreads+spread, max(most, spread)
	}
	// One car's speed differs within a time stamp about as it does from one to the
	// next. Speeds that differ by much more, and by more than noise, are not one car's.
	if spreads > 2*variation(speeds) && spreads > restNoise*float64(len(kept)) {
		return r.errorAt(repeats.first, "the time repeats, with speeds up to %.0f km/h apart: these are several vehicles or signals; keep the rows of one with --where COLUMN=VALUE", most/kmh)
	}
	c.Time, c.Speed, r.rows = series.Pick(c.Time, kept), speeds, series.Pick(r.rows, kept)
	r.report(repeats, fmt.Sprintf("the time repeats; rows of one time are averaged, whose speeds are up to %.2f km/h apart", most/kmh))
	return nil
}

// variation returns the sum of the sizes of all changes.
func variation(values []float64) float64 {
	sum := 0.0
	for i := 1; i < len(values); i++ {
		sum += math.Abs(values[i] - values[i-1])
	}
	return sum
}

// cutParkedTime turns each long gap at rest into a soak. One usual step of the
// gap stays in the cycle, and so does the time to stop and to start again, at
// GentleAcceleration, where the log ends or resumes in motion.
func (r *reader) cutParkedTime(c *Trace) error {
	usual := stepInMotion(c)
	if r.staysOn || usual == 0 {
		return nil
	}
	stay := min(usual, 10) // s; in a table of break points, the usual step is minutes
	rampTime := func(speed float64) float64 { return math.Ceil(speed/GentleAcceleration/stay) * stay }
	var (
		cut            Trace
		rows           []int
		shifts         []float64 // s that were cut before each of c's samples
		parked, moving tally
		shift, longest float64
	)
	add := func(i int, t, speed float64) {
		cut.Time, cut.Speed, rows = append(cut.Time, roundTime(t-shift)), append(cut.Speed, speed), append(rows, r.rows[i])
	}
	for i, t := range c.Time {
		if i > 0 && isParked(c, i, usual) {
			stop, start := c.Time[i-1]+rampTime(c.Speed[i-1]), t-rampTime(c.Speed[i])
			if c.Speed[i-1] > 0 {
				add(i, stop, 0)
			}
			soak := Soak{Time: cut.Duration(), Duration: roundTime(start - stop - stay)}
			cut.Soaks, shift, longest = append(cut.Soaks, soak), shift+soak.Duration, max(longest, soak.Duration)
			if c.Speed[i] > 0 {
				add(i, start, 0)
			}
			if parked.add(r.rows[i]); max(c.Speed[i-1], c.Speed[i]) > restNoise {
				moving.add(r.rows[i])
			}
		}
		add(i, t, c.Speed[i])
		shifts = append(shifts, shift)
	}
	if parked.count == 0 {
		return nil
	}
	for i, t := range r.slopeTimes {
		r.slopeTimes[i] = roundTime(t - series.Interpolate(c.Time, shifts, t))
	}
	c.Time, c.Speed, c.Soaks, r.rows = cut.Time, cut.Speed, cut.Soaks, rows
	r.report(parked, fmt.Sprintf("a long gap, in which the car is taken as parked and switched off; %.6g s in all, and up to %.6g s at once, are cut out (--parked on keeps them)", shift, longest))
	r.report(moving, fmt.Sprintf("the log ends or resumes in motion around that gap; the car stops or starts at up to %g m/s²", GentleAcceleration))
	return nil
}

// stepInMotion returns the median time step while the car moves, or 0 if it never does.
func stepInMotion(c *Trace) float64 {
	clock := []float64{0} // that runs only then
	for i := 1; i < len(c.Time); i++ {
		if c.Speed[i-1] > 0 || c.Speed[i] > 0 {
			clock = append(clock, clock[len(clock)-1]+c.Time[i]-c.Time[i-1])
		}
	}
	return roundTime(series.MedianStep(clock))
}

// isParked reports whether the step up to sample i is a gap in which the car was
// parked, where the usual step lasts usual seconds.
func isParked(c *Trace, i int, usual float64) bool {
	const (
		shortest = 180.0  // s; longer than a red light, at which some loggers pause
		surely   = 1800.0 // s; longer than a tunnel
		walking  = 1.5    // m/s
	)
	step, from, to := c.Time[i]-c.Time[i-1], c.Speed[i-1], c.Speed[i]
	// A table of break points has long steps by design, and exact zeros. A log may
	// be stopped a moment early, and resume only once the receiver has a fix.
	isLog := len(c.Time) >= 20 && usual <= 10 && step >= 30*usual
	switch {
	case step < shortest:
		return false
	case from == 0 && to == 0:
		return step >= 10*usual || step >= 2*surely
	case !isLog:
		return false
	}
	return min(from, to) <= walking || step >= surely && from != to
}

// noteLongStop reports a stop that was logged throughout, and so is no gap,
// but is too long for a car to stay switched on.
func (r *reader) noteLongStop(c *Trace) {
	const long = 900.0 // s; more than the soak of FTP-75, which files often have as zeros
	var stops tally
	since, counted := 0, false
	for i, v := range c.Speed {
		if v > 0 {
			since, counted = i+1, false
		} else if !counted && c.Time[i]-c.Time[since] > long {
			stops.add(r.rows[since])
			counted = true
		}
	}
	if !r.staysOn {
		r.report(stops, fmt.Sprintf("the car stands for more than %g s with no gap in the log, so it stays switched on; cycle_start_s and cycle_end_s cut out one trip", long))
	}
}

// noteGaps reports steps that are far longer than the log's usual one. A table
// of break points has no usual step, and only a very long one is a gap there.
func (r *reader) noteGaps(c *Trace) {
	usual := series.MedianStep(c.Time)
	even := 0
	for i := 1; i < len(c.Time); i++ {
		even += count(math.Abs(c.Time[i]-c.Time[i-1]-usual) < 0.2*usual)
	}
	threshold := 1.9 * usual // one missing sample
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
