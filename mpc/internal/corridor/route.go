package corridor

import (
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/linearize"
)

// Route is a whole trip in a corridor.
type Route struct {
	Bounds
	Ts       float64
	Speed    []float64 // of the traffic, at each sample
	Position []float64 // likewise

	profile Profile
}

// NewRoute returns the route of traffic that has a speed and a grade every ts seconds.
func NewRoute(b Bounds, ts float64, speed, grade []float64) *Route {
	r := &Route{Bounds: b, Ts: ts, Speed: speed, Position: make([]float64, len(speed))}
	for k := 1; k < len(speed); k++ {
		r.profile.Extend(distance(speed[k-1], speed[k], ts), (grade[k-1]+grade[k])/2)
		r.Position[k] = r.profile.End()
	}
	return r
}

// grade returns the mean grade that a car meets in step k, from a lag and between two speeds.
func (r *Route) grade(k int, lag, from, to float64) float64 {
	position := r.Position[k] - lag
	return r.profile.Grade(position, position+distance(from, to, r.Ts))
}

// Steer makes the course of step k go straight to a speed, on the grades that the car meets from a lag.
func (r *Route) Steer(c *course.Course, k int, lag, speed float64) {
	legs, from, place, elapsed := c.Legs(), c.From, r.Position[k]-lag, 0.0
	for i := range legs {
		leg := &legs[i]
		elapsed += leg.Duration
		leg.Speed = c.From + (speed-c.From)*elapsed/r.Ts
		if i == len(legs)-1 {
			leg.Speed = speed
		}
		next := place + distance(from, leg.Speed, leg.Duration)
		leg.Grade, from, place = r.profile.Grade(place, next), leg.Speed, next
	}
}

// LagAfter returns the lag at the end of step k, in which the car drove some metres.
func (r *Route) LagAfter(k int, lag, metres float64) float64 {
	lag += distance(r.Speed[k], r.Speed[k+1], r.Ts) - metres
	if lag < 0 && lag > -10*rounding {
		return 0
	}
	return lag
}

// Follow is [Bounds.Follow] in step k.
func (r *Route) Follow(k int, speed, lag, braking float64) float64 {
	ahead := [...]linearize.Road{{Speed: r.Speed[k+1]}}
	view := View{Ts: r.Ts, Speed: speed, Lag: lag, Traffic: r.Speed[k], Ahead: ahead[:], Known: 1}
	return r.Bounds.Follow(&view, braking)
}
