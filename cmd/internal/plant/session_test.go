package plant

import (
	"bytes"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/replay"
	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	on    = `{"engine_speed_rad_s": 150, "engine_torque_Nm": 20}` + "\n"
	reset = `{"reset": true}` + "\n"
)

func newRun(t *testing.T, settings ...string) *scenario.Run {
	t.Helper()
	var study scenario.Study
	for _, setting := range settings {
		if err := study.Set(setting); err != nil {
			t.Fatal(err)
		}
	}
	run, err := study.Run()
	if err != nil {
		t.Fatal(err)
	}
	return run
}

// serve returns the lines that a session sends, and the drives that it finishes.
func serve(ctx context.Context, trip *mpc.Trip, in io.Reader) (lines []observation, finished []*mpc.Result, err error) {
	var out bytes.Buffer
	err = Session{Trip: trip, Finish: func(r *mpc.Result, _ replay.Departures) (results.Summary, error) {
		finished = append(finished, r)
		return results.Summarize(r), nil
	}}.Serve(ctx, in, &out)
	for line := range bytes.Lines(out.Bytes()) {
		var o observation
		if err := json.Unmarshal(line, &o); err != nil {
			return nil, nil, err
		}
		lines = append(lines, o)
	}
	return lines, finished, err
}

func threeSteps(t *testing.T) *mpc.Trip { return newRun(t, "cycle_end_s=3").Trip() }

func TestCommandsOfARunGiveItsResult(t *testing.T) {
	run := newRun(t, "cycle=us06", "cycle_end_s=120", "r1=1", "engine_start_C=0", "car.engine.inertia_kg_m2=0.2")
	want, err := run.Drive(t.Context(), scenario.Hooks{})
	if err != nil {
		t.Fatal(err)
	}
	var in bytes.Buffer
	in.WriteString(on + on + reset) // which must leave no trace
	for k, s := range want.Trace[:run.Steps()] {
		line, _ := json.Marshal(map[string]float64{"engine_speed_rad_s": s.EngineSpeed, "engine_torque_Nm": s.EngineTorque, "speed_m_s": want.Trace[k+1].Speed})
		in.Write(append(line, '\n'))
	}
	lines, finished, err := serve(t.Context(), run.Trip(), &in)
	if err != nil || len(finished) != 1 || len(lines) != 3+len(want.Trace) {
		t.Fatalf("%d lines, %d drives: %v", len(lines), len(finished), err)
	}
	fuel := 0.0
	for k, o := range lines[3:] {
		target, _ := run.Trip().Target(k)
		if s := want.Trace[k]; o.Time != s.Time || math.Abs(o.SOC-s.SOC) > 1e-7 || o.TargetSpeed != target || o.Done != (k == run.Steps()) || o.Overruled {
			t.Fatalf("line %d is %+v, and the run's row %+v", k, o, s)
		}
		fuel += o.Fuel
	}
	if summary := lines[len(lines)-1].Summary; math.Abs(fuel-want.Summary.Fuel) > 1e-5 || math.Abs(summary.Fuel-fuel) > 1e-9 {
		t.Errorf("the steps burnt %v g and the summary says %v g, want %v g", fuel, summary.Fuel, want.Summary.Fuel)
	}
}

func TestResetSetsTheSOCOfOneDrive(t *testing.T) {
	in := "\uFEFF" + `{"reset": true, "soc_start": 0.5}` + "\r\n\n" + on + on + on + reset + on + on + strings.TrimSpace(on)
	_, finished, err := serve(t.Context(), threeSteps(t), strings.NewReader(in))
	if err != nil || len(finished) != 2 || finished[0].Summary.SOCStart != 0.5 || finished[1].Summary.SOCStart != 0.6 {
		t.Errorf("%d drives: %v", len(finished), err)
	}
}

func TestEndOfInput(t *testing.T) {
	whole := on + on + on
	for in, want := range map[string]struct {
		drives int
		fails  bool
	}{"": {0, true}, on: {0, true}, on + reset: {0, true}, whole: {1, false}, whole + reset: {1, false}, whole + reset + on: {1, true}} {
		_, finished, err := serve(t.Context(), threeSteps(t), strings.NewReader(in))
		if len(finished) != want.drives || (err != nil) != want.fails || fault.Is(err) {
			t.Errorf("%q: %d drives, %v", in, len(finished), err)
		}
	}
}

func TestBadLines(t *testing.T) {
	for in, want := range map[string]string{
		on + "150 80":                       "line 2: want one JSON object",
		"null":                              "want one JSON object",
		strings.TrimSpace(on) + on:          "want one JSON object",
		`{"engine_speed_rad_s": NaN}`:       "with finite numbers",
		`{"speed_m_s": 1e999}`:              "speed_m_s: want a finite number",
		`{"speed_m_s": "3"}`:                "speed_m_s: want a finite number",
		`{"engine_speed_rpm": 1500}`:        `did you mean "engine_speed_rad_s"`,
		`{"engine_speed_rad_s": 150}`:       "needs numbers for both",
		`{"reset": "yes"}`:                  "want true or false",
		`{"reset": true, "speed_m_s": 0}`:   "a reset takes only soc_start",
		`{"reset": true, "soc_start": 0.1}`: "line 1: soc_start",
		`{"soc_start": 0.5}`:                "belongs with",
		on + on + on + on:                   "line 4: the drive has ended",
	} {
		_, _, err := serve(t.Context(), threeSteps(t), strings.NewReader(in))
		if !fault.Is(err) || !strings.HasPrefix(err.Error(), "standard input: line ") || !strings.Contains(err.Error(), want) {
			t.Errorf("%q: got %v, want %q", in, err, want)
		}
	}
}

// endless reads as one line without an end.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte("1"), len(p))), nil }

func TestEndlessLine(t *testing.T) {
	if _, _, err := serve(t.Context(), threeSteps(t), endless{}); !fault.Is(err) || !strings.Contains(err.Error(), "longer than the limit") {
		t.Errorf("got %v", err)
	}
}

func TestInterruptDoesNotWaitForTheClient(t *testing.T) {
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	silent, _ := io.Pipe()
	defer silent.Close()
	if err := (Session{Trip: threeSteps(t)}).Serve(ctx, silent, io.Discard); !errors.Is(err, context.Canceled) {
		t.Errorf("got %v", err)
	}
}

func TestHugeCommandIsOverruled(t *testing.T) {
	huge := `{"engine_speed_rad_s": 1e308, "engine_torque_Nm": -1e308, "speed_m_s": 1e308}` + "\n"
	lines, _, err := serve(t.Context(), threeSteps(t), strings.NewReader(huge+huge+huge))
	if err != nil || !lines[1].Overruled || lines[1].Limit == vehicle.NoLimit || lines[1].EngineSpeed > 600 {
		t.Errorf("got %+v, %v", lines, err)
	}
}

const cars = "../../../examples/cars/"

// answers returns the lines that follow some commands on a stretch of UDDS that starts at a time.
func answers(t *testing.T, start int, commands []string, settings ...string) []observation {
	t.Helper()
	trip := newRun(t, append(settings, fmt.Sprint("cycle_start_s=", start))...).Trip()
	lines, _, err := serve(t.Context(), trip, strings.NewReader(strings.Join(commands, "\n")))
	if len(lines) != len(commands)+1 {
		t.Fatalf("%d lines: %v", len(lines), err)
	}
	return lines
}

func TestGearIsTakenAndGiven(t *testing.T) {
	const engine = `"engine_speed_rad_s": 180, "engine_torque_Nm": 60`
	type answer struct {
		gear      int
		overruled bool
	}
	// At 90 km/h. First gear would overspeed the engine, and the lock-up turns it at 220 rad/s.
	for _, c := range []struct {
		car      string
		commands []string
		want     []answer
	}{
		{"parallel", []string{engine + `, "gear": 5`, engine + `, "gear": 6`, engine + `, "gear": 6`},
			[]answer{{5, false}, {5, true}, {6, false}}}, // A gear is kept for 2 s.
		{"parallel", []string{engine}, []answer{{6, true}}},
		{"parallel", []string{engine + `, "gear": 1`}, []answer{{6, true}}},
		{"conventional", []string{`"gear": 4`, `"gear": 4`, ``}, []answer{{4, false}, {4, false}, {6, false}}},
		{"series-parallel", []string{engine, engine + `, "gear": 1`}, []answer{{0, false}, {1, false}}},
		{"series-parallel", []string{`"engine_speed_rad_s": 223, "engine_torque_Nm": 60, "gear": 0`}, []answer{{0, false}}},
		{"series-parallel", []string{`"engine_speed_rad_s": 223, "engine_torque_Nm": 60`}, []answer{{1, false}}},
	} {
		var commands []string
		for _, members := range c.commands {
			commands = append(commands, "{"+members+"}")
		}
		for k, o := range answers(t, 240, commands, "vehicle="+cars+c.car+".toml")[1:] {
			if got := (answer{o.Gear, o.Overruled}); got != c.want[k] {
				t.Errorf("%s, step %d of %v: got %+v at %.1f rad/s, want %+v", c.car, k, commands, got, o.EngineSpeed, c.want[k])
			}
		}
	}
}

func TestAGearThatTheCarLacksIsBadInput(t *testing.T) {
	trip := newRun(t, "vehicle="+cars+"conventional.toml").Trip()
	for _, line := range []string{`{"gear": 7}`, `{"gear": -1}`, `{"gear": 2.5}`} {
		_, _, err := serve(t.Context(), trip, strings.NewReader(line))
		if !fault.Is(err) || !strings.Contains(err.Error(), "line 1: gear: want a whole number from 0 to 6") {
			t.Errorf("%s: got %v", line, err)
		}
	}
}

// From 178 s, UDDS speeds up, slows down and speeds up again, which the ends of a long step do not show.
func TestALongStepIsToldOfEachSecond(t *testing.T) {
	off := `{"engine_speed_rad_s": 0, "engine_torque_Nm": 0}`
	mean := 0.0
	for _, o := range answers(t, 178, slices.Repeat([]string{off}, 9)) {
		mean += o.Demand / 10
	}
	if long := answers(t, 178, []string{off}, "Ts=10"); math.Abs(long[0].Demand-mean) > 1e-6 || long[1].Overruled {
		t.Errorf("the demand is %v W, and that of its seconds %v W; then came %+v", long[0].Demand, mean, long[1])
	}

	// The battery cannot take this power while the car brakes too, but it can before and after.
	strong := `{"engine_speed_rad_s": 200, "engine_torque_Nm": 90}`
	seconds := answers(t, 178, slices.Repeat([]string{strong}, 10))[1:]
	if seconds[0].Overruled || seconds[9].Overruled || !slices.ContainsFunc(seconds, func(o observation) bool { return o.Overruled }) {
		t.Fatalf("the seconds are %+v", seconds)
	}
	if long := answers(t, 178, []string{strong}, "Ts=10")[1]; !long.Overruled {
		t.Errorf("got %+v", long)
	}
}
