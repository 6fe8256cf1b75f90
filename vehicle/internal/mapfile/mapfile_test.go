package mapfile

import (
	"cmp"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/xuri/excelize/v2"

	"github.com/hevsim/hevsim/internal/fault"
)

var (
	engine = Component{Name: "engine", HeatingValue: 43.2e6, Density: 750}
	motor  = Component{Name: "motor"}
)

// The same nine points in every test: BSFC is 240 g/kWh at 30 Nm, 250 at 20 Nm and
// 300 at 10 Nm, plus 1.5 for each 1000 rpm.
const (
	bsfcRows = "1000,301.5,251.5,241.5\n2000,303,253,243\n3000,304.5,254.5,244.5\n"
	bsfcDown = "10,301.5,303,304.5\n20,251.5,253,254.5\n30,241.5,243,244.5\n"
)

func bsfcAt(rpm, torque float64) float64 {
	return map[float64]float64{10: 300, 20: 250, 30: 240}[torque] + 1.5*rpm/1000
}

func kilowatts(rpm, torque float64) float64 { return rpm * torque * math.Pi / 30 / 1000 }

func gramsPerSecond(rpm, torque float64) float64 {
	return bsfcAt(rpm, torque) * kilowatts(rpm, torque) / 3600
}

// lines writes the nine points, each as a line.
func lines(line func(rpm, torque float64) string) string {
	var text strings.Builder
	for _, torque := range []float64{20, 10, 30} {
		for _, rpm := range []float64{3000, 1000, 2000} {
			text.WriteString(line(rpm, torque) + "\n")
		}
	}
	return text.String()
}

// listOf writes lines of rpm, Nm and a value.
func listOf(value func(rpm, torque float64) float64, factor float64) string {
	return lines(func(n, t float64) string { return fmt.Sprintf("%g,%g,%g", n, t, factor*value(n, t)) })
}

func read(t *testing.T, text string, c Component, o Options) (*Map, error) {
	t.Helper()
	path := filepath.Join(t.TempDir(), "m.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return Read(path, c, o)
}

func checkPoints(t *testing.T, name string, m *Map, err error, want func(rpm, torque float64) float64) {
	t.Helper()
	if err != nil || len(m.Points) != 9 {
		t.Errorf("%s: got %+v, %v", name, m, err)
		return
	}
	for _, p := range m.Points {
		rpm, torque := math.Round(p.Speed*30/math.Pi), math.Round(p.Torque)
		if !(math.Abs(p.Value/want(rpm, torque)-1) < 1e-5) {
			t.Errorf("%s: got %+v, want %g", name, p, want(rpm, torque))
			return
		}
	}
}

func TestEveryFormGivesTheSameEngine(t *testing.T) {
	bare := Options{SpeedUnit: "RPM", Unit: "g/kwh"}
	semicolons := strings.NewReplacer(",", ";", ".", ",").Replace
	spaces := strings.NewReplacer(",", "   ").Replace
	share := func(n, t float64) float64 { return 3600 / (bsfcAt(n, t) * 43.2) }
	wide := lines(func(n, t float64) string {
		return fmt.Sprintf("p1,50,%g,%g,99,%g,35,%g", n, t, kilowatts(n, t), bsfcAt(n, t))
	})
	for name, c := range map[string]struct {
		text    string
		options Options
	}{
		"blank corner":     {",10,20,30\n" + bsfcRows, bare},
		"numeric corner":   {"0,10,20,30\n" + bsfcRows, bare},
		"NaN corner":       {"NaN,10,20,30\n" + bsfcRows, bare},
		"no corner":        {spaces("10,20,30\n" + bsfcRows), bare},
		"corner of words":  {"speed rpm \\ torque Nm " + spaces("10,20,30\n"+bsfcRows), bare},
		"title":            {"BSFC of a 73 kW engine (g/kWh)\n\nrpm \\ Nm,10,20,30\n" + bsfcRows + "Source: test cell 4\n", Options{}},
		"comment":          {"# BSFC, g/kWh, by speed (rpm) and torque (Nm)\n,10,20,30\n" + bsfcRows, Options{}},
		"decimal commas":   {semicolons("n [1/min] / M [Nm],10,20,30\n" + bsfcRows), Options{Unit: "g/kWh"}},
		"transposed":       {"Nm \\ rpm,1000,2000,3000\n" + bsfcDown, Options{Unit: "g/kWh"}},
		"torque corner":    {"torque_Nm,1000,2000,3000\n" + bsfcDown, bare},
		"heading above":    {",Speed (rpm)\n,1000,2000,3000\n" + bsfcDown, Options{Unit: "g/kWh"}},
		"heading under":    {"torque_Nm,10,20,30\nspeed_rpm,,,\n" + bsfcRows, Options{Unit: "g/kWh"}},
		"heading beside":   {",,1000,2000,3000\nTorque,10,301.5,303,304.5\n,20,251.5,253,254.5\n,30,241.5,243,244.5\n", bare},
		"units in cells":   {"BSFC,1000 rpm,2000 rpm,3000rpm\n" + bsfcDown, Options{}},
		"arrows":           {"rpm → / Nm ↓,1000,2000,3000\n" + bsfcDown, bare},
		"said in a title":  {"Rows: torque\n,1000,2000,3000\n" + bsfcDown, bare},
		"blanks and zeros": {",0,10,20,30,40,50\n0,0,0,0,0,0,0\n1000,inf,301.5,251.5,241.5,,-\n2000,9999,303,253,243,0,NaN\n3000,#DIV/0!,304.5,254.5,244.5\n4000\n", bare},

		"row of totals":   {",,10,20,30\nrpm," + strings.ReplaceAll(bsfcRows, "\n", "\n,") + "\nTotal,6000,909,759,729\n", bare},
		"points in 1.000": {"rpm \\ Nm;10;20;30\n1.000;301,500;251,500;241,500\n2.000;303;253;243\n3.000;304,500;254,500;244,500\n", bare},

		"no headings":      {listOf(bsfcAt, 1), bare},
		"unknown headings": {"x,y,z\n" + listOf(bsfcAt, 1), bare},
		"about the test":   {"Engine,2ZR\nBore and stroke,80.5,88.3\nrpm,Nm,g/kWh\n" + listOf(bsfcAt, 1), Options{}},
		"a value":          {"speed,torque,value\n" + listOf(bsfcAt, 1), bare},
		"German":           {"Drehzahl [U/min],Drehmoment [Nm],be [g/kWh]\n" + listOf(bsfcAt, 1), Options{}},
		"symbols":          {"n,M,be\nmin⁻¹,N·m,g/(kW·h)\n" + listOf(bsfcAt, 1), Options{}},
		"spaced headings":  {"Speed (rpm) Torque (Nm) BSFC (g/kWh)\n" + spaces(listOf(bsfcAt, 1)), Options{}},
		"commented names":  {"# rpm Nm g/kWh\n" + spaces(listOf(bsfcAt, 1)), Options{}},
		"other columns":    {"id,Speed km/h,EngSpd_rpm,Torque,Max torque,Power (kW),Throttle (%),BSFC\n" + wide, Options{}},
		"chosen columns":   {"a,b,c,d,e,f,g,h\n" + wide, Options{SpeedUnit: "rpm", Unit: "g/kWh", SpeedColumn: "C", TorqueColumn: "4", ValueColumn: "h"}},
		"other order":      {",bsfc,torque,rpm\n" + lines(func(n, t float64) string { return fmt.Sprintf("7,%g,%g,%g", bsfcAt(n, t), t, n) }), Options{}},
		"motoring, blanks": {"rpm,Nm,g/s\n1000,-20,0\n2000,40,\n" + listOf(gramsPerSecond, 1), Options{}},
		"rad/s and lb-ft": {"omega_rad_s,torque_lb_ft,bsfc_lb_hp_h\n" + lines(func(n, t float64) string {
			return fmt.Sprintf("%g,%g,%g", n*math.Pi/30, t*0.737562, bsfcAt(n, t)/608.2774)
		}), Options{}},
		"power":            {"rpm,Power (kW),BSFC\n" + lines(func(n, t float64) string { return fmt.Sprintf("%g,%g,%g", n, kilowatts(n, t), bsfcAt(n, t)) }), Options{}},
		"BMEP":             {"rpm,BMEP [bar],BSFC\n" + lines(func(n, t float64) string { return fmt.Sprintf("%g,%g,%g", n, t/10, bsfcAt(n, t)) }), Options{Displacement: 0.4 * math.Pi}},
		"BMEP down a grid": {"BMEP (kPa) \\ rpm,1000,2000,3000\n" + bsfcDown, Options{Unit: "g/kWh", Displacement: 4 * math.Pi}},
		"consumption":      {"rpm,Nm,Fuel consumption (g/kWh)\n" + listOf(bsfcAt, 1), Options{}},
		"g/s":              {"rpm,Nm,fuel_g_per_s\n" + listOf(gramsPerSecond, 1), Options{}},
		"kg/h":             {"rpm,Nm,FuelFlow [kg/h]\n" + listOf(gramsPerSecond, 3.6), Options{}},
		"L/h":              {"rpm,Nm,fuel\n" + listOf(gramsPerSecond, 3.6/0.75), Options{Unit: "l/h"}},
		"kW":               {"rpm,Nm,Fuel power (kW)\n" + listOf(gramsPerSecond, 43.2), Options{}},
		"per cent":         {"rpm,Nm,Thermal efficiency\n" + listOf(share, 100), Options{}},
		"fraction":         {"rpm,Nm,eta\n" + listOf(share, 1), Options{}},
	} {
		m, err := read(t, c.text, engine, c.options)
		checkPoints(t, name, m, err, gramsPerSecond)
	}
}

func TestEveryFormGivesTheSameMachine(t *testing.T) {
	loss := func(n, t float64) float64 { return 50 + n/20 + t*t/5 }
	motoring := func(n, t float64) float64 { return kilowatts(n, t) / (kilowatts(n, t) + loss(n, t)/1000) }
	for name, text := range map[string]string{
		"W":          "rpm,Nm,loss_W\n" + listOf(loss, 1),
		"kW":         "rpm,Nm,Total losses [kW]\n" + listOf(loss, 0.001),
		"efficiency": "rpm,Nm,eff_pct\n" + listOf(motoring, 100),
		"signs":      "rpm,Nm,z\n" + strings.ReplaceAll(listOf(motoring, 100), "\n", "%\n"),
		"combined":   "rpm,Nm,Combined efficiency,Inverter efficiency\n" + strings.ReplaceAll(listOf(motoring, 1), "\n", ",0.98\n"),
		"terminals":  "rpm,Nm,DC power (kW)\n" + listOf(func(n, t float64) float64 { return kilowatts(n, t) + loss(n, t)/1000 }, 1),
		"generating": "rpm,Nm,efficiency\n" + lines(func(n, t float64) string {
			return fmt.Sprintf("%g,%g,%g", n, -t, (kilowatts(n, t)-loss(n, t)/1000)/kilowatts(n, t))
		}),
	} {
		m, err := read(t, text, motor, Options{})
		checkPoints(t, name, m, err, loss)
	}
}

func TestBadMapsNameCellAndCause(t *testing.T) {
	bare := Options{SpeedUnit: "rpm", Unit: "g/kWh"}
	grid, points := ",10,20,30\n"+bsfcRows, "rpm,Nm,g/kWh\n"+listOf(bsfcAt, 1)
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"", bare, `m\.csv: `},
		{"speed,torque,bsfc\n", bare, `m\.csv: there is no table of numbers`},
		{strings.Replace(grid, "253", "2S3", 1), bare, `m\.csv: line 3, column 3: "2S3" is not a number`},
		{strings.Replace(grid, "253", "-253", 1), bare, `line 3, column 3: BSFC of -253 .* is negative`},
		{strings.Replace(grid, "253", "25.3", 1), bare, `line 3, column 3: BSFC of 25.3 .* 100 % efficient or more$`},
		{strings.Replace(grid, "243", "243,7", 1), bare, `line 3, column 5: this value has no number above it`},
		{strings.Replace(grid, "2000", "1000", 1), bare, `line 3, column 1: 1000 stands twice`},
		{strings.Replace(grid, "2000", "", 1), bare, `line 3, column 1: the row has values, but no number`},
		{strings.Replace(grid, ",20,", ",twenty,", 1), bare, `line 1, column 3: "twenty" is not a number`},
		{strings.Replace(grid, "241.5", "", 1), bare, `too few points: there are 8`},
		{"rpm \\ Nm,1000,2000,3000\n" + bsfcDown, bare, `the speeds reach only 30 rpm.* map_rows`},
		{grid, Options{SpeedUnit: "rad/s", Unit: "g/kWh"}, `line 4, column 4: its speed of 3000 rad/s is beyond any engine`},
		{grid, Options{Unit: "g/kWh"}, `set map_speed_unit`},
		{grid, Options{SpeedUnit: "rpm"}, `set map_unit .* look like map_unit = "g/kWh"`},
		{grid, Options{SpeedUnit: "rpm", Unit: "%"}, `line 2, column 2: .* 100 % efficient or more; the values look like map_unit = "g/kWh"`},
		{grid, Options{SpeedUnit: "rpm", Unit: "g/kW"}, `^map_unit: unknown unit "g/kW"; did you mean "g/kWh"`},
		{grid, Options{Sheet: "a"}, `^map_sheet: the map is a text file`},
		{points, Options{SpeedUnit: "rad/s"}, `map_speed_unit is "rad/s", but the file says rpm`},
		{points, Options{Unit: "g/s"}, `map_unit is "g/s", but the file says g/kWh`},
		{points + "2000,300,250\n", Options{}, `line 11, column 3: its torque is 10 times that of any other`},
		{points, Options{ValueColumn: "9"}, `map_value_column: there is no column 9`},
		{strings.Replace(points, "3000,20,254.5", "3000,2O,254.5", 1), Options{}, `line 2, column 2: "2O" is not a number`},
		{strings.Replace(points, "251.5", "251,5", 1), Options{}, `line 3, column 4: .*decimal comma`},
		{strings.Replace(points, "Nm", "BMEP (bar)", 1), Options{}, `BMEP in bar; set map_displacement_L`},
		{strings.Replace(points, "Nm", "BMEP", 1), Options{Displacement: 2}, `the unit of its BMEP`},
		{strings.Replace(points, "Nm", "Load (%)", 1), Options{}, `needs it as a torque`},
		{points, Options{Displacement: 2}, `map_displacement_L has no effect`},
		{points, Options{Displacement: 1800}, `^map_displacement_L: 1800 is outside`},
		{"rpm,Nm\n1000,10\n2000,20\n", bare, `needs columns of speed, torque and value`},
		{"rpm,Nm,BSFC cold,BSFC hot\n" + strings.ReplaceAll(listOf(bsfcAt, 1), "\n", ",250\n"), Options{}, `set map_value_column to one of "BSFC cold", "BSFC hot"`},
	} {
		if _, err := read(t, c.text, engine, c.options); !fault.Is(err) || !regexp.MustCompile(c.want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", c.text, err, c.want)
		}
	}
}

func TestWorkbooks(t *testing.T) {
	path := filepath.Join(t.TempDir(), "m.xlsx")
	save := func(sheets map[string]any) {
		book := excelize.NewFile()
		for name, corner := range sheets {
			_, err := book.NewSheet(name)
			err = cmp.Or(err, book.SetCellValue(name, "B1", "BSFC (g/kWh)"), book.SetSheetRow(name, "B3", &[]any{"rpm \\ Nm", 10, 20, 30}))
			for i, rpm := range []float64{1000, 2000, 3000} {
				err = cmp.Or(err, book.SetSheetRow(name, fmt.Sprint("B", 4+i), &[]float64{rpm, bsfcAt(rpm, 10), bsfcAt(rpm, 20), bsfcAt(rpm, 30)}))
			}
			if err = cmp.Or(err, book.SetCellValue(name, "E6", corner)); err != nil {
				t.Fatal(err)
			}
		}
		if err := book.SaveAs(path); err != nil {
			t.Fatal(err)
		}
	}
	save(map[string]any{"cold": 300, "Hot": 244.5})
	if _, err := Read(path, engine, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), "set map_sheet") {
		t.Errorf("with two maps: %v", err)
	}
	m, err := Read(path, engine, Options{Sheet: "hot"})
	checkPoints(t, "the chosen sheet", m, err, gramsPerSecond)

	save(map[string]any{"old": 300, "Engine": 244.5})
	m, err = Read(path, engine, Options{})
	checkPoints(t, "the engine's sheet", m, err, gramsPerSecond)

	save(map[string]any{"map": "see note"})
	if _, err := Read(path, engine, Options{}); !fault.Is(err) || !strings.Contains(err.Error(), `sheet "map", cell E6: "see note" is not a number`) {
		t.Errorf("with a bad cell: %v", err)
	}
}

func FuzzRead(f *testing.F) {
	f.Add("rpm \\ Nm,10,20,30\n" + bsfcRows)
	f.Add("# speed torque bsfc\nrpm Nm g/kWh\n" + strings.ReplaceAll(listOf(bsfcAt, 1), ",", " "))
	f.Add(beside(bsfcGrid, 4, limitList) + "\n" + limitList)
	for _, data := range matlabFiles() {
		f.Add(string(data))
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := read(t, text, engine, Options{SpeedUnit: "rpm", Unit: "g/kWh"})
		if err != nil && !fault.Is(err) {
			t.Fatalf("not reported as bad input: %v", err)
		}
		if err == nil && slices.ContainsFunc(m.Points, func(p Point) bool { return !(p.Value > 0 && p.Speed > 0 && p.Torque >= 0) }) {
			t.Fatalf("got %+v", m.Points)
		}
	})
}
