package vehicle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"reflect"
	"regexp"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/vehicle/internal/smooth"
)

// A knownEngine is a formula to measure points from. Neither of those below is a sum of
// the terms with which a map is filled.
type knownEngine struct {
	slowest, fastest float64 // rpm
	fullLoad         func(rpm float64) float64
	efficiency       func(rpm, torque float64) float64
}

var (
	diesel = knownEngine{
		900, 4400,
		func(rpm float64) float64 { return 320 - 90*math.Pow((rpm-2400)/1700, 2) },
		func(rpm, torque float64) float64 {
			indicated := 0.47 - 0.03*math.Pow((rpm-2200)/2000, 2) - 0.04*math.Pow(torque/320, 3)
			return indicated * torque / (torque + 22 + rpm/250 + 1.2e-6*rpm*rpm)
		},
	}
	// petrol is throttled at low load, and runs rich at high speed and load.
	petrol = knownEngine{
		1000, 6000,
		func(rpm float64) float64 { return 200 - 50*math.Pow((rpm-4000)/3000, 2) },
		func(rpm, torque float64) float64 {
			indicated := 0.42 - 0.1*max(0, rpm-3500)/2500*math.Pow(torque/200, 2)
			return indicated * torque / (torque + 14 + 0.003*rpm + 8*max(0, 1-torque/120))
		},
	}
)

// bsfc is in g/kWh of the fuel of prius-2010.
func (e knownEngine) bsfc(rpm, torque float64) float64 {
	return 3600 / 42.9 / e.efficiency(rpm, torque)
}

// bsfcPoints returns lines of rpm, Nm and BSFC, at equal shares of full load.
func bsfcPoints(e knownEngine, speeds, loads int, noise float64) string {
	random := rand.New(rand.NewPCG(1, 2))
	var text strings.Builder
	for _, k := range random.Perm(speeds * loads) {
		rpm := e.slowest + (e.fastest-e.slowest)*float64(k/loads)/float64(speeds-1)
		torque := e.fullLoad(rpm) * float64(1+k%loads) / float64(loads)
		fmt.Fprintf(&text, "%.0f,%.1f,%.1f\n", rpm, torque, e.bsfc(rpm, torque)*(1+noise*random.NormFloat64()))
	}
	return text.String()
}

// withMap returns prius-2010 with a map for one of its components.
func withMap(t *testing.T, component, points, changes string) *Vehicle {
	t.Helper()
	inFolder(t, map[string]string{"m.csv": points})
	return mustLoad(t, "prius-2010", changesOf(component+".map=m.csv "+changes))
}

// errorsAgainst returns the RMS relative errors of the fuel rate and of full load.
func (e knownEngine) errorsAgainst(v *Vehicle) (fuel, fullLoad float64) {
	const n = 20
	for i := range n {
		rpm := e.slowest + (e.fastest-e.slowest)*(float64(i)+0.5)/n
		speed := rpm / rpmPerRadS
		fullLoad += math.Pow(v.fullLoad.At(speed)/e.fullLoad(rpm)-1, 2)
		for j := range n {
			torque := e.fullLoad(rpm) * (float64(j) + 0.5) / n
			fuel += math.Pow(v.fuel.At(speed, torque)/(e.bsfc(rpm, torque)*speed*torque/3.6e6)-1, 2)
		}
	}
	return math.Sqrt(fuel / n / n), math.Sqrt(fullLoad / n)
}

func TestOtherEnginesAreRecoveredDownToNoLoad(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for name, e := range map[string]knownEngine{"diesel": diesel, "petrol": petrol} {
		for _, c := range []struct {
			speeds, loads int
			noise, within float64
		}{{10, 10, 0, 0.005}, {10, 10, 0.03, 0.02}, {4, 4, 0, 0.03}} {
			v := withMap(t, "engine", "rpm,Nm,g/kWh\n"+bsfcPoints(e, c.speeds, c.loads, c.noise), "")
			if fuel, fullLoad := e.errorsAgainst(v); fuel > c.within || fullLoad > 0.02 {
				t.Errorf("%s, %+v: fuel is off by %.4f, and full load by %.4f", name, c, fuel, fullLoad)
			}
			reading := v.Reading()
			notes := strings.Join(reading.Notes, "\n")
			if !strings.Contains(notes, "filled by a Willans line: below") || c.noise > 0 && !strings.Contains(notes, "smoothed") || reading.Warnings != nil {
				t.Errorf("%s, %+v: %s\n%s", name, c, notes, reading.Warnings)
			}
		}
	}
}

func TestASlipOfThePenIsLeftOutAndNamed(t *testing.T) {
	v := withMap(t, "engine", "rpm,Nm,g/kWh\n2500,150,122\n"+bsfcPoints(diesel, 8, 8, 0), "")
	warnings := v.Reading().Warnings
	if fuel, _ := diesel.errorsAgainst(v); fuel > 0.005 || len(warnings) != 1 || !strings.Contains(warnings[0], "line 2, column 3") {
		t.Errorf("fuel is off by %.4f, with warnings %q", fuel, warnings)
	}
}

// fuelGrid writes the table of prius-2010's engine, with what pad makes of the last value above full load.
func fuelGrid(e Engine, pad func(last string) string) string {
	var text strings.Builder
	text.WriteString("rad/s \\ Nm")
	for _, torque := range e.Torque {
		fmt.Fprint(&text, ",", torque)
	}
	for i, row := range e.FuelRate {
		fmt.Fprint(&text, "\n", e.Speed[i])
		last := ""
		for j, rate := range row {
			if e.Torque[j] > e.MaxTorque[i] {
				text.WriteString("," + pad(last))
			} else {
				last = fmt.Sprint(rate)
				text.WriteString("," + last)
			}
		}
	}
	return text.String()
}

func TestPaddingCountsAsBlanks(t *testing.T) {
	if testing.Short() {
		t.Skip("fits many maps")
	}
	engine := builtin(t, "prius-2010").Spec().Engine
	padded := func(with string) *Vehicle {
		return withMap(t, "engine", fuelGrid(engine, func(last string) string { return strings.ReplaceAll(with, "last", last) }), "engine.map_unit=g/s")
	}
	want := padded("")
	if got := want.Spec().Engine.MaxTorque; math.Abs(got[0]-engine.MaxTorque[0]) > 1e-3 {
		t.Errorf("the base's full load was not kept: %v", got)
	}
	for _, with := range []string{"-1", "9999", "last"} {
		if d := difference(padded(with), want); d != "" {
			t.Errorf("padded with %s: %s", with, d)
		}
	}
}

func TestWrongUnitsOfTablesDrawAWarning(t *testing.T) {
	for want, spoil := range map[string]func(*Spec){
		`^engine.fuel_g_s: .* fuel in kg/h`: func(s *Spec) { scale(reflect.ValueOf(s.Engine.FuelRate), 3.6) },
		`^motor.loss_W: .* loss in kW`:      func(s *Spec) { scale(reflect.ValueOf(s.Motor.Loss), 0.001) },
		`^generator.loss_W: .* efficiency as a fraction`: func(s *Spec) {
			for i, row := range s.Generator.Loss {
				for j, loss := range row {
					power := s.Generator.Speed[i] * s.Generator.Torque[j]
					row[j] = power / (power + loss)
				}
			}
		},
	} {
		spec := builtin(t, "prius-2010").Spec()
		spoil(&spec)
		v, err := New(spec)
		if err != nil {
			t.Fatal(err)
		}
		if got := v.Reading().Warnings; len(got) != 1 || !regexp.MustCompile(want).MatchString(got[0]) {
			t.Errorf("got %q, want %s", got, want)
		}
	}
	for _, name := range Names() {
		if got := builtin(t, name).Reading().Warnings; got != nil {
			t.Errorf("%s: %q", name, got)
		}
	}
}

func TestWrongUnitsOfMapsDrawAWarning(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	engine := builtin(t, "prius-2010").Spec().Engine
	scale(reflect.ValueOf(engine.FuelRate), 3.6)
	got := withMap(t, "engine", fuelGrid(engine, func(string) string { return "" }), "engine.map_unit=g/s").Reading().Warnings
	if len(got) != 1 || !strings.Contains(got[0], `engine.map: `) || !strings.Contains(got[0], `map_unit = "kg/h"`) {
		t.Errorf("with kg/h for g/s: %q", got)
	}
	inFolder(t, map[string]string{"m.csv": "rpm \\ Nm,50,100,150\n1000,.33,.37,.36\n3000,.32,.38,.37\n6000,.28,.33,.33\n"})
	if _, err := new(Loader).Load("prius-2010", changesOf("engine.map=m.csv engine.map_unit=%")); err == nil || !strings.Contains(err.Error(), `map_unit = "fraction"`) {
		t.Errorf("with fractions for per cent: %v", err)
	}
	const inRadS = ",20,60,100\n300,88,91,90\n800,90,94,93\n1300,88,92,91\n"
	got = withMap(t, "motor", inRadS, "motor.map_unit=% motor.map_speed_unit=rpm").Reading().Warnings
	if len(got) == 0 || !strings.Contains(strings.Join(got, ""), "check the unit of speed") {
		t.Errorf("with rad/s for rpm: %q", got)
	}
}

// The files of testdata/maps are invented, each after a kind of real map. Their engine burns
// (ω T / 0.41 + ω (14 + 2.5e-5 ω²)) / 42600 g/s, and their motor loses 120 + 0.9 ω + 0.11 T² W.
func TestMapFiles(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for name, c := range map[string]struct {
		said          string  // in the notes, the warnings or the error
		speed, torque float64 // a point at which the table has the formula's value, if it is read
	}{
		"axis-labels":         {`from 859 to 4679 rpm and 20 to 300 Nm`, 250, 100},
		"near-zero":           {`near no power, where efficiency says nothing: 12`, 377, 90},
		"limit-sheet":         {`runs from 0 to 7000 rpm, and gives up to 60 Nm and 15.9 kW`, 262, 40},
		"governor":            {`upper edge of the points`, 209, 200},
		"one-line":            {`one operating line`, 251, 60},
		"eta-column":          {`efficiency in %`, 0, 0},
		"reciprocal":          {`efficiency in DC/shaft`, 300, 60},
		"separate-axes":       {`30 points .* 955 to 4775 rpm and 15 to 140 Nm\n.*measured curve`, 300, 90},
		"separate-axes-plain": {`30 points .* 955 to 4775 rpm and 15 to 140 Nm\n.*measured curve`, 300, 90},
		"two-tables":          {`"Sheet!A8:E13" read as`, 314, 100},
		"script":              {`a MATLAB script.* save table.mat -v7`, 0, 0},
	} {
		v, err := Load("testdata/maps/map-" + name + ".toml")
		said := fmt.Sprint(err)
		if err == nil {
			said = strings.Join(append(v.Reading().Notes, v.Reading().Warnings...), "\n")
		}
		if !regexp.MustCompile(c.said).MatchString(said) {
			t.Errorf("%s: got %s, want %s", name, said, c.said)
		}
		if err != nil || c.speed == 0 {
			continue
		}
		s := v.Spec()
		got, want := v.fuel.At(c.speed, c.torque), c.speed*(c.torque/0.41+14+2.5e-5*c.speed*c.speed)/42600
		if strings.HasPrefix(said, "motor") {
			got = smooth.NewSurface(s.Motor.Speed, s.Motor.Torque, s.Motor.Loss, true).At(c.speed, c.torque)
			want = 120 + 0.9*c.speed + 0.11*c.torque*c.torque
		}
		if math.Abs(got/want-1) > 0.02 || name == "governor" && last(s.Engine.MaxTorque) > 1 {
			t.Errorf("%s: got %g, want %g; full load is %v", name, got, want, s.Engine.MaxTorque)
		}
	}
}

func TestFullLoadComesFromItsFileAndIsStored(t *testing.T) {
	inFolder(t, map[string]string{
		"m.csv":       "rpm,Nm,g/kWh\n" + bsfcPoints(petrol, 4, 4, 0),
		"limit.csv":   "rpm,Nm\n1000,90\n3000,120\n5000,110\n",
		"mapped.toml": "base = 'prius-2010'\n[engine]\nmap = 'm.csv'\nfull_load = 'limit.csv'",
		"alone.toml":  "base = 'prius-2010'\n[engine]\nfull_load = 'limit.csv'",
		"both.toml":   "base = 'prius-2010'\n[engine]\nfull_load = 'limit.csv'\nmax_torque_Nm = [1, 2]",
	})
	if _, err := Load("both.toml"); err == nil || !strings.Contains(err.Error(), "keep one of the two") {
		t.Errorf("with two curves: %v", err)
	}
	for name, note := range map[string]string{"mapped.toml": "below the highest point", "alone.toml": "up to 120 Nm"} {
		v, folder := mustLoad(t, name), t.TempDir()
		notes := strings.Join(v.Reading().Notes, "\n")
		if got := v.fullLoad.At(3000 / rpmPerRadS); math.Abs(got-120) > 0.5 || !strings.Contains(notes, note) {
			t.Errorf("%s: %g Nm at 3000 rpm; %s", name, got, notes)
		}
		stored := v.Store(func(name string, data []byte) string {
			if err := os.WriteFile(filepath.Join(folder, "kept-"+name), data, 0o666); err != nil {
				t.Fatal(err)
			}
			return "kept-" + name
		})
		if d := difference(mustLoad(t, filepath.Join(folder, stored)), v); d != "" {
			t.Errorf("%s, stored: %s", name, d)
		}
	}
}

// An engine that runs rich near full load has a sharp bend there, whose points are no outliers.
func TestPointsThatAgreeWithTheirNeighboursAreKept(t *testing.T) {
	rich := knownEngine{petrol.slowest, petrol.fastest, petrol.fullLoad, func(rpm, torque float64) float64 {
		return petrol.efficiency(rpm, torque) / (1 + 0.9*math.Exp(-math.Pow((rpm-3500)/500, 2)-math.Pow((torque-120)/25, 2)))
	}}
	r := withMap(t, "engine", "rpm,Nm,g/kWh\n"+bsfcPoints(rich, 16, 16, 0), "").Reading()
	for _, p := range r.Points["engine"] {
		if p.LeftOut && math.Abs(p.Excess) < 0.2 {
			t.Errorf("left out %+v", p)
		}
	}
}
