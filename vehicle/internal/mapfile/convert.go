package mapfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/fault"
)

// The least that a map must hold. The model that fills its gaps has up to eight terms.
const leastPoints, leastLevels = 9, 3

// A map's top speed lies in these ranges, in rad/s, unless its unit is wrong. The
// upper ends are those that a vehicle allows.
const (
	leastTopSpeed   = 70 // 670 rpm: no engine's or machine's range ends lower
	greatestEngine  = 1500
	greatestMachine = 1e4
	greatestTorque  = 2e4 // Nm
	slowestEngine   = 10
)

// inSI returns the readings with speeds in rad/s and torques in Nm.
func inSI(readings []Point, u units) []Point {
	points := slices.Clone(readings)
	for i := range points {
		points[i].Speed *= u.speed.factor
		points[i].Torque *= u.torque.factor
		switch u.torque.measure {
		case byEnergy:
			points[i].Torque /= cmp.Or(points[i].Speed, math.Inf(1))
		case byPressure: // A four-stroke engine works once in two turns.
			points[i].Torque *= u.displacement / (4 * math.Pi)
		}
	}
	return points
}

// flow returns the fuel in g/s, or the loss in W, that p's value means in a unit.
// A machine generates where speed and torque differ in sign, and its efficiency
// there is electrical over mechanical power.
func (c Component) flow(p Point, u *unit) float64 {
	x, power, joulesPerGram := p.Value*u.factor, p.Speed*p.Torque, c.HeatingValue/1000
	switch {
	case u.quantity == bsfc:
		return x * power
	case u.quantity == electrical:
		return x - power
	case u.quantity == efficiency && c.isEngine():
		return power / x / joulesPerGram
	case u.quantity == efficiency && power < 0, u.measure == byPowerRatio:
		return power * (x - 1)
	case u.quantity == efficiency:
		return power * (1/x - 1)
	case u.measure == byVolume:
		return x * c.Density
	case u.measure == byEnergy:
		return x / joulesPerGram
	}
	return x
}

// Efficiency returns the share of the power taken in that reaches the shaft, at a
// point whose value is in g/s or W.
func (c Component) Efficiency(p Point) float64 {
	power := math.Abs(p.Speed * p.Torque)
	if c.isEngine() {
		return power / (p.Value * c.HeatingValue / 1000)
	}
	return power / (power + p.Value)
}

// convert turns the readings into points, and leaves out those that say nothing.
func convert(readings []Point, c Component, u units) (*Map, error) {
	readings = inSI(readings, u)
	if err := c.checkAxes(readings, u); err != nil {
		return nil, err
	}
	all := len(readings)
	if u.value.quantity != electrical {
		readings = withoutPlaceholders(readings)
	}
	if u.value.quantity == flow && c.isEngine() {
		readings = withoutRepeatedFuel(readings)
	}
	perPower := u.value.quantity == bsfc || u.value.quantity == efficiency
	isNominal := nominalTest(readings)
	var m Map
	var unloaded, zeros, motored int
	for _, r := range readings {
		switch {
		case c.isEngine() && (r.Torque < 0 || r.Speed < slowestEngine):
			motored++
		case perPower && isNominal(r):
			unloaded++
		case r.Value == 0:
			zeros++
		default:
			p := Point{math.Abs(r.Speed), math.Abs(r.Torque), c.flow(r, u.value), r.Cell}
			if !(p.Value > 0 && c.Efficiency(p) < 1 && p.Value < math.MaxFloat32) {
				return nil, c.impossible(r, u.value, readings)
			}
			m.Points = append(m.Points, p)
		}
	}
	for _, leftOut := range []struct {
		count int
		what  string
	}{
		{motored, "at rest or at a negative torque, where the engine does not run"},
		{unloaded, "at or near no power, where " + u.value.quantity.name(c) + " says nothing"},
		{zeros, "that are 0, taken for blanks"},
		{all - len(readings), "that only pad the table"},
	} {
		if leftOut.count > 0 {
			m.Notes = append(m.Notes, fmt.Sprintf("left out values %s: %d", leftOut.what, leftOut.count))
		}
	}
	if err := checkSpread(m.Points); err != nil {
		return nil, err
	}
	if err := checkLoners(m.Points); err != nil {
		return nil, err
	}
	if !c.Plausible(c.PeakEfficiency(m.Points)) {
		m.LikelyUnit = c.likelyUnit(readings)
	}
	return &m, nil
}

// impossible explains a value that would have the component make energy.
func (c Component) impossible(r Point, u *unit, all []Point) error {
	cause := fmt.Sprintf("would make the %s 100 %% efficient or more", c.Name)
	if r.Value < 0 && u.quantity != electrical {
		cause = "is negative"
	} else if c.flow(r, u) >= math.MaxFloat32 {
		cause = "is beyond any real " + c.Name
	}
	likely := c.likelyUnit(all)
	if likely == u.name {
		likely = "" // The unit is right, and this one value is wrong.
	}
	return fault.At("", r.Cell, "%s of %g (%s) at %.0f rpm and %.4g Nm %s%s",
		u.quantity.name(c), r.Value, u.name, r.Speed/radPerSecPerRPM, r.Torque, cause, likelyClause(likely))
}

// checkAxes catches a wrong unit of speed, and speeds that are taken for torques.
func (c Component) checkAxes(readings []Point, u units) error {
	if len(readings) == 0 {
		return checkSpread(nil)
	}
	var fastest Point
	for _, r := range readings {
		if math.Abs(r.Speed) >= math.Abs(fastest.Speed) {
			fastest = r
		}
		if math.Abs(r.Torque) > greatestTorque {
			return fault.At("", r.Cell, "its torque of %g Nm is beyond the limit of %g", r.Torque, float64(greatestTorque))
		}
	}
	top, greatest := math.Abs(fastest.Speed), float64(greatestMachine)
	if c.isEngine() {
		greatest = greatestEngine
	}
	switch {
	case top > greatest:
		return fault.At("", fastest.Cell, "its speed of %g %s is beyond any %s; is the unit right?", top/u.speed.factor, u.speed.name, c.Name)
	case top < leastTopSpeed:
		const format = "the speeds reach only %g %s; is the unit right, and for a grid, map_rows?"
		return fmt.Errorf(format, top/u.speed.factor, u.speed.name)
	}
	return nil
}

// checkLoners catches a digit too many in a speed or a torque. The value of such a point
// may well fit the rest, yet it would stretch the map and its full load.
func checkLoners(points []Point) error {
	const gap = 3 // Even the coarsest axis no more than doubles in a step.
	for _, axis := range []struct {
		name string
		of   func(Point) float64
	}{{"speed", func(p Point) float64 { return p.Speed }}, {"torque", func(p Point) float64 { return p.Torque }}} {
		sorted := slices.SortedFunc(slices.Values(points), func(a, b Point) int { return cmp.Compare(axis.of(b), axis.of(a)) })
		if ratio := axis.of(sorted[0]) / axis.of(sorted[1]); ratio > gap {
			return fault.At("", sorted[0].Cell, "its %s is %.0f times that of any other point; is a digit wrong?", axis.name, ratio)
		}
	}
	return nil
}

func checkSpread(points []Point) error {
	speeds, torques := map[float64]bool{}, map[float64]bool{}
	for _, p := range points {
		speeds[p.Speed], torques[p.Torque] = true, true
	}
	if len(points) < leastPoints || len(speeds) < leastLevels || len(torques) < leastLevels {
		return fmt.Errorf("too few points: there are %d, at %d speeds and %d torques; a map needs %d, at %d speeds and %d torques",
			len(points), len(speeds), len(torques), leastPoints, leastLevels, leastLevels)
	}
	return nil
}
