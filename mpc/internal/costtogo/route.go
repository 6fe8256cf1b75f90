package costtogo

import (
	"math"

	"github.com/hevsim/hevsim/drivecycles"
)

// segmentLength is the metres of road for which a navigation system gives one mean
// speed and one grade.
const segmentLength = 500

// A Segment is a stretch of a route. All but the last are 500 m long.
type Segment struct {
	Length   float64 // m
	Duration float64 // s
	Grade    float64 // the mean over the length
}

// Segments returns all that a controller is told of a route.
func Segments(c *drivecycles.Cycle) []Segment {
	var route []Segment
	var open Segment
	var rise float64
	add := func(length, duration, grade float64) {
		open.Length, open.Duration, rise = open.Length+length, open.Duration+duration, rise+length*grade
	}
	closeOpen := func() {
		if open.Length > 0 {
			open.Grade = rise / open.Length
		}
		route, open, rise = append(route, open), Segment{}, 0
	}
	for i := 1; i < len(c.Time); i++ {
		duration, speed, grade := c.Time[i]-c.Time[i-1], (c.Speed[i-1]+c.Speed[i])/2, 0.0
		if c.Grade != nil {
			grade = (c.Grade[i-1] + c.Grade[i]) / 2
		}
		for open.Length+speed*duration > segmentLength {
			room := segmentLength - open.Length
			add(room, room/speed, grade)
			duration -= room / speed
			closeOpen()
		}
		add(speed*duration, duration, grade)
	}
	closeOpen()
	return route
}

func (s Segment) speed() float64 { return s.Length / max(s.Duration, math.SmallestNonzeroFloat64) }

// share returns the share of the segment that lies behind a car that is some metres into it.
func (s Segment) share(metres float64) float64 {
	if metres >= s.Length {
		return 1
	}
	return metres / s.Length
}

// steps divides the segment into equal steps of the program.
func (s Segment) steps() (n int, dt float64) {
	n = int(math.Ceil(s.Duration / longestStep))
	return n, s.Duration / float64(max(n, 1))
}

// borderSpeed returns the likely speed at the start of segment k.
func borderSpeed(route []Segment, k int) float64 {
	switch k {
	case 0:
		return route[0].speed()
	case len(route):
		return route[k-1].speed()
	}
	return (route[k-1].speed() + route[k].speed()) / 2
}

// driveOf returns how segment k is driven.
func driveOf(route []Segment, k int) drive {
	s, from, to := route[k], borderSpeed(route, k), borderSpeed(route, k+1)
	return drive{s.speed(), (to*to - from*from) / (2 * segmentLength), s.Grade}
}
