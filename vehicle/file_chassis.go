package vehicle

import "cmp"

// chassisShorthands give the mass and the road load as data sheets and the US EPA's
// test car lists do.
type chassisShorthands struct {
	DragArea          float64 `toml:"drag_area_m2"`
	AirDensity        float64 `toml:"air_density_kg_m3"`
	RollingResistance float64 `toml:"rolling_resistance"`
	MassLb            float64 `toml:"mass_lb"`
	RoadLoadALbf      float64 `toml:"road_load_a_lbf"`
	RoadLoadBLbf      float64 `toml:"road_load_b_lbf_per_mph"`
	RoadLoadCLbf      float64 `toml:"road_load_c_lbf_per_mph2"`
}

const (
	kgPerLb     = 0.45359237
	newtonPerLb = kgPerLb * 9.80665
	msPerMph    = 0.44704

	usualAirDensity = 1.2 // kg/m³, at 20 °C and sea level
)

// convertChassis works the chassis's shorthands into the Spec. With a coefficient
// of rolling resistance f and a drag area CdA in air of density ρ, the road load is
//
//	f m g + ½ ρ CdA v²
func (l *layer) convertChassis() error {
	if err := l.checkChassisRanges(); err != nil {
		return err
	}
	c, s := &l.Spec.Chassis, l.Short.Chassis
	const massKey, aKey, bKey, cKey = "chassis.mass_kg", "chassis.road_load_a_N", "chassis.road_load_b_N_per_m_s", "chassis.road_load_c_N_per_m2_s2"
	for _, form := range []struct {
		shorthand, key string
		place          *float64
		value          float64
	}{
		{"chassis.mass_lb", massKey, &c.Mass, s.MassLb * kgPerLb},
		{"chassis.road_load_a_lbf", aKey, &c.RoadLoadA, s.RoadLoadALbf * newtonPerLb},
		{"chassis.road_load_b_lbf_per_mph", bKey, &c.RoadLoadB, s.RoadLoadBLbf * newtonPerLb / msPerMph},
		{"chassis.road_load_c_lbf_per_mph2", cKey, &c.RoadLoadC, s.RoadLoadCLbf * newtonPerLb / (msPerMph * msPerMph)},
		{"chassis.drag_area_m2", cKey, &c.RoadLoadC, cmp.Or(s.AirDensity, usualAirDensity) * s.DragArea / 2},
		{"chassis.rolling_resistance", aKey, &c.RoadLoadA, 0}, // set below, once the mass is known
	} {
		if !l.has(form.shorthand) {
			continue
		}
		if l.has(form.key) || l.madeBy[form.key] != "" {
			return l.given[form.shorthand].Errorf("%s gives the same figure; keep one of the two", cmp.Or(l.madeBy[form.key], form.key))
		}
		*form.place, l.madeBy[form.key] = tidy(form.value), form.shorthand
	}

	// The car keeps its coefficient, so that the rolling force follows the mass of any variant.
	if l.has(aKey) || l.madeBy[aKey] != "" {
		l.origin.rolling = s.RollingResistance
	}
	if l.origin.rolling > 0 {
		c.RoadLoadA = tidy(l.origin.rolling * c.Mass * gravity)
	}
	// The coefficient stands for all of the tyres' loss, so a base's term in v must not add to it.
	if l.has("chassis.rolling_resistance") && !l.has(bKey) && l.madeBy[bKey] == "" {
		c.RoadLoadB, l.madeBy[bKey] = 0, "chassis.rolling_resistance"
	}
	return nil
}

// checkChassisRanges catches a coefficient in per cent or per mille, which the
// range of the road load itself would let pass.
func (l *layer) checkChassisRanges() error {
	if l.has("chassis.air_density_kg_m3") && !l.has("chassis.drag_area_m2") {
		return l.given["chassis.air_density_kg_m3"].Errorf("has no effect without drag_area_m2 beside it")
	}
	for _, r := range []struct {
		key          string
		lower, upper float64
	}{{"chassis.rolling_resistance", 0, 0.1}, {"chassis.drag_area_m2", 0, 20}, {"chassis.air_density_kg_m3", 0.5, 1.6}} {
		if !l.has(r.key) {
			continue
		}
		if _, err := l.number(r.key, r.lower, r.upper); err != nil {
			return err
		}
	}
	return nil
}
