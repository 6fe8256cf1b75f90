package mpc

import "github.com/hevsim/hevsim/vehicle"

// Near an edge of the SOC window, charge is worth more than its fuel, since a
// climb may follow, or less, since there may be no room for braking energy.
const (
	edgeWidth = 0.2 // of the window
	emptyRise = 2.0 // of the price, at the lower limit
	fullFall  = 0.8 // of the price, at the upper limit
)

// ChargePrice says what a unit of SOC is worth, in grams of fuel. At the
// reference SOC that is the vehicle's own price. It rises as the battery empties,
// which is what brings the SOC back, and steeply near the edges of the window.
type ChargePrice struct {
	base, ref    float64
	lower, upper float64
	spread       float64
}

// NewChargePrice returns a price that rises by the share spread over half the
// vehicle's SOC window. A ref of zero means the vehicle's target.
func NewChargePrice(v *vehicle.Vehicle, ref, spread float64) ChargePrice {
	lower, target, upper := v.SOCWindow()
	if ref == 0 {
		ref = target
	}
	return ChargePrice{base: v.ChargePrice(), ref: ref, lower: lower, upper: upper, spread: spread}
}

// At returns the price at a state of charge.
func (c ChargePrice) At(soc float64) float64 {
	window := c.upper - c.lower
	empty := min(max(1-(soc-c.lower)/(edgeWidth*window), 0), 1)
	full := min(max(1-(c.upper-soc)/(edgeWidth*window), 0), 1)
	return c.base * max(0, 1-c.spread*(soc-c.ref)/(window/2)+emptyRise*empty*empty-fullFall*full*full)
}
