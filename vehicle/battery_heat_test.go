package vehicle

import (
	"math"
	"testing"
)

func TestTheBatteryKeepsTheHeatOfItsLosses(t *testing.T) {
	spec := builtin(t, "prius-1998").Spec()
	spec.BatteryHeat = &BatteryHeat{HeatCapacity: 30e3, Conductance: 0.1}
	v := car(t, spec)
	const start = ZeroCelsius + 22
	state := State{Speed: 20, SOC: 0.6, BatteryKelvin: start}
	var audit Audit
	for k := range 120 {
		s := v.Step(state, Command{Speed: 20, Engine: EnginePoint{float64(k / 20 % 2 * 250), 80}}, 0, 1)
		audit.Add(v, &s)
		state = s.To
	}
	if stored := 30e3 * (state.BatteryKelvin - start); !isNear(stored, audit.BatteryLoss, 1e-3) {
		t.Errorf("the battery holds %g J of heat, and lost %g", stored, audit.BatteryLoss)
	}
	left := (v.Park(state, 30e3/0.1).BatteryKelvin - start) / (state.BatteryKelvin - start)
	if !isNear(left, 1/math.E, 1e-9) {
		t.Errorf("one time constant of parking leaves %g of the heat", left)
	}
}

func TestLimitsFollowTheSOCAndTheTemperature(t *testing.T) {
	spec := builtin(t, "prius-prime-2017").Spec()
	b := &spec.Battery
	b.LimitSOC, b.DischargeShare, b.ChargeShare = []float64{0.2, 0.7}, []float64{0.5, 1}, []float64{1, 0.25}
	spec.BatteryHeat = &BatteryHeat{
		Temperature: []float64{0, 25}, ResistanceFactor: []float64{2, 1}, DischargeFactor: []float64{0.8, 1},
		ChargeFactor: []float64{0.1, 1},
	}
	v := car(t, spec)
	for _, c := range []struct{ soc, kelvin, least, most, resistance float64 }{
		{0.2, 0, -40e3, 30e3, 0.17}, {0.8, 0, -10e3, 60e3, 0.15},
		{0.2, 260, -4e3, 24e3, 0.34}, {0.8, 300, -10e3, 60e3, 0.15},
	} {
		p := v.In(State{BatteryKelvin: c.kelvin}).Pack(c.soc)
		if !isNear(p.MinPower, c.least, 1e-9) || !isNear(p.MaxPower, c.most, 1e-9) ||
			!isNear(p.discharge.resistance, c.resistance, 1e-9) {
			t.Errorf("%+v: got %g to %g W, and %g ohm", c, p.MinPower, p.MaxPower, p.discharge.resistance)
		}
	}
}
