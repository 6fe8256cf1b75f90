package corridor

import (
	"cmp"

	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/mpc/internal/program"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// Weights are the cost of a second of a plan: Stage, and these times the squares of the
// SOC's distance from Stage.Target, of the speed's from the traffic's, and of the acceleration.
type Weights struct {
	Stage               costtogo.Cost
	SOC, Speed, Comfort float64
}

// Planner is the MPC of a car in a corridor, but for the solver. At each step, [Planner.Build]
// writes a problem, and [Planner.Take] turns its solution into a move. Neither allocates once warm.
//
// The plant is linearized along the speeds of the last plan, with one solve a step. That is the
// real-time iteration of Diehl, Bock and Schlöder (2005).
type Planner struct {
	bounds    Bounds
	weights   Weights
	ts        float64
	gram      float64 // the cost that comes with a gram of fuel
	curves    curves
	switching program.Switching
	problem   solver.Problem

	profile  Profile // from the car to the horizon's end
	position float64 // m, of the traffic

	// The last plan, moved on by a period.
	begun  bool
	leaves bool      // the corridor
	speeds []float64 // at the start of each period, and at the end of the last
	modes  []int
}

// NewPlanner returns a planner over a horizon of some periods of ts seconds. Where the
// traffic is seen to go faster than the bounds' top speed, that speed rises with it.
func NewPlanner(v *vehicle.Vehicle, b Bounds, w Weights, ts float64, horizon int, least dwell.Timer) *Planner {
	p := &Planner{
		bounds: b, weights: w, ts: ts, gram: cmp.Or(w.Stage.OfGram(v), 1),
		curves:    newCurves(newPowertrain(v, w.Stage)),
		switching: program.NewSwitching(xWasOn, yStart, 1, least, horizon),
		speeds:    make([]float64, horizon+1), modes: make([]int, horizon),
	}
	// Beyond heaviest, the fuel has no say in the speeds anyway, and would be lost in the rounding.
	const heaviest = 1000 // g
	excess := max(w.Speed/heaviest/p.gram, w.Comfort/heaviest/p.gram, 1)
	p.weights.Speed, p.weights.Comfort = w.Speed/excess, w.Comfort/excess
	const behind = 60 // s for which the car may be on the road that the traffic has left, before the profile grows
	p.profile.stretches = make([]stretch, 0, horizon+int(behind/ts))
	p.allocate(horizon)
	return p
}

// Scarcity returns the factor by which to raise the price of charge. That price comes from a cost-to-go
// whose driver follows the traffic. One who uses the corridor brakes less, and so regenerates less,
// as far as the horizon is known.
func (p *Planner) Scarcity(view *View) float64 {
	const (
		most     = 0.05 // with which a Prius about sustains its charge on UDDS
		halfFree = 0.3  // g: the weight on speed at which the car uses half its freedom
	)
	known := float64(view.Known) / float64(len(view.Ahead))
	return 1 + most*known/(1+p.weights.Speed/p.gram/halfFree)
}

// leastFactor is the least equivalence factor of a plan. Where charge is free, as a plug-in's is
// at first, any speeds would do as well as any others. So low a factor never starts the engine.
const leastFactor = 0.6

// Build returns the problem of a step that begins in state s. A least time holds the engine as it
// is for some periods. The problem is valid until the next call.
func (p *Planner) Build(view *View, s vehicle.State, prices Prices, held int) *solver.Problem {
	least := leastFactor * p.curves.v.ChargePrice()
	prices.GramsPerSOC = max(prices.GramsPerSOC, least)
	prices.CostPerSOC = max(prices.CostPerSOC, p.gram*least)
	needsHeat := p.curves.setWeather(s)
	pack, empty := p.pack(s.SOC)
	p.curves.update(pack, prices)
	p.look(view)
	if p.leaves && !s.EngineOn { // A least rest gives way to keeping up.
		held = 0
	}
	p.write(view, s, prices, held)
	if (empty || needsHeat) && p.curves.at(p.meanSpeed(0))[on].possible {
		p.setModes(0, false, true)
	}
	return &p.problem
}

// pack returns the battery with no more power than it can give, or take, for a few seconds
// before its SOC meets a limit. Limits on a plan's own SOC would make a knapsack problem of it.
// An empty battery keeps a little power for the plan's sake, and the engine must then run at once.
func (p *Planner) pack(soc float64) (pack vehicle.Pack, empty bool) {
	const seconds, leastShare = 4, 0.1
	pack = p.curves.v.Pack(soc)
	lower, _, upper := p.curves.v.SOCWindow()
	perWatt := socPerJoule(&pack) * max(seconds, p.ts)
	if perWatt == 0 {
		return pack, false
	}
	least := leastShare * pack.MaxPower
	pack.MaxPower = clamp((soc-lower)/perWatt, least, pack.MaxPower)
	pack.MinPower = clamp((soc-upper)/perWatt, pack.MinPower, leastShare*pack.MinPower)
	return pack, pack.MaxPower == least
}

// meanSpeed returns the speed at which period t is linearized.
func (p *Planner) meanSpeed(t int) float64 { return (p.speeds[t] + p.speeds[t+1]) / 2 }

// look takes in the road ahead, and completes the speeds along which the plant is linearized.
func (p *Planner) look(view *View) {
	n := len(p.modes)
	p.profile.keep(p.position-view.Lag, p.position)
	for t := range n {
		p.profile.Extend(view.advance(t), view.Ahead[t].Grade)
	}
	for t := range view.Known + 1 {
		p.bounds.TopSpeed = min(max(p.bounds.TopSpeed, view.traffic(t)), p.curves.v.TopSpeed())
	}

	p.speeds[0] = view.Speed
	first := n
	if !p.begun {
		p.begun, first = true, 1
	}
	for t := first; t <= n; t++ {
		p.speeds[t] = clamp(p.speeds[t-1]+view.traffic(t)-view.traffic(t-1), 0, p.bounds.TopSpeed)
	}
}

// A Move is what the car is to do in one step.
type Move struct {
	Speed    float64 // m/s, at the step's end
	Grade    float64 // that it meets on the way
	EngineOn bool
}

// Take returns the first move of a plan for the last problem, and goes on by a step. Without
// a solution the move has the speed of [Bounds.Follow], and the engine is left to the caller.
func (p *Planner) Take(view *View, plan *solver.Result) Move {
	var m Move
	if plan.X == nil {
		m.Speed, p.begun = p.bounds.Follow(view, p.curves.braking), false
	} else {
		m.Speed, m.EngineOn = view.SafeSpeed(view.settle(plan.X[1][xSpeed]), p.curves.braking), plan.Modes[0] == on
		p.leaves = false
		for t, x := range plan.X[1:] {
			p.speeds[t], p.leaves = x[xSpeed], p.leaves || plan.Y[t][yExcess] > edgeMargin
		}
		copy(p.modes, plan.Modes[1:])
	}
	place := p.position - view.Lag
	m.Grade = p.profile.Grade(place, place+distance(view.Speed, m.Speed, p.ts))
	p.position += view.advance(0)
	return m
}
