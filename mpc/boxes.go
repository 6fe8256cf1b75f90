package mpc

import "math"

const (
	// The plan stays above the SOC's lower limit, since the plant would answer the
	// model's error there by slowing the car. The margin is the smaller of these, which
	// are about equal for a Prius and cover that error with room to spare.
	socMargin    = 0.01 // of the window
	energyMargin = 14   // J for each kg of the car

	// boxSlack pads bounds that merely follow from the dynamics, so that they are
	// never active.
	boxSlack = 1e-4

	paperMaxFuelRate = 45.45 // g/s, from the paper's appendix
)

// setBoxes bounds the states after the first as tightly as the model allows.
//
// The SOC window must not make the problem infeasible. Its upper limit needs no bound, since the plant
// sheds what the battery cannot take and the equivalence factor falls there. The lower one gives way
// to a plan that always exists: the first gear of each period, and the engine at its point whenever it may run.
//
// The lower limit binds only the periods that the plan still stands for. Beyond them it would make the
// choice of engine periods a knapsack problem, and the cost-to-go keeps the limit instead.
func (b *builder) setBoxes(lower float64) {
	lower += b.margin
	safe, wasOn := b.from.SOC, b.from.EngineOn
	for t := range b.problem.Periods {
		first, x, next := b.offered(t, 0), &b.problem.States[t], &b.problem.States[t+1]
		f := first.NextSOC
		safe = f.Constant + f.SOC*safe + f.Speed*first.Speed
		_, on := b.allowed(t, first)
		if on {
			safe += f.On
		}
		if on && !wasOn {
			safe += first.Start
		}
		wasOn = on

		least, most, leastFuel, mostFuel := math.Inf(1), math.Inf(-1), math.Inf(1), 0.0
		for i := 0; b.offered(t, i) != nil; i++ {
			m := b.offered(t, i)
			inGear := f // with the slopes that all gears share
			inGear.Constant += b.restingSOC(m) - b.restingSOC(first)
			inGear.On, inGear.EngineTorque = m.NextSOC.On, m.NextSOC.EngineTorque
			inGear.EngineSpeed = b.socPerEngineSpeed(m)
			// Off differs from on, at the engine's point, by On.
			least = min(least, m.Running(&inGear, x.Lower[xSOC]).Lower-max(inGear.On, 0)+first.Start)
			most = max(most, m.Running(&inGear, x.Upper[xSOC]).Upper-min(inGear.On, 0))
			fuel := m.Running(&m.FuelRate, 0)
			leastFuel, mostFuel = min(leastFuel, fuel.Lower), max(mostFuel, fuel.Upper)
		}
		next.Lower[xSOC], next.Upper[xSOC] = least-boxSlack, most+boxSlack
		if b.weights[t] >= bindingWeight {
			next.Lower[xSOC] = min(max(lower, least-boxSlack), safe-boxSlack)
		}
		next.Lower[xFuelRate] = min(0, b.s.Gamma*x.Lower[xFuelRate]+leastFuel)
		next.Upper[xFuelRate] = b.s.Gamma*x.Upper[xFuelRate] + mostFuel + boxSlack
	}
}

// setPaperBoxes bounds the states as the paper does.
func (b *builder) setPaperBoxes(lower, upper float64) {
	for t := range b.problem.Periods {
		x := &b.problem.States[t+1]
		x.Lower[xSOC], x.Upper[xSOC], x.Upper[xFuelRate] = lower, upper, paperMaxFuelRate
	}
}
