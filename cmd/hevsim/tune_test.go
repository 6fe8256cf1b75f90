package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"testing"
	"time"
)

type tunedFigures struct {
	Fuel   float64 `json:"fuel_corrected_g"`
	Starts int     `json:"engine_starts"`
}

// The sweep has four times the runs of tune's default budget. The limit cuts off its best ones.
func TestTuneMatchesAFineSweep(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 2,000 runs")
	}
	t.Parallel()
	const points, mostStarts = 40, 12
	grid := func(low, high float64) string {
		values := make([]string, points)
		for i := range values {
			values[i] = strconv.FormatFloat(low*math.Pow(high/low, float64(i)/(points-1)), 'g', 4, 64)
		}
		return "[" + strings.Join(values, ", ") + "]"
	}
	const scenario = "controller = 'rule'\ncycle_end_s = 800\n"
	dir := t.TempDir()
	writeInto(t, dir, "sweep.toml", fmt.Sprintf(scenario+"[sweep]\nstart_power = %s\ncharge_power = %s\n", grid(0.5, 3), grid(0.1, 10)))
	writeInto(t, dir, "tune.toml", fmt.Sprintf(scenario+"[tune]\nstart_power = [0.5, 3]\ncharge_power = [0.1, 10]\nat_most.engine_starts = %d\n", mostStarts))

	least, leastWithin := math.Inf(1), math.Inf(1)
	for _, row := range printedBy[[]tunedFigures](t, dir, "sweep", "sweep.toml", "--out", "sweep") {
		if least = min(least, row.Fuel); row.Starts <= mostStarts {
			leastWithin = min(leastWithin, row.Fuel)
		}
	}
	if leastWithin == least || math.IsInf(leastWithin, 1) {
		t.Fatalf("the limit tests nothing: the sweep gives %v g, and %v g within it", least, leastWithin)
	}
	printedBy[struct{}](t, dir, "tune", "tune.toml")
	got := printedBy[tunedFigures](t, dir, "run", "results/tuned.toml", "--out", "check")
	t.Logf("tune: %.2f g; sweep: %.2f g", got.Fuel, leastWithin)
	if got.Starts > mostStarts || got.Fuel > 1.002*leastWithin {
		t.Errorf("tuned.toml gives %+v, and the sweep %v g", got, leastWithin)
	}
}

func TestTheExamplesGainHoldsOnAnotherCycle(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 600 runs")
	}
	t.Parallel()
	const examples = "../../examples"
	out := t.TempDir()
	printedBy[struct{}](t, examples, "tune", "tune.toml", "--runs", "600", "--out", out)
	fuel := func(scenario string) float64 {
		return printedBy[tunedFigures](t, examples, "run", scenario, "--cycle", "la92", "--out", t.TempDir()).Fuel
	}
	if start, tuned := fuel("tune.toml"), fuel(filepath.Join(out, "tuned.toml")); tuned > 0.97*start {
		t.Errorf("LA92 takes %.1f g, and %.1f g when tuned; want 3 %% less", start, tuned)
	}
}

// A search that is stopped, and goes on with more jobs, ends as one that never stopped.
func TestSearchResumesWithoutRepeatingARun(t *testing.T) {
	if testing.Short() || runtime.GOOS == "windows" {
		t.Skip("it takes some hundreds of runs, and Windows cannot send Ctrl-C to one process")
	}
	for command, study := range map[string]string{
		"tune":      "[tune]\nstart_power = [0.5, 3]\nmin_power = [0.2, 2]\n",
		"calibrate": "[fit]\nfuel_scale = [0.9, 1.2]\nmass_kg = [1200, 2000]\n[[test]]\nfuel_g = 300\n[[test]]\ncycle = 'us06'\nfuel_g = 520\n",
	} {
		t.Run(command, func(t *testing.T) {
			t.Parallel()
			dir := t.TempDir()
			writeInto(t, dir, "study.toml", "controller = 'rule'\n"+study)
			search := func(out, jobs string) *exec.Cmd {
				cmd := exec.CommandContext(t.Context(), "hevsim", command, "study.toml", "--no-plots", "--runs", "120", "--out", out, "--jobs", jobs)
				cmd.Dir = dir
				return cmd
			}
			mustSucceed(t, search("whole", "2"))
			total := savedRuns(filepath.Join(dir, "whole"))

			var stderr strings.Builder
			first := search("stopped", "1")
			first.Stderr = &stderr
			if err := first.Start(); err != nil {
				t.Fatal(err)
			}
			await(t, "some runs", time.Millisecond, func() bool { return savedRuns(filepath.Join(dir, "stopped")) >= 10 })
			if err := first.Process.Signal(os.Interrupt); err != nil {
				t.Fatal(err)
			}
			if err := first.Wait(); err == nil || !strings.Contains(stderr.String(), "the same command goes on") {
				t.Fatalf("after Ctrl-C: %v\n%s", err, &stderr)
			}
			saved := savedRuns(filepath.Join(dir, "stopped"))
			want := fmt.Sprintf(" %d already done, %d new", saved, total-saved)
			if output := mustSucceed(t, search("stopped", "3")); !strings.Contains(output, want) {
				t.Errorf("the second search printed\n%s\nwant%s", output, want)
			}
			whole, err := os.ReadFile(filepath.Join(dir, "whole", "trials.csv"))
			if resumed, _ := os.ReadFile(filepath.Join(dir, "stopped", "trials.csv")); err != nil || !bytes.Equal(resumed, whole) {
				t.Errorf("the trials are\n%s\nwant\n%s%v", resumed, whole, err)
			}
		})
	}
}

type sizedFigures struct {
	Fuel    float64 `json:"fuel_l_per_100km"`
	Accel   float64 `json:"accel_0_100_s"`
	Grade   float64 `json:"gradeability_pct"`
	OnFront bool    `json:"on_front"`
}

// The search gets under half its default budget, and the sweep covers the region of the front.
func TestTheSizingExampleKeepsItsLimitsAndFindsTheFront(t *testing.T) {
	if testing.Short() {
		t.Skip("it takes 600 runs")
	}
	t.Parallel()
	const examples, slack = "../../examples", 1.003
	out := t.TempDir()
	printedBy[struct{}](t, examples, "tune", "sizing.toml", "--runs", "520", "--out", out)
	car := printedBy[sizedFigures](t, out, "run", "tuned.toml", "--out", t.TempDir())
	if car.Accel > 11 || car.Grade < 10 {
		t.Errorf("the sized car has %+v", car)
	}
	table, err := os.ReadFile(filepath.Join(out, "pareto.csv"))
	front, csvErr := csv.NewReader(bytes.NewReader(table)).ReadAll()
	if err != nil || csvErr != nil {
		t.Fatal(err, csvErr)
	}
	number := func(row []string, column string) float64 {
		x, _ := strconv.ParseFloat(row[slices.Index(front[0], column)], 64)
		return x
	}
	swept := printedBy[[]sizedFigures](t, examples, "sweep", "sizing.toml", "--out", t.TempDir(),
		"--set=sweep.engine.power_kW=[60, 66, 72]", "--set=sweep.motor.power_kW=[66, 72, 78, 84, 90, 96]",
		"--set=sweep.battery.energy_kWh=[3, 4, 5, 6]")
	swept = slices.DeleteFunc(swept, func(row sizedFigures) bool { return !row.OnFront })
	if len(swept) < 10 {
		t.Fatalf("the sweep's front has only %d cars", len(swept))
	}
	for _, rival := range swept {
		matches := func(row []string) bool {
			return number(row, "accel_0_100_s") <= slack*rival.Accel && number(row, "fuel_l_per_100km") <= slack*rival.Fuel
		}
		if !slices.ContainsFunc(front[1:], matches) {
			t.Errorf("the sweep beats the front with %+v", rival)
		}
	}
}

// A kill in the middle of a write leaves a draft such as this.
func TestAResumedTuningRemovesTheDraftsOfAKilledOne(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	t.Parallel()
	dir := t.TempDir()
	args := []string{"tune", "--controller=rule", "--set=cycle_end_s=20", "--set=tune.start_power=[1, 2]", "--runs=3"}
	printedBy[struct{}](t, dir, args...)
	const draft = ".hevsim-ABCDEFGHIJKLMNOPQRSTUVWXYZ.tmp"
	writeInto(t, dir, "results/runs/"+draft, `{"format": "hevsim-r`)
	printedBy[struct{}](t, dir, args...)
	if _, err := os.Stat(filepath.Join(dir, "results/runs", draft)); err == nil {
		t.Error("the draft is still there")
	}
}
