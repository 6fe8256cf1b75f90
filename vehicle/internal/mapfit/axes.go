package mapfit

import (
	"cmp"
	"math"
	"slices"
)

const (
	// Values within this share of their range are one level of a test bench's grid.
	levelWidth = 0.008

	// An axis has at least this many intervals, so that the model can shape the gaps
	// of a coarse grid, and it takes up to maxLevels measured levels as they are.
	leastIntervals = 16
	maxLevels      = 48
)

// levels returns the set points at which the values were measured, in rising order,
// or nil if most of the values lie at none.
func levels(values []float64) []float64 {
	const leastMembers = 2
	sorted := slices.Sorted(slices.Values(values))
	width := levelWidth * (sorted[len(sorted)-1] - sorted[0])
	var found []float64
	members := 0
	for start, end := 0, 1; start < len(sorted); start, end = end, end+1 {
		for end < len(sorted) && sorted[end]-sorted[end-1] <= width {
			end++
		}
		// Chance brings values close too, but leaves their groups wide and few.
		spread := sorted[end-1] - sorted[start]
		if size := end - start; size >= leastMembers && spread == 0 || size > leastMembers && spread <= 2*width {
			found, members = append(found, sorted[(start+end-1)/2]), members+size
		}
	}
	if 3*members < 2*len(sorted) || len(found) > maxLevels {
		return nil
	}
	return found
}

// Axis returns the points of a table's axis from lower to upper. It holds the levels
// at which the values were measured, if there are such, and any points in keep.
func Axis(values, keep []float64, lower, upper float64) []float64 {
	closest := levelWidth * (upper - lower)
	knots := []float64{lower, upper}
	for _, x := range slices.Concat(levels(values), keep) {
		isNear := func(knot float64) bool { return math.Abs(x-knot) < closest }
		if x > lower && x < upper && !slices.ContainsFunc(knots, isNear) && len(knots) < 2*maxLevels {
			knots = append(knots, x)
		}
	}
	slices.Sort(knots)
	axis := []float64{lower}
	for i, to := range knots[1:] {
		from := knots[i]
		parts := max(1, math.Round((to-from)/(upper-lower)*leastIntervals))
		for k := 1.0; k < parts; k++ {
			axis = append(axis, from+(to-from)*k/parts)
		}
		axis = append(axis, to)
	}
	return axis
}

// Tolerance is the share by which rounding and noise may put a point off the curve of full load.
const Tolerance = 0.03

// An Edge is the upper edge of a map's points: the greatest torque at each of some speeds.
type Edge struct {
	Speeds, Torques []float64

	// Slack is how far above each torque the true limit may lie, before the next
	// point would have been measured.
	Slack []float64
}

// UpperEdge returns the highest point at each measured speed, or in each band of speed
// if the points are scattered. A notch, where a speed was measured only at part load, is filled.
func UpperEdge(points []Point) Edge {
	var speeds, torques []float64
	for _, p := range points {
		speeds, torques = append(speeds, p.Speed), append(torques, p.Torque)
	}
	centres := levels(speeds)
	if len(centres) < 2 {
		// Each band has about twice as many points as there are bands.
		n := min(max(math.Round(math.Sqrt(float64(len(points))/2)), 2), leastIntervals)
		lower, upper := slices.Min(speeds), slices.Max(speeds)
		centres = nil
		for k := range int(n) {
			centres = append(centres, lower+(upper-lower)*(float64(k)+0.5)/n)
		}
	} else { // Beyond the last level, one point counts too: towards its governor, an engine's torque falls to 0.
		for _, speed := range slices.Sorted(slices.Values(speeds)) {
			if speed > (1+2*levelWidth)*centres[len(centres)-1] {
				centres = append(centres, speed)
			}
		}
	}
	highest, counts := make([]Point, len(centres)), make([]int, len(centres))
	for _, p := range points {
		i, u := locate(centres, p.Speed)
		i += int(math.Round(u))
		if top := highest[i]; counts[i] == 0 || p.Torque > top.Torque || p.Torque == top.Torque && p.Speed > top.Speed {
			highest[i] = p
		}
		counts[i]++
	}
	var e Edge
	steps := levels(torques)
	if top := slices.Max(torques); len(steps) > 1 && top > (1+levelWidth)*steps[len(steps)-1] {
		steps = append(steps, top) // a level that only one speed reaches
	}
	for i, p := range highest {
		if counts[i] == 0 {
			continue
		}
		// Of n points at random, the highest is rarely more than 3/n of the limit below it.
		slack := 3 * p.Torque / float64(counts[i])
		if len(steps) > 1 {
			j, _ := locate(steps, p.Torque*(1+levelWidth))
			slack = steps[j+1] - steps[j]
		}
		e.Speeds, e.Torques, e.Slack = append(e.Speeds, p.Speed), append(e.Torques, p.Torque), append(e.Slack, slack)
	}
	e.cover(points)
	for i := range e.Torques {
		e.Torques[i] = min(slices.Max(e.Torques[:i+1]), slices.Max(e.Torques[i:]))
	}
	return e
}

// cover takes the points that lie well above the edge into it, the highest first.
func (e *Edge) cover(points []Point) {
	for len(e.Speeds) > 1 && len(e.Speeds) < maxLevels {
		excess := func(p Point) float64 {
			i, u := locate(e.Speeds, p.Speed)
			return p.Torque - (1+Tolerance)*((1-u)*e.Torques[i]+u*e.Torques[i+1])
		}
		p := slices.MaxFunc(points, func(a, b Point) int { return cmp.Compare(excess(a), excess(b)) })
		i, taken := slices.BinarySearch(e.Speeds, p.Speed)
		if excess(p) <= 0 || taken {
			return
		}
		e.Speeds, e.Torques = slices.Insert(e.Speeds, i, p.Speed), slices.Insert(e.Torques, i, p.Torque)
		e.Slack = slices.Insert(e.Slack, i, e.Slack[max(i-1, 0)])
	}
}

// Flat reports whether the points reach the same torque at every speed, as in a
// table that is padded above full load.
func (e Edge) Flat() bool { return slices.Min(e.Torques) >= (1-levelWidth)*slices.Max(e.Torques) }

// Fits reports whether the points could have been measured up to this limit of torque:
// at nine speeds in ten, it lies between the highest point and the next above.
func (e Edge) Fits(limit func(speed float64) float64) bool {
	misfits := 0
	for i, speed := range e.Speeds {
		if t := limit(speed); t < (1-Tolerance)*e.Torques[i] || t > (1+Tolerance)*(e.Torques[i]+e.Slack[i]) {
			misfits++
		}
	}
	return 10*misfits <= len(e.Speeds)
}
