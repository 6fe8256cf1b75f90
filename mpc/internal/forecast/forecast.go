// Package forecast fills in the part of a horizon that a controller cannot see.
package forecast

import (
	"math"
	"math/rand/v2"

	"github.com/hevsim/hevsim/linearize"
)

// Constant continues the first known periods of road at their last speed and grade.
func Constant(road []linearize.Road, known int) {
	for t := known; t < len(road); t++ {
		road[t] = road[known-1]
	}
}

// Noise spoils a true preview with a random walk in speed.
type Noise struct {
	step   float64 // m/s: the standard deviation of one period's increment
	ts     float64
	random *rand.Rand
}

// NewNoise returns errors whose standard deviation is size √t m/s at t seconds
// ahead, for periods of ts seconds.
func NewNoise(size, ts float64, seed int) Noise {
	return Noise{size * math.Sqrt(ts), ts, rand.New(rand.NewPCG(uint64(seed), 0))}
}

// Add draws a new walk, and adds it to all periods but the first.
func (n Noise) Add(road []linearize.Road) {
	walk := 0.0
	for t := 1; t < len(road); t++ {
		walk += n.step * n.random.NormFloat64()
		road[t].Speed = max(road[t].Speed+walk, 0)
	}
}

// jerk is the standard deviation, in m/s², by which a driver's acceleration changes in a second.
const jerk = 0.4

// Filter estimates the road behind a noisy preview, which begins at a speed. The walk makes each period's
// acceleration noisy, and the more so the shorter the period. A Kalman filter takes the true
// acceleration for a random walk too, from that of the first period, which is known.
func (n Noise) Filter(speed float64, road []linearize.Road) {
	noise, drift := n.step*n.step, jerk*jerk*n.ts*n.ts*n.ts // variances of a period's change of speed
	change, variance, seen := road[0].Speed-speed, 0.0, road[0].Speed
	for t := 1; t < len(road) && noise > 0; t++ {
		variance += drift
		gain := variance / (variance + noise)
		change, variance = change+gain*(road[t].Speed-seen-change), (1-gain)*variance
		seen, road[t].Speed = road[t].Speed, max(road[t-1].Speed+change, 0)
	}
}
