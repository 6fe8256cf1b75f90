package vehicle

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// EnginePoint is a speed in rad/s and a torque in Nm. The zero value is an
// engine that is off.
type EnginePoint struct{ Speed, Torque float64 }

// On reports whether the engine runs.
func (e EnginePoint) On() bool { return e.Speed > 0 }

// Power returns the power at the crankshaft.
func (e EnginePoint) Power() float64 { return e.Speed * e.Torque }

// FuelRate returns what the engine burns at e, in g/s. Below zero torque that falls
// in a straight line, to nothing at the engine's drag.
func (v *Vehicle) FuelRate(e EnginePoint) float64 {
	if !e.On() {
		return 0
	}
	rate := v.fuel.At(e.Speed, e.Torque)
	if e.Torque < 0 {
		rate *= max(1+e.Torque/v.drag.At(e.Speed), 0)
	}
	return rate
}

// dragCurve returns the torque that it takes to turn the engine with its fuel cut. That is where
// the Willans line, the fuel over the torque at part load, meets zero fuel.
func (v *Vehicle) dragCurve() *smooth.Curve {
	const partLoad = 0.4
	e := &v.spec.Engine
	drag := make([]float64, len(e.Speed))
	for i, speed := range e.Speed {
		torque, unloaded := partLoad*e.MaxTorque[i], v.fuel.At(speed, 0)
		if rise := v.fuel.At(speed, torque) - unloaded; rise > 0 {
			drag[i] = min(torque*unloaded/rise, e.MaxTorque[i])
		}
	}
	return smooth.NewCurve(e.Speed, drag)
}

// StartFuel returns what one engine start costs, in grams.
func (v *Vehicle) StartFuel() float64 { return v.spec.Engine.StartFuel }

// StartEnergy returns the joules that a start takes from the battery, to crank the
// engine and spin it up to idle.
func (v *Vehicle) StartEnergy() float64 { return v.crankshaft.startEnergy }

// FullLoad returns the engine's greatest torque at a speed.
func (v *Vehicle) FullLoad(speed float64) float64 { return v.fullLoad.At(speed) }

// EngineRange returns the corners of the box that holds every running engine point.
func (v *Vehicle) EngineRange() (least, most EnginePoint) {
	e := &v.spec.Engine
	return EnginePoint{Speed: e.Speed[0]}, EnginePoint{last(e.Speed), v.peakTorque}
}

// Efficiency returns the share of the fuel's energy that reaches the crankshaft at e.
func (v *Vehicle) Efficiency(e EnginePoint) float64 {
	if e.Power() <= 0 {
		return 0
	}
	return e.Power() / v.fuelEnergy(v.FuelRate(e))
}

// fuelEnergy returns the joules in some grams of fuel.
func (v *Vehicle) fuelEnergy(grams float64) float64 { return grams / 1000 * v.spec.Fuel.HeatingValue }

// EfficientLine returns the points that burn least for their power, at evenly
// spaced powers from zero to the engine's greatest.
func (v *Vehicle) EfficientLine() []EnginePoint { return slices.Clone(v.line) }

const (
	linePoints = 64  // about a kilowatt apart on a car's engine
	lineSpeeds = 256 // tried for each of them
)

func (v *Vehicle) efficientLine() []EnginePoint {
	lowest, highest := v.spec.Engine.Speed[0], last(v.spec.Engine.Speed)
	var fullLoad [lineSpeeds]EnginePoint
	var peak EnginePoint
	for i := range fullLoad {
		speed := lowest + (highest-lowest)*float64(i)/(lineSpeeds-1)
		fullLoad[i] = EnginePoint{speed, v.FullLoad(speed)}
		if fullLoad[i].Power() > peak.Power() {
			peak = fullLoad[i]
		}
	}
	line := make([]EnginePoint, linePoints)
	for k := range line {
		power, least := peak.Power()*float64(k)/(linePoints-1), math.Inf(1)
		line[k] = peak
		for _, limit := range fullLoad {
			e := EnginePoint{limit.Speed, power / limit.Speed}
			if rate := v.FuelRate(e); e.Torque <= limit.Torque && rate < least {
				line[k], least = e, rate
			}
		}
	}
	return line
}
