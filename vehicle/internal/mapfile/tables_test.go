package mapfile

import (
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/matfile/mattest"
)

const (
	bsfcGrid  = "BSFC (g/kWh)\nrpm \\ Nm,10,20,30\n" + bsfcRows
	limitList = "Speed (rpm),Max torque (Nm)\n1000,24\n2000,30\n3000,27\n"
)

// beside sets two tables side by side, with an empty column between them.
func beside(left string, width int, right string) (text string) {
	rights := strings.Split(right, "\n")
	for i, line := range strings.Split(strings.TrimSpace(left), "\n") {
		text += line + strings.Repeat(",", width+1-strings.Count(line, ",")) + strings.Join(rights[min(i, len(rights)):min(i+1, len(rights))], "") + "\n"
	}
	return text
}

func TestSeveralTablesOnASheet(t *testing.T) {
	other := "Exhaust temperature\nrpm \\ Nm,10,20,30\n1000,400,500,600\n2000,450,550,650\n3000,500,600,700\n"
	points := "rpm,Nm,g/kWh\n" + listOf(bsfcAt, 1)
	for name, c := range map[string]struct {
		text, sheet string
		hasLimit    bool
	}{
		"above another":  {text: bsfcGrid + "\n" + other},
		"no row between": {text: other + bsfcGrid},
		"side by side":   {text: beside(other, 4, bsfcGrid)},
		"chosen":         {text: strings.ReplaceAll(bsfcGrid, "243", "246") + "\n" + bsfcGrid, sheet: "a8:d11"},
		"limit below":    {text: bsfcGrid + "\n" + limitList, hasLimit: true},
		"limit above":    {text: limitList + "\n" + points, hasLimit: true},
		"limit beside":   {text: beside(points, 3, limitList), hasLimit: true},
		"joined files":   {text: strings.Replace(points, "\n3000,10", "\nrpm,Nm,g/kWh\n3000,10", 1)},
		"empty lines":    {text: strings.ReplaceAll(bsfcGrid, "\n", "\n\n")},
	} {
		m, err := read(t, c.text, engine, Options{Sheet: c.sheet})
		checkPoints(t, name, m, err, gramsPerSecond)
		if err == nil && (m.FullLoad != nil) != c.hasLimit {
			t.Errorf("%s: full load is %+v; %s", name, m.FullLoad, m.Unused)
		}
	}
	for text, want := range map[string]string{
		bsfcGrid + "\n" + bsfcGrid:                          `set map_sheet to one of "A2:D5", "A8:D11"`,
		points + "\nsecond day\n" + listOf(bsfcAt, 1):       `"second day" is not a number`,
		bsfcGrid + "\n4OOO,306,256,246\n5000,307,257,247\n": `"4OOO" is not a number`,
	} {
		if _, err := read(t, text, engine, Options{}); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want %s", err, want)
		}
	}
}

// matlabFiles returns the usual nine points as MATLAB variables, by the way in which they are kept.
func matlabFiles() map[string][]byte {
	w := mattest.Little
	matrix := func(name string, rows, columns int, at func(i, j int) float64) []byte {
		var values []float64
		for k := range rows * columns {
			values = append(values, at(k%rows, k/rows))
		}
		return w.Matrix(name, uint32(rows), uint32(columns), values...)
	}
	rpm, nm := []float64{1000, 2000, 3000}, []float64{10, 20, 30, 40} // nothing is measured at 40 Nm
	fuel := func(i, j int) float64 {
		if j == 3 {
			return math.NaN()
		}
		return gramsPerSecond(rpm[i], nm[j])
	}
	transposed := func(i, j int) float64 { return fuel(j, i) }
	speeds, torques := func(name string) []byte { return w.Matrix(name, 1, 3, rpm...) }, func(name string) []byte { return w.Matrix(name, 4, 1, nm...) }
	square := w.Matrix("trq", 1, 3, nm[:3]...)
	return map[string][]byte{
		"vectors": w.File(speeds("fc_map_spd"), torques("fc_map_trq"), matrix("fc_fuel_map", 3, 4, fuel),
			matrix("fc_co_map", 3, 4, func(i, j int) float64 { return fuel(i, j) / 50 }), w.Matrix("fc_max_trq", 1, 3, 24, 27, 30)),
		"transposed":         w.File(speeds("w_CE_row"), torques("T_CE_col"), matrix("V_CE_map", 4, 3, transposed)),
		"no telling names":   w.File(speeds("y"), torques("x"), matrix("z", 4, 3, transposed)),
		"square":             w.File(speeds("spd"), square, matrix("fuel", 3, 3, fuel)),
		"square, transposed": w.File(speeds("spd"), square, matrix("fuel", 3, 3, transposed)),
		"struct": w.File(w.Struct("eng", []string{"spdBrk", "trqBrk", "fuelMap"}, speeds(""), torques(""), matrix("", 3, 4, fuel)),
			w.Struct("em", []string{"spdBrk"}, w.Matrix("", 1, 3, 0, 4000, 8000))),
		"meshgrid": w.File(matrix("N", 4, 3, func(_, j int) float64 { return rpm[j] }), speeds("n_axis"),
			matrix("T", 4, 3, func(i, _ int) float64 { return nm[i] }), matrix("fuel", 4, 3, transposed)),
	}
}

func TestMATLABGrids(t *testing.T) {
	for name, data := range matlabFiles() {
		m, err := read(t, string(data), engine, Options{SpeedUnit: "rpm", Unit: "g/s"})
		checkPoints(t, name, m, err, gramsPerSecond)
		if err == nil && (m.FullLoad != nil) != (name == "vectors") {
			t.Errorf("%s: full load is %+v; %s", name, m.FullLoad, m.Unused)
		}
	}
	w := mattest.Little
	values := []float64{80, 84, 86, 85, 90, 92, 83, 91, 93}
	axes := [][]byte{w.Matrix("speed_rpm", 1, 3, 2000, 4000, 6000), w.Matrix("torque", 1, 3, 50, 100, 150)}
	square := string(w.File(append(axes, w.Matrix("eff", 3, 3, values...))...))
	if _, err := read(t, square, motor, Options{}); err == nil || !strings.Contains(err.Error(), "set map_rows") {
		t.Errorf("a square matrix: %v", err)
	}
	m, err := read(t, square, motor, Options{Rows: "torque"})
	if err != nil || m.Points[1].Torque != 100 || math.Abs(motor.Efficiency(m.Points[1])-0.84) > 1e-9 {
		t.Errorf("with map_rows: %+v, %v", m, err)
	}
	bare := w.Matrix("bsfc", 4, 4, 400, 410, 420, 430, 300, 310, 320, 330, 250, 260, 270, 280, 230, 240, 250, 260)
	_, err = read(t, string(w.File(bare)), engine, Options{SpeedUnit: "rad/s"})
	if err == nil || !strings.Contains(err.Error(), "no axes") {
		t.Errorf("values alone: %v", err)
	}
}

func readCurve(t *testing.T, text string) (*Map, error) {
	path := filepath.Join(t.TempDir(), "limit.csv")
	if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
		t.Fatal(err)
	}
	return ReadFullLoad(path, "", engine, &Map{Points: []Point{{Speed: 300, Torque: 30}}})
}

var curveForms = []string{
	limitList,
	"1000,24\n2000,30\n3000,27\n",
	"104.7198 24\n209.4395 30\n314.1593 27\n",
	"Drehmoment;Drehzahl\n27,0;3000\n30,0;2000\n24,0;1000\n",
	"n [1/min],full load torque [Nm],motoring torque [Nm],PT1 [s]\n1000,24,-3,0.6\n2000,30,-4,0.4\n3000,27,-5,0.2\n",
	"rpm,Power (kW)\n0,0\n1000,2.51327\n2000,6.28319\n3000,8.4823\n",
	"rpm,Power (kW),Torque (lb-ft)\n1000,2.5,17.70149\n2000,6.3,22.12686\n3000,8.5,19.91418\n",
	"Speed (rpm),1000,2000,3000,4000\nTorque (Nm),24,30,27,\n",
}

func TestEveryFormGivesTheSameFullLoad(t *testing.T) {
	for _, text := range curveForms {
		m, err := readCurve(t, text)
		if err != nil {
			t.Errorf("%q: %v", text, err)
			continue
		}
		got := ""
		for _, p := range m.Points {
			got += fmt.Sprintf("%.0f:%.2f ", p.Speed/radPerSecPerRPM, p.Torque)
		}
		if got != "1000:24.00 2000:30.00 3000:27.00 " {
			t.Errorf("%q: got %s", text, got)
		}
	}
	for text, want := range map[string]string{
		"": `limit\.csv: .*no numbers`,
		"rpm,Nm\nca. 1000,24\n2000,30\n3000,27\n":      `line 2, column 1: "ca. 1000" is not a number`,
		"rpm,Nm\n1000,24\n":                            `two speeds or more`,
		"rpm,Nm\n1000,24\n2000,3O\n3000,27\n":          `line 3, column 2: "3O" is not a number`,
		"rpm,Nm\n1000,24\n2000,3\n3000,27\n":           `line 3, column 2: 3 Nm lies between`,
		"rpm,Nm\n1000,24\n2000,30,5\n3000,27\n":        `decimal comma`,
		"rad/s,Nm\n1000,24\n2000,30\n3000,27\n":        `reaches 28648 rpm`,
		"rpm,Power\n1000,9\n2000,20\n3000,27\n":        `the unit of "Power" is open`,
		"rpm,Nm cold,Nm hot\n1000,24,23\n2000,30,29\n": `one column of speed and one of positive`,
	} {
		if _, err := readCurve(t, text); !fault.Is(err) || !regexp.MustCompile(want).MatchString(err.Error()) {
			t.Errorf("%q: got %v, want %s", text, err, want)
		}
	}
}

func FuzzFullLoad(f *testing.F) {
	for _, text := range curveForms {
		f.Add(text)
	}
	f.Fuzz(func(t *testing.T, text string) {
		m, err := readCurve(t, text)
		if err != nil && !fault.Is(err) {
			t.Fatalf("not reported as bad input: %v", err)
		}
		for i := 1; err == nil && i < len(m.Points); i++ {
			if p := m.Points[i]; !(p.Speed > m.Points[i-1].Speed && math.Abs(p.Torque) <= 120) {
				t.Fatalf("got %+v", m.Points)
			}
		}
	})
}
