package costtogo

import (
	"math"
	"sort"
)

// step is the seconds between two decisions of the program.
const step = 4

// These describe the drives in examples/routes, cut into stretches of 500 m.
const (
	// A driver speeds up at mostAcceleration, and beyond a town's speeds with a steady power.
	mostAcceleration  = 1.0 // m/s²
	accelerationPower = 8.5 // W/kg
	braking           = 1.3 // m/s²

	// At a mean speed v, the car stands for the share exp(−v / stopSpeed) of the time.
	stopSpeed = 4.5 // m/s
)

// scatters gives the standard deviation of a moving car's speed at some mean speeds, in m/s.
var scatters = [...]struct{ mean, deviation float64 }{{0, 2}, {8, 4.8}, {15, 4.8}, {23, 1.8}, {28, 1.2}}

func scatter(mean float64) float64 {
	for i := 1; i < len(scatters); i++ {
		if a, b := scatters[i-1], scatters[i]; mean < b.mean {
			return lerp(mean, a.mean, b.mean, a.deviation, b.deviation)
		}
	}
	return scatters[len(scatters)-1].deviation
}

// lerp returns y at x, on the line through (x0, y0) and (x1, y1).
func lerp(x, x0, x1, y0, y1 float64) float64 { return y0 + (x-x0)/(x1-x0)*(y1-y0) }

// A phase is what the driver was doing in the last step.
type phase int

const (
	slowing phase = iota
	holding
	speeding
	phases // their number
)

// state numbers the pairs of a level of speed and a phase.
func state(level int, p phase) int { return level*int(phases) + int(p) }

// A move is one step from a level of speed to another, and the phase that it leaves.
type move struct {
	from, to int
	phase    phase
}

// A driver is a Markov chain of the demand on the powertrain (Lin, Peng and Grizzle, 2004).
// The driver picks a goal among some levels of speed, speeds up or brakes until it is
// reached, holds it for a random time, and picks the next.
type driver struct {
	speeds []float64 // m/s of each level, from 0. One step of acceleration leads to the next.
	moves  []move    // level by level, from the hardest braking to speeding up
	first  []int     // the first move of each level, and then the number of moves

	chances [][phases]float64 // of each move, after each phase; see expect
	goals   []float64         // workspace: the chance of each level to be picked
}

// newDriver returns a driver whose highest level is at least some m/s.
func newDriver(fastest float64) *driver {
	d := &driver{speeds: []float64{0}}
	for v := 0.0; v < fastest; {
		v = min(v+mostAcceleration*step, math.Sqrt(v*v+2*accelerationPower*step))
		d.speeds = append(d.speeds, v)
	}
	for from, v := range d.speeds {
		lowest := max(from-1, 0) // The hardest braking ends at the nearest level.
		for lowest > 0 && (d.speeds[lowest-1]+d.speeds[lowest])/2 > v-braking*step {
			lowest--
		}
		d.first = append(d.first, len(d.moves))
		for to := lowest; to <= min(from+1, len(d.speeds)-1); to++ {
			p := holding // Lighter braking than the hardest has reached its goal.
			if to > from {
				p = speeding
			} else if to < from && to == lowest {
				p = slowing
			}
			d.moves = append(d.moves, move{from, to, p})
		}
	}
	d.first = append(d.first, len(d.moves))
	d.chances, d.goals = make([][phases]float64, len(d.moves)), make([]float64, len(d.speeds))
	return d
}

func (d *driver) states() int { return len(d.speeds) * int(phases) }

// expectMean sets the chances for a stretch of road with a known mean speed.
func (d *driver) expectMean(speed float64) {
	d.pickAround(speed, 0)
	for level := range d.speeds {
		d.expect(level)
	}
}

// expectEveryday sets the chances for an unknown road. The driving goes on much as it is,
// and drifts toward the usual: from the speed v, goals are picked around the mean
//
//	v + drift × (usualSpeed − v)
func (d *driver) expectEveryday() {
	for level, v := range d.speeds {
		d.pickAround(v+drift*(usualSpeed-v), leastStops)
		d.expect(level)
	}
}

// pickAround sets the goals for a mean speed: a stop, with at least some chance, or else a
// speed from the logistic distribution that makes up that mean.
func (d *driver) pickAround(mean, leastStop float64) {
	const slowest, leastChance = 1e-3, 1e-12 // m/s; neither is ever divided by zero
	mean = max(mean, slowest)
	stop := math.Exp(-mean / stopSpeed)
	centre, scale := mean/(1-stop), scatter(mean)*math.Sqrt(3)/math.Pi
	d.goals[0] = max(stop, leastStop)
	for level, below := 1, 0.0; level < len(d.speeds); level++ {
		upTo := 1.0
		if level+1 < len(d.speeds) {
			upTo = 1 / (1 + math.Exp((centre-(d.speeds[level]+d.speeds[level+1])/2)/scale))
		}
		d.goals[level], below = (1-d.goals[0])*(upTo-below)+leastChance, upTo
	}
}

// expect sets the chances of the moves from one level. The goal itself is no part of the
// state: a driver who is slowing has one of those below, and one who is speeding one above.
func (d *driver) expect(level int) {
	chances, lowest := d.chances[d.first[level]:d.first[level+1]], d.moves[d.first[level]].to
	clear(chances)
	for p, among := range [phases][2]int{slowing: {0, level + 1}, holding: {0, len(d.goals)}, speeding: {level, len(d.goals)}} {
		sum, picks := 0.0, 1.0
		for _, chance := range d.goals[among[0]:among[1]] {
			sum += chance
		}
		if phase(p) == holding {
			picks = float64(step) / holdTime
		}
		chances[level-lowest][p] = 1 - picks
		for goal := among[0]; goal < among[1]; goal++ {
			chances[min(max(goal, lowest), level+1)-lowest][p] += picks * d.goals[goal] / sum
		}
	}
}

// A weighted state is one term of an interpolation between the driver's states.
type weighted struct {
	state  int
	weight float64
}

// locate divides a car among the states around its speed and acceleration. The levels are
// weighted so that they keep its kinetic energy.
func (d *driver) locate(speed, acceleration float64) [4]weighted {
	level := min(max(sort.SearchFloat64s(d.speeds, speed)-1, 0), len(d.speeds)-2)
	below, above := d.speeds[level], d.speeds[level+1]
	up := min(lerp(speed*speed, below*below, above*above, 0, 1), 1)

	p, changing := speeding, min(acceleration*step/(above-below), 1)
	if acceleration < 0 {
		p, changing = slowing, min(-acceleration/braking, 1)
	}
	return [...]weighted{
		{state(level, holding), (1 - up) * (1 - changing)}, {state(level, p), (1 - up) * changing},
		{state(level+1, holding), up * (1 - changing)}, {state(level+1, p), up * changing},
	}
}
