// Package regulation holds what the test procedures say about a run: how closely
// the trace must be followed, how FTP-75 is weighted, and how much change of charge
// may be corrected. docs/model.md says which texts were checked.
package regulation

import (
	"math"

	"github.com/hevsim/hevsim/drivecycles"
)

// MaxChargeChange is the change of stored energy, over the fuel's energy, beyond
// which SAE J1711 (2010) does not let a test be corrected. Its text was not at hand.
const MaxChargeChange = 0.05

// FTPBags returns the times at which the three bags of FTP-75 begin, and the last
// ends. It reports false unless the cycle is one whole FTP-75, in steps of ts seconds.
func FTPBags(c *drivecycles.Cycle, ts float64) (times [4]float64, ok bool) {
	times = [4]float64{0, 505, 1369, 1874}
	if len(c.Parts) != 1 {
		return times, false
	}
	p := c.Parts[0]
	return times, p.Builtin == "ftp75" && p.Start == 0 && p.Offset == 0 && p.End >= times[3] && math.Abs(c.Duration()-times[3]) <= ts
}

// Bag is the fuel and the distance of one phase of a test.
type Bag struct{ Fuel, Distance float64 }

// WeightFTP returns the fuel per distance of FTP-75, as 40 CFR 86.144 weights it:
// 43 % of a cold start and 57 % of a hot one, which share the stabilised phase.
func WeightFTP(cold, stabilised, hot Bag) float64 {
	with := func(b Bag) float64 { return (b.Fuel + stabilised.Fuel) / (b.Distance + stabilised.Distance) }
	return 0.43*with(cold) + 0.57*with(hot)
}
