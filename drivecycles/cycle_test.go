package drivecycles

import (
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/drivecycles/internal/logfile"
	"github.com/hevsim/hevsim/internal/fault"
)

const mph = 0.44704 // m/s

func near(a, b []float64) bool { return floats.EqualApprox(a, b, 1e-9) }

func mustBuiltin(t *testing.T, name string) *Cycle {
	t.Helper()
	c, err := Builtin(name)
	if err != nil {
		t.Fatal(err)
	}
	return c
}

// The sums of speeds at 1 s, in each regulation's unit, catch any changed sample.
func TestBuiltins(t *testing.T) {
	cases := []struct {
		name                    string
		duration, km, unit, sum float64
	}{
		{"udds", 1369, 11.990, mph, 26821.4},
		{"FTP-75", 1874, 17.769, mph, 39749.1},
		{"HWFET", 765, 16.507, mph, 36924.1},
		{"us06", 600, 12.888, mph, 28828.7},
		{"sc03", 600, 5.761, mph, 12886.2},
		{"nycc", 598, 1.898, mph, 4246.7},
		{"la92", 1435, 15.797, mph, 35337.8},
		{"wltc3b", 1800, 23.266, kmh, 83758.6},
		{"nedc", 1180, 11.013, kmh, 39647.5},
	}
	if len(cases) != len(Names()) {
		t.Errorf("%d of %d cycles are tested", len(cases), len(Names()))
	}
	for _, want := range cases {
		c, err := mustBuiltin(t, want.name).Resample(1)
		if err != nil {
			t.Fatal(err)
		}
		sum := 0.0
		for _, v := range c.Speed {
			sum += v / want.unit
		}
		if c.Duration() != want.duration || math.Abs(c.Distance()-1000*want.km) > 0.6 || math.Abs(sum-want.sum) > 0.05 {
			t.Errorf("got %g s, %g m, sum %g; want %+v", c.Duration(), c.Distance(), sum, want)
		}
		end := 0.0
		for _, p := range c.Phases {
			if speed, _ := c.At(p.End); p.Start != end || speed != 0 {
				t.Errorf("%s: phase %+v does not follow %g s, or ends at %g m/s", c.Name, p, end, speed)
			}
			end = p.End
		}
		if c.Phases != nil && end != c.Duration() {
			t.Errorf("%s: the phases end at %g s", c.Name, end)
		}
	}
}

func TestLoadErrors(t *testing.T) {
	for name, want := range map[string]string{"uds": `did you mean "udds"`, "absent.csv": "absent.csv: ", ".": "folder"} {
		if _, _, err := Load(name, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", name, err, want)
		}
	}
}

func TestBuiltinIsANewCopy(t *testing.T) {
	for _, name := range Names() {
		first := mustBuiltin(t, name)
		duration, distance := first.Duration(), first.Distance()
		clear(first.Time)
		clear(first.Speed)
		if c := mustBuiltin(t, name); c.Duration() != duration || c.Distance() != distance {
			t.Errorf("%s: after a change to one copy, the next has %g s and %g m", name, c.Duration(), c.Distance())
		}
	}
}

func TestResample(t *testing.T) {
	udds := mustBuiltin(t, "udds")
	for ts, steps := range map[float64]int{0.1: 13690, 0.5: 2738, 1: 1369, 0.7: 1956, 2: 685} {
		c, err := udds.Resample(ts)
		if err != nil {
			t.Fatal(err)
		}
		if len(c.Time) != steps+1 || len(c.Grade) != steps+1 || math.Abs(c.Distance()/udds.Distance()-1) > 1e-3 {
			t.Errorf("Ts = %g: %d samples and %g m", ts, len(c.Time), c.Distance())
		}
	}
	ramp := &Cycle{Time: []float64{0, 4}, Speed: []float64{0, 8}, Grade: []float64{0.04, 0}}
	c, err := ramp.Resample(3)
	if err != nil || !near(c.Time, []float64{0, 3, 6}) || !near(c.Speed, []float64{0, 6, 8}) || !near(c.Grade, []float64{0.04, 0.01, 0}) {
		t.Errorf("got %+v, %v", c, err)
	}
	long := &Cycle{Time: []float64{0, 1e6}, Speed: []float64{0, 0}}
	for _, ts := range []float64{0, -1, 1e-9, 0.01, math.NaN(), math.Inf(1)} {
		if _, err := long.Resample(ts); !fault.Is(err) {
			t.Errorf("Ts = %g: got %v", ts, err)
		}
	}
}

func TestSlice(t *testing.T) {
	whole := &Cycle{Time: []float64{0, 4, 8}, Speed: []float64{0, 8, 0}, Phases: []Phase{{"up", 0, 4}, {"down", 4, 8}}}
	c, err := whole.Slice(1, 6)
	if err != nil || !near(c.Time, []float64{0, 3, 5}) || !near(c.Speed, []float64{2, 8, 4}) || !slices.Equal(c.Phases, []Phase{{"up", 0, 3}, {"down", 3, 5}}) {
		t.Errorf("got %+v, %v", c, err)
	}
	for _, span := range [][2]float64{{-1, 2}, {3, 3}, {0, 9}, {math.NaN(), 1}} {
		if _, err := whole.Slice(span[0], span[1]); !fault.Is(err) {
			t.Errorf("%v: got %v", span, err)
		}
	}
}

func TestValidate(t *testing.T) {
	two := []float64{0, 1}
	for want, c := range map[string]Cycle{
		"two samples":   {},
		"1 speeds":      {Time: two, Speed: two[:1]},
		"not at 0":      {Time: []float64{1, 2}, Speed: two},
		"does not rise": {Time: []float64{0, 0}, Speed: two},
		"infinite":      {Time: []float64{0, math.Inf(1)}, Speed: two},
		"NaN m/s":       {Time: two, Speed: []float64{0, math.NaN()}},
		"200 %":         {Time: two, Speed: two, Grade: []float64{0, 2}},
		"out of order":  {Time: two, Speed: two, Soaks: []Soak{{1, 60}, {0, 60}}},
		"lasts 0 s":     {Time: two, Speed: two, Soaks: []Soak{{1, 0}}},
	} {
		if _, err := c.Resample(1); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %q", err, want)
		}
	}
}

// No repair touches a clean cycle, at any rate.
func TestCleanCyclesAreLeftAsTheyAre(t *testing.T) {
	if testing.Short() {
		t.Skip("reads whole cycles")
	}
	for _, name := range Names() {
		for _, step := range []float64{1, 0.2} {
			want, _ := Builtin(name)
			want, _ = want.Resample(step)
			var text strings.Builder
			text.WriteString("time_s,speed_mps\n")
			for i, time := range want.Time {
				fmt.Fprintf(&text, "%v,%v\n", time, want.Speed[i])
			}
			got, reading, err := logfile.Parse([]byte(text.String()))
			if err != nil || !slices.Equal(got.Speed, want.Speed) || reading.Notes != nil {
				t.Errorf("%s every %g s: %v, %v", name, step, reading.Notes, err)
			}
		}
	}
}
