package forecast

import (
	"testing"

	"github.com/hevsim/hevsim/linearize"
)

func TestHardBrakingGoesOnToAStopAndLightBrakingDoesNot(t *testing.T) {
	after := func(acceleration float64) float64 { // 20 s, from 12 m/s
		road, f := make([]linearize.Road, 21), Trend{Ts: 1, acceleration: acceleration}
		road[0].Speed = 12
		f.Extend(12-acceleration, road, 1)
		return road[20].Speed
	}
	if hard, light := after(-1.5), after(-0.6); hard != 0 || light < 4 {
		t.Errorf("they end at %g and %g m/s", hard, light)
	}
}
