package vehicle

import (
	"math"
	"math/rand/v2"
	"testing"
)

func builtin(t testing.TB, name string) *Vehicle {
	t.Helper()
	v, err := Builtin(name)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func near(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s = %.9g, want %.9g ± %g", what, got, want, tolerance)
	}
}

// The expected values follow from the paper's equations and the file's figures.
func TestCruiseWorkedByHand(t *testing.T) {
	v := builtin(t, "prius-2010")
	s := v.Step(State{Speed: 20, SOC: 0.6}, Command{Speed: 20, Engine: EnginePoint{125.66, 80}}, 0, 1)

	force := 90.01 + 0.1983*20 + 0.4171*400
	ring := 20 / 0.31 * 3.268
	near(t, "wheel power", s.WheelPower, 20*force, 1e-9)
	near(t, "motor speed", s.MotorSpeed, 2.636*ring, 1e-9)
	near(t, "motor torque", s.MotorTorque, (force*0.31/3.268/0.97-80.0*78/108)/2.636, 1e-9)
	near(t, "generator speed", s.GeneratorSpeed, 108.0/30*125.66-78.0/30*ring, 1e-9)
	near(t, "generator torque", s.GeneratorTorque, -80.0*30/108, 1e-9)
	near(t, "fuel with a start", s.Fuel, 0.6255+0.3, 1e-9)

	// About 900 W are lost in the motor and 500 W in the generator.
	near(t, "battery power", s.BatteryPower, 20*force/0.97-125.66*80+300+900+500, 60)
	current := (216.8 - math.Sqrt(216.8*216.8-4*0.453*s.BatteryPower)) / (2 * 0.453)
	near(t, "SOC", s.To.SOC, 0.6-current/(6.5*3600), 1e-12)
}

func TestEachLimitIsNamed(t *testing.T) {
	v := builtin(t, "prius-2010")
	full := EnginePoint{600, 200}
	for _, c := range []struct {
		want    Limit
		from    State
		command Command
		grade   float64
	}{
		{NoLimit, State{Speed: 10, SOC: 0.6}, Command{Speed: 11}, 0},
		{MotorTorque, State{SOC: 0.6}, Command{Speed: 30, Engine: full}, 0},
		{BatteryPower, State{Speed: 25, SOC: 0.6}, Command{Speed: 27}, 0},
		{EmptyBattery, State{Speed: 10, SOC: 0.4}, Command{Speed: 10}, 0},
		{EmptyBattery, State{Speed: 0.3, SOC: 0.4}, Command{Speed: 1}, 0.1},
		{TopSpeed, State{Speed: 50.5, SOC: 0.6}, Command{Speed: 60, Engine: full}, -0.2},
		{Braking, State{Speed: 30, SOC: 0.6}, Command{}, 0},
	} {
		s := v.Step(c.from, c.command, c.grade, 1)
		if s.Limit != c.want || (s.To.Speed == c.command.Speed) != (c.want == NoLimit) {
			t.Errorf("%+v: reached %g m/s under limit %q", c, s.To.Speed, s.Limit)
		}
	}
}

func TestFullBatteryShedsEngineTorqueAndThenBrakes(t *testing.T) {
	v := builtin(t, "prius-2010")
	full := State{Speed: 20, SOC: 0.8, EngineOn: true}
	cruise := v.Step(full, Command{Speed: 20, Engine: EnginePoint{200, 110}}, 0, 1)
	if cruise.Engine.Torque > 50 || cruise.BrakePower != 0 {
		t.Errorf("cruising: %g Nm, and %g W of brakes", cruise.Engine.Torque, cruise.BrakePower)
	}
	braking := v.Step(full, Command{Speed: 19, Engine: EnginePoint{200, 110}}, 0, 1)
	if braking.Engine.Torque != 0 || braking.BrakePower < 20e3 {
		t.Errorf("braking: %g Nm, and %g W of brakes", braking.Engine.Torque, braking.BrakePower)
	}
	near(t, "battery power", math.Abs(cruise.BatteryPower)+math.Abs(braking.BatteryPower), 0, 0.01)
}

func TestEngineIdlesToSaveTheGenerator(t *testing.T) {
	s := builtin(t, "prius-1998").Step(State{Speed: 28, SOC: 0.6}, Command{Speed: 27}, 0, 1)
	if !s.Started || s.Engine.Torque != 0 {
		t.Errorf("engine at %+v", s.Engine)
	}
	near(t, "generator speed", s.GeneratorSpeed, -576, 1e-6)
}

// Whatever is asked, every step keeps every limit and conserves energy.
func TestWildCommandsStayPhysical(t *testing.T) {
	trials := 20_000
	if testing.Short() {
		trials = 1000
	}
	for _, name := range Names() {
		v, r := builtin(t, name), rand.New(rand.NewPCG(3, 3))
		b := v.battery
		for range trials {
			from := State{Speed: v.TopSpeed() * math.Pow(r.Float64(), 3) * float64(min(r.IntN(8), 1))}
			from.SOC = clamp(b.SOCMin+(b.SOCMax-b.SOCMin)*(1.4*r.Float64()-0.2), b.SOCMin, b.SOCMax)
			c := Command{Speed: from.Speed + r.NormFloat64()*math.Pow(10, 2*r.Float64()-1)}
			if r.IntN(2) == 0 {
				c.Engine = EnginePoint{800 * r.Float64(), 250*r.Float64() - 20}
			}
			s := v.Step(from, c, 0.15*r.NormFloat64(), math.Pow(10, 3*r.Float64()-2))
			if fault := unphysical(v, &s); fault != "" {
				t.Fatalf("%s: %s after %+v:\n%+v", name, fault, c, s)
			}
		}
	}
}

func unphysical(v *Vehicle, s *Step) string {
	const slack = 1e-6
	spec, b, e := &v.spec, &v.battery, s.Engine
	var audit Audit
	audit.Add(v, s)
	leastTorque, single := 0.0, !s.joined // The means of a joined step need not lie within the curves.
	if s.Gear > 0 {
		leastTorque = -v.drag.At(e.Speed)
	}
	switch {
	case single && e.Torque > v.FullLoad(e.Speed):
		return "engine past its full load"
	case !(s.To.SOC >= b.SOCMin && s.To.SOC <= b.SOCMax):
		return "SOC outside its window"
	case !(s.To.Speed >= 0 && s.Distance >= 0 && s.BrakePower >= -slack):
		return "negative speed, distance or brake power"
	case s.BatteryPower > b.MaxDischargePower+slack || s.BatteryPower < -slack-b.MaxChargePower:
		return "battery power past its rating"
	case e.On() && (e.Speed < spec.Engine.Speed[0] || e.Speed > last(spec.Engine.Speed) || e.Torque < leastTorque):
		return "engine off its map"
	case s.MotorSpeed > spec.Motor.MaxSpeed+slack || math.Abs(s.GeneratorSpeed) > spec.Generator.MaxSpeed+slack:
		return "a machine overspeeds"
	case single && math.Abs(s.MotorTorque) > v.motor.maxTorque.At(s.MotorSpeed)+slack:
		return "motor torque past its limit"
	case single && math.Abs(s.GeneratorTorque) > v.generator.maxTorque.At(math.Abs(s.GeneratorSpeed))+slack:
		return "generator torque past its limit"
	case min(audit.EngineLoss, audit.MotorLoss, audit.GeneratorLoss, audit.BatteryLoss, audit.GearLoss, audit.ClutchSlip) < -slack:
		return "a negative loss"
	case !(audit.Imbalance() < 1e-6):
		return "energy not conserved"
	}
	return ""
}

func TestAuditNoticesAWrongStep(t *testing.T) {
	v := builtin(t, "prius-1998")
	for name, spoil := range map[string]func(*Step){
		"free charge":  func(s *Step) { s.To.SOC += 1e-4 },
		"free speed":   func(s *Step) { s.To.Speed += 0.05 },
		"free fuel":    func(s *Step) { s.Fuel *= 0.99 },
		"extra torque": func(s *Step) { s.Engine.Torque++ },
	} {
		s := v.Step(State{Speed: 15, SOC: 0.6}, Command{Speed: 15.3, Engine: EnginePoint{200, 80}}, 0.01, 1)
		spoil(&s)
		var a Audit
		if a.Add(v, &s); a.Imbalance() < 1e-3 {
			t.Errorf("%s leaves an imbalance of only %g", name, a.Imbalance())
		}
	}
}

func TestAuditedBatteryEnergyIsTheStoredEnergy(t *testing.T) {
	v := builtin(t, "prius-2010")
	var a Audit
	state := State{Speed: 15, SOC: 0.8}
	for range 400 {
		s := v.Step(state, Command{Speed: 15}, 0, 1)
		a.Add(v, &s)
		state = s.To
	}
	near(t, "energy drawn", a.Battery, v.StoredEnergy(state.SOC, 0.8), 1e-4*a.Battery)
}

func TestBestIsAsGoodAsASearchOfTheWholeMap(t *testing.T) {
	if testing.Short() {
		t.Skip("searches whole maps")
	}
	for _, name := range Names() {
		v, r := builtin(t, name), rand.New(rand.NewPCG(4, 4))
		pack := v.Pack(0.5)
		const trials = 200
		var excess float64
		for range trials {
			speed := 35 * r.Float64()
			d := v.Duty(speed, v.Reach(speed, speed+r.Float64(), 0, 1, &pack), 0, 1)
			factor := v.ChargePrice() * (0.8 + 0.4*r.Float64())
			least := math.Inf(1)
			for w := 80.0; w <= 600; w += 5 {
				for torque := 0.0; torque <= 170; torque += 2 {
					least = min(least, d.Cost(d.Nearest(EnginePoint{w, torque}), &pack, factor))
				}
			}
			_, cost := d.Best(&pack, factor)
			excess += max(cost-least, 0) / trials
		}
		if !(excess < 0.002) {
			t.Errorf("%s: Best wastes %g g/s on average", name, excess)
		}
	}
}

func TestReachAgreesWithThePlant(t *testing.T) {
	v := builtin(t, "prius-2010")
	pack := v.Pack(0.6)
	for _, from := range []float64{0, 5, 15, 30, 45} {
		reach := v.Reach(from, 60, 0.02, 1, &pack)
		d := v.Duty(from, reach, 0.02, 1)
		s := v.Step(State{Speed: from, SOC: 0.6}, Command{Speed: 60, Engine: d.Strongest()}, 0.02, 1)
		near(t, "speed reached", s.To.Speed, reach, 1e-3)
	}
}

// The figures are those published for the car's engine.
func TestEnginePeaks(t *testing.T) {
	v := builtin(t, "prius-2010")
	line, best := v.EfficientLine(), 0.0
	for _, e := range line {
		best = max(best, v.Efficiency(e))
	}
	near(t, "peak efficiency", best, 0.385, 0.01)
	near(t, "peak power", line[len(line)-1].Power(), 73e3, 1e3)
}

func BenchmarkStep(b *testing.B) {
	v := builtin(b, "prius-2010")
	for b.Loop() {
		v.Step(State{Speed: 20, SOC: 0.6}, Command{Speed: 20.3, Engine: EnginePoint{160, 95}}, 0, 1)
	}
}

// The brakes must not hide a table whose torques do not follow from its speeds.
func TestAuditNoticesAWrongTorqueWhileTheBrakesAct(t *testing.T) {
	v := builtin(t, "prius-2010")
	v.transmission[0].toOutput *= 0.9
	v.spec.Chassis.RegenFadeSpeed = 15
	s := v.Step(State{Speed: 8, SOC: 0.6}, Command{Speed: 7, Engine: EnginePoint{150, 60}}, 0, 1)
	var a Audit
	a.Add(v, &s)
	if s.BrakePower < 1000 || a.Imbalance() < 1e-3 {
		t.Errorf("%g W of brakes, and an imbalance of only %g", s.BrakePower, a.Imbalance())
	}
}
