// Package formula holds the arithmetic of the US EPA's and the WLTP's labels. It knows no car.
// docs/label.md says which formulas were checked against the text of their regulation.
package formula

// The units of the US label.
const (
	MetresPerMile = 1609.344
	kWhPerGallon  = 33.705 // 40 CFR 600.002
)

// A Bag is a part of a test whose exhaust is collected by itself.
type Bag struct {
	Fuel     float64 // in any unit; US gallons in the formulas that give mpg
	Distance float64 // likewise, miles
}

// Sum returns the bags as one.
func Sum(bags ...Bag) (sum Bag) {
	for _, b := range bags {
		sum.Fuel, sum.Distance = sum.Fuel+b.Fuel, sum.Distance+b.Distance
	}
	return sum
}

// Rate returns the fuel for a unit of distance.
func (b Bag) Rate() float64 { return b.Fuel / b.Distance }

// FTP returns the fuel for a unit of distance of the Federal Test Procedure, which weighs its cold
// start 43 % and its hot start 57 % (40 CFR 86.144-94). Of three bags, the second stands in for the fourth.
func FTP(bags []Bag) float64 {
	return 0.43*Sum(bags[0], bags[1]).Rate() + 0.57*Sum(bags[2], fourth(bags)).Rate()
}

func fourth(bags []Bag) Bag {
	if len(bags) < 4 {
		return bags[1]
	}
	return bags[3]
}

// A Label holds miles per gallon, unrounded.
type Label struct {
	City     float64 `json:"city_mpg"`
	Highway  float64 `json:"highway_mpg"`
	Combined float64 `json:"combined_mpg"`
}

// Blend weighs a figure of the city 55 % and of the highway 45 % (40 CFR 600.210-12).
func Blend(city, highway float64) float64 { return 0.55*city + 0.45*highway }

// Combine returns the label of two rates, in gallons a mile.
func Combine(city, highway float64) Label {
	return Label{City: 1 / city, Highway: 1 / highway, Combined: 1 / Blend(city, highway)}
}

// Derived returns the derived five-cycle label from the gallons a mile of the FTP and of HWFET. It is
// EPA's regression over many cars, with the coefficients for model years from 2017 (40 CFR 600.210-12).
func Derived(ftp, hwfet float64) Label {
	return Combine(0.004091+1.1601*ftp, 0.003191+1.2945*hwfet)
}

// FiveCycle holds the results of all five tests.
type FiveCycle struct {
	FTP, ColdFTP          []Bag // three or four bags each, at 75 and at 20 °F
	US06City, US06Highway Bag
	HWFET, SC03           Bag
}

// Label returns the vehicle-specific five-cycle label (40 CFR 600.114-12).
func (t FiveCycle) Label() Label {
	const offTheDynamometer = 0.905 // for wind, hills, tyres and fuel
	f1, f2, f3, f4 := t.FTP[0].Rate(), t.FTP[1].Rate(), t.FTP[2].Rate(), fourth(t.FTP).Rate()
	c1, c2, c3 := t.ColdFTP[0].Rate(), t.ColdFTP[1].Rate(), t.ColdFTP[2].Rate()

	// The gallons that a start adds are spread over a trip of 4.1 miles in the city, and 60 on the highway.
	start75, start20 := 3.6*(f1-f3)+3.9*(f2-f4), 3.6*(c1-c3)
	start := 0.33 * (0.76*start75 + 0.24*start20)
	cooling := 0.133 * (t.SC03.Rate() - 0.61*f3 - 0.39*f4)

	city := start/4.1 + 0.82*(0.48*f4+0.41*f3+0.11*t.US06City.Rate()) + 0.09*(c2+c3) + 1.083*cooling
	highway := start/60 + 1.007*(0.79*t.US06Highway.Rate()+0.21*t.HWFET.Rate()) + 0.377*cooling
	return Combine(city/offTheDynamometer, highway/offTheDynamometer)
}

// OnTheRoad multiplies a plug-in's depleting range and MPGe for its label (40 CFR 600.210-12(d)(3)).
const OnTheRoad = 0.7

// GallonsEquivalent returns the gallons of petrol that hold as much energy as some Wh.
func GallonsEquivalent(wattHours float64) float64 { return wattHours / 1000 / kWhPerGallon }
