package forecast

import (
	"math"

	"github.com/hevsim/hevsim/linearize"
)

// These time constants, in seconds, were tuned for fuel on the six regulatory cycles
// and the Chicago trips.
const (
	// An acceleration dies away sooner than braking does, which mostly goes on to a stop.
	accelerationDecay, brakingDecay = 7, 12

	// easingLag delays the belief in a fall of the acceleration. A driver who lifts off
	// for a moment would otherwise stop the engine, only to start it again.
	easingLag = 1
)

// Trend forecasts from the past alone. The acceleration a dies away exponentially, and
// the grade stays as it is:
//
//	a(t) = a(0) × exp(−t / decay)
type Trend struct {
	Ts float64

	acceleration float64 // m/s²: a(0) of the last forecast
}

// Extend continues the first known periods of road, which begins at a speed.
// It is called once in each step.
func (f *Trend) Extend(speed float64, road []linearize.Road, known int) {
	if known > 1 {
		speed = road[known-2].Speed
	}
	last := road[known-1]
	a := (last.Speed - speed) / f.Ts
	a += math.Exp(-f.Ts/easingLag) * max(f.acceleration-a, 0)
	f.acceleration = a

	decay := math.Exp(-f.Ts / accelerationDecay)
	if a < 0 {
		decay = math.Exp(-f.Ts / brakingDecay)
	}
	for t := known; t < len(road); t++ {
		a *= decay
		last.Speed = max(last.Speed+a*f.Ts, 0)
		road[t] = last
	}
}
