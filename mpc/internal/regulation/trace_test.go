package regulation

import (
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
)

func TestEachCycleHasItsRegulationsTolerance(t *testing.T) {
	for _, c := range []struct {
		cycle          string
		kmh            float64 // too fast
		seconds, times int
		misses         int
	}{
		{"udds", 3.1, 20, 1, 0}, // 2 mph are 3.22 km/h
		{"udds", 3.3, 3, 1, 1},
		{"udds", 3.3, 2, 1, 0},
		{"udds", 3.3, 1, 20, 0},
		{"wltc3b", 1.9, 20, 1, 0},
		{"wltc3b", 2.1, 2, 1, 1},
		{"wltc3b", 2.1, 1, 10, 0},
		{"wltc3b", 2.1, 1, 11, 11},
		{"a log", 3.1, 20, 1, 0},
		{"a log", 3.3, 1, 1, 1},
	} {
		steady := &drivecycles.Cycle{Parts: []drivecycles.Part{{Builtin: c.cycle, End: 100}}}
		for k := range 101 {
			steady.Time, steady.Speed, steady.Grade = append(steady.Time, float64(k)), append(steady.Speed, 10), append(steady.Grade, 0)
		}
		speed := func(k int) float64 {
			if period := c.seconds + 2; k > 0 && (k-1)/period < c.times && (k-1)%period < c.seconds {
				return 10 + c.kmh/3.6
			}
			return 10
		}
		if got := (Trace{steady, 1, speed, func(int) bool { return false }}).Misses(); len(got) != c.misses {
			t.Errorf("%+v: %d misses", c, len(got))
		}
	}
}
