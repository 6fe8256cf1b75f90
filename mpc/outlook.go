package mpc

import (
	"cmp"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// An outlook stands for all that lies beyond the horizon. It is a [terminalCost] where the
// settings give charge a worth, and otherwise a mere [guard].
type outlook interface {
	// value returns the valuation for a step that begins in a state, on the road of its horizon.
	value(s vehicle.State, road []linearize.Road) valuation

	// advance moves on by the first period of that horizon, and follows the step's plan if it has one.
	advance(road []linearize.Road, plan *solver.Result)
}

// A valuation is fixed within a step. If it fell with the plan's own final SOC, the choice of
// engine periods would be a knapsack problem, with hundreds of nodes and no less fuel.
// It follows the final SOC of earlier plans instead.
type valuation struct {
	gramsPerSOC float64 // the equivalence factor at which the engine points are placed
	slope       float64 // what a unit of final SOC is worth, in the units of the objective

	// running is the share of a start's cost that a plan gets back for ending with the engine
	// on. Without it, a start that pays back in more than one horizon would never be made.
	running float64
}

func newOutlook(s Settings, cost costtogo.Cost, setup Setup) outlook {
	if s.Charge == 0 {
		return newGuard(s.Linearization, cost, setup)
	}
	return newTerminalCost(s.Route, cost, setup)
}

// stageCost returns what the settings make a second of driving cost, in a car.
func (s Settings) stageCost(v *vehicle.Vehicle) costtogo.Cost {
	_, target, _ := v.SOCWindow()
	carried := 1 / (1 - s.Gamma) // The model's fuel rate settles at this times the engine's.
	return costtogo.Cost{
		Fuel: s.Fuel * carried, FuelSquared: s.Q2 * carried * carried, SpeedSquared: s.R2, TorqueSquared: s.R3, Running: s.S,
		Start: s.Start, Charge: s.Charge, Spread: s.ChargeSpread, Target: cmp.Or(s.SOCRef, target),
	}
}
