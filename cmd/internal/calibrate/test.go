package calibrate

import (
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// electricBelow is the measured fuel, in grams for each Wh out of the battery, below which
// a test is compared in Wh. A Wh is worth about 0.22 g, so fuel then gives under a
// tenth of the energy, and its relative error would magnify that of the whole tenfold.
const electricBelow = 0.025

// A test is a run and what was measured in it.
type test struct {
	name     string // empty unless the user gave one
	holdOut  bool
	fuel     float64  // g
	battery  *float64 // net Wh out of the terminals; nil if the fuel is already corrected for charge
	settings []tomlfile.Value
	table    tomlfile.Value // where the user wrote it
}

type tests []test

func readTests(study *scenario.Study) (tests, error) {
	section, ok := study.Section("test")
	if !ok {
		return nil, fault.Errorf("there are no tests; add a [[test]] table for each, with its cycle and fuel_g")
	}
	var all tests
	for _, table := range section.Items() {
		t, err := readTest(table, study)
		if err != nil {
			return nil, err
		}
		all = append(all, t)
	}
	if len(all.fitted()) == 0 {
		return nil, section.Errorf("no test is left to fit to; at least one must not be held out")
	}
	return all, nil
}

func readTest(table tomlfile.Value, study *scenario.Study) (t test, err error) {
	if !table.IsTable() {
		return t, table.Errorf("want a table, written [[test]] on a line of its own")
	}
	t.table = table
	hasFuel := false
	for _, entry := range table.Leaves() {
		switch strings.ToLower(keyInTest(entry)) {
		case "name":
			err = entry.Decode(&t.name)
		case "hold_out":
			t.holdOut, err = entry.Bool()
		case "battery_wh":
			err = entry.Decode(&t.battery)
		case "fuel_g":
			if t.fuel, err = entry.Float(); t.fuel < 0 {
				err = entry.Errorf("want at least 0, got %v", t.fuel)
			}
			hasFuel = true
		default:
			t.settings, err = append(t.settings, entry), checkKey(entry, study)
		}
		if err != nil {
			return t, err
		}
	}
	switch {
	case t.fuel == 0 && (t.battery == nil || *t.battery == 0):
		return t, table.Errorf("nothing was measured; give fuel_g, battery_Wh or both")
	case !hasFuel && *t.battery < 0:
		return t, table.Errorf("the battery gained energy, so give fuel_g too; it is 0 if the engine never ran")
	}
	return t, nil
}

// checkKey refuses a key that a scenario does not have. One that is like a test's
// own key, such as fuel_kg, is taken for a slip of that.
func checkKey(entry tomlfile.Value, study *scenario.Study) error {
	name := keyInTest(entry)
	_, err := study.With(name, entry)
	own := suggest.Nearest(name, []string{"name", "fuel_g", "battery_Wh", "hold_out"})
	if err != nil && own != "" && !strings.Contains(name, ".") {
		return entry.Errorf("unknown key%s", suggest.Hint(own))
	}
	return err
}

// keyInTest returns the key of an entry without the "test." before it.
func keyInTest(entry tomlfile.Value) string {
	_, key, _ := strings.Cut(entry.Key(), ".")
	return key
}

func (t test) sets(key string) bool {
	return slices.ContainsFunc(t.settings, func(set tomlfile.Value) bool { return strings.EqualFold(keyInTest(set), key) })
}

// run applies the test's own keys last, so that they win over a fitted value.
func (t test) run(study *scenario.Study) (_ *scenario.Run, err error) {
	for _, set := range t.settings {
		if study, err = study.With(keyInTest(set), set); err != nil {
			return nil, err
		}
	}
	run, err := study.Run()
	if err == nil && t.battery != nil && *t.battery != 0 && !run.Vehicle().Parts().Motor {
		return nil, t.table.Errorf("battery_Wh is given, and %s has no battery", run.Vehicle().Name())
	}
	return run, err
}

func (all tests) runs(study *scenario.Study) ([]*scenario.Run, error) {
	runs := make([]*scenario.Run, len(all))
	for i, t := range all {
		var err error
		if runs[i], err = t.run(study); err != nil {
			return nil, err
		}
	}
	return runs, nil
}

func (all tests) fitted() tests {
	return slices.DeleteFunc(slices.Clone(all), func(t test) bool { return t.holdOut })
}

func (t test) isElectric() bool {
	return t.battery != nil && t.fuel < electricBelow*math.Abs(*t.battery) && (*t.battery > 0 || t.fuel == 0)
}

// measured returns the total on which the test is compared, and its unit.
func (t test) measured() (total float64, unit string) {
	if t.isElectric() {
		return *t.battery, "Wh"
	}
	return t.fuel, "g"
}

// simulated returns that total of a run. The real controller is not known, and ends
// with another charge than the simulated one. So fuel is compared at the measured
// battery energy, with the run's correction factor k:
//
//	fuel + k (simulated Wh − measured Wh)
//
// An electric test is compared the other way round, in Wh at the measured fuel.
func (t test) simulated(s *results.Summary) float64 {
	if t.battery == nil {
		return s.FuelCorrected
	}
	gramsPerWh := s.FuelPerKWh / 1000
	battery := *s.BatteryWh
	if t.isElectric() {
		return battery + (s.Fuel-t.fuel)/gramsPerWh
	}
	return s.Fuel + gramsPerWh*(battery-*t.battery)
}

// errorPct is positive if the model uses more energy than the car did.
func (t test) errorPct(s *results.Summary) float64 {
	measured, _ := t.measured()
	return 100 * (t.simulated(s) - measured) / math.Abs(measured)
}
