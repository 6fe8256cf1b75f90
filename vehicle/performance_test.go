package vehicle

import (
	"fmt"
	"testing"
)

// fullThrottle drives with the strongest engine point and the best gear up to highest
// until done, and returns the last step and the time.
func fullThrottle(v *Vehicle, highest int, s State, grade, dt float64, done func(Step, float64) bool) (Step, float64) {
	for t := dt; ; t += dt {
		var step Step
		for gear, _ := v.Gears(); gear <= highest; gear++ { // Every gear is tried on the plant.
			tried := v.Step(s, Command{Speed: 200, Engine: EnginePoint{v.line[len(v.line)-1].Speed, 1e4}, Gear: gear}, grade, dt)
			if tried.To.Speed >= step.To.Speed {
				step = tried
			}
		}
		if done(step, t) {
			return step, t
		}
		s = step.To
	}
}

func TestPerformanceAgreesWithADrive(t *testing.T) {
	if testing.Short() {
		t.Skip("tries every gear at every step")
	}
	cars := map[string]*Vehicle{}
	for _, name := range Names() {
		cars[name] = mustLoad(t, name)
	}
	for architecture := range onPriusAs {
		cars[architecture] = mustLoad(t, fileWith(t, fileAs(architecture)))
	}
	for name, v := range cars {
		p := v.Performance()
		empty, soc, full := v.SOCWindow()
		if v.PlugIn() {
			soc = full
		}
		// A lock-up may pull harder for one step and then be held, so the car is also driven without one.
		lowest, highest := v.Gears()
		there := func(s Step, t float64) bool { return s.To.Speed >= 100/3.6 || t > 20 }
		_, seconds := fullThrottle(v, highest, State{SOC: soc, Gear: lowest}, 0, 0.02, there)
		_, unshifted := fullThrottle(v, lowest, State{SOC: soc}, 0, 0.02, there)
		seconds = min(seconds, unshifted)
		wantNear(t, name+"'s time to 100 km/h", p.Acceleration, seconds, 0.02)

		// With an empty battery the car settles at the speed that it can sustain.
		settled := func(_ Step, t float64) bool { return t > 600 }
		level, _ := fullThrottle(v, highest, State{SOC: empty}, 0, 1, settled)
		wantNear(t, name+"'s top speed", p.TopSpeed, level.To.Speed, 0.01)
		climb, _ := fullThrottle(v, highest, State{SOC: empty, Speed: 25, EngineOn: true}, p.Gradeability, 1, settled)
		wantNear(t, fmt.Sprintf("%s's speed on %.1f %%", name, 100*p.Gradeability), climb.To.Speed, 25, 0.01)
	}
}

func TestPerformanceOfAFeebleCar(t *testing.T) {
	p := mustLoad(t, "prius-2010", changesOf("engine.power_kW=5 battery.scale=0.1")).Performance()
	if p.Acceleration != 600 || p.TopSpeed > 25 || p.Gradeability >= 0 {
		t.Errorf("a car of 5 kW has %+v", p)
	}
}

func BenchmarkPerformance(b *testing.B) {
	v, _ := Builtin("prius-2010-calibrated")
	for b.Loop() {
		v.Performance()
	}
}
