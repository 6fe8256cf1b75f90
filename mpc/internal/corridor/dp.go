package corridor

import (
	"context"
	"math"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/vehicle"
)

// A tube is the part of the states that one pass of the dynamic program searches, around the
// trajectory of the pass before.
type tube struct {
	speedStep float64 // m/s
	speeds    int     // steps to either side
	lagShare  float64 // of the corridor's width, to either side
}

var tubes = [...]tube{{0.25, 28, 1}, {0.1, 20, 0.3}, {0.04, 15, 0.1}}

const (
	lagNodes = 25

	// outside is the cost, in grams, of a metre beyond the corridor at one stage. It is more than
	// any fuel that this could save, so the car leaves the corridor only if it cannot keep up.
	outside = 1

	// chargeFactor is the equivalence factor at which a hybrid about sustains its charge.
	chargeFactor = 1.03

	// A pass takes the trip in windows of so many stages, which bounds its memory. Each
	// looks a little further than it drives.
	window, lookahead = 600, 60
)

// Plan returns the car's speed and the grade where it is, at each sample. They give the least fuel
// that the search finds, with the charge at a fixed worth.
//
// It is dynamic programming over the speed, the lag and the engine's state. Each pass searches a
// finer grid in a narrower tube around the last one's trajectory, which is discrete differential
// dynamic programming (Heidari, Chow, Kokotović and Meredith 1971). So its result is no lower bound.
func (r *Route) Plan(ctx context.Context, v *vehicle.Vehicle) (speeds, grades []float64, err error) {
	p := newSpeedProgram(r, v)
	for _, tube := range tubes {
		engine := off
		for first := 0; first < len(p.stages)-1; first += window {
			stages := p.stages[first:min(first+window+lookahead+1, len(p.stages))]
			if err := p.solve(ctx, stages, tube); err != nil {
				return nil, nil, err
			}
			for k := range min(window, len(stages)-1) {
				engine = p.choose(&stages[k], &stages[k+1], engine)
			}
			for k := range stages {
				stages[k].toGo = nil
			}
		}
	}
	speeds, grades = p.track()
	return speeds, grades, nil
}

// A stage is an instant of the program. Where the trip's steps are shorter, stages are about a second apart.
type stage struct {
	sample     int
	speed, lag float64 // of the trajectory

	speeds, lags axis
	toGo         []float32 // g, by speed, then by the engine's state, then by lag
}

func (s *stage) row(speed, engine int) []float32 {
	return s.toGo[(speed*modes+engine)*lagNodes:][:lagNodes]
}

// interpolate returns the cost-to-go of a row, at a lag that is given in steps of the stage's axis.
// Beyond the axis it rises steeply, which also keeps the lag from being negative.
func (s *stage) interpolate(row []float32, steps float64) float64 {
	const steepness = 4 * outside
	switch {
	case steps <= 0:
		return float64(row[0]) - steepness*steps*s.lags.step
	case steps >= lagNodes-1:
		return float64(row[lagNodes-1]) + steepness*(steps-(lagNodes-1))*s.lags.step
	}
	j := int(steps)
	return float64(row[j]) + (steps-float64(j))*float64(row[j+1]-row[j])
}

type speedProgram struct {
	*Route
	car      powertrain
	topSpeed float64
	table    costTable
	start    float64 // g, of an engine start
	margin   float64 // m inside the corridor's far edge
	stages   []stage
}

// newSpeedProgram returns the program, with the traffic itself as its first trajectory.
func newSpeedProgram(r *Route, v *vehicle.Vehicle) *speedProgram {
	p := &speedProgram{Route: r, car: newPowertrain(v, costtogo.Cost{Fuel: 1, Start: 1})}
	_, target, _ := v.SOCWindow()
	price := chargeFactor * v.ChargePrice()
	p.car.pack, p.car.prices = v.Pack(target), Prices{GramsPerSOC: price, CostPerSOC: price}
	fuel, soc := p.car.start()
	p.topSpeed, p.start = min(r.TopSpeed, v.TopSpeed()), fuel+price*soc
	p.table = newCostTable(&p.car, p.topSpeed)

	last, stride := len(r.Speed)-1, max(int(math.Round(1/r.Ts)), 1)
	p.margin = edgeMargin
	if stride > 1 { // The samples between the stages need room too.
		p.margin *= 2
	}
	for k := 0; k < last+stride; k += stride {
		sample := min(k, last)
		p.stages = append(p.stages, stage{sample: sample, speed: min(r.Speed[sample], p.topSpeed)})
	}
	return p
}

// solve fills the cost-to-go of some stages. The last is held to the trajectory, or at the trip's end to the traffic.
func (p *speedProgram) solve(ctx context.Context, stages []stage, t tube) error {
	end := &stages[len(stages)-1]
	if end.sample == len(p.Speed)-1 {
		end.speed, end.lag = min(p.Speed[end.sample], p.topSpeed), 0
	}
	for k := range stages {
		p.lay(&stages[k], t)
	}
	const seconds = 10 // for which an error of speed counts as one of lag
	for i := range end.speeds.n {
		for j := range lagNodes {
			miss := seconds*math.Abs(p.speedAt(end, i)-end.speed) + math.Abs(end.lags.at(j)-end.lag)
			end.row(i, off)[j], end.row(i, on)[j] = float32(outside*miss), float32(outside*miss)
		}
	}
	for k := len(stages) - 2; k > 0 && ctx.Err() == nil; k-- {
		p.backUp(&stages[k], &stages[k+1])
	}
	return ctx.Err()
}

// lay puts a stage's grid in a tube around the trajectory.
func (p *speedProgram) lay(s *stage, t tube) {
	below := min(t.speeds, int(math.Ceil(s.speed/t.speedStep)))
	above := min(t.speeds, int(math.Ceil((p.topSpeed-s.speed)/t.speedStep)))
	s.speeds = axis{s.speed - float64(below)*t.speedStep, t.speedStep, below + above + 1}

	const narrowest = 0.01 // m
	width := p.mostLag(s)
	least, most := max(s.lag-t.lagShare*width, 0), min(s.lag+t.lagShare*width, max(width, s.lag))
	s.lags = axis{least, max(most-least, narrowest) / (lagNodes - 1), lagNodes}
	s.toGo = make([]float32, s.speeds.n*modes*lagNodes)
}

func (p *speedProgram) mostLag(s *stage) float64 {
	most := p.MostLag(p.Speed[s.sample])
	return most - min(p.margin, most/2)
}

func (p *speedProgram) speedAt(s *stage, i int) float64 { return clamp(s.speeds.at(i), 0, p.topSpeed) }

// moves calls visit with each way from a speed to a node of the next stage: its cost in
// grams, and the metres that it adds to the lag.
func (p *speedProgram) moves(s, next *stage, from float64, visit func(node, mode int, cost, lost float64)) {
	begin, end := p.Position[s.sample], p.Position[next.sample]
	seconds, grade := float64(next.sample-s.sample)*p.Ts, p.profile.Grade(begin-s.lag, end-next.lag)
	for node := range next.speeds.n {
		to, rates := p.speedAt(next, node), p.table.standing
		if mean := (from + to) / 2; mean > 0 {
			rates = p.table.at(mean, (to-from)/seconds+p.car.resistance(mean, grade))
		}
		tooSudden := unmet * max((from-to)/seconds-p.car.braking, 0)
		for mode, rate := range rates {
			if rate < rates[modes-1-mode]+unmet*p.table.forces.step/2 { // unless the other mode alone can do it
				visit(node, mode, seconds*(rate+tooSudden), end-begin-distance(from, to, seconds))
			}
		}
	}
}

// backUp fills a stage's cost-to-go from that of the next.
func (p *speedProgram) backUp(s, next *stage) {
	mostLag, perNode := p.mostLag(s), s.lags.step/next.lags.step
	for i := range s.speeds.n {
		var best [modes][lagNodes]float64
		for j := range lagNodes {
			best[off][j], best[on][j] = math.Inf(1), math.Inf(1)
		}
		p.moves(s, next, p.speedAt(s, i), func(node, mode int, cost, lost float64) {
			row, least := next.row(node, mode), &best[mode]
			steps := (s.lags.first + lost - next.lags.first) / next.lags.step
			for j := range least {
				if total := cost + next.interpolate(row, steps); total < least[j] {
					least[j] = total
				}
				steps += perNode
			}
		})
		for j := range lagNodes {
			penalty := outside * max(s.lags.at(j)-mostLag, 0)
			s.row(i, off)[j] = float32(penalty + min(best[off][j], best[on][j]+p.start))
			s.row(i, on)[j] = float32(penalty + min(best[off][j], best[on][j]))
		}
	}
}

// choose takes the trajectory on to the next stage by the cheapest move, and returns the engine's state in it.
func (p *speedProgram) choose(s, next *stage, was int) (engine int) {
	least := math.Inf(1)
	p.moves(s, next, s.speed, func(node, mode int, cost, lost float64) {
		cost += next.interpolate(next.row(node, mode), (s.lag+lost-next.lags.first)/next.lags.step)
		if mode == on && was == off {
			cost += p.start
		}
		if cost < least {
			least, engine, next.speed, next.lag = cost, mode, p.speedAt(next, node), s.lag+lost
		}
	})
	return engine
}

// track drives the trajectory sample by sample, within the safe speed and the car's reach. Where
// they hold it back, it then makes up the lost distance with a time constant of catchUp seconds.
func (p *speedProgram) track() (speeds, grades []float64) {
	const catchUp = 3
	// Past the end the traffic keeps its speed, for as long as the car would take to stop.
	last := len(p.Speed) - 1
	ahead := make([]linearize.Road, last+int(p.topSpeed/p.car.braking/p.Ts)+1)
	for k := range ahead {
		ahead[k].Speed = p.Speed[min(k+1, last)]
	}
	speeds, grades = make([]float64, len(p.Speed)), make([]float64, len(p.Speed))
	speeds[0] = p.stages[0].speed
	planned, lag, lost := p.samples(), 0.0, 0.0
	for k := range last {
		wanted := planned[k+1] + lost/(catchUp+p.Ts)
		if k+2 <= last && planned[k+2] == 0 {
			// The grid of speeds is too coarse to stop at the very place where a corridor has no width.
			metres := p.Position[k+2] - p.Position[k] + lag - p.MostLag(p.Speed[k+2])
			wanted = max(wanted, metres/p.Ts-speeds[k]/2)
		}
		view := View{Ts: p.Ts, Speed: speeds[k], Lag: lag, Traffic: p.Speed[k], Ahead: ahead[k:], Known: len(ahead) - k}
		speed := view.SafeSpeed(view.settle(clamp(wanted, 0, p.topSpeed)), p.car.braking)
		grade := p.grade(k, lag, speeds[k], speed)
		speeds[k+1] = p.car.v.Reach(speeds[k], speed, grade, p.Ts, &p.car.pack)

		metres := distance(speeds[k], speeds[k+1], p.Ts)
		lag, lost = p.LagAfter(k, lag, metres), lost+distance(planned[k], planned[k+1], p.Ts)-metres
		grades[k+1] = p.grade(k+1, lag+distance(0, speeds[k+1], p.Ts), speeds[k+1], speeds[k+1])
	}
	grades[0] = p.grade(0, 0, 0, 0)
	return speeds, grades
}

// samples returns the trajectory's speed at each sample.
func (p *speedProgram) samples() []float64 {
	speeds := []float64{p.stages[0].speed}
	for i := range len(p.stages) - 1 {
		s, next := &p.stages[i], &p.stages[i+1]
		for k := s.sample + 1; k <= next.sample; k++ {
			speeds = append(speeds, s.speed+(next.speed-s.speed)*float64(k-s.sample)/float64(next.sample-s.sample))
		}
	}
	return speeds
}
