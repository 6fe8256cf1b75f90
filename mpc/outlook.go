package mpc

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// An outlook stands for all that lies beyond the plan. It is a [terminalCost] where the
// settings give charge a worth, and otherwise a [guard], which only keeps the battery from running empty.
type outlook interface {
	// value returns the valuation for a step that begins in a state, on the road of its horizon.
	value(s vehicle.State, road []linearize.Road) valuation

	// advance moves on by the first period of that horizon, and follows the step's plan if it has one.
	// The plan's engine points are zero where the engine rests.
	advance(road []linearize.Road, plan *solver.Result, points []vehicle.EnginePoint)
}

// A valuation is fixed within a step. If it fell with the plan's own SOC, the choice of
// engine periods would be a knapsack problem, with hundreds of nodes and no less fuel.
// It follows the SOC of earlier plans instead.
type valuation struct {
	gramsPerSOC float64 // the equivalence factor at which the engine points are placed

	// In the units of the objective: a gram of fuel, a unit of SOC, and a change of gear.
	costOfGram, slope, shift float64

	// running has, for each period, the share of a start's cost that an engine which runs at its end
	// is worth. Without it, a start that pays back beyond the plan would never be made. It may be nil.
	running []float64
}

func newOutlook(s Settings, cost costtogo.Cost, setup Setup, weights []float64) outlook {
	if s.Charge == 0 {
		return newGuard(s.Linearization, cost, setup)
	}
	return newTerminalCost(s.Route, cost, setup, weights)
}

// stageCost returns what the settings make a second of driving cost, in a car.
func (s Settings) stageCost(v *vehicle.Vehicle) costtogo.Cost {
	_, target, _ := v.SOCWindow()
	carried := 1 / (1 - s.Gamma) // The model's fuel rate settles at this times the engine's.
	return costtogo.Cost{
		Fuel: s.Fuel * carried, FuelSquared: s.Q2 * carried * carried,
		SpeedSquared: s.R2, TorqueSquared: s.R3, Running: s.S,
		Start: s.Start, Charge: s.Charge, Spread: s.ChargeSpread, Target: cmp.Or(s.SOCRef, target),
	}
}

// The plan hands over to the cost-to-go at a random time, and the program minimises the expected cost. So each period
// weighs as much as the chance that the plan still stands at its start, t seconds ahead:
//
//	weight = leastWeight + (1 − leastWeight) × exp(−max(t − sure, 0) / fade)
//
// There are two reasons. A forecast that knows less than the cost-to-go's driver should give way to it. And
// one price of charge holds only while the SOC stays near: over minutes it would run the battery from limit to limit.
const (
	sureTime = 20 // s, of a true preview; a forecast from the past has none
	fadeTime = 10 // s

	leastWeight   = 0.01
	bindingWeight = 0.2 // below it, a period is no longer held to the SOC's lower limit
)

// planWeights returns the weight of each period of ts seconds.
func (s Settings) planWeights(ts float64, ownForecast bool) []float64 {
	sure, fade := float64(sureTime), float64(fadeTime)
	switch {
	case s.Charge == 0: // There is no cost-to-go to take over.
		sure = math.Inf(1)
	case ownForecast:
	case s.Forecast == Trend:
		sure = 0
	case s.Forecast == Constant: // It knows nothing beyond the step being driven.
		sure, fade = 0, math.SmallestNonzeroFloat64
	case s.Forecast == Noisy:
		sure = min(1/(s.ForecastNoise*s.ForecastNoise), sure) // until the error reaches 1 m/s
	}
	weights := make([]float64, s.Horizon)
	for t := range weights {
		weights[t] = leastWeight + (1-leastWeight)*math.Exp(-max(float64(t)*ts-sure, 0)/fade)
	}
	return weights
}

// handOver returns the chance that the cost-to-go takes over at the end of period t.
func handOver(weights []float64, t int) float64 {
	if t+1 == len(weights) {
		return weights[t]
	}
	return weights[t] - weights[t+1]
}
