package scenario

import (
	"bytes"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/tomlfile"
	"github.com/hevsim/hevsim/mpc"
)

// parse returns the study of a file s.toml with the given --set arguments.
func parse(text string, sets ...string) (*Study, error) {
	root, err := tomlfile.Parse("s.toml", []byte(text))
	if err != nil {
		return nil, err
	}
	s, err := fromTOML(root, "s.toml")
	for _, set := range sets {
		if err == nil {
			err = s.Set(set)
		}
	}
	return s, err
}

func mustRun(t *testing.T, text string, sets ...string) *Run {
	t.Helper()
	s, err := parse(text, sets...)
	if err != nil {
		t.Fatal(err)
	}
	r, err := s.Run()
	if err != nil {
		t.Fatal(err)
	}
	return r
}

func TestLaterSourcesWin(t *testing.T) {
	r := mustRun(t, "[mpc]\nr1 = 3\ngamma = 0.1\n", "R1=4", "mpc.ts=0.5", "preset=Quadratic", "soc_end=0.7")
	got := r.values
	if got.mpc.R1 != 4 || got.mpc.Gamma != 0.1 || got.ts != 0.5 || got.mpc.Q1 != 100 || got.dp.SOCEnd != 0.7 {
		t.Errorf("got %+v", got)
	}
}

func TestSpellingDoesNotMatter(t *testing.T) {
	want := mustRun(t, "cycle = 'ftp75'\nvehicle = 'prius-1998'\ncontroller = 'miqp'\n[mpc]\nhorizon = 10\nlinearization = 'point'").TOML()
	got := mustRun(t, "\ufeffCYCLE = 'FTP-75'\r\nVehicle = 'Prius-1998'\r\nController = 'MIQP'\r\n[MPC]\r\nHorizon = 10.0\r\nLINEARIZATION = 'Point'").TOML()
	if !bytes.Equal(got, want) {
		t.Errorf("got\n%s\nwant\n%s", got, want)
	}
}

func TestPresetStretchBelongsToItsCycle(t *testing.T) {
	for set, steps := range map[string]int{"r1=1": 100, "cycle=UDDS": 100, "cycle_end_s=50": 20, "cycle=hwfet": 765} {
		if got := mustRun(t, "preset = 'paper'", set).Steps(); got != steps {
			t.Errorf("with %s there are %d steps, want %d", set, got, steps)
		}
	}
}

func TestBadInputNamesPlaceAndCause(t *testing.T) {
	for _, c := range []struct{ file, set, want string }{
		{file: "[mpc]\ngama = 1", want: `s.toml: line 2: mpc.gama: unknown key; did you mean "mpc.gamma"?`},
		{file: "r1 = 1", want: `line 1: r1: unknown key; did you mean "mpc.r1"?`},
		{file: "[mpc]\ncycle = 'udds'", want: `line 2: mpc.cycle: unknown key; did you mean "cycle"?`},
		{file: "[mcp]\nr1 = 1", want: `mcp: unknown key; did you mean "mpc"?`},
		{file: "[rule]\nmin_run = 1", want: `unknown key (choices: start_power, stop_power`},
		{file: "mpc = 3", want: "line 1: mpc: want a table"},
		{file: "'mpc.r1' = 1\n[mpc]\nr1 = 2", want: "mpc.r1 is set twice"},
		{file: "[mpc]\nr1 = 1\nR1 = 2", want: "set twice"},
		{file: "[mpc]\nr1 = nan", want: "line 2: mpc.r1: want a finite number"},
		{file: "[mpc]\nr1 = -1", want: "line 2: mpc.r1: -1 is outside"},
		{file: "[mpc]\nr1 = [1, 2]", want: "lists belong under [sweep]"},
		{file: "[mpc]\nTs = 1e-9", want: "line 2: mpc.Ts: 1e-09 is outside"},
		{file: "[mpc]\nhorizon = 1_000_000_000", want: "line 2: mpc.horizon: 1000000000 is outside"},
		{file: "[mpc]\nhorizon = 2.5", want: "want a whole number"},
		{file: "[mpc]\nlinearization = 'pont'", want: `did you mean "point"?`},
		{file: "[dp]\nsoc_end = 0.95", want: "line 2: dp.soc_end: 0.95 is outside the SOC window"},
		{file: "[dp]\nsoc_end = 0", want: "line 2: dp.soc_end: 0 is outside the SOC window"},
		{file: "[dp]\ngrid = 0", want: "line 2: dp.grid: 0 is outside"},
		{file: "[ecms]\nfeedback = -1", want: "line 2: ecms.feedback: -1 is outside"},
		{file: "[rule]\nmin_power = -1", want: "line 2: rule.min_power: -1 is outside"},
		{file: "[cycle_file]\nspeed_unit = 'furlongs'", want: "line 2: cycle_file.speed_unit: "},
		{file: "soc_start = 0", want: "line 1: soc_start: 0 is outside"},
		{file: "cycle_end_s = 5000", want: "line 1: cycle_end_s: 0 s to 5000 s is not a part"},
		{file: "cycle_start_s = -1", want: "line 1: cycle_start_s: "},
		{file: "cycle = 'uds'", want: `line 1: cycle: unknown cycle "uds"; did you mean "udds"?`},
		{file: "cycle = ''", want: "line 1: cycle: unknown cycle"},
		{file: "cycle = 'gone.csv'", want: "s.toml: line 1: cycle: gone.csv: "},
		{file: "vehicle = 'gone.toml'", want: "s.toml: line 1: vehicle: gone.toml: "},
		{file: "format = 'hevsim-vehicle/1'", want: "give it to --vehicle"},
		{set: "mpc=3", want: "this is a table"},
		{file: "vehicle = 'prius2010x'", want: `did you mean "prius-2010"?`},
		{file: "preset = 'sport'", want: `line 1: preset: unknown preset "sport"`},
		{file: "[corridor]\nlag_m = -1", want: "line 2: corridor.lag_m: -1 is outside the range 0 to 1000"},
		{file: "[corridor]\nlag_s = 1e6", want: "line 2: corridor.lag_s: 1e+06 is outside the range 0 to 60"},
		{file: "[mpc]\ncomfort_weight = -1", want: "line 2: mpc.comfort_weight: -1 is outside"},
		{file: "controller = 3", want: "want text"},
		{file: "format = 'hevsim-scenario/2'", want: "reads scenarios of format"},
		{file: "[sweep]\nr1 = []", want: "line 2: sweep.r1: the list is empty"},
		{file: "[sweep]\nr1 = [1, -2]", want: "line 2: sweep.r1[2]: -2 is outside"},
		{file: "[sweep]\nr1 = [1, 1.0]", want: `"1" is listed twice`},
		{file: "[sweep]\nr1 = [1]\nmpc.r1 = [2]", want: "swept twice"},
		{file: "[sweep]\ngama = [0]", want: `did you mean "gamma"?`},
		{file: "[sweep]\nvehicle = ['prius-2010', 'paper']\nsoc_start = [0.7]", want: "sweep.soc_start[1]: 0.7 is outside"},
		{set: "r1", want: "--set: want KEY=VALUE"},
		{set: "r1=abc", want: "--set: r1: want a number"},
		{set: "r1=[1,2]", want: "set sweep.r1"},
		{set: "dp.r1=1", want: `did you mean "mpc.r1"?`},
		{set: "horizn=3", want: `--set: horizn: unknown key; did you mean "horizon"?`},
	} {
		s, err := parse(c.file, strings.Fields(c.set)...)
		if err == nil {
			_, err = s.Grid()
		}
		if !fault.Is(err) || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q %s: got %v, want bad input with %q", c.file, c.set, err, c.want)
		}
	}
}

func TestGridOrderAndOverrides(t *testing.T) {
	s, err := parse("[mpc]\nr1 = 7\n[sweep]\nmpc.R1 = [1, 1e2]\ngamma = [0, 0.1]\ncontroller = ['MIQP', 'wcg']", "gamma=0.5", "sweep.dp.soc_end=[0.5]")
	if err != nil {
		t.Fatal(err)
	}
	g, err := s.Grid()
	if err != nil {
		t.Fatal(err)
	}
	got := []string{strings.Join(g.Keys, " ")}
	for _, p := range g.Points {
		got = append(got, strings.Join(p.Values, " "))
	}
	want := []string{"r1 gamma controller dp.soc_end", "1 0.5 miqp 0.5", "1 0.5 wcg 0.5", "100 0.5 miqp 0.5", "100 0.5 wcg 0.5"}
	if !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	if v := g.Points[2].Run.values; v.mpc.R1 != 100 || v.mpc.Gamma != 0.5 || v.controller != "miqp" {
		t.Errorf("the third run has %+v", v)
	}
}

func TestHugeSweepIsRefusedUnbuilt(t *testing.T) {
	text := "[sweep]\n"
	for _, key := range []string{"q1", "q2", "r1", "r2", "r3", "s", "gamma", "Ts", "horizon", "node_limit"} {
		text += key + " = [" + strings.Repeat("1,", 100) + "]\n" // 100¹⁰ overflows an int
	}
	s, err := parse(text)
	if err != nil {
		t.Fatal(err)
	}
	if _, err := s.Grid(); !fault.Is(err) || !strings.Contains(err.Error(), "the limit is 10000") {
		t.Errorf("got %v", err)
	}
}

func TestWrittenScenariosReadBack(t *testing.T) {
	for _, preset := range mpc.PresetNames() {
		for i, controller := range Controllers() {
			if testing.Short() && i%4 != 0 { // one MPC, and dp
				continue
			}
			r := mustRun(t, "", "preset="+preset, "controller="+controller, "r1=0.1234567890123456789")
			for _, text := range [][]byte{r.TOML(), r.Template()} {
				if again := mustRun(t, string(text)); !bytes.Equal(again.Fingerprint(), r.Fingerprint()) {
					t.Errorf("%s\nreads back as\n%s", text, again.TOML())
				}
			}
		}
	}
}

func TestTemplateHoldsWithEveryLineActive(t *testing.T) {
	for _, preset := range mpc.PresetNames() {
		r := mustRun(t, "", "preset="+preset)
		text := strings.Replace(string(r.Template()), "# [corridor]", "[corridor]", 1)
		for _, f := range r.values.fields() {
			table, name := f.split()
			if table != "cycle_file" { // its lines are examples, of which some exclude others
				text = strings.Replace(text, "\n# "+name+" = ", "\n"+name+" = ", 1)
			}
			if remark(f.key) == "" {
				t.Errorf("%s has no remark", f.key)
			}
		}
		if again := mustRun(t, text); !bytes.Equal(again.trip.Vehicle.TOML(), r.trip.Vehicle.TOML()) ||
			again.values.mpc != r.values.mpc || again.Steps() != r.Steps() || again.trip.SOCStart != r.trip.SOCStart {
			t.Errorf("the commented values are not the preset's:\n%s", text)
		}
	}
}

func TestFingerprintFollowsContentsNotPlace(t *testing.T) {
	car := string(mustRun(t, "").trip.Vehicle.TOML())
	fingerprint := func(cycle, vehicle string) string {
		dir := t.TempDir()
		for name, text := range map[string]string{"s.toml": "cycle = 'c.csv'\nvehicle = 'v.toml'", "c.csv": cycle, "v.toml": vehicle} {
			if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o666); err != nil {
				t.Fatal(err)
			}
		}
		s, err := Read(filepath.Join(dir, "s.toml"))
		if err != nil {
			t.Fatal(err)
		}
		r, err := s.Run()
		if err != nil {
			t.Fatal(err)
		}
		return string(r.Fingerprint())
	}
	const cycle = "time_s,speed_kmh\n0,0\n1,2\n2,4\n"
	first := fingerprint(cycle, car)
	if fingerprint(cycle, car) != first {
		t.Error("the same files in another folder have another fingerprint")
	}
	if fingerprint(strings.Replace(cycle, "2,4", "2,5", 1), car) == first {
		t.Error("a changed cycle has the same fingerprint")
	}
	if fingerprint(cycle, strings.Replace(car, "mass_kg = 1531", "mass_kg = 1532", 1)) == first {
		t.Error("a changed vehicle has the same fingerprint")
	}
}

func FuzzStudy(f *testing.F) {
	f.Add("preset = 'paper'\ncycle_end_s = 40\n[mpc]\nr1 = 3\n[sweep]\ngamma = [0, 0.1]", "Ts=2")
	f.Add("controller = 'dp'\n[dp]\nsoc_end = 0.5\n[cycle_file]\nspeed_column = 2", "sweep.cycle=['nycc', 'us06']")
	f.Fuzz(func(t *testing.T, text, set string) {
		if strings.ContainsAny(text+set, `/\`) {
			t.Skip("a path could lead out of the test's folder")
		}
		s, err := parse(text, set)
		var g *Grid
		if err == nil {
			g, err = s.Grid()
		}
		if err != nil {
			if !fault.Is(err) {
				t.Fatalf("not reported as bad input: %v", err)
			}
			return
		}
		r := g.Points[0].Run
		if again := mustRun(t, string(r.TOML())); !bytes.Equal(again.Fingerprint(), r.Fingerprint()) {
			t.Fatalf("%s\nreads back as\n%s", r.TOML(), again.TOML())
		}
	})
}
