package vehicle

import (
	"math"
	"testing"
)

func isNear(got, want, share float64) bool { return math.Abs(got-want) <= share*math.Abs(want) }

// Over the life that the default gives a cell, Wang's fit must lose the same 20 %.
func TestDefaultWearIsWangsFit(t *testing.T) {
	const cellAh = 2.2
	v := builtin(t, "prius-2010")
	for rate, b := range map[float64]float64{0.5: 31630, 2: 21681, 6: 12934, 10: 15512} {
		for celsius, tolerance := range map[float64]float64{25: 0.001, 45: 0.07} {
			kelvin := ZeroCelsius + celsius
			seconds := endOfLife / v.In(State{BatteryKelvin: kelvin}).wearRate(rate*v.battery.Capacity)
			dischargedAh := rate * cellAh * seconds / 3600 / 2
			lost := b * math.Exp(-(31700-370.3*rate)/(8.314*kelvin)) * math.Pow(dischargedAh, 0.55)
			if !isNear(lost, endOfLife, tolerance) {
				t.Errorf("at %g C and %g °C the fit loses %.2f %% over the life", rate, celsius, lost)
			}
		}
	}
}

func TestOwnCycleLifeWearsAsGiven(t *testing.T) {
	s := builtin(t, "prius-2010").Spec()
	s.Wear = &Wear{CRate: []float64{1}, Cycles: []float64{1000}, ActivationEnergy: new(0.0)}
	v := car(t, s)
	state, wear := State{Speed: 15, SOC: 0.8, BatteryKelvin: 310}, 0.0
	for state.SOC > 0.5 {
		step := v.Step(state, Command{Speed: 15}, 0, 1)
		state, wear = step.To, wear+step.Wear
	}
	if want := 20 * (0.8 - state.SOC) / 2 / 1000; !isNear(wear, want, 1e-9) {
		t.Errorf("wear is %g %%, want %g", wear, want)
	}
}

func TestWeightedWearInTheStageCostIsThePlants(t *testing.T) {
	const weight = 1e5
	v, from := builtin(t, "prius-1998"), State{Speed: 15, SOC: 0.6, EngineOn: true, BatteryKelvin: 315}
	weighted := v.WithWearWeight(weight).In(from)
	duty, pack := weighted.Duty(15, 15.2, 0, 1), weighted.Pack(from.SOC)
	for _, e := range []EnginePoint{{}, {200, 85}} {
		step := v.Step(from, Command{Speed: 15.2, Engine: e}, 0, 1)
		got, want := duty.Try(e, &pack).Cost, step.Fuel+weight*step.Wear
		if step.Wear <= 0 || !isNear(got, want, 1e-9) {
			t.Errorf("at %v the stage cost is %g, and the plant's %g", e, got, want)
		}
	}
}
