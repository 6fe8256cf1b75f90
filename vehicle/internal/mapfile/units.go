package mapfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/setting"
	"github.com/hevsim/hevsim/internal/suggest"
)

const (
	radPerSecPerRPM = math.Pi / 30
	gramsPerLb      = 453.59237
	wattsPerHP      = 745.69987
)

// A unit's factor turns its numbers into rad/s, Nm, g/s, W, g/J or a fraction.
type unit struct {
	name     string
	quantity quantity
	factor   float64
	pattern  *regexp.Regexp // its spellings, as [words] leaves them
	measure  measure
}

// A measure is what a flow of fuel is counted in, or a load that is no torque.
type measure int

const (
	byMass       measure = iota
	byVolume             // the factor gives L/s
	byEnergy             // the factor gives W
	byPressure           // the factor gives Pa of brake mean effective pressure (BMEP)
	byPowerRatio         // electrical over mechanical power: 1/η in motoring, and η in generating
)

// In each list, a unit whose spelling holds that of another comes before it.
var (
	axisUnits = []*unit{
		{name: "krpm", quantity: speed, factor: 1000 * radPerSecPerRPM, pattern: pattern(`krpm|x ?1000 rpm|rpm x ?1000`)},
		{name: "rpm", quantity: speed, factor: radPerSecPerRPM, pattern: pattern(`rpm|upm|(1|r|u|tr|revs?) min|min 1`)},
		{name: "rad/s", quantity: speed, factor: 1, pattern: pattern(`rad ?p?s|rad sec`)},
		{name: "Nm", quantity: torque, factor: 1, pattern: pattern(`n ?m`)},
		{name: "lb-ft", quantity: torque, factor: 1.3558179483, pattern: pattern(`lb[fs]? ?ft|ft ?lb[fs]?`)},
		{name: "kgf-m", quantity: torque, factor: 9.80665, pattern: pattern(`kgf? ?m`)},
	}
	pressureUnits = []*unit{
		{name: "bar", quantity: torque, factor: 1e5, pattern: pattern(`bar`), measure: byPressure},
		{name: "kPa", quantity: torque, factor: 1e3, pattern: pattern(`kpa`), measure: byPressure},
		{name: "MPa", quantity: torque, factor: 1e6, pattern: pattern(`mpa`), measure: byPressure},
		{name: "psi", quantity: torque, factor: 6894.757, pattern: pattern(`psi`), measure: byPressure},
	}
	powerUnits = []*unit{
		{name: "kW", quantity: torque, factor: 1000, pattern: pattern(`kw`), measure: byEnergy},
		{name: "hp", quantity: torque, factor: wattsPerHP, pattern: pattern(`b?hp`), measure: byEnergy},
		{name: "W", quantity: torque, factor: 1, pattern: pattern(`w|watts?`), measure: byEnergy},
	}
	efficiencyUnits = []*unit{
		{name: "%", quantity: efficiency, factor: 0.01, pattern: pattern(`%|pct|percent|cent`)},
		{name: "fraction", quantity: efficiency, factor: 1, pattern: pattern(`fraction|frac|pu`)},
	}
	engineUnits = slices.Concat([]*unit{
		{name: "g/kWh", quantity: bsfc, factor: 1 / 3.6e6, pattern: pattern(`g ?p?kw ?hr?|g kw 1 h 1`)},
		{name: "kg/kWh", quantity: bsfc, factor: 1 / 3.6e3, pattern: pattern(`kg ?p?kw ?hr?`)},
		{name: "lb/hph", quantity: bsfc, factor: gramsPerLb / wattsPerHP / 3600, pattern: pattern(`lb[ms]? b?hp ?hr?`)},
		{name: "g/hph", quantity: bsfc, factor: 1 / wattsPerHP / 3600, pattern: pattern(`g b?hp ?hr?`)},
		{name: "g/s", quantity: flow, factor: 1, pattern: pattern(`g s(ec)?|gps`)},
		{name: "kg/h", quantity: flow, factor: 1 / 3.6, pattern: pattern(`kg ?p?hr?`)},
		{name: "L/h", quantity: flow, factor: 1.0 / 3600, pattern: pattern(`l hr?|lph`), measure: byVolume},
		{name: "lb/h", quantity: flow, factor: gramsPerLb / 3600, pattern: pattern(`lb[ms]? hr?`)},
		{name: "kW", quantity: flow, factor: 1000, pattern: pattern(`kw`), measure: byEnergy},
		{name: "g/min", quantity: flow, factor: 1.0 / 60, pattern: pattern(`g min`)},
		{name: "g/h", quantity: flow, factor: 1.0 / 3600, pattern: pattern(`g hr?`)},
		{name: "kg/s", quantity: flow, factor: 1000, pattern: pattern(`kg s(ec)?|kgps`)},
		{name: "mL/s", quantity: flow, factor: 0.001, pattern: pattern(`(ml|cc|cm3) s(ec)?`), measure: byVolume},
		{name: "W", quantity: flow, factor: 1, pattern: pattern(`w|watts?`), measure: byEnergy},
	}, efficiencyUnits)
	machineUnits = slices.Concat(efficiencyUnits, []*unit{
		{name: "kW", quantity: flow, factor: 1000, pattern: pattern(`kw`)},
		{name: "W", quantity: flow, factor: 1, pattern: pattern(`w|watts?`)},
		{name: "DC/shaft", quantity: efficiency, factor: 1, pattern: pattern(`dc shaft`), measure: byPowerRatio},
	})
)

func (c Component) units() []*unit {
	if c.isEngine() {
		return engineUnits
	}
	return machineUnits
}

// unitsOf returns the units of one quantity. Electrical power has those of a loss.
func unitsOf(list []*unit, q quantity) []*unit {
	if q == electrical {
		q = flow
	}
	return slices.DeleteFunc(slices.Clone(list), func(u *unit) bool { return q != unknown && u.quantity != q })
}

// unitIn returns the first of the units that text mentions, or nil.
func unitIn(text string, list []*unit) *unit {
	text = words(text)
	for _, u := range list {
		if u.pattern.MatchString(text) {
			return u
		}
	}
	return nil
}

// unitCalled returns the unit that text spells with nothing more, or nil.
func unitCalled(text string, list []*unit) *unit {
	if u := unitIn(text, list); u != nil && u.pattern.FindString(words(text)) == words(text) {
		return u
	}
	return nil
}

func isUnit(text string) bool { return unitCalled(text, slices.Concat(axisUnits, engineUnits)) != nil }

func unitNames(list []*unit) []string {
	names := make([]string, len(list))
	for i, u := range list {
		names[i] = u.name
	}
	return names
}

// units holds a map's three units. Each is nil until it is known.
type units struct {
	speed, torque, value *unit
	displacement         float64 // m³, which turns BMEP into torque
}

// units returns the units that the options give.
func (o Options) units(c Component) (given units, err error) {
	for _, option := range []struct {
		key, text string
		choices   []*unit
		result    **unit
	}{
		{"map_speed_unit", o.SpeedUnit, unitsOf(axisUnits, speed), &given.speed},
		{"map_torque_unit", o.TorqueUnit, slices.Concat(unitsOf(axisUnits, torque), pressureUnits, powerUnits), &given.torque},
		{"map_unit", o.Unit, c.units(), &given.value},
	} {
		if *option.result = unitCalled(option.text, option.choices); option.text != "" && *option.result == nil {
			return given, setting.Errorf(option.key, "%w", suggest.Unknown("unit", option.text, unitNames(option.choices)))
		}
	}
	if given.displacement = o.Displacement / 1000; o.Displacement != 0 {
		err = setting.Within("map_displacement_L", o.Displacement, 0.02, 50)
	}
	return given, err
}

var (
	// rating matches a figure in a title, such as "73 kW", which is not the unit of the values.
	rating = pattern(`\d+ (kw|w|%|nm|n m|rpm)`)

	meanPressure = pattern(`bmep|pme`)
	aPower       = pattern(`power|pwr|leistung|p`)
	shaftPower   = pattern(`(^|(shaft|brake|engine|rpm|min|rad s) )power (kw|b?hp|w)`)

	// relativeLoad matches a load that is a share of an unknown limit.
	relativeLoad = pattern(`%|pct|percent`)
)

// units settles the layout's units. Each comes from its own heading, or else from
// the options, or else from the titles. Torque is in Nm unless something says otherwise.
func (l *layout) units(c Component, given units, titles, fileName string) (u units, err error) {
	titles = rating.ReplaceAllString(words(titles), " ")
	speedUnits, torqueUnits := unitsOf(axisUnits, speed), unitsOf(axisUnits, torque)
	named := valueNamedIn(l.valueHeading, c)
	stated := units{speed: unitIn(l.speedHeading, speedUnits), torque: l.loadUnit(), value: valueUnitIn(l.valueHeading, named, c)}
	err = cmp.Or(
		agree("map_speed_unit", given.speed, stated.speed), agree("map_torque_unit", given.torque, stated.torque),
		agree("map_unit", given.value, stated.value),
	)
	if err != nil {
		return u, err
	}
	if u.speed = cmp.Or(stated.speed, given.speed, unitIn(titles, speedUnits)); u.speed == nil {
		return u, errors.New(`the file does not give the unit of speed; set map_speed_unit to "rpm" or "rad/s"`)
	}
	u.torque = cmp.Or(stated.torque, given.torque)
	if u.torque == nil && l.torqueHeading != l.valueHeading && relativeLoad.MatchString(words(l.torqueHeading)) {
		return u, fmt.Errorf("the load is given as %s; a map needs it as a torque, a power or a BMEP", fault.Quote(l.torqueHeading))
	}
	if u.torque == nil && meanPressure.MatchString(words(l.torqueHeading+" "+titles)) {
		torqueUnits = slices.Concat(torqueUnits, pressureUnits)
		if unitIn(titles, torqueUnits) == nil {
			return u, errors.New(`the file does not give the unit of its BMEP; set map_torque_unit, as to "bar"`)
		}
	}
	u.torque, u.displacement = cmp.Or(u.torque, unitIn(titles, torqueUnits), unitCalled("Nm", torqueUnits)), given.displacement
	if byBMEP := u.torque.measure == byPressure; byBMEP && u.displacement == 0 {
		return u, fmt.Errorf("the load is a BMEP in %s; set map_displacement_L, which turns it into torque", u.torque.name)
	} else if !byBMEP && u.displacement != 0 {
		return u, fmt.Errorf("map_displacement_L has no effect, since the load is in %s; for a BMEP, set map_torque_unit", u.torque.name)
	}

	for _, word := range strings.Fields(words(strings.Join(l.others, " "))) {
		titles = strings.Replace(" "+titles+" ", " "+word+" ", " ", 1)
	}
	named = cmp.Or(named, valueNamedIn(titles, c))
	evident := c.evidentUnit(inSI(l.readings, u), cmp.Or(named, valueNamedIn(fileName, c)))
	u.value = cmp.Or(stated.value, given.value, valueUnitIn(titles, named, c), evident)
	if u.value == nil {
		return u, fmt.Errorf("the file does not give the unit of its values; set map_unit to one of %s%s",
			strings.Join(unitNames(c.units()), ", "), likelyClause(c.likelyUnit(inSI(l.readings, u))))
	}
	if named == electrical && u.value.quantity == flow {
		u.value = &unit{name: u.value.name, quantity: electrical, factor: u.value.factor}
	}
	return u, nil
}

// loadUnit returns the unit that the file gives to the load, or nil.
func (l *layout) loadUnit() *unit {
	choices := slices.Concat(unitsOf(axisUnits, torque), pressureUnits)
	// Around a grid, kW may be the unit of the values, unless an axis is called power.
	if l.torqueHeading != l.valueHeading {
		choices = append(choices, powerUnits...)
	} else if u := unitIn(l.torqueHeading, choices); u == nil && shaftPower.MatchString(words(l.torqueHeading)) {
		return unitIn(shaftPower.FindString(words(l.torqueHeading)), powerUnits)
	}
	return unitIn(l.torqueHeading, choices)
}

// agree refuses a key that contradicts the file. Either unit may be nil.
func agree(key string, given, stated *unit) error {
	if given != nil && stated != nil && given != stated {
		return fmt.Errorf("%s is %q, but the file says %s", key, given.name, stated.name)
	}
	return nil
}

// valueUnitIn returns the unit that a heading gives to the quantity that it names, or nil.
func valueUnitIn(heading string, named quantity, c Component) *unit {
	switch named {
	case flow: // "Fuel consumption" may be in g/kWh
		return unitIn(heading, slices.Concat(unitsOf(c.units(), bsfc), unitsOf(c.units(), flow)))
	case unknown:
		if u := unitIn(heading, c.units()); u == nil || u.name != "W" || strings.Contains(heading, "W") {
			return u
		}
		return nil // w is a symbol for speed
	}
	return unitIn(heading, unitsOf(c.units(), named))
}

// valueNamedIn is like namedIn, for the quantities that the component's map can hold.
func valueNamedIn(heading string, c Component) quantity {
	switch q := namedIn(heading); {
	case q == flow, q == efficiency, q == bsfc && c.isEngine(), q == electrical && !c.isEngine():
		return q
	}
	return unknown
}

// evidentUnit returns the only unit of BSFC or efficiency in which the values could be real, or nil.
func (c Component) evidentUnit(readings []Point, q quantity) *unit {
	const margin = 0.15 // of a typical efficiency below the least peak
	lower, _ := c.PlausibleRange()
	loaded := keep(readings, func(r Point) bool { return r.Value > 0 && r.Speed*r.Torque != 0 })
	loaded = prefer(withoutPlaceholders(loaded), func(r Point) bool { return r.Speed*r.Torque > 0 })
	for _, u := range unitsOf(c.units(), q) {
		var efficiencies []float64
		for _, r := range loaded {
			r.Value = c.flow(r, u)
			efficiencies = append(efficiencies, c.Efficiency(r))
		}
		typical := median(efficiencies)
		if (u.name == "g/kWh" && q == bsfc || q == efficiency) && typical > lower-margin && typical <= 1 {
			return u
		}
	}
	return nil
}

// median returns 0 for no values. It sorts them.
func median(values []float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[len(values)/2]
}
