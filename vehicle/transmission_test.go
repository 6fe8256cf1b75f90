package vehicle

import (
	"math"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"
)

// rebuilt returns the spec of prius-2010 with another architecture.
func rebuilt(t testing.TB, architecture string) Spec {
	s := builtin(t, "prius-2010").Spec()
	s.Architecture, s.Engine.Inertia = architecture, 0.15
	s.Transmission = &Transmission{
		Ratios: []float64{3.87, 2.22, 1.37, 0.93, 0.695, 0.558}, GeneratorRatio: 1.93,
		ShiftEnergy: 700, MinGearTime: 2, DragTorque: 1,
	}
	s.Gears.FinalDrive, s.Gears.MotorReduction, s.Gears.Efficiency = 4.19, 2, 0.95
	if architecture == seriesParallel {
		s.Transmission.Ratios = []float64{1, 0.65}
	}
	s.dropUnused()
	return s
}

func car(t testing.TB, s Spec) *Vehicle {
	t.Helper()
	v, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// A random walk of commands keeps every limit and the least time in gear, and conserves energy.
func TestEveryArchitectureStaysPhysical(t *testing.T) {
	for _, architecture := range architectures[1:] {
		v, r := car(t, rebuilt(t, architecture)), rand.New(rand.NewPCG(8, 8))
		state, inGear := State{SOC: v.battery.SOCTarget}, math.Inf(1)
		var total Audit
		for range 8000 {
			dt := math.Pow(10, 1.5*r.Float64()-1.5)
			c := Command{Speed: state.Speed + dt*(2*r.NormFloat64()+0.1), Gear: r.IntN(8)}
			if r.IntN(200) == 0 {
				state.Speed, c.Speed = 0, 0
			}
			if r.IntN(4) > 0 {
				c.Engine = EnginePoint{600 * r.Float64(), 200*r.Float64() - 50}
			}
			s := v.Step(state, c, 0.03*r.NormFloat64(), dt)
			fault := unphysical(v, &s)
			if s.Shifted && inGear < v.MinGearTime()-1e-6 {
				fault = "a shift within the least time"
			}
			if fault != "" {
				t.Fatalf("%s: %s after %+v:\n%+v", architecture, fault, c, s)
			}
			if s.Shifted {
				inGear = 0
			}
			total.Add(v, &s)
			state, inGear = s.To, inGear+dt
		}
		launches := architecture == parallel || architecture == conventional
		if launches && min(total.ClutchSlip, total.SpinLoss, total.Shifts, total.EngineDrag, total.Idling) <= 0 {
			t.Errorf("%s: a term was never used: %+v", architecture, total)
		}
	}
}

func TestAParallelCarWorkedByHand(t *testing.T) {
	v := car(t, rebuilt(t, parallel))
	from := State{Speed: 20, SOC: 0.6, EngineOn: true, Gear: 4}
	s := v.Step(from, Command{Speed: 21, Engine: EnginePoint{1, 100}, Gear: 4}, 0, 1)
	perMetre := 0.93 * 4.19 / 0.31
	force := 1531*1.015 + 90.01 + 0.1983*20.5 + 0.4171*20.5*20.5
	near(t, "engine speed", s.Engine.Speed, 20.5*perMetre, 1e-9)
	near(t, "motor speed", s.MotorSpeed, 2*20.5*perMetre, 1e-9)
	near(t, "motor torque", s.MotorTorque, (force/0.95/perMetre+1+0.15*perMetre-100)/2, 1e-9)

	from.Gear = 3
	shifted := v.Step(from, Command{Speed: 21, Engine: EnginePoint{1, 100}, Gear: 4}, 0, 1)
	near(t, "the shift's power", shifted.BatteryPower-s.BatteryPower, 700, 1e-6)
	near(t, "the time left in gear", shifted.To.GearHeld(), 1, 0)

	standing := v.Step(State{SOC: 0.4}, Command{Engine: EnginePoint{100, 80}}, 0, 1)
	if standing.BatteryPower > -5000 || standing.Distance != 0 {
		t.Errorf("it does not charge in neutral: %+v", standing)
	}
}

func TestAConventionalCarIdlesSlipsAndCutsItsFuel(t *testing.T) {
	v := car(t, rebuilt(t, conventional))
	step := func(from, to float64, gear int) (s Step, a Audit) {
		s = v.Step(State{Speed: from, EngineOn: true}, Command{Speed: to, Gear: gear}, 0, 1)
		a.Add(v, &s)
		return s, a
	}
	idle, _ := step(0, 0, 1)
	near(t, "the power at idle", idle.Engine.Power(), 300/0.65, 1e-9)
	launch, audit := step(0, 1, 1)
	torque := (1531*1.015+90.01+0.1983/2+0.4171/4)*0.31/4.19/3.87/0.95 + 1
	near(t, "the launch's slip", audit.ClutchSlip, torque*(104.72-0.5/0.31*4.19*3.87), 1e-6)
	near(t, "its speed", launch.To.Speed, 1, 0)
	overrun, audit := step(20, 19, 5)
	if overrun.Fuel != 0 || audit.EngineDrag < 2000 || overrun.BrakePower <= 0 {
		t.Errorf("on the overrun: %+v", overrun)
	}
	if weak, _ := step(20, 23, 6); weak.Limit != EngineTorque {
		t.Errorf("the limit in top gear is %q", weak.Limit)
	}
}

func TestWithoutAGearThePlantTakesTheOneThatSuitsTheEngine(t *testing.T) {
	v := car(t, rebuilt(t, parallel))
	for gear, ratio := range map[int]float64{3: 1.37, 4: 0.93, 6: 0.558} {
		e := EnginePoint{20 / 0.31 * 4.19 * ratio, 60}
		if s := v.Step(State{Speed: 20, SOC: 0.6}, Command{Speed: 20, Engine: e}, 0, 1); s.Gear != gear {
			t.Errorf("gear %d at %+v, want %d", s.Gear, e, gear)
		}
	}
	if s := v.Step(State{Speed: 30, SOC: 0.6}, Command{Speed: 30, Gear: 1}, 0, 1); s.Gear != 4 {
		t.Errorf("first gear at 108 km/h became gear %d", s.Gear)
	}
}

func TestABadTransmissionNamesItsKey(t *testing.T) {
	for _, c := range []struct {
		architecture, want string
		spoil              func(*Spec)
	}{
		{parallel, "transmission.ratios: must fall", func(s *Spec) { s.Transmission.Ratios[2] = 3 }},
		{parallel, "transmission.ratios: a parallel car needs", func(s *Spec) { s.Transmission = nil }},
		{parallel, "transmission.generator_ratio: a parallel car has no use", func(s *Spec) { s.Transmission.GeneratorRatio = 2 }},
		{series, "transmission.generator_ratio: is missing", func(s *Spec) { s.Transmission = nil }},
		{series, "generator.loss_W: the generator loses all", func(s *Spec) {
			for _, row := range s.Generator.Loss {
				copy(row, slices.Repeat([]float64{9e4}, len(row)))
			}
		}},
		{series, "gears.motor_reduction: the car cannot move off", func(s *Spec) { s.Gears.MotorReduction = 0.1 }},
		{conventional, "transmission.ratios: the car cannot move off", func(s *Spec) { s.Transmission.Ratios = []float64{0.3} }},
		{conventional, "charger: a conventional car has no use", func(s *Spec) { s.Charger = &Charger{} }},
		{series, "architecture", func(s *Spec) { s.Architecture = "serial" }},
	} {
		s := rebuilt(t, c.architecture)
		c.spoil(&s)
		if _, err := New(s); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
	}
}

func TestALockUpGivesTheEngineNoFreeSpeed(t *testing.T) {
	v := car(t, rebuilt(t, seriesParallel))
	var a Audit
	state := State{Speed: 35, SOC: 0.6}
	for k := range 200 {
		s := v.Step(state, Command{Speed: 35, Engine: EnginePoint{110, 80}, Gear: 2 * (k / 20 % 2)}, -0.02, 0.1)
		a.Add(v, &s)
		state = s.To
	}
	end := state.EngineSpeed
	near(t, "the energy in the engine's inertia", a.EngineInertia, 0.15*(end*end-104.72*104.72)/2, 100)
	near(t, "the imbalance", a.Imbalance(), 0, 1e-9)
}
