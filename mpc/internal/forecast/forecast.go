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
	random *rand.Rand
}

// NewNoise returns errors whose standard deviation is size √t m/s at t seconds
// ahead, for periods of ts seconds.
func NewNoise(size, ts float64, seed int) Noise {
	return Noise{size * math.Sqrt(ts), rand.New(rand.NewPCG(uint64(seed), 0))}
}

// Add draws a new walk, and adds it to all periods but the first.
func (n Noise) Add(road []linearize.Road) {
	walk := 0.0
	for t := 1; t < len(road); t++ {
		walk += n.step * n.random.NormFloat64()
		road[t].Speed = max(road[t].Speed+walk, 0)
	}
}
