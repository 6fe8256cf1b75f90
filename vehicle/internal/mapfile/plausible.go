package mapfile

import (
	"cmp"
	"fmt"
	"slices"
)

// PlausibleRange returns the peak efficiencies that real components have, with a
// margin: engines from a scooter's to a lorry's diesel, and machines with their inverters.
func (c Component) PlausibleRange() (lower, upper float64) {
	if c.isEngine() {
		return 0.20, 0.52
	}
	return 0.70, 0.99
}

// Plausible reports whether a real component could have this peak efficiency.
func (c Component) Plausible(peak float64) bool {
	lower, upper := c.PlausibleRange()
	return peak >= lower && peak <= upper
}

// PeakEfficiency returns the greatest efficiency among points in g/s or W.
func (c Component) PeakEfficiency(points []Point) float64 {
	peak := 0.0
	for _, p := range points {
		if p.Speed*p.Torque != 0 {
			peak = max(peak, c.Efficiency(p))
		}
	}
	return peak
}

// LikelyUnit returns a unit in which the points' values would make a real component,
// with what it measures, such as "fuel in kg/h". It returns "" if there is none.
func (c Component) LikelyUnit(points []Point) string {
	u := unitCalled(c.likelyUnit(points), c.units())
	switch {
	case u == nil:
		return ""
	case u.name == "fraction":
		return "efficiency as a fraction"
	}
	return u.quantity.name(c) + " in " + u.name
}

// likelyUnit returns the first unit, of the list that has the common ones first,
// in which the values have a plausible peak, and the shape of a real map.
func (c Component) likelyUnit(readings []Point) string {
	// A real map is broad: half of its points reach this share of the peak
	// efficiency. Read as the wrong quantity, a map has a narrow peak.
	const breadth = 0.7
	// The best fiftieth of the points is passed over, since a slip of the pen may be among them.
	const slips = 50
	// An engine is at its best above this share of its greatest torque. With BSFC
	// taken for efficiency, or the reverse, it is so at the least load.
	const leastBestLoad = 0.4
	var loaded []Point
	topTorque := 0.0
	for _, r := range readings {
		if r.Speed*r.Torque > 0 && r.Value > 0 {
			loaded, topTorque = append(loaded, r), max(topTorque, r.Torque)
		}
	}
	if loaded == nil {
		return ""
	}
	for _, u := range c.units() {
		points := slices.Clone(loaded) // with efficiencies as their values
		for i, r := range points {
			r.Value = c.flow(r, u)
			points[i].Value = c.Efficiency(r)
		}
		slices.SortFunc(points, func(a, b Point) int { return cmp.Or(cmp.Compare(b.Value, a.Value), cmp.Compare(b.Torque, a.Torque)) })
		peak, typical := points[len(points)/slips], points[len(points)/2]
		if c.Plausible(peak.Value) && typical.Value >= breadth*peak.Value && (!c.isEngine() || peak.Torque > leastBestLoad*topTorque) {
			return u.name
		}
	}
	return ""
}

func likelyClause(unit string) string {
	if unit == "" {
		return ""
	}
	return fmt.Sprintf("; the values look like map_unit = %q", unit)
}
