package vehicle

import (
	"cmp"
	"math"
	"slices"
	"strings"
	"sync"
)

// A rating is a figure of a spec sheet, to which the car's maps and curves are rescaled.
type rating struct {
	key          string
	lower, upper float64
	rivals       []string                                       // the keys of its table that give the same figure
	of           func(*Spec) float64                            // reads it off a car
	meet         func(l *layer, key string, want float64) error // rescales the layer's car to it
}

// ratings lists them in the order in which they apply. None undoes one before it.
var ratings = sync.OnceValue(func() (all []rating) {
	for _, name := range []string{"engine", "motor", "generator"} {
		of := func(figure func(component) float64) func(*Spec) float64 {
			return func(s *Spec) float64 { return figure(s.component(name)) }
		}
		size := []string{"scale", "max_torque_Nm", "full_load"}
		efficiency := rating{name + ".peak_efficiency", 0.5, 0.995, []string{"loss_scale"}, nil, nil}
		if name == "engine" {
			efficiency.lower, efficiency.upper, efficiency.rivals = 0.1, 0.65, []string{"fuel_scale"}
		}
		efficiency.of, efficiency.meet = of(component.peakEfficiency), (*layer).meetEfficiency
		all = append(all,
			rating{name + ".peak_torque_Nm", 1, 2e4, size, of(component.peakTorque), (*layer).meetTorque},
			rating{name + ".power_kW", 0.1, 2000, size, of(component.powerKW), (*layer).meetPower},
			efficiency,
		)
	}
	return append(all,
		batteryRating("voltage_V", 6, 2000, (*Battery).nominalVoltage, inSeries, "open_circuit_voltage_V"),
		batteryRating("energy_kWh", 0.01, 2000, (*Battery).energyKWh, scaleOf("battery.scale"), "scale", "capacity_Ah"),
		batteryRating("power_kW", 0.1, 2000, func(b *Battery) float64 { return b.MaxDischargePower / 1000 },
			strongerCells, "scale", "max_discharge_power_W"),
	)
})

var (
	// inSeries gives a battery more cells in series.
	inSeries = scaling{grow: append([]string{
		"battery.open_circuit_voltage_V", "battery.min_voltage_V", "battery.max_voltage_V",
		"battery.max_discharge_power_W", "battery.max_charge_power_W",
	}, resistances...)}

	// strongerCells give more power for their energy, at the same efficiency for each share of it.
	strongerCells = scaling{
		grow:   []string{"battery.max_discharge_power_W", "battery.max_charge_power_W"},
		shrink: resistances,
	}
)

func batteryRating(name string, lower, upper float64, of func(*Battery) float64, s scaling, rivals ...string) rating {
	return rating{
		"battery." + name, lower, upper, rivals,
		func(s *Spec) float64 { return of(&s.Battery) },
		func(l *layer, key string, want float64) error {
			l.rescale(s, want/of(&l.Spec.Battery), key)
			return nil
		},
	}
}

func (r *rating) isRival(key string) bool {
	return tableOf(key) == tableOf(r.key) && slices.Contains(r.rivals, nameOf(key))
}

// nameOf returns a key without its table.
func nameOf(key string) string { return key[strings.LastIndex(key, ".")+1:] }

// checkRivals refuses a rating beside another key that gives the same figure.
func (l *layer) checkRivals() error {
	for _, r := range ratings() {
		i := slices.IndexFunc(l.order, r.isRival)
		if i >= 0 && l.has(r.key) {
			return l.given[r.key].Errorf("%s and %s give the same figure; keep one of the two", r.key, l.order[i])
		}
	}
	return nil
}

// replacesRating reports whether a changed key takes the place of a rating of the file. A scale does
// not: it multiplies the rating.
func replacesRating(changed, other string) bool {
	return !strings.HasSuffix(changed, "scale") &&
		slices.ContainsFunc(ratings(), func(r rating) bool { return r.key == other && r.isRival(changed) })
}

// precedesRating reports whether a scale must apply before the ratings, since a later change rates what it scales.
func (l *layer) precedesRating(scale string) bool {
	return slices.ContainsFunc(ratings(), func(r rating) bool {
		return r.isRival(scale) && slices.Index(l.order, r.key) > slices.Index(l.order, scale)
	})
}

// resize applies the layer's ratings and then its scales, and lets the mass follow.
func (l *layer) resize(base *Vehicle) error {
	if err := l.readWeights(); err != nil {
		return err
	}
	given := slices.DeleteFunc(slices.Clone(ratings()), func(r rating) bool { return !l.has(r.key) })
	isLast := func(scale string) bool { return !l.precedesRating(scale) }
	if len(given) == 0 && len(l.origin.weights) == 0 {
		return l.applyScales(isLast)
	}
	if err := l.checkParts(); err != nil {
		return l.blame(err)
	}
	before := l.partsMass(&l.Spec)
	if base != nil {
		before = l.partsMass(&base.spec)
	}
	if err := l.applyScales(l.precedesRating); err != nil {
		return err
	}
	for _, r := range given {
		want, err := l.number(r.key, r.lower, r.upper)
		if err != nil {
			return err
		}
		if want == tidy(r.of(&l.Spec)) { // as [Reading] gives it, so that it changes no digit
			continue
		}
		if err := r.meet(l, r.key, want); err != nil {
			return err
		}
	}
	if err := l.applyScales(isLast); err != nil {
		return err
	}
	return l.addMass(l.partsMass(&l.Spec) - before)
}

// checkParts checks the tables off which ratings are read.
func (l *layer) checkParts() error {
	s := &l.Spec
	errs := []error{s.Fuel.check(), s.Engine.check(s.Fuel)}
	if s.uses("motor") {
		errs = append(errs, s.Motor.check("motor"))
	}
	if s.uses("generator") {
		errs = append(errs, s.Generator.check("generator"))
	}
	if s.uses("battery") {
		errs = append(errs, s.Battery.check())
	}
	return cmp.Or(errs...)
}

// rescale applies a scaling for a rating. A figure that is given beside the rating, such as an
// inertia or a resistance, is that of the rated part already, and stays. The maps never do.
func (l *layer) rescale(s scaling, factor float64, key string) {
	stays := func(figure string) bool {
		isMap := slices.Contains([]string{"torque_Nm", "max_torque_Nm", "fuel_g_s", "loss_W"}, nameOf(figure))
		inFileOnly := !l.changed[figure] && l.changed[key] && !l.origin.file.has(key)
		return l.has(figure) && !isMap && !inFileOnly
	}
	s.grow, s.shrink = slices.DeleteFunc(slices.Clone(s.grow), stays), slices.DeleteFunc(slices.Clone(s.shrink), stays)
	l.scale(s, factor, key)
}

func (l *layer) meetTorque(key string, want float64) error {
	c := l.Spec.component(tableOf(key))
	l.rescale(scaleOf(c.key("scale")), want/c.peakTorque(), key)
	return nil
}

// meetPower scales the torque, unless that has a rating too. The speed of the greatest power then moves.
func (l *layer) meetPower(key string, want float64) error {
	c := l.Spec.component(tableOf(key))
	torqueKey := c.key("peak_torque_Nm")
	if !l.has(torqueKey) {
		l.rescale(scaleOf(c.key("scale")), want/c.powerKW(), key)
		return nil
	}
	reshape, most := c.stretchSpeeds(), 2.5
	if c.maxSpeed != nil {
		reshape, most = c.moveCorner(), 20
	}
	powerAt := func(factor float64) float64 {
		reshape(factor)
		return c.powerKW()
	}
	weakest, strongest := powerAt(1/most), powerAt(most)
	if want < weakest || want > strongest {
		return l.given[key].Errorf("%v is at odds with %s, with which this %s can have %.0f to %.0f kW",
			want, torqueKey, c.Name, math.Ceil(weakest), math.Floor(strongest))
	}
	settle(1/most, most, func(factor float64) bool { return powerAt(factor) <= want })
	l.madeBy[c.key("speed_rad_s")], l.madeBy[c.key("max_torque_Nm")] = key, key
	delete(l.origin.maps, c.Name) // Its measured points no longer lie on the table.
	return nil
}

// stretchSpeeds returns a function that multiplies an engine's speeds above idle, at equal efficiency.
func (c component) stretchSpeeds() func(factor float64) {
	speeds, rows := slices.Clone(*c.speed), slices.Clone(*c.table)
	return func(factor float64) {
		for i, from := range speeds {
			to := speeds[0] + factor*(from-speeds[0])
			row := slices.Clone(rows[i])
			for j := range row {
				row[j] *= to / from
			}
			(*c.speed)[i], (*c.table)[i] = rounded([]float64{to})[0], rounded(row)
		}
	}
}

// moveCorner returns a function that multiplies the power of a machine above its corner speed, where
// the peak torque ends. The top speed stays, since it sets the car's.
func (c component) moveCorner() func(factor float64) {
	limits, rated, peak := slices.Clone(*c.maxTorque), c.ratedPoint(), c.peakTorque()
	return func(factor float64) {
		for i, speed := range *c.speed {
			limit := limits[i]
			if speed < rated.Speed {
				limit = rated.Power() / speed
			}
			(*c.maxTorque)[i] = min(peak, factor*limit)
		}
		rounded(*c.maxTorque)
	}
}

func (l *layer) meetEfficiency(key string, want float64) error {
	c := l.Spec.component(tableOf(key))
	factor := c.peakEfficiency() / want
	if c.maxSpeed != nil {
		factor = (1/want - 1) / c.leastSpecific()
	}
	if !(factor >= leastScale && factor <= greatestScale) {
		return l.given[key].Errorf("%s has a cell of 0 under load, so no scale gives it this efficiency", c.tableKey)
	}
	l.multiply([]string{c.tableKey}, factor, key)
	return nil
}
