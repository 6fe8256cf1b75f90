package vehicle

import (
	"fmt"
	"math"
	"math/rand/v2"
	"reflect"
	"regexp"
	"strings"
	"testing"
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
