package fmi

import (
	"encoding/xml"
	"errors"
	"math"
	"os"
	"path/filepath"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

func must(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

func scenarioFile(t *testing.T, text string) string {
	t.Helper()
	path := filepath.Join(t.TempDir(), "study.toml")
	must(t, os.WriteFile(path, []byte(text), 0o666))
	return path
}

// exampleCar returns the line of a scenario that names a car of examples/cars.
func exampleCar(t *testing.T, name string) string {
	t.Helper()
	path, err := filepath.Abs("../../../examples/cars/" + name + ".toml")
	must(t, err)
	return "vehicle = " + strconv.Quote(path)
}

// initialized sets every parameter, as importers do, and returns the error of the initialization.
func initialized(t *testing.T, path string, parameters map[Ref]float64) (*Instance, error) {
	t.Helper()
	in := New(func(message string) { t.Log(message) })
	must(t, in.SetString(refScenario, path))
	for _, r := range []Ref{refR1, refGamma, refTs} {
		x, given := parameters[r]
		if !given {
			x = variables[r].start
		}
		must(t, in.SetReal(r, x))
	}
	must(t, in.EnterInitialization())
	return in, in.ExitInitialization()
}

// A loop is an instance that drives a trip.
type loop struct {
	*Instance
	trip  *mpc.Trip
	state vehicle.State
	fuel  float64

	reports []bool // of engine_on, on their way to the instance
}

func (l *loop) advance(t *testing.T, k int) {
	target, grade := l.trip.Target(k)
	reports := append(l.reports, l.state.EngineOn)
	l.reports = reports[1:]
	must(t, errors.Join(
		l.SetReal(refSpeed, l.state.Speed), l.SetReal(refSOC, l.state.SOC), l.SetBoolean(refEngineOn, reports[0]),
		l.SetInteger(refGearEngaged, l.state.Gear),
		l.SetReal(refTargetSpeed, target), l.SetReal(refGrade, grade), l.Step(l.trip.Cycle.Time[k], l.trip.Ts),
	))
	command := vehicle.Command{Speed: l.reals[refSpeedCommand], Engine: vehicle.EnginePoint{Speed: l.reals[refEngineSpeed], Torque: l.reals[refEngineTorque]}}
	command.Gear = int(l.reals[refGear])
	step := l.trip.Vehicle.Step(l.state, command, grade, l.trip.Ts)
	l.state, l.fuel = step.To, l.fuel+step.Fuel
}

// The instances take their steps in turn, so that anything they shared would show.
func TestInstancesBurnTheFuelOfRun(t *testing.T) {
	if testing.Short() {
		t.Skip("drives several cars twice")
	}
	const steps = 80
	cases := []struct {
		scenario   string
		parameters map[Ref]float64
		set        []string
	}{
		{"cycle = 'us06'\ncycle_end_s = 80", nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 40", map[Ref]float64{refR1: 2, refGamma: 0.02, refTs: 0.5}, []string{"r1=2", "gamma=0.02", "Ts=0.5"}},
		{"cycle = 'us06'\ncycle_end_s = 40\n[mpc]\nr1 = 1\nTs = 0.5\nforecast = 'perfect'", nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 80\nengine_start_C = 0\nmin_on_s = 5\n[car]\nengine.inertia_kg_m2 = 0.2\n[model]\nchassis.mass_kg = 1400", nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 80\n" + exampleCar(t, "parallel"), nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 80\n" + exampleCar(t, "series-parallel"), nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 80\n" + exampleCar(t, "conventional"), nil, nil},
		{"cycle = 'us06'\ncycle_end_s = 80\npreset = 'eco'\nmpc.horizon = 8", nil, nil},
	}
	var loops []*loop
	var want []float64
	for _, c := range cases {
		path := scenarioFile(t, c.scenario)
		study, err := scenario.Read(path)
		must(t, err)
		for _, assignment := range append(c.set, "forecast=trend") {
			must(t, study.Set(assignment))
		}
		run, err := study.Run()
		must(t, err)
		result, err := run.Drive(t.Context(), scenario.Hooks{})
		must(t, err)
		in, err := initialized(t, path, c.parameters)
		must(t, err)
		loops, want = append(loops, &loop{Instance: in, trip: run.Trip(), state: run.Trip().Start()}), append(want, result.Summary.Fuel)
	}
	for k := range steps {
		for _, l := range loops {
			l.advance(t, k)
		}
	}
	for i, l := range loops {
		if !(math.Abs(l.fuel/want[i]-1) < 1e-9) {
			t.Errorf("%q: the FMU burnt %v g, and run %v g", cases[i].scenario, l.fuel, want[i])
		}
	}
}

// A plant reports a start or a stop late. The controller must act as if it had not.
func TestALateEngineStateChangesNothing(t *testing.T) {
	path := scenarioFile(t, "cycle = 'us06'\nmin_on_s = 4\nmin_off_s = 3\nmpc.Ts = 0.5")
	var fuel [3]float64
	for lag := range fuel {
		in, err := initialized(t, path, nil)
		must(t, err)
		l := &loop{Instance: in, trip: in.trip, state: in.trip.Start(), reports: make([]bool, lag)}
		for k := range 100 {
			l.advance(t, k)
		}
		fuel[lag] = l.fuel
	}
	if fuel[0] == 0 || fuel[1] != fuel[0] || fuel[2] != fuel[0] {
		t.Errorf("with lags of 0, 1 and 2 steps, the fuel is %v g", fuel)
	}
}

func TestAnotherGearIsBelieved(t *testing.T) {
	in, err := initialized(t, scenarioFile(t, exampleCar(t, "conventional")), nil)
	must(t, err)
	must(t, errors.Join(in.SetReal(refSpeed, 25), in.SetReal(refTargetSpeed, 25)))
	for k := range 3 {
		must(t, in.Step(float64(k), 1))
	}
	gear, err := in.Integer(refGear)
	if s := in.state(); err != nil || gear != 6 || s.Gear != 6 || s.SOC != 0 {
		t.Errorf("in gear %d (%v), the state is %+v", gear, err, s)
	}
	must(t, in.SetInteger(refGearEngaged, 4))
	if s := in.state(); s.Gear != 4 {
		t.Errorf("the state is %+v", s)
	}
	must(t, in.SetInteger(refGearEngaged, 7))
	if err := in.Step(3, 1); err == nil || !strings.Contains(err.Error(), "gear_engaged is 7") {
		t.Errorf("got %v", err)
	}
}

func TestAnEngineThatStaysOffIsBelieved(t *testing.T) {
	in, err := initialized(t, "", nil)
	must(t, err)
	must(t, errors.Join(in.SetReal(refSpeed, 30), in.SetReal(refTargetSpeed, 30), in.SetReal(refSOC, 0.45)))
	for k, want := range []bool{true, false} { // just after the start, and once switchLag has passed
		must(t, in.Step(float64(k), 1))
		if got := in.state().EngineOn; got != want || !in.predicted.EngineOn {
			t.Errorf("after step %d, the engine is taken to run: %v", k, got)
		}
	}
}

func wantError(t *testing.T, err error, want string) {
	t.Helper()
	if err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestBadParameters(t *testing.T) {
	for _, r := range []Ref{refR1, refGamma, refTs} {
		for _, x := range []float64{-1, 1e30, math.NaN(), math.Inf(1)} {
			in, err := initialized(t, "", map[Ref]float64{r: x})
			wantError(t, err, "parameter "+variables[r].name)
			wantError(t, in.Step(0, 1), "not allowed")
		}
	}
	_, err := initialized(t, "absent.toml", nil)
	wantError(t, err, "absent.toml")
	_, err = initialized(t, scenarioFile(t, "controller = 'dp'"), nil)
	wantError(t, err, "line 1: controller: dp cannot run on another plant")
}

func TestAssumptionsAreLogged(t *testing.T) {
	for text, want := range map[string]string{
		"":                                 "",
		"[mpc]\nr1 = 10":                   "",
		"[mpc]\nr1 = 100":                  "r1 is 100, as the scenario says",
		"[mpc]\nforecast = 'perfect'":      `"trend" takes its place`,
		"cycle = 'nycc'\nmpc.route = true": "planned for the cycle nycc",
	} {
		var logged string
		in := New(func(message string) { logged += message })
		must(t, errors.Join(in.SetString(refScenario, scenarioFile(t, text)), in.EnterInitialization(), in.ExitInitialization()))
		if !strings.Contains(logged, want) || want == "" && logged != "" {
			t.Errorf("%q: logged %q, want %q", text, logged, want)
		}
	}
}

func TestBadStepsLeaveTheControllerUsable(t *testing.T) {
	in, err := initialized(t, "", nil)
	must(t, err)
	for _, dt := range []float64{0, 0.5, 1.01, math.NaN()} {
		wantError(t, in.Step(0, dt), "step size")
	}
	for _, r := range []Ref{refSpeed, refSOC, refTargetSpeed, refGrade} {
		for _, x := range []float64{math.NaN(), math.Inf(1), -2, 200} {
			must(t, in.SetReal(r, x))
			wantError(t, in.Step(0, 1), "the input "+variables[r].name)
		}
		must(t, in.SetReal(r, variables[r].start))
	}
	must(t, in.Step(0, 1))

	wantError(t, in.SetReal(refR1, 3), "fixed")
	wantError(t, in.SetReal(refEngineSpeed, 3), "is an output")
	wantError(t, in.SetReal(refEngineOn, 1), "no Real variable")
	in.Terminate()
	wantError(t, in.Step(1, 1), "after fmi2Terminate")
	in.Reset()
	must(t, in.SetReal(refR1, 3))
}

// Another plant may be anywhere within the inputs' limits, whatever was commanded.
func TestCommandsAreFiniteAtTheLimitsOfTheInputs(t *testing.T) {
	in, err := initialized(t, "", nil)
	must(t, err)
	for corner := range 32 {
		pick := func(bit int, low, high float64) float64 { return [2]float64{low, high}[corner>>bit&1] }
		must(t, errors.Join(
			in.SetReal(refSpeed, pick(0, minSpeed, maxSpeed)), in.SetReal(refTargetSpeed, pick(1, minSpeed, maxSpeed)),
			in.SetReal(refSOC, pick(2, 0, 1)), in.SetReal(refGrade, pick(3, -maxGrade, maxGrade)),
			in.SetBoolean(refEngineOn, corner >= 16), in.Step(float64(corner), 1),
		))
		for _, x := range in.reals[refEngineSpeed:] {
			if math.IsNaN(x) || math.IsInf(x, 0) {
				t.Errorf("the variables are %v", in.reals)
			}
		}
	}
}

func TestModelDescriptionMatchesTheCode(t *testing.T) {
	data, err := os.ReadFile("../../fmu/modelDescription.xml")
	must(t, err)
	var description struct {
		GUID      string `xml:"guid,attr"`
		Variables []struct {
			Name      string `xml:"name,attr"`
			Ref       Ref    `xml:"valueReference,attr"`
			Causality string `xml:"causality,attr"`
			Type      struct {
				XMLName xml.Name
				Start   string `xml:"start,attr"`
			} `xml:",any"`
		} `xml:"ModelVariables>ScalarVariable"`
	}
	must(t, xml.Unmarshal(data, &description))
	if description.GUID != GUID || len(description.Variables) != len(variables) {
		t.Fatalf("the description has the GUID %s and %d variables", description.GUID, len(description.Variables))
	}
	for _, v := range description.Variables {
		start, _ := strconv.ParseFloat(v.Type.Start, 64) // zero for the other types
		got := variable{v.Name, v.Type.XMLName.Local, start}
		if got != variables[v.Ref] || v.Ref.isParameter() != (v.Causality == "parameter") || v.Ref.isOutput() != (v.Causality == "output") {
			t.Errorf("the description has %+v, and the code %+v", v, variables[v.Ref])
		}
	}
}

// A parameter at its start leaves the scenario's value alone, so with no scenario the two must agree.
func TestParametersStartAtTheDefaults(t *testing.T) {
	preset, err := mpc.LookupPreset(mpc.PresetNames()[0])
	must(t, err)
	for r, want := range map[Ref]float64{refR1: preset.Settings.R1, refGamma: preset.Settings.Gamma, refTs: preset.Ts} {
		if v := variables[r]; v.start != want {
			t.Errorf("%s starts at %v, and the default is %v", v.name, v.start, want)
		}
	}
}

// An importer's model holds on to the released variables by name or by reference.
func TestReleasedVariablesKeepTheirReferences(t *testing.T) {
	released := strings.Fields(`scenario r1 gamma Ts speed_m_s soc engine_on target_speed_m_s grade
		engine_speed_rad_s engine_torque_Nm speed_command_m_s`)
	for r, name := range released {
		if variables[r].name != name {
			t.Errorf("reference %d is %s, and was %s", r, variables[r].name, name)
		}
	}
}

func TestOutputsStartAsTheImporterSetsThem(t *testing.T) {
	in := New(func(string) {})
	must(t, errors.Join(
		in.SetReal(refEngineSpeed, 120), in.EnterInitialization(), in.SetReal(refSpeedCommand, 3), in.ExitInitialization(),
	))
	if in.reals[refEngineSpeed] != 120 || in.reals[refSpeedCommand] != 3 {
		t.Errorf("the variables are %v", in.reals)
	}
}

func TestNoStepGoesPastTheStopTime(t *testing.T) {
	in := New(func(string) {})
	in.SetStopTime(0.3)
	must(t, errors.Join(in.SetReal(refTs, 0.1), in.EnterInitialization(), in.ExitInitialization()))
	time := 0.0
	for range 3 { // the sum is a little above 0.3
		must(t, in.Step(time, 0.1))
		time += 0.1
	}
	wantError(t, in.Step(time, 0.1), "past the stop time")
	in.Reset()
	must(t, errors.Join(in.EnterInitialization(), in.ExitInitialization(), in.Step(5, 1)))
}
