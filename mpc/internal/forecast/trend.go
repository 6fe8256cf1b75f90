package forecast

import (
	"math"

	"github.com/hevsim/hevsim/linearize"
)

const decayTime = 6 // s

// Trend forecasts from the past alone: the present acceleration dies away.
type Trend struct {
	Ts float64
}

// Extend continues the first known periods of road, which begins at a speed.
func (f *Trend) Extend(speed float64, road []linearize.Road, known int) {
	if known > 1 {
		speed = road[known-2].Speed
	}
	last := road[known-1]
	rise := last.Speed - speed
	for t := known; t < len(road); t++ {
		rise *= math.Exp(-f.Ts / decayTime)
		last.Speed = max(last.Speed+rise, 0)
		road[t] = last
	}
}
