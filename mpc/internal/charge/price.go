// Package charge prices the battery's charge, for the MPC and for ECMS alike.
package charge

import "github.com/hevsim/hevsim/vehicle"

// Near an edge of the SOC window, charge is worth more than its fuel, since a
// climb may follow, or less, since there may be no room for braking energy.
const (
	EdgeWidth = 0.2 // of the window
	emptyRise = 2.0 // of the price, at the lower limit
	fullFall  = 0.8 // of the price, at the upper limit
)

// Price says what a unit of SOC is worth, in grams of fuel. At the
// reference SOC that is the vehicle's own price. It rises as the battery empties,
// which is what brings the SOC back, and steeply near the edges of the window.
type Price struct {
	Ref          float64 // the reference SOC
	Lower, Upper float64 // the SOC window
	base, spread float64
}

// NewPrice returns a price that rises by the share spread over half the
// vehicle's SOC window. A ref of zero means the vehicle's target.
func NewPrice(v *vehicle.Vehicle, ref, spread float64) Price {
	lower, target, upper := v.SOCWindow()
	if ref == 0 {
		ref = target
	}
	return Price{Ref: ref, Lower: lower, Upper: upper, base: v.ChargePrice(), spread: spread}
}

// At returns the price at a state of charge.
func (c Price) At(soc float64) float64 {
	window := c.Upper - c.Lower
	empty := min(max(1-(soc-c.Lower)/(EdgeWidth*window), 0), 1)
	full := min(max(1-(c.Upper-soc)/(EdgeWidth*window), 0), 1)
	return c.base * max(0, 1-c.spread*(soc-c.Ref)/(window/2)+emptyRise*empty*empty-fullFall*full*full)
}
