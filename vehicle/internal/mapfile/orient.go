package mapfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/stat"
)

// exchanged returns the readings with speeds and torques exchanged.
func exchanged(readings []Point) []Point {
	points := slices.Clone(readings)
	for i, p := range points {
		points[i].Speed, points[i].Torque = p.Torque, p.Speed
	}
	return points
}

// orient converts the layout's readings, after holding them and their alternative against physics.
// Physics overrules a hint, but not a label; where it settles nothing, the user must.
func (l *layout) orient(c Component, u units) (*Map, error) {
	m, err := convert(l.readings, c, u)
	if l.alternative == nil {
		return m, err
	}
	other, otherErr := convert(l.alternative, c, u)
	real, otherReal := err == nil && c.couldBe(m.Points), otherErr == nil && c.couldBe(other.Points)
	// In any usual units, the top speed of a car's engine or machine is a larger number than its torque.
	likelier := Reach(l.readings).Speed > Reach(l.alternative).Speed
	const settled = "no label says clearly which axis is the speed, so it is the one that fits a real %s; %s states it"
	switch {
	case otherReal && !real && !l.labelled:
		l.notes, l.description = append(l.notes, fmt.Sprintf(settled, c.Name, l.axesKey)), l.otherDescription
		return other, nil
	case err != nil:
		return nil, err
	case l.labelled && (real || !otherReal):
		return m, nil
	case !l.labelled && (real && !otherReal || likelier):
		l.notes = append(l.notes, fmt.Sprintf(settled, c.Name, l.axesKey))
		return m, nil
	}
	return nil, fmt.Errorf("this could be %s or %s; set %s", l.description, l.otherDescription, l.axesKey)
}

// couldBe reports whether points have the range and shape of a road vehicle's component.
func (c Component) couldBe(points []Point) bool {
	const (
		slowest, fastest = 150, 3000 // rad/s, of the top speed
		strongest        = 4000      // Nm
	)
	top := Reach(points)
	if top.Speed < slowest || top.Speed > fastest || top.Torque > strongest {
		return false
	}
	if !c.isEngine() {
		return true
	}
	// An engine's efficiency rises with its load, far more than with its speed.
	var speeds, torques, efficiencies []float64
	for _, p := range points {
		speeds, torques = append(speeds, p.Speed), append(torques, p.Torque)
		efficiencies = append(efficiencies, c.Efficiency(p))
	}
	return stat.Correlation(efficiencies, torques, nil) > stat.Correlation(efficiencies, speeds, nil)
}

// Reach returns the greatest size of the points' speeds, and that of their torques.
func Reach(points []Point) (top Point) {
	for _, p := range points {
		top.Speed, top.Torque = max(top.Speed, math.Abs(p.Speed)), max(top.Torque, math.Abs(p.Torque))
	}
	return top
}

// isOneLine reports whether the points follow one curve of torque against speed. In the order of speed,
// a map's torque sweeps its range again at each speed; along a line it does so once, up or down.
func isOneLine(points []Point) bool {
	const sweeps, jitter = 2, 0.1 // of the top torque
	sorted := slices.SortedFunc(slices.Values(points), func(a, b Point) int {
		return cmp.Or(cmp.Compare(a.Speed, b.Speed), cmp.Compare(a.Torque, b.Torque))
	})
	top, at, travel := Reach(points).Torque, sorted[0].Torque, 0.0
	for _, p := range sorted {
		if step := math.Abs(p.Torque - at); step > jitter*top {
			at, travel = p.Torque, travel+step
		}
	}
	return travel < sweeps*top
}
