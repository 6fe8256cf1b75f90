package mpc

import (
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// A barrier keeps the SOC off its lower limit. There, the choice of engine periods would
// be a knapsack problem.
//
//	barrier = barrierHeight × depth²
//
// is an equivalence factor, where depth is the share of the way from the top of a zone
// down to the limit. The zone holds barrierSeconds of the battery's full power.
// At 3 times its worth, charge is made with all the power that the engine can spare.
const (
	barrierHeight  = 3
	barrierSeconds = 20
)

// The engine points are placed at the equivalence factor
//
//	(1 − spread × above + emptyRise × empty² − fullFall × full²) × (1 − hillDiscount × fall²)
//
// Here above is the SOC's distance from its reference, in half windows. The others go from 0
// to 1: empty and full through the last fifth of the window, and fall up to the height whose
// potential energy is that of the whole window. The height of the fall is the larger of two: what
// was climbed in about the last hillMemory metres, and the horizon's mean descent over slopeLength metres.
//
// Stored scenarios rely on these figures: another rule can move the fuel of the preset quadratic by 20 % on hills.
const (
	emptyRise    = 2
	fullFall     = 0.8
	hillDiscount = 0.35
	hillMemory   = 10_000
	slopeLength  = 2_500
)

// A guard is the outlook of settings that give charge no worth, such as the paper's. They have
// no terminal cost but a barrier, and no cost-to-go to say where the engine should work.
type guard struct {
	cost         costtogo.Cost
	ts           float64
	lower, upper float64 // the SOC window
	gramsPerSOC  float64 // at a factor of 1
	fullHeight   float64 // m

	costOfGram float64 // zero if there is no barrier
	zone       float64 // SOC
	shiftCost  float64

	begun   bool
	soc     float64 // at which recent plans ended
	height  float64 // m above the last valley
	barrier float64
}

func newGuard(mode linearize.Mode, cost costtogo.Cost, setup Setup) *guard {
	v := setup.Vehicle
	lower, target, upper := v.SOCWindow()
	g := &guard{
		cost: cost, ts: setup.Ts, lower: lower, upper: upper, gramsPerSOC: v.ChargePrice(),
		fullHeight: v.StoredEnergy(lower, upper) / (v.Spec().Chassis.Mass * costtogo.Gravity),
	}
	if pack := v.Pack(target); mode != linearize.Paper {
		g.costOfGram, g.zone = cost.OfGram(v), min(-barrierSeconds*pack.Rate(pack.MaxPower), (upper-lower)/3)
		g.shiftCost = g.costOfGram * v.ShiftCost(g.gramsPerSOC)
	}
	return g
}

func (g *guard) value(s vehicle.State, road []linearize.Road) valuation {
	if !g.begun {
		g.begun, g.soc = true, s.SOC
	}
	return valuation{
		gramsPerSOC: g.gramsPerSOC * g.placing(road), costOfGram: g.costOfGram,
		slope: g.gramsPerSOC * g.costOfGram * g.barrier, shift: g.shiftCost,
	}
}

// placing returns the equivalence factor at which the engine points are placed.
func (g *guard) placing(road []linearize.Road) float64 {
	height, grade := g.height, 0.0
	for _, r := range road {
		height, grade = g.climb(height, r), grade+r.Grade/float64(len(road))
	}
	window := g.upper - g.lower
	edge := func(distance float64) float64 { return min(max(1-5*distance/window, 0), 1) }
	above, empty, full := 2*(g.soc-g.cost.Target)/window, edge(g.soc-g.lower), edge(g.upper-g.soc)
	fall := min(max(height, -slopeLength*grade)/g.fullHeight, 1)
	return max(1-g.cost.Spread*above+emptyRise*empty*empty-fullFall*full*full, 0) * (1 - hillDiscount*fall*fall)
}

// climb returns the height above the last valley, one period later.
func (g *guard) climb(height float64, r linearize.Road) float64 {
	return max(height+r.Speed*g.ts*(r.Grade-height/hillMemory), 0)
}

// advance follows the plan with a lag of half a horizon, so that the two do not chase each other.
func (g *guard) advance(road []linearize.Road, plan *solver.Result, _ []vehicle.EnginePoint) {
	g.height = g.climb(g.height, road[0])
	if plan.X == nil {
		return
	}
	rate := min(2/float64(len(road)), 1)
	g.soc += rate * (plan.X[len(road)][xSOC] - g.soc)
	if g.costOfGram > 0 && g.zone > 0 {
		depth := 0.0
		for _, x := range plan.X {
			depth = max(depth, min(1-(x[xSOC]-g.lower)/g.zone, 1))
		}
		g.barrier += rate * (barrierHeight*depth*depth - g.barrier)
	}
}
