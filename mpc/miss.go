package mpc

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// The trace check of 40 CFR 600.109: the speed stays within missBand of the
// highest and the lowest reference within missWindow of the same time.
const (
	missBand   = 2 * metresPerMile / 3600 // m/s
	missWindow = 1                        // s
)

// Miss is an unbroken stretch in which the car was outside the regulation's band.
type Miss struct {
	Time     float64 // s, of the first sample outside
	Duration float64 // s: one time step for each sample outside
	Error    float64 // m/s: speed less reference, where they were furthest apart

	// Limit is the one that bound most often. It is empty if none did, that is,
	// if the controller asked for a speed off the reference.
	Limit vehicle.Limit
}

// String describes the miss in one line.
func (m Miss) String() string {
	side, cause := "slow", "the controller asked for that speed"
	if m.Error > 0 {
		side = "fast"
	}
	if m.Limit != vehicle.NoLimit {
		cause = "limit: " + string(m.Limit)
	}
	return fmt.Sprintf("at %.7g s for %.7g s, up to %.1f km/h too %s (%s)", m.Time, m.Duration, 3.6*math.Abs(m.Error), side, cause)
}

func findMisses(trip *Trip, trace []Sample) []Miss {
	var misses []Miss
	for k := 1; k < len(trace); k++ {
		if !missed(trip, trace, k) {
			continue
		}
		m := Miss{Time: trace[k].Time}
		bound := map[vehicle.Limit]int{}
		for samples := 1; k < len(trace) && missed(trip, trace, k); k, samples = k+1, samples+1 {
			m.Duration = float64(samples) * trip.Ts
			if e := trace[k].Speed - trace[k].SpeedRef; math.Abs(e) > math.Abs(m.Error) {
				m.Error = e
			}
			if limit := trace[k-1].Limit; limit != vehicle.NoLimit {
				if bound[limit]++; bound[limit] > bound[m.Limit] {
					m.Limit = limit
				}
			}
		}
		misses = append(misses, m)
	}
	return misses
}

// missed reports whether sample k counts as a miss. The band has a hole: around a
// peak or a dip shorter than its window, it allows any speed. So a reference that a
// limit kept the car from, for all of that window, counts as well.
func missed(trip *Trip, trace []Sample, k int) bool {
	if outsideBand(trip, trace, k) {
		return true
	}
	reach := int(missWindow / trip.Ts)
	last := min(k+reach, len(trace)-1)
	if trace[k-1].Limit == vehicle.NoLimit || outsideBand(trip, trace, last) {
		return false // In the second case the band does catch it, a moment later.
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i := max(k-reach, 0); i <= last; i++ {
		lowest, highest = min(lowest, trace[i].Speed), max(highest, trace[i].Speed)
	}
	return trace[k].SpeedRef < lowest-missBand || trace[k].SpeedRef > highest+missBand
}

func outsideBand(trip *Trip, trace []Sample, k int) bool {
	s := &trace[k]
	if math.Abs(s.Speed-s.SpeedRef) <= missBand {
		return false
	}
	before, _ := trip.Cycle.At(s.Time - missWindow)
	after, _ := trip.Cycle.At(s.Time + missWindow)
	lowest, highest := min(before, after), max(before, after)
	reach := int(missWindow / trip.Ts)
	for _, ref := range trip.Cycle.Speed[max(k-reach, 0):min(k+reach+1, len(trace))] {
		lowest, highest = min(lowest, ref), max(highest, ref)
	}
	return s.Speed < lowest-missBand || s.Speed > highest+missBand
}
