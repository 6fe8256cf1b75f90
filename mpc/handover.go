package mpc

import (
	"math"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

// setValuation credits the SOC gained, a running engine and a good gear, wherever the cost-to-go takes over. It does
// not credit the SOC itself, so that the objective is about the horizon's corrected fuel, and its gaps mean something.
func (b *builder) setValuation(v valuation) {
	b.problem.Constant = v.slope * b.from.SOC
	for t := range b.problem.Periods {
		p, x, share := &b.problem.Periods[t], &b.problem.States[t+1], handOver(b.weights, t)
		x.Linear[xSOC] = -share * v.slope
		b.addOtherCost(t, v.costOfGram)
		if b.switching != nil && v.running != nil && share > negligible {
			x.Linear[xWasOn] = -share * b.worthOfRunning(t, v)
		}
		if b.shifting == nil {
			continue
		}
		p.Linear[b.shifting.Shift] = b.weights[t] * v.shift
		for i := 1; b.offered(t, i) != nil; i++ {
			lasting := share * v.costOfGram * (b.offered(t, i).Lasting - b.offered(t, 0).Lasting)
			p.S[b.modes.On(i)] += lasting
			p.S[b.modes.Off(i)] += lasting
		}
	}
}

// demandPersistence is the seconds for which a period's demand is taken to go on when a running engine is valued.
// The cost-to-go averages over all that a driver may do next, which seldom repays a whole start. Without
// this, a plan that hands over early would start the engine late.
const demandPersistence = 2

// worthOfRunning returns what an engine that runs at the end of period t is worth:
//
//	clip(share × start + demandPersistence × what running saves in a second of that period, 0, start)
//
// The share is that of the cost-to-go. A start costs its fuel, its
// charge, and what the engine then spends on revving up.
func (b *builder) worthOfRunning(t int, v valuation) float64 {
	cost := func(o vehicle.Outcome) float64 { return b.cost.Rate(o) - v.slope*o.Rate }
	m, revving := b.offered(t, 0), 0.0
	for k := max(t+1-course.Steps(demandPersistence, b.ts), 0); k <= t; k++ {
		revving += b.ts * (cost(b.offered(k, 0).AtOrigin) - cost(b.offered(k, 0).Steady))
	}
	start, saving := b.startCost-v.slope*m.Start+max(revving, 0), cost(m.Resting)-cost(m.Steady)
	if m.MustRun {
		saving = math.Inf(1)
	}
	return min(max(v.running[t]*start+demandPersistence*saving, 0), start)
}
