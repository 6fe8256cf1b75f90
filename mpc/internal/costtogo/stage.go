package costtogo

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// A stage is a kind of driving, as the battery sees it: drain[j] is the mean power in W
// that leaves the store under a controller whose equivalence factor is factors[j].
type stage struct{ drain [levels]float64 }

// A mean speed hides the stops and the changes of speed, in which the engine rests and
// the battery regenerates. So a stage is driven as a sine wave around its mean speed.
const (
	swingPeriod  = 60 // s
	swingSamples = 12
)

// swings gives the wave's amplitude at some mean speeds, in m/s. Each about matches the mean
// work of acceleration, 2 × speed × amplitude / swingPeriod, in the stretches of 500 m of
// examples/routes that have that speed. Below the first, the car stands for a share of the time.
var swings = [...]struct{ speed, amplitude float64 }{{7, 7}, {13, 6}, {20, 2.2}, {26, 1.1}}

func amplitude(speed float64) float64 {
	for i := 1; i < len(swings); i++ {
		if a, b := swings[i-1], swings[i]; speed < b.speed {
			return lerp(speed, a.speed, b.speed, a.amplitude, b.amplitude)
		}
	}
	return swings[len(swings)-1].amplitude
}

// A drive is a stretch of road of which only means are known.
type drive struct{ speed, acceleration, grade float64 }

// A sampler drives stages as the controller would, one duty at a time.
type sampler struct {
	v      *vehicle.Vehicle
	cost   *Cost
	pack   vehicle.Pack
	perSOC float64 // J
	line   []vehicle.EnginePoint
	menu   []option
	run    float64 // s for which the engine runs, in the present drive
}

func newSampler(v *vehicle.Vehicle, cost *Cost) *sampler {
	store := newStore(v, cost.Target, 0)
	return &sampler{v: v, cost: cost, pack: v.Pack(cost.Target), perSOC: store.perSOC(cost.Target), line: v.EfficientLine()}
}

// An option is one way to meet a duty.
type option struct {
	point vehicle.EnginePoint
	fuel  float64 // g/s
	drain float64 // W out of the store
}

// eachDuty calls f with each duty of a drive, and its share of the time.
func (s *sampler) eachDuty(d drive, f func(duty *vehicle.Duty, share float64)) {
	s.run = runLength * max(d.speed, swings[0].speed)
	moving := min(d.speed/swings[0].speed, 1)
	if moving < 1 {
		standing := s.v.Duty(0, 0, 0, 1)
		f(&standing, 1-moving)
	}
	mean := max(d.speed, swings[0].speed)
	swing := amplitude(mean)
	for k := range swingSamples {
		sin, cos := math.Sincos(2 * math.Pi * (float64(k) + 0.5) / swingSamples)
		speed, rise := mean+swing*sin, d.acceleration+swing*cos*2*math.Pi/swingPeriod
		from := min(max(speed-rise/2, 0), s.v.TopSpeed())
		duty := s.v.Duty(from, s.v.Reach(from, from+rise, d.grade, 1, &s.pack), d.grade, 1)
		f(&duty, moving/swingSamples)
	}
}

// option returns what an engine point does, and whether it meets the duty.
func (s *sampler) option(duty *vehicle.Duty, e vehicle.EnginePoint) (option, bool) {
	power, ok := duty.Power(e)
	return option{e, s.v.FuelRate(e), -s.perSOC * s.pack.Rate(min(power, s.pack.MaxPower))}, ok && power <= s.pack.MaxPower
}

// list fills the menu with the running points of a duty, along the engine's efficient line.
func (s *sampler) list(duty *vehicle.Duty) {
	s.menu = s.menu[:0]
	for i := 0; i < len(s.line); i += 1 + i/12 { // Most driving is done at low power.
		if o, ok := s.option(duty, duty.Nearest(s.line[i])); ok {
			s.menu = append(s.menu, o)
		}
	}
	strongest, _ := s.option(duty, duty.Strongest())
	s.menu = append(s.menu, strongest)
}

// choose returns the option of the menu with the least fuel at an equivalence factor.
// That is where the MPC linearizes, whatever its weights.
func (s *sampler) choose(factor float64) *option {
	perJoule := factor * s.v.FuelPerEnergy()
	best, least := 0, math.Inf(1)
	for i := range s.menu {
		if cost := s.menu[i].fuel + perJoule*s.menu[i].drain; cost < least {
			best, least = i, cost
		}
	}
	return &s.menu[best]
}

// runLength is the seconds for which the engine runs after a start, for each m/s of mean
// speed. That is about one block in town, and over a minute on the open road.
const runLength = 3

// running returns the stage cost of a second at an option.
func (s *sampler) running(o *option) float64 {
	return s.cost.Rate(o.point, o.fuel) + s.cost.Start*s.v.StartFuel()/s.run
}

// costOfGram returns the stage cost of a gram of fuel, over the duties of everyday driving.
func (s *sampler) costOfGram() float64 {
	var cost, fuel float64
	for _, d := range everyday {
		s.eachDuty(d, func(duty *vehicle.Duty, share float64) {
			if duty.Force > 0 {
				s.list(duty)
				o := s.choose(1)
				cost, fuel = cost+share*s.running(o), fuel+share*o.fuel
			}
		})
	}
	return cost / fuel
}

// stage returns the stage in which some drives take equal shares of the time. At each
// duty the engine runs if its stage cost is below the worth of the charge that it saves.
func (s *sampler) stage(costOfGram float64, drives ...drive) (st stage) {
	for _, d := range drives {
		s.eachDuty(d, func(duty *vehicle.Duty, share float64) {
			s.list(duty)
			off, electric := s.option(duty, vehicle.EnginePoint{})
			least := math.Inf(1)
			for j, factor := range factors {
				o := s.choose(factor)
				if electric && s.running(o) >= costOfGram*factor*s.v.FuelPerEnergy()*(off.drain-o.drain) {
					o = &off
				}
				least = min(least, o.drain) // Dearer charge is never used faster.
				st.drain[j] += share * least / float64(len(drives))
			}
		})
	}
	return st
}

// drainAt returns the drain at any equivalence factor.
func (s *stage) drainAt(factor float64) float64 {
	j := 1
	for j < levels-1 && factors[j] < factor {
		j++
	}
	return lerp(factor, factors[j-1], factors[j], s.drain[j-1], s.drain[j])
}
