package results

import (
	"bytes"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const exampleCars = "../../../examples/cars/"

func tempFile(t *testing.T, name, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), name)
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return path
}

// traceOf returns the setting that replays a run's trace.csv, with only the columns named if there are any.
func traceOf(t *testing.T, r *mpc.Result, columns ...string) string {
	t.Helper()
	var whole bytes.Buffer
	if err := writeTrace(&whole, r); err != nil {
		t.Fatal(err)
	}
	lines := strings.Fields(whole.String())
	header := strings.Split(lines[0], ",")
	for i, line := range lines {
		var kept []string
		for j, cell := range strings.Split(line, ",") {
			if columns == nil || slices.Contains(columns, header[j]) {
				kept = append(kept, cell)
			}
		}
		lines[i] = strings.Join(kept, ",")
	}
	return "controller=" + tempFile(t, "trace.csv", strings.Join(lines, "\n"))
}

// hardDrive draws the settings of a drive that is likely to meet the plant's limits.
func hardDrive(t *testing.T, random *rand.Rand) []string {
	pick := func(choices ...string) string { return choices[random.IntN(len(choices))] }
	car := pick("prius-2010", "prius-2010-calibrated", exampleCars+"series.toml", exampleCars+"series-parallel.toml",
		exampleCars+"parallel.toml", exampleCars+"conventional.toml")
	settings := []string{
		"vehicle=" + car, "controller=" + pick("wcg", "ecms", "rule"), "horizon=5", "r1=" + pick("0.1", "10"),
		"Ts=" + pick("0.1", "0.3", "0.5", "1", "1", "1.7", "2", "5", "10"), fmt.Sprint("mass_kg=", 1500+random.IntN(1500)),
		"engine.inertia_kg_m2=" + pick("0", "0.2"), "engine_start_C=" + pick("-7", "90"),
	}
	if !strings.Contains(car, "conventional") {
		settings = append(settings, "soc_start="+pick("0.4", "0.42", "0.6", "0.8"))
	}
	const header = "time_s,speed_m_s,grade_pct\n"
	switch pick("climb", "spike", "us06") {
	case "climb":
		road := fmt.Sprintf("0,20,0\n5,30,%d\n25,33,12\n30,10,-8\n", 6+random.IntN(10))
		return append(settings, "cycle="+tempFile(t, "climb.csv", header+road))
	case "spike":
		road := fmt.Sprintf("0,0,0\n8,10,0\n11,%d,0\n15,30,0\n18,5,0\n30,20,0\n", 22+random.IntN(10))
		return append(settings, "cycle="+tempFile(t, "spike.csv", header+road))
	}
	start := []int{45, 130, 555}[random.IntN(3)]
	return append(settings, "cycle=us06", fmt.Sprint("cycle_start_s=", start), fmt.Sprint("cycle_end_s=", start+30))
}

func TestReplayRepeatsADriveAtTheLimits(t *testing.T) {
	draws, missed := 100, 0
	if testing.Short() {
		draws = 10
	}
	random := rand.New(rand.NewPCG(1, 2))
	for range draws {
		settings := hardDrive(t, random)
		run := drive(t, settings...).Result
		replay := drive(t, append(settings, traceOf(t, run))...)
		want, got := run.Summary, replay.Result.Summary
		if !(math.Abs(got.Fuel-want.Fuel) <= 1e-6*want.Fuel && math.Abs(got.SOCEnd-want.SOCEnd) < 1e-6) ||
			got.TraceMiss != want.TraceMiss || !slices.Equal(replay.Result.Misses, run.Misses) {
			t.Errorf("%q:\nthe replay gives %+v,\nand the run %+v", settings, got, want)
		}
		if overrules := replay.Run.Overrules(replay.Result); overrules != nil {
			t.Errorf("%q: %q", settings, overrules)
		}
		if want.TraceMiss > 0 {
			missed++
		}
	}
	if missed < draws/2 {
		t.Errorf("only %d of %d drives missed the trace", missed, draws)
	}
}

// Another tool's trace records no commands, and its car is at full power all the same.
func TestReplayWithoutCommandsMeetsTheSameLimits(t *testing.T) {
	settings := []string{"cycle=us06", "cycle_end_s=100", "mass_kg=3500", "controller=rule"}
	run := drive(t, settings...).Result
	trace := traceOf(t, run, "time_s", "speed_m_s", "engine_speed_rad_s", "engine_torque_Nm")
	replay := drive(t, append(settings, trace)...).Result
	alike := func(a, b mpc.Miss) bool {
		return a.Duration == b.Duration && a.Limit == b.Limit && a.Allowed == b.Allowed
	}
	if len(run.Misses) == 0 || run.Misses[0].Limit == vehicle.NoLimit || !slices.EqualFunc(run.Misses, replay.Misses, alike) {
		t.Errorf("the replay misses %v, and the run %v", replay.Misses, run.Misses)
	}
}

func TestAnEditedTraceOutweighsItsCommands(t *testing.T) {
	settings := []string{"cycle=us06", "cycle_end_s=40", "controller=rule"}
	run := drive(t, settings...).Result
	k := slices.IndexFunc(run.Trace, func(s mpc.Sample) bool { return s.EngineTorque > 50 })
	run.Trace[k].EngineTorque--
	got := drive(t, append(settings, traceOf(t, run))...).Result.Trace[k].EngineTorque
	if math.Abs(got-run.Trace[k].EngineTorque) > 1e-6 {
		t.Errorf("the torque is %v Nm, want %v", got, run.Trace[k].EngineTorque)
	}
}

func TestEnginePointsBurnAlikeAtAShorterStep(t *testing.T) {
	settings := []string{"vehicle=prius-2010-calibrated", "cycle=us06", "controller=rule"}
	run := drive(t, settings...).Result
	trace := traceOf(t, run, "time_s", "engine_speed_rad_s", "engine_torque_Nm")
	want, got := run.Summary, drive(t, append(settings, trace, "Ts=0.1")...).Result.Summary
	if !(math.Abs(got.Fuel/want.Fuel-1) < 0.005 && math.Abs(got.FuelCorrected/want.FuelCorrected-1) < 0.005) {
		t.Errorf("at 0.1 s, %v g and %v g corrected; at 1 s, %v and %v", got.Fuel, got.FuelCorrected, want.Fuel, want.FuelCorrected)
	}
}
