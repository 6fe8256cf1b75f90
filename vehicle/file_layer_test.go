package vehicle

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

const onPrius = "base = 'prius-2010'\n"

// inFolder makes the working folder a new one that holds these files.
func inFolder(t *testing.T, files map[string]string) {
	t.Helper()
	t.Chdir(t.TempDir())
	for name, text := range files {
		if err := os.MkdirAll(filepath.Dir(name), 0o777); err != nil {
			t.Fatal(err)
		}
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func mustLoad(t *testing.T, name string, changes ...map[string]string) *Vehicle {
	t.Helper()
	v, err := new(Loader).Load(name, changes...)
	if err != nil {
		t.Fatal(err)
	}
	return v
}

// changesOf reads "KEY=VALUE KEY=VALUE".
func changesOf(text string) map[string]string {
	changes := map[string]string{}
	for assignment := range strings.FieldsSeq(text) {
		key, value, _ := strings.Cut(assignment, "=")
		changes[key] = value
	}
	return changes
}

// difference returns the first line in which two cars differ, their names aside.
func difference(a, b *Vehicle) string {
	linesA, linesB := strings.Split(string(a.writeOut()), "\n"), strings.Split(string(b.writeOut()), "\n")
	for i, line := range linesA {
		if other := linesB[min(i, len(linesB)-1)]; line != other && !strings.HasPrefix(line, "name") {
			return fmt.Sprintf("%s\nagainst\n%s", line, other)
		}
	}
	return ""
}

func TestRoadLoadInOtherForms(t *testing.T) {
	for changes, want := range map[string][4]float64{
		// EPA's test car list 2010, against the SI figures of prius-2010.
		"mass_lb=3375 road_load_a_lbf=20.235 road_load_b_lbf_per_mph=0.01993 road_load_c_lbf_per_mph2=0.01874": {1531, 90.01, 0.1983, 0.4171},

		"mass_kg=2000 rolling_resistance=0.01 drag_area_m2=0.6": {2000, 196.2, 0, 0.36},
		"drag_area_m2=0.6 air_density_kg_m3=1":                  {1531, 90.01, 0.1983, 0.3},
	} {
		c := mustLoad(t, "prius-2010", changesOf(strings.ReplaceAll(" "+changes, " ", " chassis."))).Spec().Chassis
		for i, got := range []float64{c.Mass, c.RoadLoadA, c.RoadLoadB, c.RoadLoadC} {
			if math.Abs(got-want[i]) > 2e-4*want[i] {
				t.Errorf("%s: got %+v, want %v", changes, c, want)
			}
		}
	}
}

func TestBasesAreRelativeToTheirFileAndScalesMultiply(t *testing.T) {
	inFolder(t, map[string]string{
		"a/car.toml":   "base = 'b/mid.toml'\nbattery.scale = 2\nchassis.mass_kg = 2000",
		"a/b/mid.toml": "base = '../../low.toml'\nbattery.scale = 3",
		"low.toml":     onPrius + "chassis.rolling_resistance = 0.01\n[charger]",
	})
	v := mustLoad(t, "a/car.toml")
	if s := v.Spec(); s.Name != "car" || s.Battery.Capacity != 39 || s.Chassis.RoadLoadA != 196.2 || !v.PlugIn() {
		t.Errorf("got %+v", s)
	}
}

func TestChangesActAsEditsOfTheFile(t *testing.T) {
	const mapped = onPrius + "engine.map_unit = 'g/kWh'\nengine.scale = 1.5\n"
	whole := string(builtin(t, "prius-2010").TOML())
	inFolder(t, map[string]string{
		"maps/a.csv": "rpm,Nm,x\n" + bsfcPoints(petrol, 6, 5, 0), "maps/b.csv": "rpm,Nm,x\n" + bsfcPoints(diesel, 6, 5, 0.02),
	})
	for _, c := range []struct{ file, changes, edited string }{
		{onPrius + "battery.scale = 2", "battery.scale=3", onPrius + "battery.scale = 3"},
		{onPrius + "battery.scale = 2", "battery.capacity_Ah=5", onPrius + "battery.scale = 2\nbattery.capacity_Ah = 5"},
		{onPrius + "chassis.mass_lb = 4000", "chassis.mass_kg=1700", onPrius + "chassis.mass_kg = 1700"},
		{onPrius + "chassis.drag_area_m2 = 0.7", "chassis.air_density_kg_m3=1", onPrius + "chassis.drag_area_m2 = 0.7\nchassis.air_density_kg_m3 = 1"},
		{onPrius + "chassis.drag_area_m2 = 0.7\nchassis.air_density_kg_m3 = 1", "chassis.road_load_c_N_per_m2_s2=0.4171", onPrius},
		{onPrius + "chassis.rolling_resistance = 0.01", "chassis.road_load_a_N=90.01", onPrius},
		{whole, "chassis.rolling_resistance=0.01", onPrius + "chassis.rolling_resistance = 0.01"},
		{mapped + "engine.map = 'a.csv'", "engine.map=maps/b.csv", mapped + "engine.map = 'b.csv'"},
		{mapped + "engine.map = 'b.csv'", "engine.map_exact=true", mapped + "engine.map = 'b.csv'\nengine.map_exact = true"},
		{onPrius + "engine.map = 'b.csv'\nengine.scale = 1.5", "engine.map_unit=g/kWh", mapped + "engine.map = 'b.csv'"},
		{whole, "engine.map=maps/b.csv engine.map_unit=g/kWh engine.scale=1.5", mapped + "engine.map = 'b.csv'"},
	} {
		if testing.Short() && strings.Contains(c.edited, "engine.map") && !strings.HasPrefix(c.changes, "engine.map_exact") {
			continue
		}
		load := func(text string, changes map[string]string) *Vehicle {
			if err := os.WriteFile("maps/car.toml", []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
			return mustLoad(t, "maps/car.toml", changes)
		}
		got, want := load(c.file, changesOf(c.changes)), load(c.edited, nil)
		if d := difference(got, want); d != "" {
			t.Errorf("%s: %s", c.changes, d)
		}
		stored := got.Store(func(name string, data []byte) string {
			if err := os.WriteFile(name, data, 0o666); err != nil {
				t.Fatal(err)
			}
			return name
		})
		if d := difference(mustLoad(t, stored, changesOf(c.changes)), want); d != "" {
			t.Errorf("%s, stored: %s", c.changes, d)
		}
	}
}

func TestVariantsOfOneLoaderShareNothing(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many maps")
	}
	inFolder(t, map[string]string{"car.toml": onPrius + "engine.map = 'a.csv'", "a.csv": "rpm,Nm,g/kWh\n" + bsfcPoints(petrol, 6, 5, 0)})
	var loader Loader
	for _, changes := range []string{"engine.scale=2", "engine.fuel_scale=1.1", "fuel.density_kg_m3=800", ""} {
		v, err := loader.Load("car.toml", changesOf(changes))
		if err != nil || !reflect.DeepEqual(v.Spec(), mustLoad(t, "car.toml", changesOf(changes)).Spec()) {
			t.Errorf("%q depends on the variants before it: %v", changes, err)
		}
	}
}

func TestNumbersGiveTheSameCarAgain(t *testing.T) {
	inFolder(t, map[string]string{"car.toml": onPrius + "battery.scale = 2\nengine.fuel_scale = 1.1\nchassis.drag_area_m2 = 0.7"})
	for _, name := range []string{"car.toml", "prius-2010-calibrated"} {
		want, tried := mustLoad(t, name), 0
		for key, x := range want.Reading().Numbers {
			if math.IsNaN(x) || testing.Short() && tableOf(key) != "battery" {
				continue
			}
			tried++
			if d := difference(mustLoad(t, name, map[string]string{key: fmt.Sprint(x)}), want); d != "" {
				t.Errorf("%s with %s = %g: %s", name, key, x, d)
			}
		}
		if tried < 8 {
			t.Errorf("%s has only %d numbers", name, tried)
		}
	}
}

func TestBadShortFilesAreRefused(t *testing.T) {
	inFolder(t, map[string]string{"other.toml": "base = './car.toml'", "broken.toml": onPrius + "gears.efficiency = 2", "m.csv": "rpm,Nm,g/kWh\n1000,20,300\n2000,2O,280\n"})
	for text, want := range map[string]string{
		"base = 'car.toml'":    `^car\.toml: line 1: base: "car.toml" refers to itself`,
		"base = 'other.toml'":  `^other\.toml: line 1: base: .* refers to itself: car.toml -> other.toml -> ./car.toml`,
		"base = 'prius2010'":   `^car\.toml: line 1: base: .*did you mean "prius-2010"`,
		"base = 'gone.toml'":   `^car\.toml: line 1: base: gone.toml: `,
		"base = 'broken.toml'": `^broken\.toml: line 2: gears.efficiency: 2 is outside`,

		onPrius + "engine.scale = 0":                         `line 2: engine.scale: 0 is outside`,
		onPrius + "engine.fuel_scale = 0.1":                  `line 2: engine.fuel_scale: with it, engine.fuel_g_s: .* less energy`,
		onPrius + "battery.soc_min = 0.7":                    `line 2: battery.soc_min: with it, battery.soc_target`,
		onPrius + "chassis.rolling_resistance = 0.9":         `line 2: chassis.rolling_resistance: 0.9 is outside`,
		onPrius + "chassis.air_density_kg_m3 = 1":            `no effect without drag_area_m2`,
		onPrius + "chassis = {mass_kg = 900, mass_lb = 900}": `mass_lb: chassis.mass_kg gives the same figure`,
		onPrius + "engine.map_unit = 'g/s'":                  `line 2: engine.map_unit: has no effect without engine.map`,
		onPrius + "engine.map = 'gone.csv'":                  `line 2: engine.map: gone.csv: `,
		onPrius + "engine.map = 'm.csv'":                     `line 2: engine.map: m.csv: line 3, column 2: "2O" is not a number`,

		onPrius + "engine.map = 'm.csv'\nengine.map_unit = 'gkW'":     `line 3: engine.map_unit: unknown unit`,
		onPrius + "engine.map = 'm.csv'\nengine.map_value_column = 7": `there is no column 7`,
	} {
		if err := os.WriteFile("car.toml", []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		if _, err := Load("car.toml"); !fault.Is(err) || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want %s", text, err, want)
		}
	}
}
