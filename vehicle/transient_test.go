package vehicle

import (
	"math"
	"math/rand/v2"
	"testing"
)

// realistic returns a built-in car with all the optional physics.
func realistic(t testing.TB, name string, change func(*Spec)) *Vehicle {
	t.Helper()
	s := builtin(t, name).Spec()
	s.Engine.Inertia, s.Engine.MaxSpeedRate, s.Engine.StartEnergy = 0.19, 200, 1000
	s.Chassis.RegenFadeSpeed, s.Chassis.Grip, s.Thermal = 4, 0.35, &Thermal{}
	if change != nil {
		change(&s)
	}
	v, err := New(s)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

func randomState(v *Vehicle, r *rand.Rand) State {
	b := &v.spec.Battery
	s := State{Speed: v.TopSpeed() * math.Pow(r.Float64(), 3) * float64(min(r.IntN(8), 1)), EngineKelvin: 250 + 130*r.Float64()}
	s.SOC = clamp(b.SOCMin+(b.SOCMax-b.SOCMin)*(1.4*r.Float64()-0.2), b.SOCMin, b.SOCMax)
	if d := v.Duty(s.Speed, s.Speed, 0, 1); d.mustRun || r.IntN(4) > 0 {
		s.EngineOn, s.EngineSpeed = true, d.slowest+r.Float64()*(d.fastest-d.slowest)
	}
	return s
}

func TestWildCommandsStayPhysicalWithTransients(t *testing.T) {
	trials := 20_000
	if testing.Short() {
		trials = 2000
	}
	for _, name := range []string{"prius-2010", "prius-1998", "paper"} {
		for _, rate := range []float64{200, 0} {
			v, r := realistic(t, name, func(s *Spec) { s.Engine.MaxSpeedRate = rate }), rand.New(rand.NewPCG(5, 5))
			for range trials {
				from := randomState(v, r)
				c := Command{Speed: from.Speed + r.NormFloat64()*math.Pow(10, 2*r.Float64()-1)}
				if r.IntN(4) > 0 {
					c.Engine = EnginePoint{800 * r.Float64(), 250*r.Float64() - 50}
				}
				s := v.Step(from, c, 0.15*r.NormFloat64(), math.Pow(10, 3*r.Float64()-2))
				fault := unphysical(v, &s)
				ranOn := from.EngineOn && s.Engine.On() && !s.Started // It may stall and start again within a step.
				if rate > 0 && ranOn && math.Abs(s.Engine.Speed-from.EngineSpeed) > rate*s.Duration+1e-9 {
					fault = "the engine's speed changes too fast"
				}
				if fault != "" {
					t.Fatalf("%s: %s after %+v:\n%+v", name, fault, c, s)
				}
			}
		}
	}
}

func TestDutyAfterAStateForetellsTheStep(t *testing.T) {
	v, r := realistic(t, "prius-2010", nil), rand.New(rand.NewPCG(6, 6))
	compared := 0
	for range 3000 {
		from, dt := randomState(v, r), math.Pow(10, r.Float64()-2)
		from.SOC = 0.6
		to, pack := clamp(from.Speed+dt*r.NormFloat64(), 0, v.TopSpeed()), v.Pack(from.SOC)
		d := v.Duty(from.Speed, to, 0, dt).After(from)
		e := d.Nearest(EnginePoint{600 * r.Float64(), 150 * r.Float64()})
		power, ok := d.Power(e)
		if !ok || power > pack.MaxPower || power < pack.MinPower || to < from.Speed-9*dt {
			continue
		}
		compared++
		s := v.Step(from, Command{Speed: to, Engine: e}, 0, dt)
		if s.Started {
			s.Fuel -= v.StartFuel()
		}
		if s.Engine != e || s.To.Speed != to {
			t.Fatalf("%+v became %+v", e, s)
		}
		near(t, "battery power", s.BatteryPower, power, 1e-9)
		near(t, "cost", d.Cost(e, &pack, 200)*dt, s.Fuel+200*(from.SOC-s.To.SOC), 1e-9)
	}
	if compared < 1000 {
		t.Errorf("only %d steps were compared", compared)
	}
}

func TestTangentsAfterAStateMatchFiniteDifferences(t *testing.T) {
	v, r := realistic(t, "prius-2010", nil), rand.New(rand.NewPCG(7, 7))
	for range 500 {
		from := State{EngineOn: r.IntN(3) > 0, EngineSpeed: 130 + 100*r.Float64(), EngineKelvin: 290}
		x := [4]float64{0.5 + 15*r.Float64()*r.Float64(), 1500 * r.NormFloat64(), 110 + 80*r.Float64(), 10 + 90*r.Float64()}
		at := func(x [4]float64) (power, fuel Tangent) {
			d := Duty{v: v, row: &v.transmission[0], dt: 1}
			d.demand(x[0], x[1])
			d = d.After(from)
			return d.Tangents(EnginePoint{x[2], x[3]})
		}
		power, fuel := at(x)
		slopes := func(t Tangent) [4]float64 { return [4]float64{t.Speed, t.Force, t.EngineSpeed, t.EngineTorque} }
		for i := range x {
			const h = 1e-5
			above, below := x, x
			above[i], below[i] = x[i]+h, x[i]-h
			p1, f1 := at(above)
			p0, f0 := at(below)
			near(t, "slope of power", slopes(power)[i], (p1.Value-p0.Value)/(2*h), 1e-2)
			near(t, "slope of fuel", slopes(fuel)[i], (f1.Value-f0.Value)/(2*h), 1e-6)
		}
	}
}

func TestRevvingUpWorkedByHand(t *testing.T) {
	v := realistic(t, "prius-2010", nil)
	s := v.Step(State{Speed: 20, SOC: 0.6, EngineOn: true, EngineSpeed: 120}, Command{Speed: 20, Engine: EnginePoint{500, 80}}, 0, 0.1)
	near(t, "engine speed", s.Engine.Speed, 120+200*0.1, 1e-9)
	work := 0.19 * (140*140 - 120*120) / 2
	near(t, "generator torque", s.GeneratorTorque, -(80-work/0.1/140)*30/108, 1e-9)

	unknown := v.Step(State{Speed: 20, SOC: 0.6, EngineOn: true}, Command{Speed: 20, Engine: EnginePoint{300, 80}}, 0, 0.5)
	near(t, "speed after an unknown one", unknown.Engine.Speed, 300, 0)
	near(t, "its generator torque", unknown.GeneratorTorque, -80.0*30/108, 1e-9)
}

func TestAStartTakesTheSameEnergyAtAnyTimeStep(t *testing.T) {
	v := realistic(t, "prius-2010", nil)
	for _, dt := range []float64{0.01, 0.3, 1} {
		var a Audit
		state := State{Speed: 10, SOC: 0.4} // An empty battery must not prevent it.
		for k := range int(2 / dt) {
			s := v.Step(state, Command{Speed: 10, Engine: EnginePoint{300, 100}}, 0, dt)
			if k == 0 {
				near(t, "first speed", s.Engine.Speed, min(104.72+200*dt, 300), 1e-9)
			}
			a.Add(v, &s)
			state = s.To
		}
		near(t, "cranking", a.Cranking, 1000+0.19*104.72*104.72/2, 1e-6)
		near(t, "inertia", a.EngineInertia, 0.19*(300*300-104.72*104.72)/2, 1e-6)
	}
}

func TestEngineWarmsUpAndCools(t *testing.T) {
	v := realistic(t, "prius-2010", func(s *Spec) {
		s.Thermal = &Thermal{HeatCapacity: 6e4, HeatFraction: 0.4, CoolingTime: 3600, Thermostat: 90, ColdFuelFactor: 1.5}
	})
	cruise := Command{Speed: 20, Engine: EnginePoint{125.66, 80}}
	state := State{Speed: 20, SOC: 0.6, EngineOn: true, EngineKelvin: ZeroCelsius + 20, AmbientKelvin: ZeroCelsius + 20}
	s := v.Step(state, cruise, 0, 1)
	near(t, "cold fuel", s.Fuel, 1.5*0.6255, 1e-9)
	near(t, "rise", s.To.EngineKelvin-state.EngineKelvin, 0.4*(1.5*0.6255*42900-125.66*80)/6e4, 1e-9)
	for range 2000 {
		s = v.Step(s.To, cruise, 0, 1)
	}
	near(t, "warm temperature", s.To.EngineKelvin, ZeroCelsius+90, 1e-9)
	parked := v.Park(s.To, 3600)
	near(t, "temperature after a time constant", parked.EngineKelvin, ZeroCelsius+20+70/math.E, 1e-9)
	if parked.EngineOn || parked.SOC != s.To.SOC {
		t.Errorf("parked: %+v", parked)
	}
	if s := builtin(t, "prius-2010").Park(State{}, 1e5); s.EngineKelvin != 0 {
		t.Errorf("a car without a thermal model cools to %g K", s.EngineKelvin)
	}
}

func TestRegenerationFadesAtLowSpeed(t *testing.T) {
	v := realistic(t, "prius-2010", nil)
	for speed, friction := range map[float64]float64{2: 0.5, 4: 0, 8: 0} {
		s := v.Step(State{Speed: speed + 0.5, SOC: 0.6}, Command{Speed: speed - 0.5}, 0, 1)
		near(t, "share of the friction brakes", -s.BrakePower/s.WheelPower, friction, 1e-9)
	}
}

func TestGripLimitsAStrongCar(t *testing.T) {
	for grip, want := range map[float64]float64{0: 0.9, 0.3: 0.3} {
		s := builtin(t, "prius-2010").Spec()
		s.Chassis.Grip, s.Gears.FinalDrive = grip, 12
		v, err := New(s)
		if err != nil {
			t.Fatal(err)
		}
		step, pack := v.Step(State{SOC: 0.6}, Command{Speed: 30, Engine: EnginePoint{300, 100}}, 0.2, 0.1), v.Pack(0.6)
		if step.Limit != Grip {
			t.Errorf("the limit is %q", step.Limit)
		}
		near(t, "force over weight", step.WheelPower/(step.To.Speed/2)/(1531*9.81), want*math.Cos(math.Atan(0.2)), 1e-5)
		near(t, "reach", v.Reach(0, 30, 0.2, 0.1, &pack), step.To.Speed, 1e-5)
	}
}

func TestTheSameCommandsBurnTheSameFuelAtAnyTimeStep(t *testing.T) {
	v := realistic(t, "prius-2010", nil)
	drive := func(parts int) float64 {
		r, state, fuel := rand.New(rand.NewPCG(9, 9)), State{Speed: 20, SOC: 0.6}, 0.0
		for range 100 {
			c := Command{Speed: 20, Engine: EnginePoint{float64(r.IntN(5)) * 80, 60}}
			for range parts {
				s := v.Step(state, c, 0, 1/float64(parts))
				state, fuel = s.To, fuel+s.Fuel
			}
		}
		return fuel + v.ChargePrice()*(0.6-state.SOC)
	}
	near(t, "fuel at 1 s over that at 0.1 s", drive(1)/drive(10), 1, 0.002)
}
