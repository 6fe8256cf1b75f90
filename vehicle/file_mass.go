package vehicle

import "github.com/hevsim/hevsim/internal/fault"

// weightKeys make the car's mass follow the size of a part. A car keeps them for its variants.
var weightKeys = []string{"engine.kg_per_kW", "motor.kg_per_kW", "generator.kg_per_kW", "battery.kg_per_kWh"}

func (l *layer) readWeights() error {
	const heaviest = 100 // kg for a kW or a kWh
	for _, key := range weightKeys {
		if !l.has(key) {
			continue
		}
		weight, err := l.number(key, 0, heaviest)
		if err != nil {
			return err
		}
		l.origin.weights[key] = weight
	}
	return nil
}

// partsMass returns the mass of those parts of a car that the layer has a weight for.
func (l *layer) partsMass(s *Spec) (kg float64) {
	for _, key := range weightKeys {
		switch weight, part := l.origin.weights[key], tableOf(key); {
		case weight == 0 || !s.uses(part):
		case part == "battery":
			kg += weight * s.Battery.energyKWh()
		default:
			kg += weight * s.component(part).powerKW()
		}
	}
	return kg
}

// addMass changes the mass, and a rolling force that follows it.
func (l *layer) addMass(kg float64) error {
	c := &l.Spec.Chassis
	if kg == 0 {
		return nil
	}
	if c.Mass+kg <= 0 {
		err := fault.At("", "chassis.mass_kg", "kg_per_kW and kg_per_kWh take %.0f kg off a car of %v", -kg, c.Mass)
		return l.blame(err)
	}
	c.Mass = tidy(c.Mass + kg)
	if l.origin.rolling > 0 {
		c.RoadLoadA = tidy(l.origin.rolling * c.Mass * gravity)
	}
	return nil
}
