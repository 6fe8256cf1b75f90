package mpc

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/mpc/internal/regulation"
	"github.com/hevsim/hevsim/vehicle"
)

// Miss is an unbroken stretch in which the car was outside the regulation's band,
// for longer than the regulation allows.
type Miss struct {
	Time     float64 // s, of the first sample outside
	Duration float64 // s: one time step for each sample outside
	Error    float64 // m/s: speed less reference, where they were furthest apart

	// Limit is the one that bound most often. It is empty if none did, that is,
	// if the controller asked for a speed off the reference.
	Limit vehicle.Limit

	// Tolerance names the band: "EPA" on its cycles, "WLTP" on WLTC, and else "2 mph".
	Tolerance string

	// Allowed is set if the car was too slow at full power, where EPA accepts that.
	// The test then stands, though its fuel is that of a gentler drive.
	Allowed bool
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
	if m.Allowed {
		cause += "; " + m.Tolerance + " allows that at full power"
	}
	return fmt.Sprintf("at %.7g s for %.7g s, up to %.1f km/h too %s (%s)", m.Time, m.Duration, 3.6*math.Abs(m.Error), side, cause)
}

func (r *Result) findMisses() []Miss {
	trace := regulation.Trace{
		Cycle: r.Trip.Cycle, Ts: r.Trip.Ts,
		Speed:   func(k int) float64 { return r.Trace[k].Speed },
		Limited: func(k int) bool { return r.Trace[k-1].Limit != vehicle.NoLimit },
	}
	var misses []Miss
	for _, e := range trace.Misses() {
		m := Miss{Time: r.Trace[e.First].Time, Duration: float64(e.Last-e.First+1) * r.Trip.Ts, Tolerance: e.Name, Allowed: e.LagAtFullPower}
		bound := map[vehicle.Limit]int{}
		for k := e.First; k <= e.Last; k++ {
			if off := r.Trace[k].Speed - r.Trace[k].SpeedRef; math.Abs(off) > math.Abs(m.Error) {
				m.Error = off
			}
			if limit := r.Trace[k-1].Limit; limit != vehicle.NoLimit {
				if bound[limit]++; bound[limit] > bound[m.Limit] {
					m.Limit = limit
				}
			}
			m.Allowed = m.Allowed && r.atFullPower(k-1)
		}
		misses = append(misses, m)
	}
	return misses
}

// atFullPower reports whether step k ended below the reference, though no slower
// than it would have with the engine at its strongest.
func (r *Result) atFullPower(k int) bool {
	const slack = 0.05 // m/s², for an engine point near the strongest
	trip, s, next := r.Trip, &r.Trace[k], &r.Trace[k+1]
	from := vehicle.State{Speed: s.Speed, SOC: s.SOC}
	if k > 0 {
		from.EngineOn, from.EngineSpeed = r.Trace[k-1].EngineOn, r.Trace[k-1].EngineSpeed
	}
	duty := trip.Duty(k, from)
	best := trip.Vehicle.Step(from, vehicle.Command{Speed: next.SpeedRef, Engine: duty.Strongest()}, s.Grade, trip.Ts)
	return next.Speed < next.SpeedRef && next.Speed >= best.To.Speed-slack*trip.Ts
}
