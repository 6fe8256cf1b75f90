package fleet

import (
	"bytes"
	"encoding/csv"
	"errors"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/label/formula"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
)

// published returns the numbers of each row of the built-in list, by the car's name.
func published(t *testing.T) map[string]map[string]float64 {
	t.Helper()
	rows, err := csv.NewReader(bytes.NewReader(EPA)).ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	cars := map[string]map[string]float64{}
	for _, row := range rows[1:] {
		car := map[string]float64{}
		for i, cell := range row {
			car[rows[0][i]], _ = strconv.ParseFloat(cell, 64)
		}
		cars[strings.Join(row[:3], " ")] = car
	}
	return cars
}

// labels returns the derived label of a car, and the vehicle-specific one, which is zero without all five tests.
func labels(car map[string]float64) (derived, own formula.Label) {
	bag := func(column string) formula.Bag { return formula.Bag{Fuel: 1 / car[column+"_mpg"], Distance: 1} }
	derived = formula.Derived(bag("model_type_ftp").Fuel, bag("model_type_hwfet").Fuel)
	if car["sc03_mpg"] == 0 {
		return derived, own
	}
	tests := formula.FiveCycle{
		FTP:      []formula.Bag{bag("ftp_bag1"), bag("ftp_bag2"), bag("ftp_bag3"), bag("ftp_bag4")},
		ColdFTP:  []formula.Bag{bag("cold_ftp_bag1"), bag("cold_ftp_bag2"), bag("cold_ftp_bag3")},
		US06City: bag("us06_bag1"), US06Highway: bag("us06_bag2"), HWFET: bag("hwfet"), SC03: bag("sc03"),
	}
	if car["ftp_bag4_mpg"] == 0 {
		tests.FTP = tests.FTP[:3]
	}
	return derived, tests.Label()
}

func TestFormulasGiveEPAsLabels(t *testing.T) {
	// These labels come from tests that the list lacks, or from the mean of several cars' tests.
	incomplete := []string{"2013 Volkswagen Jetta Hybrid", "2013 Toyota Prius Plug-in Hybrid", "2014 Honda Accord Hybrid",
		"2014 Honda Accord Plug-in Hybrid"}
	exact := 0
	for name, car := range published(t) {
		derived, own := labels(car)
		for road, got := range map[string][2]float64{"city": {derived.City, own.City}, "highway": {derived.Highway, own.Highway}} {
			label := car["label_"+road+"_unrounded"]
			switch off := min(math.Abs(got[0]/label-1), math.Abs(got[1]/label-1)); {
			case off < 0.002:
				exact++
			case label == math.Round(label) && label < max(got[0], got[1]): // The maker lowered it.
			case off < 0.02 && car["sc03_mpg"] > 0: // The row is one of several tested cars.
			case !slices.Contains(incomplete, name):
				t.Errorf("%s has %v mpg in the %s, and the formulas give %v", name, label, road, got)
			}
		}
	}
	if exact < 35 {
		t.Errorf("only %d of 70 figures agree to 0.2 %%", exact)
	}
}

func TestBadListsNameTheirFault(t *testing.T) {
	const header = "year,model,architecture,rated_hp,test_weight_lb,target_A_lbf,target_B_lbf_mph,target_C_lbf_mph2,ftp_mpg\n"
	for text, want := range map[string]string{
		header:                                           "a line for each car",
		"year,model\n2020,A\n":                           "line 1: the column architecture is missing",
		header + "2020,A,paralel,1,1,1,1,1,1\n":          `line 2: .*"parallel"`,
		header + "2020,A,series,NaN,1,1,1,1,1\n":         "line 2: rated_hp: ",
		header + "2020,A,series,100,3000,20,0,0.02,0\n":  "line 2: ftp_mpg: want more than 0",
		header + "2020,A,series,100,3000,20,0,0.02,,,\n": "wrong number of fields",
	} {
		_, err := Read("cars.csv", []byte(text))
		if _, bad := errors.AsType[*fault.Error](err); !bad || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %q", text, err, want)
		}
	}
}

func predicted(t *testing.T, keep func(Car) bool) *Result {
	t.Helper()
	cars, err := Read("", EPA)
	if err != nil {
		t.Fatal(err)
	}
	underRule := func() (*scenario.Study, error) {
		study := new(scenario.Study)
		return study, study.Set("controller=rule")
	}
	r, err := Predict(t.Context(), "", slices.DeleteFunc(cars, func(c Car) bool { return !keep(c) }), underRule, nil)
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestBuiltInCarsMatchTheirOwnTests(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole tests")
	}
	own := []string{
		"2022 Toyota Camry Hybrid LE", "2022 Hyundai Ioniq Blue", "2014 Honda Accord Hybrid", "2014 BMW i3 REX", "2022 Toyota Camry LE/SE",
	}
	cars := predicted(t, func(c Car) bool { return slices.Contains(own, c.Name) }).Cars
	if len(cars) != len(own) {
		t.Fatalf("the list has %d of the cars", len(cars))
	}
	for _, car := range cars {
		for column, most := range map[string]float64{"ftp_mpg": 5, "hwfet_mpg": 5, "us06_mpg": 6} {
			if off := car.Tests[column].Error; math.Abs(off) > most {
				t.Errorf("%s is %+.1f %% off in %s", car.Name, off, column)
			}
		}
	}
}

// docs/validation.md gives these errors.
func TestFleetIsPredicted(t *testing.T) {
	if testing.Short() {
		t.Skip("drives 26 labels")
	}
	r := predicted(t, func(c Car) bool { return c.Year >= recent })
	for _, e := range r.Summary[:len(wholeTests())] {
		median, tenth := 5.5, 14.0
		if e.Column == "sc03_mpg" || e.Column == "cold_ftp_mpg" {
			median, tenth = 10, 25
		}
		if e.Median > median || e.Tenth > tenth {
			t.Errorf("%+v", e)
		}
	}
	// SC03 is too short for a large battery to settle under the air conditioning's load.
	unsettled := func(warning string) bool { return strings.Contains(warning, "SC03: the charge changed") }
	if others := slices.DeleteFunc(r.Warnings, unsettled); len(others) > 0 {
		t.Errorf("got warnings: %q", others)
	}
}
