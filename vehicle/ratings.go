package vehicle

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// This file reads the figures of a spec sheet off a car's maps and curves. They
// must have been checked.

// component returns the engine, the motor or the generator.
func (s *Spec) component(name string) component {
	all := s.components()
	return all[slices.IndexFunc(all, func(c component) bool { return c.Name == name })]
}

// fullLoadPoints returns points of the component's full load at evenly spaced speeds.
func (c component) fullLoadPoints() []EnginePoint {
	curve := smooth.NewCurve(*c.speed, *c.maxTorque)
	lowest, highest := (*c.speed)[0], last(*c.speed)
	if c.maxSpeed != nil {
		highest = min(highest, *c.maxSpeed)
	}
	points := make([]EnginePoint, lineSpeeds)
	for i := range points {
		speed := lowest + (highest-lowest)*float64(i)/(lineSpeeds-1)
		points[i] = EnginePoint{speed, curve.At(speed)}
	}
	return points
}

// ratedPoint returns the point of the greatest power.
func (c component) ratedPoint() (rated EnginePoint) {
	for _, e := range c.fullLoadPoints() {
		if e.Power() > rated.Power() {
			rated = e
		}
	}
	return rated
}

func (c component) powerKW() float64 { return c.ratedPoint().Power() / 1000 }

func (c component) peakTorque() float64 { return slices.Max(*c.maxTorque) }

// leastSpecific returns the least value of the table for each watt at the shaft:
// an engine's grams for a joule, or a machine's loss over its power.
func (c component) leastSpecific() float64 {
	const loads, stride = 25, 8 // at every eighth speed
	surface := smooth.NewSurface(*c.speed, *c.torque, *c.table, c.maxSpeed != nil)
	least := math.Inf(1)
	for limits := range slices.Chunk(c.fullLoadPoints(), stride) {
		for i := range loads {
			e := EnginePoint{limits[0].Speed, limits[0].Torque * float64(i+1) / loads}
			if e.Power() > 0 {
				least = min(least, surface.At(e.Speed, e.Torque)/e.Power())
			}
		}
	}
	return least
}

// peakEfficiency is that of the engine, or of a machine as it drives.
func (c component) peakEfficiency() float64 {
	if c.maxSpeed == nil {
		return 1000 / (c.leastSpecific() * c.HeatingValue)
	}
	return 1 / (1 + c.leastSpecific())
}

// nominalVoltage returns the mean open-circuit voltage from empty to full.
func (b *Battery) nominalVoltage() float64 {
	const parts = 200 // of the midpoint rule
	curve, sum := smooth.NewCurve(b.SOC, b.Voltage), 0.0
	for i := range parts {
		sum += curve.At((float64(i) + 0.5) / parts)
	}
	return sum / parts
}

// energyKWh returns what the battery stores from empty to full, which is more than its window holds.
func (b *Battery) energyKWh() float64 { return b.nominalVoltage() * b.Capacity / 1000 }
