package label

import (
	"math"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
)

func studyOf(t *testing.T, keys string) *scenario.Study {
	t.Helper()
	study := new(scenario.Study)
	for key := range strings.FieldsSeq("controller=rule " + keys) {
		if err := study.Set(key); err != nil {
			t.Fatal(err)
		}
	}
	return study
}

func labelOf(t *testing.T, procedure, keys string) *Label {
	t.Helper()
	cell, err := NewCell(studyOf(t, keys))
	if err != nil {
		t.Fatal(err)
	}
	drive := cell.EPA
	if procedure == "wltp" {
		drive = cell.WLTP
	}
	l, err := drive(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return l
}

func wantNear(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got/want-1) <= share) {
		t.Errorf("%s is %.5g, want %.5g within %v %%", what, got, want, 100*share)
	}
}

func TestPriusPrimeHasItsLabel(t *testing.T) {
	if testing.Short() {
		t.Skip("drives whole tests")
	}
	l := labelOf(t, "epa", "vehicle=prius-prime-2017")
	wantNear(t, "combined mpg", l.Combined, 54, 0.10)
	wantNear(t, "MPGe", *l.MPGe, 133, 0.05)
	wantNear(t, "the utility factor", l.UtilityFactor, 0.53, 0.05)
	wantNear(t, "the range", l.EquivalentRange, 25*1.609, 0.06)
	wantNear(t, "energy from the wall", l.Grid, 250/1.609, 0.06)
}

// A test of the label is a plain run, but for its warm-up and its weights.
func TestTestsAgreeWithPlainRuns(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	const car = "vehicle=prius-2010-calibrated "
	mpg := func(keys string) float64 {
		run, err := studyOf(t, car+keys).Run()
		if err != nil {
			t.Fatal(err)
		}
		result, err := run.Drive(t.Context(), scenario.Hooks{})
		if err != nil {
			t.Fatal(err)
		}
		if weighted := result.Summary.Weighted; weighted != nil {
			return weighted.MPG
		}
		return result.Summary.MPG
	}
	epa, wltp := labelOf(t, "epa", car), labelOf(t, "wltp", car)
	wantNear(t, "FTP", epa.FTP, mpg("cycle=ftp75 engine_start_C=24"), 0.02)
	wantNear(t, "HWFET", epa.HWFET, mpg("cycle=hwfet"), 0.01)
	wantNear(t, "US06", epa.US06, mpg("cycle=us06"), 0.02)
	wantNear(t, "WLTC", wltp.LitresPer100km, 235.215/mpg("cycle=wltc3b engine_start_C=23"), 0.01)

	bags := epa.Tests[0].Phases
	if len(bags) != 4 || bags[0].FuelCorrected < 1.1*bags[2].FuelCorrected {
		t.Errorf("want four bags, of which the first is cold: %+v", bags)
	}
}

// The cold test raises the road load, in whatever terms that was given.
func TestColdTestHasMoreRoadLoad(t *testing.T) {
	for _, keys := range []string{
		"", "road_load_a_lbf=30 road_load_c_lbf_per_mph2=0.02", "rolling_resistance=0.01 drag_area_m2=0.7",
	} {
		cell, err := NewCell(studyOf(t, keys))
		if err != nil {
			t.Fatal(err)
		}
		cold, err := cell.drive(t.Context(), epaTests[len(epaTests)-1].test, 0)
		if err != nil {
			t.Fatal(err)
		}
		given, driven := cell.car().Spec().Chassis, cold.result.Trip.Vehicle.Spec().Chassis
		wantNear(t, keys+": A", driven.RoadLoadA, 1.1*given.RoadLoadA, 1e-9)
		wantNear(t, keys+": C", driven.RoadLoadC, 1.1*given.RoadLoadC, 1e-9)
	}
}

func TestWLTPOfAPlugIn(t *testing.T) {
	if testing.Short() {
		t.Skip("drives several depleting tests")
	}
	l := labelOf(t, "wltp", "vehicle=prius-prime-2017")
	larger := labelOf(t, "wltp", "vehicle=prius-prime-2017 battery.scale=2")
	wantNear(t, "twice the battery's range", larger.EquivalentRange, 2*l.EquivalentRange, 0.05)
	sustaining := l.Tests[0].CO2PerKm
	for _, stage := range l.Stages {
		// The transition lap burns some fuel too.
		if least := (1 - stage.UtilityFactor) * sustaining; stage.CO2PerKm <= least || stage.CO2PerKm >= sustaining {
			t.Errorf("%s has %.1f g/km, want between %.1f and %.1f", stage.Name, stage.CO2PerKm, least, sustaining)
		}
	}
}

func TestRangeFollowsTheBattery(t *testing.T) {
	if testing.Short() {
		t.Skip("drives several depleting tests")
	}
	perKWh := labelOf(t, "epa", "vehicle=prius-prime-2017 battery.energy_kWh=10").EquivalentRange / 10
	for keys, kWh := range map[string]float64{"battery.energy_kWh=2": 2, "battery.energy_kWh=30": 30} {
		l := labelOf(t, "epa", "vehicle=prius-prime-2017 battery.power_kW=60 "+keys)
		wantNear(t, "the range with "+keys, l.EquivalentRange, perKWh*kWh, 0.3/math.Sqrt(kWh))
	}
}

func TestProcedureSetsItsOwnConditions(t *testing.T) {
	plain, given := labelOf(t, "wltp", ""), labelOf(t, "wltp", "cycle=nycc laps=3 soc_start=0.7 ambient_C=-20")
	if given.CO2PerKm != plain.CO2PerKm || len(given.Warnings) != 1 || !strings.Contains(given.Warnings[0], "soc_start") {
		t.Errorf("got %v g/km and %q, want %v and a warning", given.CO2PerKm, given.Warnings, plain.CO2PerKm)
	}
}

// dp would charge in a warm-up lap that it knew of, and drive the test on the battery.
func TestOptimumSustainsItsChargeInTheTestItself(t *testing.T) {
	if testing.Short() {
		t.Skip("plans several trips")
	}
	l := labelOf(t, "wltp", "vehicle=prius-prime-2017 controller=dp battery.scale=0.5 dp.grid=50")
	if change := l.Tests[0].ChargeChange; math.Abs(change) > 1 {
		t.Errorf("the charge changed by %.1f %% of the fuel's energy", change)
	}
	underRule := labelOf(t, "wltp", "vehicle=prius-prime-2017 battery.scale=0.5")
	if gain := l.EquivalentRange / underRule.EquivalentRange; gain < 1 || gain > 1.5 {
		t.Errorf("dp saves fuel worth %.1f km, and rule %.1f", l.EquivalentRange, underRule.EquivalentRange)
	}
}
