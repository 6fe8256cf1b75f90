package scenario

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"reflect"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/vehicle"
)

func writeFiles(t *testing.T, files map[string]string) {
	t.Helper()
	for name, text := range files {
		if err := os.WriteFile(name, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
	}
}

func correctedFuel(t *testing.T, sets ...string) float64 {
	t.Helper()
	result, err := mustRun(t, "", sets...).Drive(t.Context(), Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Summary.FuelCorrected
}

func TestScaledCarBurnsWhatItDoesWrittenOut(t *testing.T) {
	spec := mustRun(t, "").Vehicle().Spec()
	times := func(factor float64, lists ...[]float64) {
		for _, list := range lists {
			for i := range list {
				list[i] *= factor
			}
		}
	}
	e, m, g, b := &spec.Engine, &spec.Motor, &spec.Generator, &spec.Battery
	times(1.5, e.Torque, e.MaxTorque)
	times(1.5*1.04, e.FuelRate...)
	times(1.2, m.Torque, m.MaxTorque)
	times(1.2*0.9, m.Loss...)
	times(1.5, append([][]float64{g.Torque, g.MaxTorque}, g.Loss...)...)
	times(0.5, b.ChargeResistance, b.DischargeResistance)
	spec.Chassis.Mass, e.StartFuel, b.Capacity, b.MaxChargePower, b.MaxDischargePower = 2000, 0.45, 13, 54000, 54000
	whole, err := vehicle.New(spec)
	if err != nil {
		t.Fatal(err)
	}
	const keys = `chassis.mass_kg = 2000
		engine = {scale = 1.5, fuel_scale = 1.04}
		motor = {scale = 1.2, loss_scale = 0.9}
		generator.scale = 1.5
		battery.scale = 2`
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{"whole.toml": string(whole.TOML()), "short.toml": "base = 'prius-2010'\n" + keys})

	want := correctedFuel(t, "controller=rule", "vehicle=whole.toml")
	if got := correctedFuel(t, "controller=rule", "vehicle=short.toml"); math.Abs(got/want-1) > 1e-6 {
		t.Errorf("got %g g, want %g", got, want)
	}
	got, short := mustRun(t, "[car]\nname = 'short'\n"+keys), mustRun(t, "vehicle = 'short.toml'")
	if !reflect.DeepEqual(got.Vehicle().Spec(), short.Vehicle().Spec()) {
		t.Error("[car] gives another car than a file with the same keys")
	}
}

// measuredMaps returns the engine of prius-2010 as shuffled BSFC points from 20 Nm up
// to full load, and its motor as a grid of efficiency with blanks above full load.
func measuredMaps(t *testing.T) map[string]string {
	const rpm = 30 / math.Pi
	spec := mustRun(t, "").Vehicle().Spec()
	var points []string
	for i, speed := range spec.Engine.Speed {
		for j, torque := range spec.Engine.Torque {
			if torque >= 20 && torque <= spec.Engine.MaxTorque[i] {
				points = append(points, fmt.Sprintf("%.0f,%g,%.1f\n", speed*rpm, torque, spec.Engine.FuelRate[i][j]*3.6e6/(speed*torque)))
			}
		}
	}
	rand.New(rand.NewPCG(1, 2)).Shuffle(len(points), func(i, j int) { points[i], points[j] = points[j], points[i] })

	var grid strings.Builder
	grid.WriteString("rpm \\ Nm")
	for _, torque := range spec.Motor.Torque[1:] {
		fmt.Fprint(&grid, ",", torque)
	}
	for i, speed := range spec.Motor.Speed[1:] {
		fmt.Fprintf(&grid, "\n%.0f", speed*rpm)
		for j, torque := range spec.Motor.Torque[1:] {
			if grid.WriteString(","); torque <= spec.Motor.MaxTorque[i+1] {
				fmt.Fprintf(&grid, "%.1f", 100*speed*torque/(speed*torque+spec.Motor.Loss[i+1][j+1]))
			}
		}
	}
	return map[string]string{"bsfc.csv": "speed_rpm,torque_Nm,bsfc_g_kWh\n" + strings.Join(points, ""), "motor.csv": grid.String()}
}

func TestMeasuredMapsGiveTheFuelOfTheBuiltinCar(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, measuredMaps(t))
	cases := []string{"controller=ecms cycle=us06", "controller=wcg cycle=udds", "controller=wcg cycle=hwfet", "controller=wcg cycle=us06", "controller=rule cycle=udds"}
	if testing.Short() {
		cases = cases[:1]
	}
	for _, c := range cases {
		want := correctedFuel(t, strings.Fields(c)...)
		got := correctedFuel(t, strings.Fields(c+" engine.map=bsfc.csv motor.map=motor.csv motor.map_unit=%")...)
		if t.Logf("%s: %+.2f %%", c, 100*(got/want-1)); math.Abs(got/want-1) > 0.01 {
			t.Errorf("%s: got %g g, want %g", c, got, want)
		}
	}
}

func TestEveryNumberOfTheVehicleCanBeSwept(t *testing.T) {
	const car = "vehicle = 'prius-2010-calibrated'\n"
	absent := map[string]float64{
		"mass_lb": 3000, "road_load_a_lbf": 20, "road_load_b_lbf_per_mph": 0.1, "road_load_c_lbf_per_mph2": 0.02, "drag_area_m2": 0.6,
		"rolling_resistance": 0.01, "grip": 0.5, "start_energy_J": 500, "min_voltage_V": 150, "max_voltage_V": 260, "efficiency": 0.9,
		"heat_capacity_J_K": 5e4, "heat_fraction": 0.4, "cooling_time_s": 3600, "thermostat_C": 90,
		"thermal_mass_J_K": 1e5, "shell_W_K": 90, "sun_area_m2": 1.5, "set_point_C": 20, "blower_W": 100,
		"max_cooling_W": 3000, "cooling_cop": 2, "heating_W": 3000, "heater_core_W_K": 80, "heating_cop": 2,
		"pack_J_K": 4e4, "still_W_K": 5, "fan_W_K": 30, "fan_on_C": 30, "activation_energy_J_mol": 4e4,
	}
	needsAnother := regexp.MustCompile(`displacement_L|air_density|kg_per_|^transmission`)
	actual := mustRun(t, car).Vehicle()
	for i, key := range vehicle.Keys() {
		x, numeric := actual.Reading().Numbers[key]
		// These need another key beside them, or another architecture; package vehicle tests them.
		if !numeric || testing.Short() && i%10 != 0 || needsAnother.MatchString(key) {
			continue
		}
		if math.IsNaN(x) {
			x = absent[lastPart(key)]
		}
		for _, table := range []string{carTable, modelTable} {
			s, err := parse(car + fmt.Sprintf("[sweep]\n%s.%s = [%g, %g]", table, key, x, 0.99*x))
			if err != nil {
				t.Fatal(err)
			}
			g, err := s.Grid()
			if err != nil {
				t.Fatal(err)
			}
			a, b := g.Points[0].Run, g.Points[1].Run
			sameCar, sameBelief := reflect.DeepEqual(a.Vehicle().Spec(), b.Vehicle().Spec()), reflect.DeepEqual(a.trip.Believed().Vehicle.Spec(), b.trip.Believed().Vehicle.Spec())
			if sameBelief || sameCar != (table == modelTable) || bytes.Equal(a.Fingerprint(), b.Fingerprint()) {
				t.Errorf("%s.%s: the same car: %t, the same belief: %t", table, key, sameCar, sameBelief)
			}
		}
	}
}

func TestModelChangesOnlyWhatTheControllerBelieves(t *testing.T) {
	const text = "cycle_end_s = 130\n[car]\nmass_kg = 1800\nbattery.scale = 2\n[model]\nmass_lb = 3000"
	r := mustRun(t, text)
	if car, model := r.Vehicle().Spec(), r.trip.Model.Spec(); car.Chassis.Mass != 1800 || math.Round(model.Chassis.Mass) != 1361 || model.Battery.Capacity != 13 {
		t.Errorf("the car has %g kg, and the model %g kg and %g Ah", car.Chassis.Mass, model.Chassis.Mass, model.Battery.Capacity)
	}
	if model := mustRun(t, text, "model.base=prius-1998").trip.Model.Spec(); model.Battery.Capacity != 6 {
		t.Errorf("with a base of its own, the model has %g Ah", model.Battery.Capacity)
	}
	if mustRun(t, text, "controller=dp").trip.Model != nil {
		t.Error("dp does not know the real car")
	}
	if correctedFuel(t, "cycle_end_s=60") == correctedFuel(t, "cycle_end_s=60", "model.mass_kg=1000") {
		t.Error("the MPC ignores its model")
	}
}

func TestSavedScenarioCarriesBasesAndMaps(t *testing.T) {
	t.Chdir(t.TempDir())
	files := measuredMaps(t)
	files["mid.toml"] = "base = 'prius-2010'\nmotor.map = 'motor.csv'\nmotor.map_unit = '%'\nchassis.rolling_resistance = 0.008"
	files["car.toml"] = "base = 'mid.toml'\nbattery.scale = 2\n[thermal]"
	files["belief.toml"] = "base = 'mid.toml'\nbattery.scale = 1.5"
	files["log+1.csv"] = "time_s,speed_kmh\n0,0\n5,20\n10,0\n"
	const text = `vehicle = 'car.toml'
		cycle = 'log+1.csv+nycc'
		laps = 2
		car = {mass_kg = 1700, battery.scale = 3, engine.map = 'bsfc.csv'}
		model = {base = 'belief.toml', mass_kg = 1400}`
	writeFiles(t, files)
	r := mustRun(t, text)

	for name, original := range files {
		if testing.Short() && name != "mid.toml" {
			continue
		}
		changed := strings.NewReplacer("0.008", "0.009", "scale = 1.5", "scale = 1.6", "[thermal]", "", "5,20", "5,21", "\n1000,", "\n1001,").Replace(original)
		writeFiles(t, map[string]string{name: changed})
		if bytes.Equal(mustRun(t, text).Fingerprint(), r.Fingerprint()) {
			t.Errorf("a sweep would not notice a change of %s", name)
		}
		writeFiles(t, map[string]string{name: original})
	}

	t.Chdir(t.TempDir())
	if err := os.Mkdir(InputDir, 0o777); err != nil {
		t.Fatal(err)
	}
	for _, f := range r.Files() {
		writeFiles(t, map[string]string{InputDir + "/" + f.Name: string(f.Data)})
	}
	again := mustRun(t, string(r.TOML()))
	if !bytes.Equal(again.Vehicle().TOML(), r.Vehicle().TOML()) || !bytes.Equal(again.trip.Model.TOML(), r.trip.Model.TOML()) ||
		!slices.Equal(again.trip.Cycle.Speed, r.trip.Cycle.Speed) || !bytes.Equal(again.Fingerprint(), r.Fingerprint()) {
		t.Errorf("moved away,\n%s\nreads back as\n%s", r.TOML(), again.TOML())
	}
}

func TestChainsAndLaps(t *testing.T) {
	t.Chdir(t.TempDir())
	const udds, hwfet = 1369, 765
	steps := func(sets ...string) int { return mustRun(t, "", sets...).Steps() }
	if got := steps("cycle=UDDS + hwfet", "laps=3"); got != 3*(udds+hwfet) {
		t.Errorf("three laps of a chain have %d steps", got)
	}
	if got := steps("cycle_end_s=130", "laps=2"); got != 260 {
		t.Errorf("two laps of a stretch have %d steps", got)
	}
	writeFiles(t, map[string]string{"udds+hwfet": "time_s,speed_kmh\n0,0\n5,20\n10,0\n"})
	if got := steps("cycle=udds+hwfet"); got != 10 {
		t.Errorf("a file whose name has a + gives %d steps", got)
	}
}

func TestNumberIsWhatTheKeyWouldHaveToBe(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{"car.toml": "base = 'prius-2010'\nbattery.scale = 2"})
	r := mustRun(t, "vehicle = 'car.toml'\ncar.mass_kg = 1700\nmodel.mass_kg = 1400")
	for name, want := range map[string]float64{"battery.scale": 2, "capacity_Ah": 6.5, "engine.scale": 1, "mass_kg": 1700, "model.mass_kg": 1400} {
		if _, got, _, err := r.Number(name, tomlfile.Value{}); err != nil || got != want {
			t.Errorf("%s is %g, want %g: %v", name, got, want, err)
		}
	}
	for _, name := range []string{"engine.map", "engine.torque_Nm", "model.base"} {
		if _, _, _, err := r.Number(name, tomlfile.Value{}); !fault.Is(err) {
			t.Errorf("%s passes as a number: %v", name, err)
		}
	}
}

func TestBadChangesNameWhereTheyStand(t *testing.T) {
	t.Chdir(t.TempDir())
	writeFiles(t, map[string]string{"whole.toml": string(mustRun(t, "").Vehicle().TOML()), "loop.toml": "base = 'loop.toml'"})
	for text, want := range map[string]string{
		"[car]\nmass = 1800":                               `s.toml: line 2: car.mass: unknown key; did you mean "car.chassis.mass_`,
		"[car]\nscale = 2":                                 "write one of engine.scale, motor.scale",
		"[car]\nmass_kg = 1.8":                             "s.toml: line 2: car.mass_kg: 1.8 is outside",
		"[car]\nmass_kg = [1500, 1800]":                    "lists belong under [sweep]",
		"[car]\nengine.map = 'gone.csv'":                   "s.toml: line 2: car.engine.map: gone.csv: ",
		"car.mass_kg = 1800\nmodel.mass_kg = 1":            "s.toml: line 2: model.mass_kg: 1 is outside",
		"[sweep]\nbattery.scale = [1, 0]":                  "s.toml: line 2: sweep.battery.scale[2]: 0 is outside",
		"[chassis]\nmass_kg = 1800":                        "write it under [car]",
		"vehicle = 'whole.toml'\ncar.soc_min = 0.7":        "s.toml: line 2: car.soc_min: with it, whole.toml: line ",
		"vehicle = 'loop.toml'\ncar.mass_kg = 1800":        "loop.toml: line 1: base: ",
		"vehicle = 'gone.toml'\ncar.mass_kg = 1800":        "s.toml: line 1: vehicle: gone.toml: ",
		"model.base = 'prius'":                             "s.toml: line 1: model.base: unknown vehicle",
		"cycle = 'udds+hwfe'":                              `did you mean "hwfet"`,
		"laps = 0":                                         "s.toml: line 1: laps: ",
		"[car]\nmass_kg = 1800\nchassis.mass_kg = 1700":    "set twice",
		"[car]\nsoc_min = 0.7\nchassis.mass_kg = 1700\n\n": "s.toml: line 2: car.soc_min: with it, battery.soc_target",
	} {
		s, err := parse(text)
		if err == nil {
			_, err = s.Grid()
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want bad input with %q", text, err, want)
		}
	}
}
