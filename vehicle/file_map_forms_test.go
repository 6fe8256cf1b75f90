package vehicle_test

import (
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/vehicle"
	"github.com/hevsim/hevsim/vehicle/internal/mapfile"
)

// A mapUnit has a heading, and turns a point in the plant's units into its number.
type mapUnit struct {
	name, unit string
	of         func(p mapfile.Point) float64
}

var (
	speedForms = []mapUnit{
		{"Speed", "rpm", func(p mapfile.Point) float64 { return p.Speed * 30 / math.Pi }},
		{"Speed", "rad/s", func(p mapfile.Point) float64 { return p.Speed }},
	}
	torqueForms = []mapUnit{
		{"Torque", "Nm", func(p mapfile.Point) float64 { return p.Torque }},
		{"Torque", "lb-ft", func(p mapfile.Point) float64 { return p.Torque / 1.3558179483 }},
	}
	fuelForms = []mapUnit{
		{"Fuel", "g/s", func(p mapfile.Point) float64 { return p.Value }},
		{"Fuel", "kg/h", func(p mapfile.Point) float64 { return p.Value * 3.6 }},
		{"BSFC", "g/kWh", func(p mapfile.Point) float64 { return p.Value * 3.6e6 / (p.Speed * p.Torque) }},
	}
	lossForms = []mapUnit{
		{"Loss", "W", func(p mapfile.Point) float64 { return p.Value }},
		{"Loss", "kW", func(p mapfile.Point) float64 { return p.Value / 1000 }},
		{"Efficiency", "%", func(p mapfile.Point) float64 { return 100 / (1 + p.Value/(p.Speed*p.Torque)) }},
	}
)

// labelForms put the labels of the values (V), the axis down the side (S) and that along the top (T) in
// their places. The first lines end with the corner; the second part starts the first row, and the third the others.
var labelForms = [][3]string{
	{"V\nS \\ T"}, {"V\nS / T"}, {"V\nT / S"}, {"V\nT → / S ↓"}, {"V\nS"}, {"V\nT"}, {"V"}, {"V\n"}, {"V\n0"}, {""},
	{"V\n,T\nS"}, {"V\n,T\n"}, {"V by S and T\n"}, {"V by T and S\n"}, {"V\nRows: S\n"},
	{"V\n,,T\n,", "S,", ","}, {"V,S\nT,", ",", ","}, {"V\nT,", "S,", ","},
}

// writeGrid writes a table in a random form, with blanks above full load. It returns the keys that the form needs.
func writeGrid(rng *rand.Rand, table [][]mapfile.Point, limit []float64, values []mapUnit) (string, mapfile.Options) {
	speed, torque, value := speedForms[rng.IntN(2)], torqueForms[rng.IntN(2)], values[rng.IntN(len(values))]
	o := mapfile.Options{SpeedUnit: speed.unit, TorqueUnit: torque.unit, Unit: value.unit, Rows: "speed"}
	side, top, rows, columns := speed, torque, len(table), len(table[0])
	at := func(i, j int) (mapfile.Point, float64) { return table[i][j], limit[i] }
	if rng.IntN(2) == 0 {
		side, top, rows, columns, o.Rows = torque, speed, columns, rows, "torque"
		at = func(i, j int) (mapfile.Point, float64) { return table[j][i], limit[j] }
	}
	style := []string{"%s (%s)", "%[1]s", "[%[2]s]"}[rng.IntN(3)]
	label := func(u mapUnit) string { return fmt.Sprintf(style, u.name, u.unit) }
	labels := strings.NewReplacer("V", label(value), "S", label(side), "T", label(top))
	form, padded := labelForms[rng.IntN(len(labelForms))], rng.IntN(3) == 0
	text := labels.Replace(form[0])
	for j := range columns {
		p, _ := at(0, j)
		text += fmt.Sprintf(",%.6g", top.of(p))
	}
	for i := range rows {
		p, _ := at(i, 0)
		text += fmt.Sprintf("\n%s%.6g", labels.Replace(form[1+min(i, 1)]), side.of(p))
		for j := range columns {
			p, fullLoad := at(i, j)
			text += ","
			if padded || p.Torque <= fullLoad {
				text += fmt.Sprintf("%.6g", value.of(p))
			}
		}
	}
	return text, o
}

func ecmsFuel(t *testing.T, v *vehicle.Vehicle) float64 {
	t.Helper()
	cycle, _ := drivecycles.Builtin("us06")
	trip, err := mpc.NewTrip(v, cycle, 2)
	if err != nil {
		t.Fatal(err)
	}
	ecms, _ := baseline.NewECMS(baseline.DefaultECMS())
	result, err := mpc.Run(t.Context(), trip, ecms, mpc.RunOptions{})
	if err != nil {
		t.Fatal(err)
	}
	return result.Summary.FuelCorrected
}

// Each form of a built-in map gives the same points, or asks for map_rows and then gives them. Fitting is slow, so
// only some are driven.
func TestBuiltinMapsInAnyFormAreNeverMisread(t *testing.T) {
	rng, path := rand.New(rand.NewPCG(3, 1)), filepath.Join(t.TempDir(), "m.csv")
	forms, drivenEvery, refused, worst := 500, 25, 0, 0.0
	if testing.Short() {
		forms = 50
	}
	for n := range forms {
		car := []string{"prius-2010", "prius-1998", "paper"}[rng.IntN(3)]
		builtin, _ := vehicle.Builtin(car)
		s := builtin.Spec()
		c := mapfile.Component{Name: "engine", HeatingValue: s.Fuel.HeatingValue, Density: s.Fuel.Density}
		e := s.Engine
		part := vehicle.Machine{Speed: e.Speed, Torque: e.Torque, MaxTorque: e.MaxTorque, Loss: e.FuelRate}
		values := fuelForms
		if k := rng.IntN(3); k < 2 {
			c.Name, values = []string{"motor", "generator"}[k], lossForms
			part = []vehicle.Machine{s.Motor, s.Generator}[k]
		}
		table := make([][]mapfile.Point, len(part.Speed))
		for i, row := range part.Loss {
			for j, value := range row {
				table[i] = append(table[i], mapfile.Point{Speed: part.Speed[i], Torque: part.Torque[j], Value: value})
			}
		}
		text, keys := writeGrid(rng, table, part.MaxTorque, values)
		if err := os.WriteFile(path, []byte(text), 0o666); err != nil {
			t.Fatal(err)
		}
		o := keys
		o.Rows = ""
		m, err := mapfile.Read(path, c, o)
		if err != nil && strings.Contains(err.Error(), "map_rows") {
			refused, o = refused+1, keys
			m, err = mapfile.Read(path, c, o)
		}
		if err != nil {
			t.Fatalf("the %s of %s: %v\n%s", c.Name, car, err, text)
		}
		all := slices.Concat(table...)
		for _, p := range m.Points {
			same := func(q mapfile.Point) bool {
				return math.Abs(p.Speed-q.Speed)+math.Abs(p.Torque-q.Torque) < 0.1 && math.Abs(p.Value/q.Value-1) < 1e-3
			}
			if !slices.ContainsFunc(all, same) {
				t.Fatalf("the %s of %s has no point %+v: %s\n%s", c.Name, car, p, m.Notes, text)
			}
		}
		if n%drivenEvery > 0 {
			continue
		}
		changes := map[string]string{}
		for key, value := range map[string]string{
			"map": path, "map_speed_unit": o.SpeedUnit, "map_torque_unit": o.TorqueUnit,
			"map_unit": o.Unit, "map_rows": o.Rows,
		} {
			changes[c.Name+"."+key] = strconv.Quote(value)
		}
		v, err := new(vehicle.Loader).Load(car, changes)
		if err != nil {
			t.Fatal(err)
		}
		off := math.Abs(ecmsFuel(t, v)/ecmsFuel(t, builtin) - 1)
		worst = max(worst, off)
		if !(off < 0.03) {
			t.Errorf("the %s of %s: fuel is off by %.1f %%\n%s", c.Name, car, 100*off, text)
		}
	}
	t.Logf("%d of %d forms asked for map_rows; fuel is within %.2f %%", refused, forms, 100*worst)
	if refused > forms/5 {
		t.Error("too many are refused")
	}
}
