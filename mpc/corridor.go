package mpc

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/mpc/internal/corridor"
	"github.com/hevsim/hevsim/vehicle"
)

// The widest corridor. A car that may lag by more is no longer in that traffic.
const (
	maxLagMetres  = 1000
	maxLagSeconds = 60
)

// Corridor is the room in which a car chooses its own speed, for eco-driving. The cycle stands for
// the traffic ahead. The car must not pass the cycle's position, nor lag it by more than
// LagMetres + LagSeconds × the cycle's speed, nor go faster than the cycle's top speed.
type Corridor struct {
	LagMetres  float64 `toml:"lag_m"`
	LagSeconds float64 `toml:"lag_s"`
}

// Validate returns an error that names the first key whose value is out of range.
func (c Corridor) Validate() error {
	return cmp.Or(
		setting.Within("lag_m", c.LagMetres, 0, maxLagMetres), setting.Within("lag_s", c.LagSeconds, 0, maxLagSeconds),
	)
}

// MostLag returns the greatest lag, in metres, behind a cycle that is at a speed.
func (c Corridor) MostLag(speed float64) float64 { return c.bounds(0).MostLag(speed) }

func (c Corridor) bounds(topSpeed float64) corridor.Bounds {
	return corridor.Bounds{Metres: c.LagMetres, Seconds: c.LagSeconds, TopSpeed: topSpeed}
}

// InCorridor returns the same trip in a corridor. The car starts at the cycle's position, and
// meets each grade at its own. The traffic goes straight from one sample of Cycle to the next.
func (t *Trip) InCorridor(c Corridor) (*Trip, error) {
	if err := c.Validate(); err != nil {
		return nil, err
	}
	moved, err := t.Following(t.Cycle)
	if err != nil {
		return nil, err
	}
	moved.route = corridor.NewRoute(c.bounds(t.Cycle.TopSpeed()), t.Ts, moved.Cycle.Speed, moved.Cycle.Grade)
	moved.braking = t.Vehicle.Spec().Chassis.MaxBraking
	return moved, nil
}

// Corridor returns the trip's corridor, or nil if the car is to follow the cycle.
func (t *Trip) Corridor() *Corridor {
	if t.route == nil {
		return nil
	}
	return &Corridor{t.route.Metres, t.route.Seconds}
}

// Aim returns the course of step k, from state s, for a controller that plans no speeds. That is
// the cycle's. In a corridor it is that of a plain follower, which sees this step alone.
func (t *Trip) Aim(k int, s vehicle.State) course.Course {
	c := t.Course(k)
	c.From = s.Speed
	if t.route != nil && k < t.Steps() {
		t.route.Steer(&c, k, s.Lag, t.route.Follow(k, s.Speed, s.Lag, t.braking))
	}
	return c
}

// lagTolerance is the metres by which a car may leave its corridor unremarked.
const lagTolerance = 0.05

// corridorMisses returns the stretches of the trace that are outside the corridor.
func (r *Result) corridorMisses() (misses []Miss) {
	beyond := func(k int) float64 {
		s := &r.Trace[k]
		return s.Lag - min(max(s.Lag, 0), r.Trip.route.MostLag(s.SpeedRef))
	}
	var bound map[vehicle.Limit]int
	for k := 1; k < len(r.Trace); k++ {
		if math.Abs(beyond(k)) <= lagTolerance {
			continue
		}
		if math.Abs(beyond(k-1)) <= lagTolerance {
			misses, bound = append(misses, Miss{Time: r.Trace[k].Time, Tolerance: "corridor"}), map[vehicle.Limit]int{}
		}
		m, s := &misses[len(misses)-1], &r.Trace[k]
		m.Duration += r.Trip.Ts
		m.note(s.Speed-s.SpeedRef, r.Trace[k-1].Limit, bound)
		if math.Abs(beyond(k)) > math.Abs(m.Beyond) {
			m.Beyond = beyond(k)
		}
	}
	return misses
}

// summarizeCorridor fills in the figures of a run in a corridor.
func (r *Result) summarizeCorridor() {
	farthest := slices.MaxFunc(r.Trace, func(a, b Sample) int { return cmp.Compare(a.Lag, b.Lag) })
	r.Summary.LagMax, r.Summary.CorridorMiss = farthest.Lag, r.Summary.TraceMiss
}
