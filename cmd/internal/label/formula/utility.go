package formula

import "math"

// A Utility curve gives the share of all driving that a plug-in does within some distance of a
// full battery (SAE J2841):
//
//	UF(d) = 1 − exp(−Σ Cj (d / Norm)^j)
type Utility struct {
	Name         string
	Norm         float64 // m
	Coefficients []float64
}

// At returns the utility factor of a distance in metres. The fit holds up to Norm, and stays level beyond.
func (u Utility) At(distance float64) float64 {
	x, sum := min(distance/u.Norm, 1), 0.0
	for j, c := range u.Coefficients {
		sum += c * math.Pow(x, float64(j+1))
	}
	return 1 - math.Exp(-sum)
}

// The curves of 40 CFR 600.116-12(c).
var (
	// LabelUtility is that of one driver over many days. It takes the range on the road.
	LabelUtility = Utility{
		"label", 399 * MetresPerMile, []float64{13.1, -18.7, 5.22, 8.15, 3.53, -1.34, -4.01, -3.90, -1.15, 3.88},
	}

	// The curves of the fleet count in a maker's compliance, and take the range in the test.
	FleetCityUtility = Utility{
		"fleet", 399 * MetresPerMile, []float64{14.86, 2.965, -84.05, 153.7, -43.59, -96.94, 14.47, 91.70, -46.36},
	}
	FleetHighwayUtility = Utility{"fleet", 399 * MetresPerMile, []float64{4.8, 13, -65, 120, -100, 31}}
	Fleet2031Utility    = Utility{
		"fleet, from 2031", 583 * MetresPerMile, []float64{10.52, -7.282, -26.37, 79.08, -77.36, 26.07},
	}
)

// WLTPUtilities are the curves of Regulation (EU) 2017/1151: the first, and those that later stages stretch from it.
var WLTPUtilities = []Utility{
	{"Euro 6d and 6e", 800e3, wltpCoefficients},
	{"Euro 6e-bis", 2200e3, wltpCoefficients},
	{"Euro 6e-bis-FCM", 4260e3, wltpCoefficients},
}

var wltpCoefficients = []float64{
	26.25, -38.94, -631.05, 5964.83, -25094.60, 60380.21, -87517.16, 75513.77, -35748.77, 7154.94,
}
