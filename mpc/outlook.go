package mpc

import (
	"slices"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/charge"
)

// A hill's descent is mostly beyond the horizon, and a battery that is still half
// full at the top wastes it in the brakes. So charge gets cheaper with the height
// that is likely to be descended, which spends it in time. The battery has room for
// a small hill, so the discount grows with the square. The figures were tuned on
// hills of 10 to 300 m.
const (
	hillDiscount = 0.35   // the most that it takes off the price
	hillShare    = 0.5    // of the potential energy reaches the battery
	hillMemory   = 10_000 // m of road over which a height climbed is forgotten
	slopeLength  = 2_500  // m for which a descent within the horizon is taken to go on
)

// At a steady, light load the engine is best run and stopped for minutes at a time.
// A price that followed each swing of the SOC would switch it every few seconds,
// since the horizon sees no further start. So the price has some play.
const (
	maxPlay   = 0.35 // of the SOC window
	playSlope = 4    // how fast the play grows with the distance from the window's edge zone
)

// outlook prices the charge that is left at the end of the horizon. It stands for
// all that lies beyond, and knows only the road driven and the horizon itself.
//
// The price is fixed within a step. If it fell with the plan's own final SOC, the
// choice of engine periods would be a knapsack problem, with hundreds of nodes and
// no less fuel. It follows the final SOC of earlier plans instead.
type outlook struct {
	price      charge.Price
	ts         float64
	fullHeight float64 // m: the descent that would fill half the SOC window
	play       float64 // SOC

	soc    float64 // at which recent plans ended
	height float64 // m above the last valley
}

func newOutlook(s Settings, setup Setup) outlook {
	const gravity = 9.81
	v := setup.Vehicle
	lower, _, upper := v.SOCWindow()
	o := outlook{
		price: charge.NewPrice(v, s.SOCRef, s.ChargeSpread), ts: setup.Ts,
		fullHeight: v.StoredEnergy(lower, upper) / 2 / (hillShare * v.Spec().Chassis.Mass * gravity),
	}
	if s.Charge > 0 { // Otherwise the price only places the engine points.
		o.play = maxPlay * (upper - lower)
	}
	return o
}

// at returns the price, in grams for a unit of SOC, at the end of a horizon.
func (o *outlook) at(road []linearize.Road) float64 {
	height, grades := o.height, 0.0
	for _, r := range road {
		height, grades = o.climb(height, r), grades+r.Grade
	}
	descent := max(height, -slopeLength*grades/float64(len(road)))
	share := min(descent/o.fullHeight, 1)
	return o.price.At(o.soc) * (1 - hillDiscount*share*share)
}

// advance moves on by the first period of a horizon whose plan ended at finalSOC.
func (o *outlook) advance(road []linearize.Road, finalSOC float64) {
	// Averaging over half a horizon keeps the price and the plans from chasing each other.
	o.soc += min(2/float64(len(road)), 1) * (finalSOC - o.soc)
	o.height = o.climb(o.height, road[0])
}

// held returns the SOC that the price should follow after a plan that ends at
// finalSOC. If the plan never switches the engine, the price stays behind by up to
// the play. None is left where the SOC nears a limit.
func (o *outlook) held(modes []int, finalSOC float64) float64 {
	edge := charge.EdgeWidth * (o.price.Upper - o.price.Lower)
	toEmpty, toFull := max(finalSOC-o.price.Lower-edge, 0), max(o.price.Upper-edge-finalSOC, 0)
	least, most := finalSOC, finalSOC
	if !slices.Contains(modes, 0) {
		least -= min(o.play, playSlope*toFull)
	}
	if !slices.Contains(modes, 1) {
		most += min(o.play, playSlope*toEmpty, toFull) // The low price of a full battery is not one to hold.
	}
	return min(max(o.soc, least), most)
}

func (o *outlook) climb(height float64, r linearize.Road) float64 {
	return max(0, height+r.Speed*o.ts*(r.Grade-height/hillMemory))
}
