package mapfile

import (
	"cmp"
	"maps"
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

// nominalTest returns a test for readings at or near zero speed or torque, where a table of efficiency
// holds some nominal value: within 1 % of zero, or within 10 % and the same all along their row or column.
func nominalTest(readings []Point) func(Point) bool {
	const near, low, leastAlike = 0.01, 0.1, 3
	top := Reach(readings)
	lines := map[Point][]float64{} // the values at one speed, or at one torque
	for _, r := range readings {
		for _, line := range []Point{{Speed: r.Speed}, {Torque: r.Torque}} {
			if r.Speed*r.Torque != 0 {
				lines[line] = append(lines[line], r.Value)
			}
		}
	}
	maps.DeleteFunc(lines, func(_ Point, v []float64) bool {
		return len(v) < leastAlike || slices.Min(v) < slices.Max(v)
	})
	return func(r Point) bool {
		speed, torque := math.Abs(r.Speed)/top.Speed, math.Abs(r.Torque)/top.Torque
		return !(min(speed, torque) > near) ||
			speed < low && lines[Point{Speed: r.Speed}] != nil || torque < low && lines[Point{Torque: r.Torque}] != nil
	}
}
