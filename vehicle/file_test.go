package vehicle

import (
	"math"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

func loadText(t *testing.T, text string) (*Vehicle, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "my car.toml")
	if err := os.WriteFile(path, []byte(text), 0o644); err != nil {
		t.Fatal(err)
	}
	return Load(path)
}

func TestTOMLReadsBackExactly(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for _, name := range Names() {
		v := builtin(t, name)
		spec := v.Spec()
		spec.Name, spec.Chassis.Mass, spec.Engine.FuelRate[1][0] = `"odd" \ näme`, 1000*math.Pi, 1.0/7
		variant, err := New(spec)
		if err != nil {
			t.Fatal(err)
		}
		if !reflect.DeepEqual(v.Spec(), builtin(t, name).Spec()) {
			t.Errorf("%s: changing its Spec changed the vehicle", name)
		}
		for _, want := range []*Vehicle{v, variant} {
			if got, err := loadText(t, string(want.TOML())); err != nil || !reflect.DeepEqual(got.Spec(), want.Spec()) {
				t.Errorf("%s does not read back: %v", want.Name(), err)
			}
		}
	}
}

func TestFormDoesNotMatter(t *testing.T) {
	want := builtin(t, "PRIUS-2010")
	text := strings.ToUpper(strings.Replace(string(want.TOML()), `name = "prius-2010"`, "", 1))
	text = strings.Replace(text, "SUN_TEETH = 30", "SUN_TEETH = 30.0", 1)
	got, err := loadText(t, "\ufeff"+strings.ReplaceAll(text, "\n", "\r\n"))
	if err != nil {
		t.Fatal(err)
	}
	spec := want.Spec()
	if spec.Name = "my car"; !reflect.DeepEqual(got.Spec(), spec) {
		t.Errorf("read %+v", got.Spec())
	}
}

func TestBadFilesAreRefused(t *testing.T) {
	good := string(builtin(t, "prius-1998").TOML())
	for _, c := range []struct{ old, new, want string }{
		{`vehicle/1`, `vehicle/2`, `format: this hevsim reads vehicles of format`},
		{`"prius-1998"`, `"a\nb"`, `name: must be one line`},
		{`mass_kg = 1398`, `mass_kgs = 1398`, `mass_kgs.*mass_kg`},
		{`mass_kg = 1398`, `mass_kg = 1.398`, `line \d+: chassis.mass_kg: 1.398 is outside the range 50 to`},
		{`mass_kg = 1398`, `mass_kg = nan`, `mass_kg`},
		{`mass_kg = 1398`, "mass_kg = 1398\nMASS_KG = 1", `(?i)mass_kg`},
		{`accessory_power_W = 350`, ``, `chassis.accessory_power_W: is missing`},
		{`accessory_power_W = 350`, `accessory_power_W = 30000`, `does not cover the accessories`},
		{`efficiency = 0.97`, `efficiency = 97`, `gears.efficiency: 97 is outside`},
		{`ring_teeth = 78`, `ring_teeth = 20`, `gears.ring_teeth`},
		{`[104.72, 130.9,`, `[130.9, 104.72,`, `engine.speed_rad_s: must rise, but value 2`},
		{`[104.72, 130.9,`, `[1000, 13090,`, `engine.speed_rad_s: value 2: 13090 is outside`},
		{`[0, 8.54,`, `[1, 8.54,`, `engine.torque_Nm: must start at 0`},
		{`[0, 5, 15, 25, 35, 45, 55]`, `[0]`, `generator.torque_Nm: needs 2 to 500 values`},
		{`[77.3, 82,`, `[82,`, `engine.max_torque_Nm: has 11 values, but speed_rad_s has 12`},
		{`[77.3, 82,`, `[177.3, 82,`, `engine.max_torque_Nm: 177.3 lies beyond the map`},
		{`[0.1245, 0.1837,`, `[0.1837,`, `engine.fuel_g_s: row 2 has 12 values, but torque_Nm has 13`},
		{`[0.1245, 0.1837,`, `[0.1245, 0.0001837,`, `engine.fuel_g_s: row 2, value 2: .* holds less energy`},
		{`[157, 157, 398, 827, 1411, 2177, 3156],`, ``, `generator.loss_W: has 9 rows`},
		{`[157, 157,`, `[157, -157,`, `generator.loss_W: row 3, value 2: -157 is outside`},
		{`max_speed_rad_s = 576`, `max_speed_rad_s = 5500`, `generator.max_speed_rad_s: 5500 lies beyond the map`},
		{`max_speed_rad_s = 576`, `max_speed_rad_s = 300`, `lets the engine idle`},
		{`soc_max = 0.75`, `soc_max = 0.4`, `battery.soc_max: 0.4 must be at least`},
		{`soc_target = 0.6`, `soc_target = 0.9`, `battery.soc_target: 0.9 is outside the range 0.45 to 0.75`},
		{`0.6, 0.7, 0.8, 0.9, 1]`, `0.6, 0.61, 0.62, 0.63, 0.64]`, `battery.soc: .* must cover`},
		{`min_voltage_V = 240`, `min_voltage_V = 310`, `battery.min_voltage_V`},
		{`max_voltage_V = 360`, `max_voltage_V = 300`, `battery.max_voltage_V`},
	} {
		_, err := loadText(t, strings.Replace(good, c.old, c.new, 1))
		if !fault.Is(err) || !regexp.MustCompile(`my car\.toml: .*`+c.want).MatchString(err.Error()) {
			t.Errorf("%s: got %v, want %s", c.new, err, c.want)
		}
	}
	for name, want := range map[string]string{"prius2010": `"prius-2010"`, "none.toml": "none.toml"} {
		if _, err := Load(name); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("Load(%q): %v", name, err)
		}
	}
}

// exercise drives v into each of its limits, and returns what it did.
func exercise(v *Vehicle) (out []float64) {
	for _, soc := range []float64{0.45, 0.6, 0.748} {
		for _, speed := range []float64{1, 20, 45} {
			for _, change := range []float64{-20, 0, 20} {
				for _, e := range []EnginePoint{{}, {600, 200}} {
					s := v.Step(State{Speed: speed, SOC: soc}, Command{Speed: speed + change, Engine: e}, 0, 1)
					out = append(out, s.To.Speed, s.To.SOC, s.Fuel)
				}
			}
		}
	}
	return append(out, v.ChargePrice())
}

func TestEveryKeyChangesTheCar(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	// These limits bind only if those before them are out of the way.
	loosen := map[string]func(*Spec){
		"battery.max_discharge_power_W": func(s *Spec) { s.Battery.MinVoltage = 0 },
		"battery.max_voltage_V":         func(s *Spec) { s.Battery.MaxVoltage = 340 },
	}
	for table := range reflect.TypeFor[Spec]().Fields() {
		if table.Type.Kind() != reflect.Struct {
			continue
		}
		for field := range table.Type.Fields() {
			name, _, _ := strings.Cut(field.Tag.Get("toml"), ",")
			key, spec := table.Tag.Get("toml")+"."+name, builtin(t, "prius-1998").Spec()
			if key == "fuel.density_kg_m3" {
				continue // It turns grams into litres, which the tests of package mpc check.
			}
			if value := reflect.ValueOf(spec).FieldByIndex(table.Index).FieldByIndex(field.Index); value.IsZero() && key != "chassis.road_load_b_N_per_m_s" {
				continue // an optional key that this car lacks; transient_test.go has those
			}
			if f := loosen[key]; f != nil {
				f(&spec)
			}
			spec.Chassis.RoadLoadB = 1
			before, err := New(spec)
			if err != nil {
				t.Fatal(err)
			}
			scale(reflect.ValueOf(&spec).Elem().FieldByIndex(table.Index).FieldByIndex(field.Index), 0.995)
			after, err := New(spec)
			if err != nil {
				t.Fatal(err)
			}
			if reflect.DeepEqual(exercise(before), exercise(after)) {
				t.Errorf("%s changes nothing", key)
			}
		}
	}
}

func scale(x reflect.Value, factor float64) {
	if x.CanFloat() {
		x.SetFloat(x.Float() * factor)
		return
	}
	for i := range x.Len() {
		scale(x.Index(i), factor)
	}
}
