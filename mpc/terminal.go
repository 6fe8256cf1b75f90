package mpc

import (
	"math"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// These were tuned with the constants of package costtogo, on the same cases.
const (
	// factorLag is the time constant, in seconds, with which the equivalence factor follows
	// the plans. Without it the two would chase each other.
	factorLag = 12

	// hysteresis is the share by which the factor may stay too high while the engine runs on.
	// In a steady cruise the engine then runs and rests for minutes, and not for seconds.
	hysteresis = 0.1
)

// negligible is a chance of handing over for which the cost-to-go is not looked up.
const negligible = 1e-4

// terminalCost values the states in which the plan hands over to the cost-to-go. It is linear in the SOC
// and in the engine's state, with the slopes of the cost-to-go.
type terminalCost struct {
	costToGo *costtogo.CostToGo
	v        *vehicle.Vehicle
	ts       float64
	weights  []float64

	beyond *beyond // nil unless the horizon reaches well past the plan

	begun   bool
	factor  float64
	gained  []float64        // the SOC that the last plan gained up to the end of each period
	ends    []costtogo.State // of each period of the present step
	running []float64
}

func newTerminalCost(knowsRoute bool, cost costtogo.Cost, setup Setup, weights []float64) *terminalCost {
	var route []costtogo.Segment
	if knowsRoute {
		route = costtogo.Segments(setup.Route)
	}
	n, costToGo := len(weights), costtogo.New(setup.Vehicle, cost, route)
	return &terminalCost{
		costToGo: costToGo, beyond: newBeyond(costToGo, setup.Ts, weights),
		v: setup.Vehicle, ts: setup.Ts, weights: weights,
		gained: make([]float64, n), ends: make([]costtogo.State, n), running: make([]float64, n),
	}
}

func (c *terminalCost) value(s vehicle.State, road []linearize.Road) valuation {
	if !c.begun { // There is no plan yet, so the present state stands for its end.
		worth := c.costToGo.At(costtogo.State{SOC: s.SOC, Speed: s.Speed, Grade: road[0].Grade})
		c.begun, c.factor = true, c.costToGo.Spend(s.SOC, worth.Factor)
	}
	c.setEnds(s, road)
	if c.beyond != nil {
		c.beyond.update(c.ends)
	}
	for t, end := range c.ends {
		if handOver(c.weights, t) > negligible {
			c.running[t] = c.worth(t, end).Running
		}
	}
	gramsPerSOC, costOfGram := c.factor*c.costToGo.GramsPerSOC(s.SOC), c.costToGo.CostOfGram
	return valuation{
		gramsPerSOC: gramsPerSOC, costOfGram: costOfGram, slope: costOfGram * gramsPerSOC,
		shift: costOfGram * c.v.ShiftCost(gramsPerSOC), running: c.running,
	}
}

// worth returns the slopes of the cost-to-go at the end of period t.
func (c *terminalCost) worth(t int, end costtogo.State) costtogo.Worth {
	if c.beyond != nil {
		return c.beyond.worth(t, end)
	}
	return c.costToGo.At(end)
}

// setEnds sets the state at the end of each period. Its SOC is a guess from the last plan.
func (c *terminalCost) setEnds(s vehicle.State, road []linearize.Road) {
	const seconds = 2 // over which the acceleration is taken, since one short period may be all noise
	ahead, span := 0.0, int(math.Ceil(seconds/c.ts))
	for t, r := range road {
		before, periods := s.Speed, t+1
		if t >= span {
			before, periods = road[t-span].Speed, span
		}
		ahead += r.Speed * c.ts
		c.ends[t] = costtogo.State{
			Ahead: ahead, SOC: s.SOC + c.gained[t], Grade: r.Grade,
			Speed: r.Speed, Acceleration: (r.Speed - before) / (float64(periods) * c.ts),
		}
	}
}

// advance lets the factor follow the plan:
//
//	factor += Ts/factorLag × (goal − factor)
//
// The goal is the mean slope of the cost-to-go where the plan hands over. While the engine runs on,
// the goal is the factor itself, clipped to between that slope and (1 + hysteresis) times it.
// Charge that was free takes its new worth at once, as when a plug-in has used up its own.
func (c *terminalCost) advance(road []linearize.Road, plan *solver.Result, points []vehicle.EnginePoint) {
	defer c.costToGo.Drive(c.ts, road[0].Speed, road[0].Grade)
	if plan.X == nil {
		return
	}
	lower, _, _ := c.v.SOCWindow()
	var slope, soc float64
	for t, end := range c.ends {
		end.SOC, end.EngineOn = max(plan.X[t+1][xSOC], lower), points[t].On()
		c.gained[t] = end.SOC - plan.X[0][xSOC]
		if share := handOver(c.weights, t); share > negligible {
			slope, soc = slope+share*c.worth(t, end).Factor, soc+share*end.SOC
		}
	}
	goal := c.costToGo.Spend(soc, slope)
	if c.factor <= costtogo.NearlyFree {
		c.factor = goal
	}
	if c.runsOn(points) {
		goal = min(max(c.factor, goal), (1+hysteresis)*goal)
	}
	c.factor += min(c.ts/factorLag, 1) * (goal - c.factor)
}

// runsOn reports whether a plan runs the engine for as long as it is likely to stand. Its last
// quarter does not count: with nothing beyond it, it often stops the engine.
func (c *terminalCost) runsOn(points []vehicle.EnginePoint) bool {
	n := 1
	for n < len(points) && c.weights[n] > 0.5 {
		n++
	}
	for _, e := range points[:n-n/4] {
		if !e.On() {
			return false
		}
	}
	return true
}
