package label

import (
	"context"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
)

// The 75 °F of EPA's test cell, the 95 °F of SC03 and the 20 °F of the cold FTP.
const epaCelsius, hotCelsius, coldCelsius = 24, 35, -6.7

const climateOn = "climate=true"

// An epaTest is a test, and how its bags are weighed.
type epaTest struct {
	test
	weigh func([]formula.Bag) float64
}

// epaTests are driven in this order.
var epaTests = []epaTest{
	{test{
		key: "ftp", title: "FTP", cycle: "udds", soaks: []float64{0, overnight, shortSoak}, warmUp: 1, celsius: epaCelsius,
	}, formula.FTP},
	{test{key: "hwfet", title: "HWFET", cycle: "hwfet", soaks: []float64{0, 0}, warmUp: 1, celsius: epaCelsius}, overall},
	{test{key: "us06", title: "US06", cycle: "us06", soaks: []float64{0, 0}, warmUp: 1, celsius: epaCelsius}, overall},
	{test{
		key: "sc03", title: "SC03", cycle: "sc03", soaks: []float64{0, shortSoak}, warmUp: 1, celsius: hotCelsius,
		conditions: []string{climateOn, "sun_W_m2=850"},
	}, overall},
	{test{
		key: "cold_ftp", title: "Cold FTP", cycle: "udds", soaks: []float64{0, overnight, shortSoak}, warmUp: 1,
		celsius: coldCelsius, conditions: []string{climateOn}, moreRoadLoad: 0.1,
	}, threeBags},
}

// threeBags weighs an FTP whose second bag stands in for the fourth, as the cold one's does in EPA's lists.
func threeBags(bags []formula.Bag) float64 { return formula.FTP(bags[:3]) }

// EPA holds the figures of the US label. The mpg of tests are unadjusted, and a plug-in's are charge-sustaining.
type EPA struct {
	FTP     float64 `json:"ftp_mpg"`
	HWFET   float64 `json:"hwfet_mpg"`
	US06    float64 `json:"us06_mpg"`
	SC03    float64 `json:"sc03_mpg"`
	ColdFTP float64 `json:"cold_ftp_mpg"`

	City     float64 `json:"label_city_mpg"`
	Highway  float64 `json:"label_highway_mpg"`
	Combined float64 `json:"label_combined_mpg"`

	Derived         formula.Label `json:"derived"`
	VehicleSpecific formula.Label `json:"vehicle_specific"`
	Unadjusted      formula.Label `json:"unadjusted"` // as for CAFE

	MPGe             *float64   `json:"mpge,omitempty"`
	DepletingCity    *Depleting `json:"depleting_city,omitempty"`
	DepletingHighway *Depleting `json:"depleting_highway,omitempty"`
}

// Depleting holds the label's figures of one of EPA's depleting tests. Ranges and energies are those on the road.
type Depleting struct {
	PlugIn
	Range float64 `json:"depleting_range_km"`
	MPGe  float64 `json:"mpge"`
	Laps  int     `json:"laps"`

	// The utility factors of a maker's compliance, over the whole depleting laps.
	FleetUtility     float64 `json:"fleet_utility_factor"`
	Fleet2031Utility float64 `json:"fleet_2031_utility_factor"`

	gallonsPerMile float64 // of fuel and its equivalent in electricity
}

// EPA drives the tests of the US label.
func (c *Cell) EPA(ctx context.Context) (*Label, error) {
	s, err := c.epaSustaining(ctx)
	if err != nil {
		return nil, err
	}
	if c.car().PlugIn() {
		err = s.epaDepleting(ctx)
	}
	return s.label, err
}

// EPASustaining is like [Cell.EPA], without a plug-in's depleting tests.
func (c *Cell) EPASustaining(ctx context.Context) (*Label, error) {
	s, err := c.epaSustaining(ctx)
	if err != nil {
		return nil, err
	}
	return s.label, nil
}

func (c *Cell) epaSustaining(ctx context.Context) (*session, error) {
	s := c.newSession("epa")
	mpg := map[string]float64{}
	for _, t := range epaTests {
		bags, err := s.sustain(ctx, t.test, t.weigh)
		if err != nil {
			return nil, err
		}
		mpg[t.key] = 1 / t.weigh(bags)
	}
	e := &EPA{FTP: mpg["ftp"], HWFET: mpg["hwfet"], US06: mpg["us06"], SC03: mpg["sc03"], ColdFTP: mpg["cold_ftp"]}
	e.Unadjusted, e.Derived = formula.Combine(1/e.FTP, 1/e.HWFET), formula.Derived(1/e.FTP, 1/e.HWFET)
	e.VehicleSpecific = s.fiveCycle().Label()
	e.City, e.Highway, e.Combined = e.VehicleSpecific.City, e.VehicleSpecific.Highway, e.VehicleSpecific.Combined
	s.label.EPA = e
	return s, nil
}

// fiveCycle returns the bags of the five tests as the vehicle-specific label takes them. EPA does not
// correct a bag for charge. So each has its fuel as burnt, and the test's correction is spread over them.
func (s *session) fiveCycle() formula.FiveCycle {
	bags := map[string][]formula.Bag{}
	for _, t := range s.label.Tests {
		var burnt, corrected float64
		for _, p := range t.Phases {
			burnt, corrected = burnt+p.Fuel, corrected+p.FuelCorrected
		}
		for _, p := range t.Phases {
			gallons, miles := p.Fuel*corrected/burnt/s.gramsPerGallon, p.Distance*1000/formula.MetresPerMile
			bags[t.Name] = append(bags[t.Name], formula.Bag{Fuel: gallons, Distance: miles})
		}
	}
	us06 := bags["us06"] // city, highway, city
	return formula.FiveCycle{
		FTP: bags["ftp"], ColdFTP: bags["cold_ftp"], US06City: formula.Sum(us06[0], us06[2]), US06Highway: us06[1],
		HWFET: formula.Sum(bags["hwfet"]...), SC03: formula.Sum(bags["sc03"]...),
	}
}

func (s *session) epaDepleting(ctx context.Context) error {
	e := s.label.EPA
	city, err := s.epaRange(ctx, "City", "udds", e.FTP, formula.FleetCityUtility)
	if err != nil {
		return err
	}
	highway, err := s.epaRange(ctx, "Highway", "hwfet", e.HWFET, formula.FleetHighwayUtility)
	if err != nil {
		return err
	}
	e.DepletingCity, e.DepletingHighway = city, highway
	e.MPGe = new(1 / formula.Blend(city.gallonsPerMile, highway.gallonsPerMile))
	s.label.PlugIn = &PlugIn{
		UtilityFactor:   formula.Blend(city.UtilityFactor, highway.UtilityFactor),
		EquivalentRange: formula.Blend(city.EquivalentRange, highway.EquivalentRange),
		Grid:            formula.Blend(city.Grid, highway.Grid),
	}
	return nil
}

// epaRange drives one depleting test, of a car that gives some mpg once it sustains its charge.
func (s *session) epaRange(ctx context.Context, road, cycle string, mpg float64, fleet formula.Utility) (*Depleting, error) {
	t := test{key: "depleting-" + cycle, title: road + ", depleting", cycle: cycle, celsius: epaCelsius}
	d, err := s.deplete(ctx, t, formula.EPABreakOff)
	if err != nil {
		return nil, err
	}
	sustaining, tested := s.perMetre(1/mpg), formula.Total(d.laps).Distance
	actual := formula.ActualRange(d.laps, sustaining)
	onRoad := formula.OnTheRoad * actual.Distance
	r := &Depleting{
		Range: onRoad / 1000, Laps: len(d.laps), gallonsPerMile: 1 / mpg / formula.OnTheRoad,
		FleetUtility: fleet.At(tested), Fleet2031Utility: formula.Fleet2031Utility.At(tested),
	}
	if onRoad > 0 { // Otherwise the car sustains its charge from the start.
		r.PlugIn = PlugIn{
			UtilityFactor:   formula.LabelUtility.At(onRoad),
			EquivalentRange: formula.OnTheRoad * formula.EquivalentRange(d.laps, sustaining) / 1000,
			Grid:            wattHoursPerKm(actual.Grid / onRoad),
		}
		gallons := actual.Fuel/s.joulesPerGallon() + formula.GallonsEquivalent(actual.Grid/3600)
		r.gallonsPerMile = gallons / (onRoad / formula.MetresPerMile)
	}
	r.MPGe = 1 / r.gallonsPerMile
	return r, nil
}
