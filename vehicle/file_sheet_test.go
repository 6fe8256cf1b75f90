package vehicle

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"
)

func wantNear(t *testing.T, what string, got, want, share float64) {
	t.Helper()
	if !(math.Abs(got-want) <= share*math.Abs(want)) {
		t.Errorf("%s is %.6g, want %.6g", what, got, want)
	}
}

// The figures are read off the plant, and not with the functions that rescale it.
func TestCarMeetsItsSpecSheet(t *testing.T) {
	for _, sheet := range []struct{ power, torque string }{{"131", "221"}, {"60", "150"}, {"110", "150"}} {
		changes := changesOf("engine.peak_efficiency=0.41 motor.power_kW=88 motor.peak_torque_Nm=202 " +
			"generator.power_kW=60 battery.energy_kWh=1.6 battery.voltage_V=245 battery.power_kW=45")
		changes["engine.power_kW"], changes["engine.peak_torque_Nm"] = sheet.power, sheet.torque
		v, base := mustLoad(t, "prius-2010", changes), mustLoad(t, "prius-2010")
		s, numbers, line := v.Spec(), v.Reading().Numbers, v.EfficientLine()

		efficiency, motorPower := 0.0, 0.0
		for _, e := range line {
			efficiency = max(efficiency, v.Efficiency(e))
		}
		for speed := 0.0; speed < s.Motor.MaxSpeed; speed++ {
			motorPower = max(motorPower, speed*v.motor.maxTorque.At(speed))
		}
		wantNear(t, "the engine's power", line[len(line)-1].Power(), 1000*numbers["engine.power_kW"], 1e-4)
		wantNear(t, "its torque", slices.Max(s.Engine.MaxTorque), numbers["engine.peak_torque_Nm"], 1e-9)
		wantNear(t, "its efficiency", efficiency, 0.41, 3e-3)
		wantNear(t, "its idle speed", s.Engine.Speed[0], base.spec.Engine.Speed[0], 0)
		wantNear(t, "the motor's power", motorPower, 88e3, 1e-3)
		wantNear(t, "its torque", slices.Max(s.Motor.MaxTorque), 202, 1e-9)
		wantNear(t, "the top speed", v.TopSpeed(), base.TopSpeed(), 1e-9)
		wantNear(t, "the stored energy", v.StoredEnergy(0, 1), 1.6*3.6e6, 1e-3)
		wantNear(t, "the capacity", s.Battery.Capacity, 1600.0/245, 1e-9)
		wantNear(t, "the battery's power", v.Pack(0.6).MaxPower, 45e3, 0.02)
		wantNear(t, "the mass", s.Chassis.Mass, 1531, 0)
	}
}

func TestCarsOwnRatingsChangeNothing(t *testing.T) {
	base := mustLoad(t, "prius-2010-calibrated")
	for _, r := range ratings() {
		own := base.Reading().Numbers[r.key]
		v := mustLoad(t, base.Name(), map[string]string{r.key: fmt.Sprint(own)})
		wantNear(t, "with "+r.key+", the time to 100 km/h", v.Performance().Acceleration, base.Performance().Acceleration, 1e-6)
		wantNear(t, "with "+r.key+", the worth of charge", v.ChargePrice(), base.ChargePrice(), 1e-6)
	}
}

func TestRatingsAndChanges(t *testing.T) {
	inFolder(t, map[string]string{
		"rated.toml":  onPrius + "[engine]\npower_kW = 100\ninertia_kg_m2 = 0.2\n[battery]\nenergy_kWh = 2",
		"scaled.toml": onPrius + "[engine]\nscale = 2\n[battery]\nscale = 3",
		"whole.toml":  string(mustLoad(t, "prius-2010-calibrated").TOML()),
	})
	for _, c := range []struct {
		car, changes, key string
		want              float64
	}{
		{"rated.toml", "", "engine.inertia_kg_m2", 0.2},
		{"rated.toml", "engine.power_kW=120", "engine.inertia_kg_m2", 0.2},
		{"rated.toml", "engine.scale=1.2", "engine.power_kW", 120},
		{"rated.toml", "battery.voltage_V=400", "battery.energy_kWh", 2},
		{"rated.toml", "battery.capacity_Ah=5", "battery.capacity_Ah", 5},
		{"scaled.toml", "engine.power_kW=90", "engine.power_kW", 90},
		{"scaled.toml", "battery.power_kW=50", "battery.power_kW", 50},
		{"scaled.toml", "battery.power_kW=50", "battery.capacity_Ah", 19.5},
		{"whole.toml", "battery.energy_kWh=3", "battery.energy_kWh", 3},
		{"whole.toml", "engine.peak_torque_Nm=286", "engine.inertia_kg_m2", 0.36},
		{"whole.toml", "motor.peak_efficiency=0.97", "motor.peak_efficiency", 0.97},
	} {
		got := rewritten(t, mustLoad(t, c.car, changesOf(c.changes))).Reading().Numbers[c.key]
		wantNear(t, c.key+" of "+c.car+" with "+c.changes, got, c.want, 1e-6)
	}
}

// rewritten returns a car as it is read back from its own TOML.
func rewritten(t *testing.T, v *Vehicle) *Vehicle {
	t.Helper()
	return mustLoad(t, fileWith(t, string(v.TOML())))
}

func TestMassFollowsTheParts(t *testing.T) {
	inFolder(t, map[string]string{
		"weighed.toml": onPrius + "engine.kg_per_kW = 2\nbattery.kg_per_kWh = 10\nchassis.rolling_resistance = 0.01",
		"larger.toml":  "base = 'weighed.toml'\nengine.power_kW = 100",
	})
	own := mustLoad(t, "prius-2010").Reading().Numbers
	engine, battery := own["engine.power_kW"], own["battery.energy_kWh"]
	whole := fileWith(t, string(mustLoad(t, "larger.toml").TOML()))
	for _, c := range []struct {
		car, changes string
		added        float64
	}{
		{"weighed.toml", "", 0},
		{"weighed.toml", "battery.scale=10 motor.scale=2", 90 * battery},
		{"weighed.toml", "battery.capacity_Ah=13", 10 * battery},
		{"larger.toml", "", 2 * (100 - engine)},
		{"larger.toml", "engine.kg_per_kW=0", 0},
		{whole, "engine.power_kW=50", 2 * (50 - engine)},
	} {
		chassis := mustLoad(t, c.car, changesOf(c.changes)).Spec().Chassis
		wantNear(t, "the mass of "+c.car+" with "+c.changes, chassis.Mass, 1531+c.added, 1e-9)
		wantNear(t, "its rolling force", chassis.RoadLoadA, 0.01*chassis.Mass*gravity, 1e-9)
	}
}

func TestContradictionsNameBothKeys(t *testing.T) {
	for _, text := range []string{
		"engine.power_kW=100 engine.scale=1.2",
		"engine.peak_torque_Nm=200 engine.scale=1.2",
		"engine.peak_efficiency=0.4 engine.fuel_scale=0.9",
		"engine.power_kW=400 engine.peak_torque_Nm=100",
		"motor.power_kW=400 motor.peak_torque_Nm=100",
		"motor.peak_efficiency=0.9 motor.loss_scale=2",
		"generator.power_kW=30 generator.scale=1",
		"battery.energy_kWh=2 battery.scale=2",
		"battery.energy_kWh=2 battery.capacity_Ah=6",
		"battery.power_kW=30 battery.max_discharge_power_W=20000",
	} {
		_, ofChanges := new(Loader).Load("prius-2010", changesOf(text))
		_, ofFile := Load(fileWith(t, onPrius+strings.ReplaceAll(text, " ", "\n")))
		for key := range changesOf(text) {
			for _, err := range []error{ofChanges, ofFile} {
				if err == nil || !strings.Contains(err.Error(), key) {
					t.Errorf("%s: got %v, want an error with %s", text, err, key)
				}
			}
		}
	}
}

// fileWith returns the path of a new vehicle file.
func fileWith(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "car.toml")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}
