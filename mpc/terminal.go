package mpc

import (
	"math"
	"slices"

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

// terminalCost values the state at the end of the horizon. It is linear in the SOC and in
// the engine's state, with the slopes of the cost-to-go.
type terminalCost struct {
	costToGo *costtogo.CostToGo
	ts       float64

	begun bool
	worth costtogo.Worth
}

func newTerminalCost(knowsRoute bool, cost costtogo.Cost, setup Setup) *terminalCost {
	var route []costtogo.Segment
	if knowsRoute {
		route = costtogo.Segments(setup.Route)
	}
	return &terminalCost{costToGo: costtogo.New(setup.Vehicle, cost, route), ts: setup.Ts}
}

func (c *terminalCost) value(s vehicle.State, road []linearize.Road) valuation {
	if !c.begun { // There is no plan yet, so the present state stands for its end.
		c.begun, c.worth = true, c.costToGo.At(costtogo.State{SOC: s.SOC, Speed: s.Speed, Grade: road[0].Grade})
	}
	gramsPerSOC := c.worth.Factor * c.costToGo.GramsPerSOC(s.SOC)
	return valuation{gramsPerSOC, c.costToGo.CostOfGram * gramsPerSOC, c.worth.Running}
}

// advance lets the factor follow the plan:
//
//	factor += Ts/factorLag × (goal − factor)
//
// The goal is the slope of the cost-to-go where the plan ends. While the engine runs on,
// the goal is the factor itself, clipped to between that slope and (1 + hysteresis) times it.
// A plan's last quarter does not count for that: with nothing beyond it, it often stops the engine.
//
// A factor of 0 jumps to the slope at once, as when a plug-in has used up its charge.
func (c *terminalCost) advance(road []linearize.Road, plan *solver.Result) {
	if c.costToGo.Drive(c.ts, road[0].Speed, road[0].Grade); plan.X == nil {
		return
	}
	end, factor, n := c.costToGo.At(c.endOf(road, plan)), c.worth.Factor, len(road)
	goal, highest := end.Factor, (1+hysteresis)*end.Factor
	if factor == 0 {
		factor = goal
	}
	if runsOn := !slices.Contains(plan.Modes[:n-n/4], 0); runsOn {
		goal = min(max(factor, goal), highest)
	}
	c.worth = costtogo.Worth{Factor: factor + min(c.ts/factorLag, 1)*(goal-factor), Running: end.Running}
}

// endOf returns the state in which a plan ends, as seen from the end of its first period.
func (c *terminalCost) endOf(road []linearize.Road, plan *solver.Result) costtogo.State {
	last := len(road) - 1
	end := costtogo.State{SOC: plan.X[last+1][xSOC], Speed: road[last].Speed, Grade: road[last].Grade, EngineOn: plan.Modes[last] == 1}
	for _, r := range road[1:] {
		end.Ahead += r.Speed * c.ts
	}
	const seconds = 2 // over which the acceleration is taken, since one short period may be all noise
	if periods := min(int(math.Ceil(seconds/c.ts)), last); periods > 0 {
		end.Acceleration = (end.Speed - road[last-periods].Speed) / (float64(periods) * c.ts)
	}
	return end
}
