package mapfile

import (
	"cmp"
	"math"
	"slices"
)

// A table that may have no blanks is padded above full load. The functions here take
// such readings out, so that the rest show the limit.

// withoutPlaceholders drops -1, 999, -9999 and the like, where one of them recurs.
func withoutPlaceholders(readings []Point) []Point {
	counts := map[float64]int{}
	for _, r := range readings {
		if nines := math.Abs(r.Value); r.Value == -1 || nines == 999 || nines == 9999 || nines == 99999 || nines == 999999 {
			counts[r.Value]++
		}
	}
	return slices.DeleteFunc(slices.Clone(readings), func(r Point) bool { return counts[r.Value] > 1 })
}

// withoutRepeatedFuel drops the highest torques of each speed, where they only repeat the
// fuel rate below them. Taken as measured, they would be the engine's most efficient points.
func withoutRepeatedFuel(readings []Point) []Point {
	sorted := slices.SortedStableFunc(slices.Values(readings), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Speed, b.Speed), cmp.Compare(b.Torque, a.Torque))
	})
	repeats, run, longest := map[Point]bool{}, 0, 0
	for i, r := range sorted[:max(len(sorted)-1, 0)] {
		atTop := i == 0 || sorted[i-1].Speed != r.Speed
		if atTop {
			run = 0
		}
		below := sorted[i+1]
		if (atTop || repeats[sorted[i-1]]) && below.Speed == r.Speed && below.Torque < r.Torque && below.Value == r.Value && r.Value > 0 {
			repeats[r], run = true, run+1
			longest = max(longest, run)
		}
	}
	if longest < 2 { // Rounding alone can make two neighbours equal.
		return readings
	}
	return slices.DeleteFunc(slices.Clone(readings), func(r Point) bool { return repeats[r] })
}
