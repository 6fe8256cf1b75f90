package mps

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/solver"
)

// point holds the value of each column, by name.
type point map[string]float64

func (p point) vector(kind string, t, n int) []float64 {
	v := make([]float64, n)
	for i := range v {
		v[i] = p[name(kind, t, i)]
	}
	return v
}

// evaluateMPS reads the file as a solver would. It returns the cost at a point,
// and by how much each row's left side exceeds its right.
func evaluateMPS(t *testing.T, text string, at point) (cost float64, excess map[string]float64) {
	excess = map[string]float64{}
	section := ""
	for line := range strings.Lines(text) {
		f := strings.Fields(line)
		if line[0] != ' ' {
			section = f[0]
			continue
		}
		v, _ := strconv.ParseFloat(f[len(f)-1], 64)
		switch {
		case section == "ROWS":
			excess[f[1]] = 0
		case section == "COLUMNS" && f[0] != "MARKER":
			excess[f[1]] += v * at[f[0]]
		case section == "RHS":
			excess[f[1]] -= v
		case section == "QUADOBJ" && f[0] == f[1]:
			cost += v * at[f[0]] * at[f[1]] / 2
		case section == "QUADOBJ":
			cost += v * at[f[0]] * at[f[1]]
		}
	}
	if section != "ENDATA" {
		t.Fatal("the file does not end")
	}
	cost += excess["cost"]
	delete(excess, "cost")
	return cost, excess
}

func dot(a, b []float64) (sum float64) {
	for i := range a {
		sum += a[i] * b[i]
	}
	return sum
}

func quadratic(q [][]float64, ref, linear, v []float64) float64 {
	d := slices.Clone(v)
	for i := range ref {
		d[i] -= ref[i]
	}
	sum := dot(linear, v)
	for i, row := range q {
		sum += d[i] * dot(row, d)
	}
	return sum
}

// evaluateProblem returns the same from the problem's definition.
func evaluateProblem(p *solver.Problem, pt point) (cost float64, excess map[string]float64) {
	cost, excess = p.Constant, map[string]float64{}
	for t, s := range p.States {
		cost += quadratic(s.Q, s.Ref, s.Linear, pt.vector("x", t, len(s.Lower)))
	}
	for t, d := range p.Periods {
		x, y, z := pt.vector("x", t, len(p.States[t].Lower)), pt.vector("y", t, len(d.R)), pt.vector("z", t, len(d.S))
		cost += quadratic(d.R, d.Ref, d.Linear, y) + dot(d.S, z)
		off := 1 - dot(z, slices.Repeat([]float64{1}, len(z)))
		if len(z) > 1 {
			excess[fmt.Sprint("modes_", t)] = -off
		}
		for i, next := range pt.vector("x", t+1, len(d.A)) {
			excess[name("next", t, i)] = next - dot(d.A[i], x) - dot(d.B[i], y) - dot(d.C[i], z) - at(d.F, i)
		}
		for j := range y {
			excess[name("low", t, j)] = y[j] - at(d.G0, j)*off - dot(d.G[j], z)
			excess[name("high", t, j)] = y[j] - at(d.H0, j)*off - dot(d.H[j], z)
		}
		for r, row := range d.Rows {
			excess[name("row", t, r)] = dot(row.X, x) + dot(row.Y, y) + dot(row.Z, z) - row.Max
		}
	}
	return cost, excess
}

func TestFileStatesTheProblem(t *testing.T) {
	files, err := filepath.Glob("../../../testdata/hcp/[esh][dme]*/*.json")
	if err != nil || len(files) < 50 {
		t.Fatalf("%d problems: %v", len(files), err)
	}
	random := rand.New(rand.NewPCG(3, 4))
	near := func(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }
	for _, file := range files {
		data, err := os.ReadFile(file)
		if err != nil {
			t.Fatal(err)
		}
		p, err := solver.ReadProblem(strings.NewReader(string(data)))
		if err != nil {
			t.Fatal(err)
		}
		p.Constant = 7
		var text strings.Builder
		if err := Write(&text, p); err != nil {
			t.Fatal(err)
		}
		pt := point{}
		for _, c := range newModel(p).columns {
			pt[c.name] = random.NormFloat64()
		}
		gotCost, got := evaluateMPS(t, text.String(), pt)
		wantCost, want := evaluateProblem(p, pt)
		if !near(gotCost, wantCost) || !maps.EqualFunc(got, want, near) {
			t.Errorf("%s: the file has cost %g and rows %v, want %g and %v", file, gotCost, got, wantCost, want)
		}
	}
}

// tiny has a control that is free when off, two modes, and a name unfit for MPS.
var tiny = &solver.Problem{
	Name:   "two words\nENDATA",
	States: []solver.State{{Lower: []float64{-2}, Upper: []float64{-2}}, {Lower: []float64{-1e300}, Upper: []float64{1e300}}},
	Periods: []solver.Period{{
		B: [][]float64{{1}}, R: [][]float64{{0}}, S: []float64{1, 2},
		G0: []float64{-1}, H0: []float64{1}, G: [][]float64{{2, -5}}, H: [][]float64{{3, -4}},
		Rows: []solver.Row{{Max: -1}},
	}},
}

func TestSensesBoundsAndName(t *testing.T) {
	var text strings.Builder
	if err := Write(&text, tiny); err != nil {
		t.Fatal(err)
	}
	got := strings.Join(strings.Fields(text.String()), " ")
	for _, want := range []string{
		Signature + " NAME two_words_ENDATA ROWS N cost L modes_0 E next_0_0 G low_0_0 L high_0_0 L row_0_0 COLUMNS",
		"'INTORG' z_0_1 cost 2 z_0_1 modes_0 1 z_0_1 low_0_0 4 z_0_1 high_0_0 5 MARKER 'MARKER' 'INTEND'",
		"LO bound x_0_0 -2 UP bound x_0_0 -2 LO bound y_0_0 -5 UP bound y_0_0 3 LO bound z_0_0 0 UP bound z_0_0 1",
		"MI bound x_1_0 PL bound x_1_0 ENDATA",
	} {
		if !strings.Contains(got, want) {
			t.Errorf("the file lacks %q:\n%s", want, text.String())
		}
	}
}

// admits reads the file as a solver would, and reports whether a point meets its rows and bounds.
func admits(t *testing.T, text string, at point) bool {
	_, excess := evaluateMPS(t, text, at)
	senses, section, ok := map[string]string{}, "", true
	for line := range strings.Lines(text) {
		f := strings.Fields(line)
		v, _ := strconv.ParseFloat(f[len(f)-1], 64)
		switch {
		case line[0] != ' ':
			section = f[0]
		case math.Abs(v) >= largestBigM && section != "BOUNDS":
			t.Fatalf("%s has the line %q", section, line)
		case section == "ROWS":
			senses[f[1]] = f[0]
		case f[0] == "LO" && at[f[2]] < v, f[0] == "UP" && at[f[2]] > v:
			ok = false
		case f[0] == "IF" && at[f[2]] != v:
			delete(excess, f[1])
		}
	}
	for row, e := range excess {
		ok = ok && (senses[row] == "G" || e < 1e-9) && (senses[row] == "L" || e > -1e-9)
	}
	return ok
}

// On a grid of points, the file admits just those that the problem does.
func TestModesKeepTheirOwnRowsAndDynamics(t *testing.T) {
	const file = `{"format": "hcp/2", "states": [{"Q": [[0]], "lower": [-LIMIT], "upper": [LIMIT]},
	{"Q": [[0]], "lower": [-LIMIT], "upper": [LIMIT], "rows": [{"x": [1], "min": -2, "max": 3}]}],
	"periods": [{"dynamics": [{"A": [[1]]}, {"A": [[-1]], "B": [[1]]}, {"A": [[0]], "B": [[2]], "f": [1]}],
	"R": [[0]], "s": [0, 0], "G": [[-1, -LIMIT]], "H": [[LIMIT, 1]],
	"rows": [{"x": [1], "max": 1, "mode": 0}, {"x": [1], "y": [1], "z": [1, 0], "min": 2, "max": 2, "mode": 1}, {"y": [1], "max": 1e30}]}]}`
	for _, limit := range []string{"9", "1e20", "1e30", "null"} {
		p, err := solver.ReadProblem(strings.NewReader(strings.NewReplacer("-LIMIT", strings.Replace("-"+limit, "-n", "n", 1), "LIMIT", limit).Replace(file)))
		if err != nil {
			t.Fatal(err)
		}
		var text strings.Builder
		if err := Write(&text, p); err != nil {
			t.Fatal(err)
		}
		if got := strings.Contains(text.String(), "INDICATORS"); got != (limit != "9") {
			t.Errorf("limit %s: indicators are %v", limit, got)
		}
		for line := range strings.Lines(text.String()) {
			if f := strings.Fields(line); f[0] == "IF" && !strings.Contains(text.String(), " BV bound     "+f[2]+"\n") {
				t.Errorf("limit %s: the indicator %s is not declared binary", limit, f[2])
			}
		}
		for i := range 3 * 7 * 7 * 7 {
			mode, x, y, next := i%3, float64(i/3%7-3), float64(i/21%7-3), float64(i/147-3)
			want := next >= -2 && []bool{y == 0 && next == x && x <= 1, y >= -1 && next == y-x && x+y == 1, y <= 1 && next == 2*y+1}[mode]
			at := point{"x_0_0": x, "y_0_0": y, "x_1_0": next, []string{"off_0", "z_0_0", "z_0_1"}[mode]: 1}
			if admits(t, text.String(), at) != want {
				t.Fatalf("limit %s: at %v, want %v:\n%s", limit, at, want, text.String())
			}
		}
	}
}

type fullDisk struct{}

func (fullDisk) Write([]byte) (int, error) { return 0, os.ErrPermission }

func TestWriteErrorIsReturned(t *testing.T) {
	if err := Write(fullDisk{}, tiny); !errors.Is(err, os.ErrPermission) {
		t.Errorf("got %v", err)
	}
}
