package vehicle

import (
	"math"
	"math/rand/v2"
	"reflect"
	"strings"
	"testing"
)

func TestEveryCarStaysPhysicalInAnyWeather(t *testing.T) {
	cars := []*Vehicle{realistic(t, "prius-1998", nil), builtin(t, "prius-prime-2017")}
	for _, architecture := range architectures[1:] {
		cars = append(cars, car(t, rebuilt(t, architecture)))
	}
	r := rand.New(rand.NewPCG(3, 3))
	kelvin := func() float64 { return ZeroCelsius - 40 + 100*r.Float64() }
	for _, v := range cars {
		for range 400 {
			from := randomState(v, r)
			from.AmbientKelvin, from.CabinKelvin, from.BatteryKelvin = kelvin(), kelvin(), kelvin()
			from.Sun = 1000 * r.Float64()
			c := Command{Speed: from.Speed + r.NormFloat64(), Gear: r.IntN(7)}
			if r.IntN(3) > 0 {
				c.Engine = EnginePoint{600 * r.Float64(), 200*r.Float64() - 20}
			}
			s := v.Step(from, c, 0.05*r.NormFloat64(), math.Pow(10, 2*r.Float64()-2))
			if fault := unphysical(v, &s); fault != "" || !(s.Wear >= 0 && s.ClimatePower >= 0) {
				t.Fatalf("%s: %s\n%+v", v.Name(), fault, s)
			}
		}
	}
}

func TestWeatherKeysAreCheckedAndWrittenBack(t *testing.T) {
	load := func(text string) (*Vehicle, error) {
		const head = `format = "hevsim-vehicle/1"; base = "prius-2010"; `
		return loadText(t, strings.ReplaceAll(head+text, "; ", "\n"))
	}
	for text, want := range map[string]string{
		`[cabin]; heater = "diesel"`:                              "cabin.heater",
		"[cabin]; set_point_C = 295":                              "cabin.set_point_C",
		"[wear]; cycles = [1000]":                                 "wear.cycles",
		"[wear]; c_rate = [2, 1]; cycles = [1000, 2000]":          "wear.c_rate",
		"[battery]; limit_soc = [0, 1]":                           "discharge_share or charge_share",
		"[battery]; limit_soc = [0, 1]; charge_share = [1, 2000]": "battery.charge_share",
		"[battery_heat]; charge_factor = [0, 1]":                  "temperature_C has 0",
	} {
		if _, err := load(text); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want an error that names %s", text, err, want)
		}
	}

	v, err := load(`[cabin]; heater = "electric"; blower_W = 0; [wear]; c_rate = [1]; cycles = [3000]; ` +
		"[battery]; limit_soc = [0, 1]; charge_share = [1, 0]; [battery_heat]; fan_on_C = 30")
	if err != nil {
		t.Fatal(err)
	}
	again, err := loadText(t, string(v.TOML()))
	if err != nil || !reflect.DeepEqual(again.Spec(), v.Spec()) {
		t.Errorf("the car does not come back from its file: %v", err)
	}
}
