package corridor

// An axis is a row of evenly spaced nodes.
type axis struct {
	first, step float64
	n           int
}

func (a axis) at(i int) float64 { return a.first + float64(i)*a.step }

// find returns the node below x, and how many steps x lies above it. Beyond the axis that is not from 0 to 1.
func (a axis) find(x float64) (i int, share float64) {
	steps := (x - a.first) / a.step
	i = max(min(int(steps), a.n-2), 0)
	return i, steps - float64(i)
}

// unmet is the cost of a second, in grams, for each m/s² of force that the powertrain lacks. It is
// finite so that a car that cannot keep up still gets a plan.
const unmet = 1e4

// A costTable holds the cost of a second in each mode, by speed and force.
type costTable struct {
	speeds, forces axis
	rates          [][modes]float64
	standing       [modes]float64 // at rest, where the brakes hold the car
}

func newCostTable(car *powertrain, topSpeed float64) costTable {
	// Below the first force only the friction brakes do more.
	t := costTable{speeds: axis{0, curveSpacing, int(topSpeed/curveSpacing) + 2}, forces: axis{-5, 0.04, 251}}
	t.rates = make([][modes]float64, t.speeds.n*t.forces.n)
	for mode := range modes {
		t.standing[mode] = min(car.rate(car.try(mode, 0, 0)), unmet)
	}
	for i := range t.speeds.n {
		for mode := range modes {
			rate := 0.0
			for j := range t.forces.n {
				rate += unmet * t.forces.step
				if o := car.try(mode, max(t.speeds.at(i), creep), t.forces.at(j)); o.Met {
					rate = car.rate(o)
				}
				t.rates[i*t.forces.n+j][mode] = rate
			}
		}
	}
	return t
}

// at returns the costs of a second, by bilinear interpolation.
func (t *costTable) at(speed, force float64) (rates [modes]float64) {
	i, u := t.speeds.find(speed)
	j, w := t.forces.find(max(force, t.forces.first))
	slow, fast := t.rates[i*t.forces.n+j:], t.rates[(i+1)*t.forces.n+j:]
	for m := range modes {
		rates[m] = (1-u)*((1-w)*slow[0][m]+w*slow[1][m]) + u*((1-w)*fast[0][m]+w*fast[1][m])
	}
	return rates
}
