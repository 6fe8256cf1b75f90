package formula

import (
	"math"
	"slices"
	"testing"
)

func want(t *testing.T, what string, got, want, tolerance float64) {
	t.Helper()
	if !(math.Abs(got-want) <= tolerance) {
		t.Errorf("%s is %.5f, want %v", what, got, want)
	}
}

func wantLabel(t *testing.T, got, label Label, tolerance float64) {
	t.Helper()
	want(t, "city", got.City, label.City, tolerance)
	want(t, "highway", got.Highway, label.Highway, tolerance)
	want(t, "combined", got.Combined, label.Combined, tolerance)
}

func mile(mpg float64) Bag { return Bag{1 / mpg, 1} }

func TestFTPOfTheRegulationsExample(t *testing.T) { // 40 CFR 86.144-94(d)
	want(t, "g/mi", FTP([]Bag{{1886, 3.598}, {2346, 3.902}, {1758, 3.598}}), 555, 0.5)
}

func TestVehicleSpecificLabelOfTheIoniqBlue(t *testing.T) {
	got := FiveCycle{
		FTP:      []Bag{mile(51.5), mile(236.1), mile(51.6), mile(147.1)},
		ColdFTP:  []Bag{mile(35.4), mile(62.6), mile(52.0)},
		US06City: mile(33.9), US06Highway: mile(65.0), SC03: mile(57.2), HWFET: mile(80.1),
	}.Label()
	wantLabel(t, got, Label{58.4700, 60.2067, 59.239}, 1e-3)
}

func TestDerivedLabelOfTheEscapeHybrid(t *testing.T) {
	wantLabel(t, Derived(1/61.4, 1/55.0), Label{43.5064, 37.4148, 40.5365}, 1e-4)
}

func TestLabelUtilityOfThePriusPrime(t *testing.T) {
	want(t, "city", LabelUtility.At(27.12*MetresPerMile), 0.553, 5e-4)
	want(t, "highway", LabelUtility.At(22.84*MetresPerMile), 0.498, 5e-4)
}

func TestUtilityCurvesGiveTheRegulationsTables(t *testing.T) {
	udds, hwfet := []float64{3.59, 3.86}, []float64{10.3}
	for _, c := range []struct {
		curve             Utility
		phases            []float64 // miles, repeated
		factor, tolerance float64
		table             []float64
	}{
		{FleetCityUtility, udds, 1, 6e-4, []float64{.125, .243, .338, .426, .497, .563, .616, .666, .705, .742, .772, .8}},
		{FleetHighwayUtility, hwfet, 1, 6e-4, []float64{.123, .240, .345, .437, .516, .583, .639}},
		{Fleet2031Utility, udds, 1, 6e-4, []float64{.062, .125, .178, .232, .278, .324, .363, .403, .437, .471, .5, .53}},
		{Fleet2031Utility, hwfet, 1, 6e-4, []float64{.168, .303, .414, .503, .576, .636, .685}},
		{LabelUtility, udds, OnTheRoad, 6e-3, []float64{.08, .15, .22, .28, .33, .38, .43, .47, .5, .54, .57, .6}},
		{LabelUtility, hwfet, OnTheRoad, 6e-3, []float64{.21, .36, .48, .57, .64, .70, .75, .78, .81, .83, .85}},
	} {
		miles := 0.0
		for i, listed := range c.table {
			miles += c.phases[i%len(c.phases)]
			want(t, c.curve.Name, c.curve.At(c.factor*miles*MetresPerMile), listed, c.tolerance)
		}
	}
}

func TestUtilityNeverFallsFarOrPassesOne(t *testing.T) {
	for _, u := range append(slices.Clone(WLTPUtilities), LabelUtility, FleetCityUtility, FleetHighwayUtility) {
		most := 0.0
		for distance := 0.0; distance < 2*u.Norm; distance += u.Norm / 200 {
			most = max(most, u.At(distance))
			if got := u.At(distance); got < most-0.01 || got > 1 {
				t.Fatalf("%s is %v at %v km, after %v", u.Name, got, distance/1000, most)
			}
		}
	}
}

// A car that takes 400 J/m from its battery or burns 1000 J/m, with a battery for 25 km, on laps of 10 km.
var (
	electric   = Stretch{Distance: 1e4, Battery: 4e6, Grid: 5e6, Demand: 4e6}
	transition = Stretch{Distance: 1e4, Fuel: 5e6, Battery: 2e6, Grid: 2.5e6, Demand: 4e6}
	sustaining = Stretch{Distance: 1e4, Fuel: 1e7, Battery: 1e5, Grid: 1.25e5, Demand: 4e6}
)

func TestDepletingTest(t *testing.T) {
	laps := []Stretch{electric, electric, transition, sustaining, sustaining}
	for _, rule := range []BreakOff{EPABreakOff, WLTPBreakOff} {
		if n, found := rule.Depleting(laps); n != 3 || !found {
			t.Errorf("got %d depleting laps, %v; want 3", n, found)
		}
		if _, found := rule.Depleting(laps[:3]); found {
			t.Error("the transition lap ends the test")
		}
	}
	want(t, "the equivalent range", EquivalentRange(laps[:3], 1000), 25e3, 1e-6)
	actual := ActualRange(laps[:3], 1000)
	want(t, "the actual range", actual.Distance, 25e3, 1e-6)
	want(t, "its fuel", actual.Fuel, 0, 0)
	want(t, "the range of a small battery", ActualRange(laps[2:3], 1000).Distance, 5e3, 1e-6)

	u := WLTPUtilities[0]
	w, first, second := u.Weigh(laps[:3], 1000), u.At(2e4), u.At(3e4)
	want(t, "the utility factor", w.UtilityFactor, second, 1e-12)
	want(t, "weighted fuel", w.Fuel, (second-first)*500+(1-second)*1000, 1e-9)
	want(t, "weighted electricity", w.Grid, first*500+(second-first)*250, 1e-9)
}
