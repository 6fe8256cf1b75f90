package linearize

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

// gearPersistence is the seconds for which the demand of a plan's last period is taken to go on when gears are
// compared. Without that, a shift would never pay within a short horizon.
const gearPersistence = 4

// choicePeriods is how many of the first periods offer a second gear. Further ahead it saves no
// fuel, and the nodes grow exponentially with the choices.
const choicePeriods = 20

// Costs, in grams, that keep a sequence of gears from what it should not do, and yet always leave one.
const (
	unmetCost       = 1e3 // of a period for which the gear has no power at all
	unengagableCost = 1e6 // of a period in which the plant would leave the gear
)

// A gear that cannot drive a period costs the share of unmetCost by which its engine is weaker than
// in the ablest gear, and at least leastLacking. Over the periods, that sums to about the speed lost.
const leastLacking = 0.1

// A gearbox narrows the choice of gears, so that the mixed-integer program stays small.
//
// At a fixed equivalence factor, the cheapest sequence of gears and engine states is a shortest
// path (Viterbi, 1967). Its states are the gear, whether the engine runs, and the periods
// that the gear must still be kept. Each period offers the gear on that path, so that the least time in
// gear can always be kept. The first choicePeriods also offer the cheapest of the rest for that period alone.
type gearbox struct {
	gears, hold int // a shift keeps its gear for hold periods

	now, later []float64 // the cost-to-go, by [kept][gear][engine on]
	moves      []uint8   // the best 2 × gear + on, by [period] and then likewise
	costs      []float64 // of the period at hand, by [gear][engine on]
}

func newGearbox(v *vehicle.Vehicle, ts float64, horizon int) *gearbox {
	lowest, highest := v.Gears()
	g := &gearbox{gears: highest - lowest + 1, hold: min(max(course.Steps(v.MinGearTime(), ts), 1), horizon+1)}
	states := g.hold * 2 * g.gears
	g.now, g.later, g.moves = make([]float64, states), make([]float64, states), make([]uint8, horizon*states)
	g.costs = make([]float64, 2*g.gears)
	return g
}

// chooseGears sets the gears that each period offers.
func (m *Model) chooseGears(gramsPerSOC float64) {
	g, last := m.gearbox, len(m.stages)-1
	modes, shift := 2*g.gears, m.v.ShiftCost(gramsPerSOC)
	start := m.v.StartFuel() + m.v.FuelPerEnergy()*m.v.StartEnergy()
	clear(g.now)
	for t, later := last, 0.0; t >= 0; t-- {
		weight := m.weight(t)
		m.price(t, gramsPerSOC)
		g.weigh(weight, weight-later, gearPersistence/m.ts, start)
		g.backUp(g.moves[t*len(g.now):], weight*start, weight*shift)
		later = weight
	}

	present := min(max(m.state.Gear-m.lowestGear, 0), g.gears-1)
	gear, on, kept := present, 0, min(course.Steps(m.state.GearHeld(), m.ts), g.hold-1)
	if m.state.EngineOn {
		on = 1
	}
	if !m.state.HasGear() { // The first gear of a trip costs no shift.
		gear = slices.Index(g.now[:modes], slices.Min(g.now[:modes])) / 2
	}
	for t := range m.stages {
		move := int(g.moves[t*len(g.now)+kept*modes+2*gear+on])
		kept = max(kept-1, 0)
		if move/2 != gear {
			kept = g.hold - 1
		}
		gear, on = move/2, move%2
		m.price(t, gramsPerSOC)
		m.offer(t, gear, present)
	}
}

// weight returns the weight of period t; see [Model.Weights].
func (m *Model) weight(t int) float64 {
	if m.Weights == nil {
		return 1
	}
	return m.Weights[t]
}

// price sets the cost of period t in each gear, with the engine off and on.
func (m *Model) price(t int, gramsPerSOC float64) {
	g, s, ts := m.gearbox, m.stages[t], m.ts
	for i := range s.anchors {
		a := &s.anchors[i]
		rest, run := ts*a.rest.Equivalent(gramsPerSOC), ts*(a.run.Cost-gramsPerSOC*a.run.Rate)
		switch {
		case !a.engages && t == 0, t < m.KeptOff && m.lowestGear == 0 && i > 0: // A lock-up would turn the engine.
			rest, run = math.Inf(1), unengagableCost
		case !a.engages: // While the plant keeps such a gear, it gains no speed.
			rest, run = math.Inf(1), unmetCost
		case !a.run.Met && a != s.ablest:
			lacking := 1 - a.aim.Power()/max(s.ablest.duty.Strongest().Power(), 1)
			run += unmetCost * max(lacking, leastLacking)
		}
		g.costs[2*i], g.costs[2*i+1] = rest, run
	}
}

// weigh turns the costs of the period that was last priced into expected ones:
//
//	weight × the period's cost + ending × the cost of some more periods of the same demand, in the same gear
//
// Here weight is the chance that the plan is still followed in this period, and ending that it is the plan's last.
func (g *gearbox) weigh(weight, ending, periods, start float64) {
	for gear := range g.gears {
		rest, run := g.costs[2*gear], g.costs[2*gear+1]
		resting, running := periods*rest, min(periods*run, unmetCost) // A gear that falls short is soon left.
		g.costs[2*gear] = weight*rest + ending*min(resting, running+start)
		g.costs[2*gear+1] = weight*run + ending*min(resting, running)
	}
}

// backUp is Bellman's equation over the period that was last priced.
func (g *gearbox) backUp(moves []uint8, start, shift float64) {
	g.now, g.later = g.later, g.now
	modes := 2 * g.gears
	// best returns the cheapest way to drive the period in a gear, which is then to be kept for some periods.
	best := func(gear, wasOn, kept int) (cost float64, move int) {
		later := g.later[kept*modes+2*gear:]
		rest, run := g.costs[2*gear]+later[0], g.costs[2*gear+1]+later[1]+float64(1-wasOn)*start
		if run < rest {
			return run, 2*gear + 1
		}
		return rest, 2 * gear
	}
	for wasOn := range 2 {
		shifted, into := math.Inf(1), 0
		for gear := range g.gears {
			if cost, move := best(gear, wasOn, g.hold-1); cost+shift < shifted {
				shifted, into = cost+shift, move
			}
		}
		for kept := range g.hold {
			for gear := range g.gears {
				cost, move := best(gear, wasOn, max(kept-1, 0))
				if kept == 0 && shifted < cost {
					cost, move = shifted, into
				}
				state := kept*modes + 2*gear + wasOn
				g.now[state], moves[state] = cost, uint8(move)
			}
		}
	}
}

// offer chooses the gears of period t, which was last priced. Gears count from the car's lowest.
func (m *Model) offer(t, onPath, present int) {
	g, s := m.gearbox, m.stages[t]
	leastRest, leastRun := math.Inf(1), math.Inf(1)
	for gear := range g.gears {
		leastRest, leastRun = min(leastRest, g.costs[2*gear]), min(leastRun, g.costs[2*gear+1])
	}
	for gear := range g.gears {
		regret := g.costs[2*gear+1] - leastRun
		if rest := g.costs[2*gear]; !math.IsInf(rest, 1) {
			regret = min(regret, rest-leastRest)
		}
		s.anchors[gear].regret = regret
	}

	s.chosen = append(s.chosen[:0], &s.anchors[onPath])
	// A choice for a standing car would only multiply the nodes.
	if m.Choices() == 1 || t >= choicePeriods || s.from == 0 && s.to == 0 {
		return
	}
	var other *anchor
	for gear := range s.anchors {
		a := &s.anchors[gear]
		if gear == onPath || !a.run.Met || a.regret > unmetCost/2 {
			continue
		}
		if t == 0 && gear == present { // The plan must be free not to shift.
			other = a
			break
		}
		if other == nil || a.regret < other.regret {
			other = a
		}
	}
	if other != nil {
		s.chosen = append(s.chosen, other)
	}
}

// Choices returns the most gears that the model offers for a period. A third saved no fuel, and doubled
// the time of a step. The mode [Nonlinear] plans again and again, around one sequence of gears.
func (m *Model) Choices() int {
	if m.gearbox == nil || m.mode == Nonlinear {
		return 1
	}
	return 2
}
