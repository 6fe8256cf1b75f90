package mpc

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/mpc/internal/regulation"
	"github.com/hevsim/hevsim/vehicle"
)

// Miss is an unbroken stretch in which the car was outside the regulation's band,
// for longer than the regulation allows. In a corridor, it is one in which the car was outside that.
type Miss struct {
	Time     float64 // s, of the first sample outside
	Duration float64 // s: for each sample outside, one step of the plant
	Error    float64 // m/s: speed less reference, where they were furthest apart

	// Limit is the one that bound most often. It is empty if none did, that is,
	// if the controller asked for a speed off the reference.
	Limit vehicle.Limit

	// Tolerance names the band: "EPA" on its cycles, "WLTP" on WLTC, and else "2 mph" or "corridor".
	Tolerance string

	// Allowed is set if the car was too slow at full power, where EPA accepts that.
	// The test then stands, though its fuel is that of a gentler drive.
	Allowed bool

	// Beyond is the most metres by which the car was outside its corridor. It is negative ahead of the traffic.
	Beyond float64
}

// note takes in a sample with a speed error, after a step with a limit. Bound counts the limits of the miss.
func (m *Miss) note(speedError float64, limit vehicle.Limit, bound map[vehicle.Limit]int) {
	if math.Abs(speedError) > math.Abs(m.Error) {
		m.Error = speedError
	}
	if limit != vehicle.NoLimit {
		bound[limit]++
	}
	if bound[limit] > bound[m.Limit] {
		m.Limit = limit
	}
}

// String describes the miss in one line.
func (m Miss) String() string {
	size, cause := fmt.Sprintf("%.1f km/h too slow", 3.6*math.Abs(m.Error)), "the controller asked for that speed"
	switch {
	case m.Beyond > 0:
		size, cause = fmt.Sprintf("%.2f m behind the corridor", m.Beyond), "it did not keep up"
	case m.Beyond < 0:
		size = fmt.Sprintf("%.2f m ahead of the traffic", -m.Beyond)
	case m.Error > 0:
		size = fmt.Sprintf("%.1f km/h too fast", 3.6*m.Error)
	}
	if m.Limit != vehicle.NoLimit {
		cause = "limit: " + string(m.Limit)
	}
	if m.Allowed {
		cause += "; " + m.Tolerance + " allows that at full power"
	}
	return fmt.Sprintf("at %.7g s for %.7g s, up to %s (%s)", m.Time, m.Duration, size, cause)
}

func (r *Result) findMisses() []Miss {
	if r.Trip.route != nil {
		return r.corridorMisses()
	}
	d := r.driven
	road := *d.road
	road.Time, road.Speed = road.Time[:len(d.moments)], road.Speed[:len(d.moments)]
	trace := regulation.Trace{
		Cycle: &road, Ts: d.interval,
		Speed:   func(k int) float64 { return d.moments[k].speed },
		Limited: func(k int) bool { return d.moments[k].limit != vehicle.NoLimit },
	}
	var misses []Miss
	for _, e := range trace.Misses() {
		m := Miss{
			Time: road.Time[e.First], Duration: float64(e.Last-e.First+1) * d.interval,
			Tolerance: e.Name, Allowed: e.LagAtFullPower,
		}
		bound := map[vehicle.Limit]int{}
		for k := e.First; k <= e.Last; k++ {
			at := d.moments[k]
			m.note(at.speed-road.Speed[k], at.limit, bound)
			m.Allowed = m.Allowed && at.fullPower
		}
		misses = append(misses, m)
	}
	return misses
}
