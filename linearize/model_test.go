package linearize

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/vehicle"
)

func builtin(t testing.TB, name string) *vehicle.Vehicle {
	t.Helper()
	v, err := vehicle.Builtin(name)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

var powerSplits = []string{"prius-2010", "prius-1998", "paper", "prius-2010-calibrated", "prius-prime-2017"}

// sample is a step of the plant whose inputs can each be nudged.
type sample struct {
	v                    *vehicle.Vehicle
	soc, from, to, grade float64
	ts                   float64
	engineSpeed, kelvin  float64 // before the step; zero for unknown, and for warm
}

func randomSample(v *vehicle.Vehicle, r *rand.Rand) sample {
	lower, _, upper := v.SOCWindow()
	s := sample{v: v, soc: lower + (upper-lower)*(0.2+0.6*r.Float64()), from: 3 + 30*r.Float64(), ts: 0.5 + r.Float64()/2}
	if v.Spec().Engine.Inertia > 0 { // Over a longer step the plant takes time to rev, which the model leaves out.
		s.ts /= 10
	}
	s.to, s.grade = s.from+s.ts*(2*r.Float64()-1), 0.02*r.NormFloat64()
	if r.IntN(2) == 0 {
		s.engineSpeed, s.kelvin = 130+100*r.Float64(), 280+70*r.Float64()
	}
	return s
}

func (s sample) state() vehicle.State {
	return vehicle.State{Speed: s.from, SOC: s.soc, EngineOn: true, EngineSpeed: s.engineSpeed, EngineKelvin: s.kelvin}
}

func (s sample) model(mode Mode, current vehicle.EnginePoint) *Period {
	m := New(s.v, mode, s.ts, 1)
	m.Update(s.state(), current, []Road{{s.to, s.grade}}, s.v.ChargePrice())
	return &m.Periods[0]
}

func (s sample) step(e vehicle.EnginePoint) vehicle.Step {
	return s.v.Step(s.state(), vehicle.Command{Speed: s.to, Engine: e}, s.grade, s.ts)
}

// faster raises the mean speed at the same wheel force, as the model's speed does.
func (s sample) faster(by float64) sample {
	force := s.v.Duty(s.from, s.to, s.grade, s.ts).Force
	s.from, s.to = s.from+by, s.to+by
	forceAt := func(shift float64) float64 { return s.v.Duty(s.from+shift, s.to-shift, s.grade, s.ts).Force }
	shift := (force - forceAt(0)) / (forceAt(1) - forceAt(0))
	s.from, s.to = s.from+shift, s.to-shift
	return s
}

// free reports whether the plant does as it is told around e.
func (s sample) free(e vehicle.EnginePoint) bool {
	for _, d := range []vehicle.EnginePoint{{Speed: 0.1, Torque: 0.1}, {Speed: -0.1, Torque: -0.1}} {
		near := e
		if e.On() {
			near = vehicle.EnginePoint{Speed: e.Speed + d.Speed, Torque: e.Torque + d.Torque}
		}
		if step := s.step(near); step.Engine != near || step.Limit != vehicle.NoLimit || math.Abs(step.BatteryPower) < 50 {
			return false // The last is the crease of a coulombic efficiency below 1.
		}
	}
	return true
}

func TestModelMatchesFiniteDifferencesOfThePlant(t *testing.T) {
	const h = 1e-4
	cars := powerSplits
	if testing.Short() {
		cars = cars[:1]
	}
	for _, name := range cars {
		for _, mode := range []Mode{Horizon, Point, Paper} {
			v, r, checked := builtin(t, name), rand.New(rand.NewPCG(1, 2)), 0
			for range 2000 {
				s := randomSample(v, r)
				e := vehicle.EnginePoint{Speed: 120 + 200*r.Float64(), Torque: 30 + 50*r.Float64()}
				if mode == Paper { // The paper's engine is steady and warm.
					s.engineSpeed, s.kelvin = 0, 0
				}
				p := s.model(mode, e)
				if mode != Paper {
					e = p.Origin
				}
				shared := e // the mode whose slopes in SOC and speed the model takes
				if mode != Paper && !p.MustRun {
					shared = vehicle.EnginePoint{}
				}
				if p.Short || !s.free(e) || !s.free(shared) {
					continue
				}
				checked++
				check := func(what string, got, want float64) {
					t.Helper()
					if math.Abs(got-want) > 1e-3*math.Abs(want)+1e-9 {
						t.Fatalf("%s, %v, %+v: %s is %g, and the plant's %g", name, mode, s, what, got, want)
					}
				}
				for _, at := range []vehicle.EnginePoint{e, shared} {
					check("SOC change", p.at(p.NextSOC, s.soc, p.Speed, at)-s.soc, s.step(at).To.SOC-s.soc)
					check("fuel", p.at(p.FuelRate, s.soc, p.Speed, at)*s.ts, s.step(at).Fuel)
				}
				difference := func(dSpeed, dTorque float64) (soc, fuel float64) {
					up := s.step(vehicle.EnginePoint{Speed: e.Speed + h*dSpeed, Torque: e.Torque + h*dTorque})
					down := s.step(vehicle.EnginePoint{Speed: e.Speed - h*dSpeed, Torque: e.Torque - h*dTorque})
					return (up.To.SOC - down.To.SOC) / (2 * h), (up.Fuel - down.Fuel) / (2 * h * s.ts)
				}
				soc, fuel := difference(1, 0)
				check("dSOC/dω", p.NextSOC.EngineSpeed, soc)
				check("dfuel/dω", p.FuelRate.EngineSpeed, fuel)
				soc, fuel = difference(0, 1)
				check("dSOC/dT", p.NextSOC.EngineTorque, soc)
				check("dfuel/dT", p.FuelRate.EngineTorque, fuel)
				// Where the plant sheds power, its differences are only the error of its bisection.
				if pack := v.Pack(s.soc); s.step(shared).BatteryPower > pack.MinPower+1 {
					check("dSOC/dV", p.NextSOC.Speed, (s.faster(h).step(shared).To.SOC-s.faster(-h).step(shared).To.SOC)/(2*h))
					up, down := s, s
					up.soc, down.soc = s.soc+h/10, s.soc-h/10
					check("dSOC/dSOC − 1", p.NextSOC.SOC-1, (up.step(shared).To.SOC-down.step(shared).To.SOC)/(h/5)-1)
				}
			}
			if checked < 40 {
				t.Errorf("%s, %v: only %d samples were clear of the limits", name, mode, checked)
			}
		}
	}
}

func TestPaperModeFollowsLaterDemandsOnItsPlane(t *testing.T) {
	v, e := builtin(t, "paper"), vehicle.EnginePoint{Speed: 200, Torque: 80}
	m := New(v, Paper, 1, 2)
	m.Update(vehicle.State{Speed: 15, SOC: 0.47}, e, []Road{{15, 0}, {15, 0.001}}, 0)
	first, second := sample{v, 0.47, 15, 15, 0, 1, 0, 0}, sample{v, 0.47, 15, 15, 0.001, 1, 0, 0}
	got := m.Periods[1].NextSOC.Constant - m.Periods[0].NextSOC.Constant
	if want := second.step(e).To.SOC - first.step(e).To.SOC; math.Abs(got/want-1) > 0.01 {
		t.Errorf("a steeper road moves the SOC by %g, and the plant's by %g", got, want)
	}
	if f := m.Periods[0].FuelRate; f.Constant >= 0 || f.On != 0 {
		t.Errorf("the fuel tangent's constant should be negative and hold in both modes: %+v", f)
	}
}

// The plant follows any engine point that the model allows, to within the model's error.
func TestBoundsAndLimitsKeepThePlantWithinItsOwn(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for _, name := range powerSplits {
		v, r, refused := builtin(t, name), rand.New(rand.NewPCG(3, 4)), 0
		for range 3000 {
			s := randomSample(v, r)
			s.to += r.Float64()
			s.engineSpeed = 0 // An engine that may take any speed can drive all that the car can.
			p := s.model(Horizon, vehicle.EnginePoint{})
			s.to = 2*p.Speed - s.from
			if off := s.step(vehicle.EnginePoint{}); p.MustRun != (off.Limit != vehicle.NoLimit || off.Engine.On()) {
				t.Fatalf("%s, %+v: MustRun is %v, but the plant did %+v", name, s, p.MustRun, off)
			}
			pick := func(x Range) float64 { return x.Lower + r.Float64()*(x.Upper-x.Lower) }
			e := vehicle.EnginePoint{Speed: p.Origin.Speed + pick(p.EngineSpeedRange), Torque: p.Origin.Torque + pick(p.EngineTorqueRange)}
			allowed := true
			for _, limit := range p.Limits {
				if limit.On > 0 {
					t.Fatalf("%s, %+v: limit %+v cuts off the period's own point", name, s, limit)
				}
				allowed = allowed && p.at(limit, 0, 0, e) <= 0
			}
			if !allowed {
				refused++
				continue
			}
			step := s.step(e)
			// One line stands for the torque limit, so it lies a little above a peak of that limit.
			trimmed := math.Abs(step.Engine.Torque-e.Torque) > 5 && p.NextSOC.EngineTorque != 0
			if trimmed || math.Abs(step.Engine.Speed-e.Speed) > 0.5 || s.to-step.To.Speed > 0.03 {
				t.Fatalf("%s, %+v: asked for %+v, and the plant did %+v", name, s, e, step)
			}
		}
		if refused == 0 && !v.PlugIn() { // A large battery meets no limit here.
			t.Errorf("%s: no limit ever bound", name)
		}
	}
}

func TestKeptPointsAreDroppedWhenTheRoadChanges(t *testing.T) {
	v, s := builtin(t, "prius-2010"), vehicle.State{Speed: 20, SOC: 0.6}
	used, fresh := New(v, Horizon, 1, 4), New(v, Horizon, 1, 4)
	used.Update(s, vehicle.EnginePoint{}, []Road{{20, 0}, {20, 0}, {20, 0}, {20, 0}}, 300)
	road := []Road{{20, 0}, {20, 0.05}, {21, 0}, {20, 0}}
	used.Update(s, vehicle.EnginePoint{}, road, 300)
	fresh.Update(s, vehicle.EnginePoint{}, road, 300)
	for i := range road {
		if got, want := used.Periods[i].NextSOC, fresh.Periods[i].NextSOC; got != want {
			t.Errorf("period %d: %+v, want %+v", i, got, want)
		}
	}
}

func TestModeNames(t *testing.T) {
	var m Mode
	if err := m.UnmarshalText([]byte("Point")); err != nil || m != Point || m.String() != "point" {
		t.Errorf("read %v, %v", m, err)
	}
	if err := m.UnmarshalText([]byte("pont")); err == nil {
		t.Error("accepted a wrong name")
	}
	if _, err := Mode(7).MarshalText(); err == nil {
		t.Error("named a mode that does not exist")
	}
}
