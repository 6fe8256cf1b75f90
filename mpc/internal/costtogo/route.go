package costtogo

import (
	"math"
	"slices"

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

// withFewGrades returns the route with each segment's rise rounded to whole metres, so that
// segments share their menus. The error is carried on, and so the altitude stays within half a metre.
func withFewGrades(route []Segment) []Segment {
	route, carried := slices.Clone(route), 0.0
	for k := range route {
		rise := carried + route[k].Grade*segmentLength
		route[k].Grade, carried = math.Round(rise)/segmentLength, rise-math.Round(rise)
	}
	return route
}
