package main

import (
	"encoding/json"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/vehicle"
)

// A fit is what "hevsim calibrate --json" prints.
type fit struct {
	Keys []struct {
		Key  string
		Best float64
	}
	Tests []struct {
		Name    string
		HoldOut bool    `json:"hold_out"`
		Error   float64 `json:"error_after_pct"`
	}
	Warnings []string
}

// printedBy runs the real program with --json in a folder, and decodes what it prints.
func printedBy[T any](t *testing.T, dir string, args ...string) (printed T) {
	t.Helper()
	var stderr strings.Builder
	cmd := exec.CommandContext(t.Context(), "hevsim", append(args, "--json", "--no-plots")...)
	cmd.Dir, cmd.Stderr = dir, &stderr
	output, err := cmd.Output()
	if err == nil {
		err = json.Unmarshal(output, &printed)
	}
	if err != nil {
		t.Fatalf("%v: %v\n%s", cmd, err, &stderr)
	}
	return printed
}

func writeInto(t *testing.T, dir, name, text string) {
	t.Helper()
	if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
}

// A change to the plant or to the rule controller can fail this test. Then run the
// example, and copy its values into vehicle/cars and its errors into docs/validation.md.
func TestExamplesGiveTheCalibratedCars(t *testing.T) {
	if testing.Short() {
		t.Skip("each fit takes some hundreds of runs")
	}
	for name, example := range map[string]string{
		"prius-2010-calibrated": "prius-2010", "prius-prime-2017": "prius-prime", "camry-hybrid-2022": "camry-hybrid",
		"ioniq-2022": "ioniq", "accord-hybrid-2014": "accord-hybrid", "i3-rex-2014": "i3-rex", "camry-2022": "camry",
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			out := t.TempDir()
			got := printedBy[fit](t, "../../examples", "calibrate", "calibrate-"+example+".toml", "--out", out)
			// Package fleet holds the errors of the other cars, whose fits take in several models.
			isPrius := strings.HasPrefix(name, "prius")
			for _, warning := range got.Warnings {
				if isPrius || !strings.Contains(warning, "is off by") {
					t.Errorf("the fit warns: %s", warning)
				}
			}
			for _, test := range got.Tests {
				if most := map[bool]float64{false: 2.5, true: 5}[test.HoldOut]; isPrius && math.Abs(test.Error) > most {
					t.Errorf("%s is off by %.2f %%, want at most %v", test.Name, test.Error, most)
				}
			}
			checkSameCar(t, filepath.Join(out, "vehicle.toml"), name)
		})
	}
}

// checkSameCar compares every key of two cars.
func checkSameCar(t *testing.T, got, want string) {
	t.Helper()
	// Another kind of processor rounds differently, which can move an engine start and so the fit.
	const tolerance = 0.01
	words := func(nameOrPath string) []string {
		car, err := vehicle.Load(nameOrPath)
		if err != nil {
			t.Fatal(err)
		}
		bare, err := vehicle.New(car.Spec()) // A built-in car would print its own file.
		if err != nil {
			t.Fatal(err)
		}
		return regexp.MustCompile(`[\w.+-]+`).FindAllString(string(bare.TOML()), -1)
	}
	gotWords, wantWords := words(got), words(want)
	if len(gotWords) != len(wantWords) {
		t.Fatalf("%s has other keys than %s", got, want)
	}
	key := ""
	for i, word := range wantWords {
		x, err := strconv.ParseFloat(word, 64)
		if err != nil {
			key = word
		}
		if y, _ := strconv.ParseFloat(gotWords[i], 64); word != gotWords[i] && (err != nil || math.Abs(y-x) > tolerance*math.Abs(x)) {
			t.Fatalf("at %s the fit gives %s, and %s has %s", key, gotWords[i], want, word)
		}
	}
}

func TestCalibrateFindsPlantedValues(t *testing.T) {
	if testing.Short() {
		t.Skip("each fit takes some hundreds of runs")
	}
	fuel := planted{"engine.fuel_scale", 1.07, 0.9, 1.2}
	accessories := planted{"chassis.accessory_power_W", 620, 100, 1000}
	drag := planted{"chassis.road_load_c_N_per_m2_s2", 0.37, 0.3, 0.6}
	t.Run("distinct keys", func(t *testing.T) { checkFound(t, 0.002, fuel, accessories) })
	// Accessories and drag together nearly make up for the fuel. Values 2 % off move
	// no test by 0.03 %, which is as rough as whole engine starts make the totals.
	t.Run("nearly equivalent keys", func(t *testing.T) { checkFound(t, 0.03, fuel, accessories, drag) })
}

type planted struct {
	key              string
	value, low, high float64
}

// checkFound fits to the totals of a car with planted values, and wants each to a relative tolerance.
func checkFound(t *testing.T, tolerance float64, values ...planted) {
	t.Parallel()
	dir, study := t.TempDir(), "controller = 'rule'\n[fit]\n"
	run := []string{"run", "--controller", "rule", "--out", "run"}
	for _, p := range values {
		study += fmt.Sprintf("%s = [%v, %v]\n", p.key, p.low, p.high)
		run = append(run, fmt.Sprintf("--set=car.%s=%v", p.key, p.value))
	}
	for _, cycle := range []string{"udds", "hwfet", "us06", "nedc"} {
		totals := printedBy[struct {
			Fuel    float64 `json:"fuel_g"`
			Battery float64 `json:"battery_Wh"`
		}](t, dir, append(run, "--cycle", cycle)...)
		study += fmt.Sprintf("[[test]]\ncycle = %q\nfuel_g = %v\nbattery_Wh = %v\n", cycle, totals.Fuel, totals.Battery)
	}
	writeInto(t, dir, "tests.toml", study)

	got := printedBy[fit](t, dir, "calibrate", "tests.toml")
	for i, p := range values {
		if k := got.Keys[i]; k.Key != "car."+p.key || math.Abs(k.Best/p.value-1) > tolerance {
			t.Errorf("%s = %v, want %s = %v", k.Key, k.Best, p.key, p.value)
		}
	}
}
