package vehicle

import "testing"

// soaked returns a standing car whose cabin is at the air's temperature.
func soaked(v *Vehicle, celsius, sun float64) State {
	kelvin := ZeroCelsius + celsius
	return State{SOC: v.battery.SOCTarget, AmbientKelvin: kelvin, CabinKelvin: kelvin, Sun: sun}
}

// stand keeps a car standing for some seconds, with its SOC held, and returns the last step.
func stand(v *Vehicle, s State, seconds int) (step Step) {
	for range seconds {
		step = v.Step(s, Command{}, 0, 1)
		s = step.To
		s.SOC = step.From.SOC
	}
	return step
}

func TestASettledCabinWorkedByHand(t *testing.T) {
	const cooling, heating = 100*13 + 850, 100 * 29 // W through the shell, and from the sun
	conventional, electric := rebuilt(t, "conventional"), builtin(t, "prius-2010").Spec()
	electric.Cabin = &Cabin{Heater: "electric", Heating: 5000, HeatingCOP: 2}
	for name, c := range map[string]struct {
		v                   *Vehicle
		celsius, sun, power float64
	}{
		"electric compressor": {car(t, electric), 35, 850, 150 + cooling/2.1},
		"belt":                {car(t, conventional), 35, 850, 150/alternatorEfficiency + cooling/2.1},
		"heat pump":           {car(t, electric), -7, 0, 150 + heating/2},
		"nothing to do":       {car(t, electric), 22, 0, 150},
	} {
		s := stand(c.v, soaked(c.v, c.celsius, c.sun), 3000)
		if !isNear(s.ClimatePower, c.power, 1e-6) || !isNear(s.To.CabinKelvin, ZeroCelsius+22, 1e-6) {
			t.Errorf("%s: %g W keep the cabin at %g K; want %g W", name, s.ClimatePower, s.To.CabinKelvin, c.power)
		}
	}
}

func TestTheEngineRunsForTheHeatThatItLoses(t *testing.T) {
	v := builtin(t, "prius-2010")
	from := v.Settled(soaked(v, -7, 0)) // It wants 2,900 W, which takes an engine at 51 °C.
	for _, c := range []struct {
		celsius     float64
		wasOn, runs bool
	}{{50, false, true}, {52, false, false}, {55, true, true}, {57, true, false}} {
		from.EngineKelvin, from.EngineOn = ZeroCelsius+c.celsius, c.wasOn
		s := v.Step(from, Command{}, 0, 1)
		duty := v.In(from).Duty(0, 0, 0, 1)
		if _, mayRest := duty.Power(EnginePoint{}); s.Engine.On() != c.runs || mayRest == c.runs {
			t.Errorf("%+v: the engine runs: %t; controllers may rest it: %t", c, s.Engine.On(), mayRest)
		}
	}

	from.EngineKelvin, from.EngineOn = ZeroCelsius+80, false
	cooler := v.Park(from, 1).EngineKelvin - v.Step(from, Command{}, 0, 1).To.EngineKelvin
	if lost := cooler * v.warmUp.heatCapacity; !isNear(lost, 2900, 1e-6) {
		t.Errorf("the engine gives the cabin %g J in a second, want 2900", lost)
	}
}
