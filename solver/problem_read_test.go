package solver_test

import (
	"bytes"
	"io"
	"reflect"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/solver"
)

const smallFile = `{"format": "hcp/1", "name": "tank",
"states": [{"Q": [[0]], "lower": [1], "upper": [1]}, {"Q": [[2]], "q": [3], "lower": [0], "upper": [4]}],
"periods": [{"A": [[1]], "B": [[1]], "C": [[0]], "R": [[5]], "r": [6], "s": [1], "G": [[-1]], "H": [[1]],
"rows": [{"y": [1], "max": 0.5}]}]}`

// secondFile has every addition of hcp/2.
const secondFile = `{"format": "hcp/2",
"states": [{"Q": [[1]], "lower": [null], "upper": [4], "repeat": 2},
{"Q": [[2]], "lower": [0], "upper": [null], "rows": [{"x": [1], "min": 1, "max": 1}]}],
"periods": [{"repeat": 2, "R": [[5]], "s": [1], "G": [[null]], "H": [[1]], "g0": [0], "h0": [null],
"dynamics": [{"A": [[1]]}, {"A": [[2]], "B": [[1]], "f": [3]}],
"rows": [{"y": [1], "min": -2, "mode": 1}]}]}`

func parse(t *testing.T, file string) *solver.Problem {
	t.Helper()
	p, err := solver.ReadProblem(strings.NewReader(file))
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func checkRefused(t *testing.T, file, want string) {
	t.Helper()
	if _, err := solver.ReadProblem(strings.NewReader(file)); err == nil || !strings.Contains(err.Error(), want) {
		t.Errorf("got %v, want %q", err, want)
	}
}

func TestReadTellsKeysApartByCase(t *testing.T) {
	p := parse(t, "\ufeff"+smallFile)
	s, period := p.States[1], p.Periods[0]
	if got := []float64{s.Q[0][0], s.Linear[0], period.R[0][0], period.Linear[0]}; !reflect.DeepEqual(got, []float64{2, 3, 5, 6}) {
		t.Errorf("Q, q, R and r are %v", got)
	}
}

func TestReadNamesThePlaceOfAFault(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{smallFile, "", "not an hcp/1 or hcp/2 problem: the file ends"},
		{smallFile, strings.Repeat("[", 200_000), "not an hcp/1 or hcp/2 problem: must be an object"},
		{smallFile, smallFile + "{}", "more text after the problem"},
		{"hcp/1", "hcp/3", `format: is "hcp/3"`},
		{`"tank"`, "7", "name: must be text"},
		{`"B": [[1]]`, `"B": [[NaN]]`, `periods[0].B[0][0]: must be a finite number, but the JSON is not valid at "NaN"`},
		{`"B": [[1]]`, `"B": [[null]]`, "periods[0].B[0][0]: must be a finite number (line 3)"},
		{`"B": [[1]]`, `"B": [[1e999]]`, "periods[0].B[0][0]: 1e999 is out of range"},
		{`"B": [[1]]`, `"B": [1]`, "periods[0].B[0]: must be a list"},
		{`"B": [[1]]`, `"B": [[1, 2]]`, "periods[0].B[0]: has 2 entries, but needs 1"},
		{`"B": [[1]]`, `"b": [[1]]`, `periods[0]: unknown field "b"`},
		{`"B": [[1]],`, ``, "periods[0].B: is missing"},
		{`"B": [[1]]`, `"B": [[1]], "B": [[2]]`, "periods[0].B: is given twice"},
		{`"q": [3]`, `"q": [3` + strings.Repeat(",3", 500) + `]`, "states[1].q: has more than the limit"},
		{`"R": [[5]]`, `"R": [[-5]]`, "periods[0].R: the cost is not convex"},
		{`0.5}]}]}`, `0.5`, "periods[0].rows[0]: the file ends"},
	} {
		checkRefused(t, strings.Replace(smallFile, c.old, c.new, 1), c.want)
	}
}

func TestReadNamesAFaultInTheSecondFormat(t *testing.T) {
	for _, c := range []struct{ old, new, want string }{
		{"hcp/2", "hcp/1", `states[0].lower[0]: null, for no limit, needs "format": "hcp/2"`},
		{`"repeat": 2}`, `"repeat": 0}`, "states[0].repeat: is 0, but must be a whole number"},
		{`"repeat": 2}`, `"repeat": 1.5}`, "states[0].repeat: is 1.5"},
		{`"repeat": 2}`, `"repeat": 3}`, "states: there are 4, but 2 periods need 3"},
		{`"Q": [[2]]`, `"Q": [[-2]]`, "states[1].Q: the cost is not convex"}, // the file's index, not the horizon's
		{`"mode": 1`, `"mode": 2`, "periods[0].rows[0].mode: is 2"},
		{`"x": [1], "min"`, `"y": [1], "min"`, "states[1].rows[0]: a state's row has x alone"},
		{`{"A": [[1]]}, `, ``, "periods[0].dynamics: has 1 entries, but needs 2"},
		{`"f": [3]`, `"f": [3, 4]`, "periods[0].dynamics[1].f: has 2 entries"},
		{`"R": [[5]]`, `"R": [[5]], "A": [[1]]`, "periods[0].dynamics: takes the place of A"},
	} {
		checkRefused(t, strings.Replace(secondFile, c.old, c.new, 1), c.want)
	}
}

func TestRepeatsKeepToTheSizeLimits(t *testing.T) {
	skipIfShort(t)
	repeated := func(n string) string { return strings.ReplaceAll(secondFile, `"repeat": 2`, `"repeat": `+n) }
	checkRefused(t, repeated("1e18"), "must be a whole number from 1 to 100001")
	checkRefused(t, repeated("100001"), "with its repeats, the list has more than the limit")
	manyRows := strings.Repeat(`{"y": [1], "max": 1}, `, 1000)
	checkRefused(t, strings.Replace(repeated("100000"), `"rows": [{"y"`, `"rows": [`+manyRows+`{"y"`, 1), "the problem is too large")
}

func TestRepeatsShareNoMemory(t *testing.T) {
	p, want := parse(t, secondFile), parse(t, secondFile)
	first := &p.Periods[0]
	p.States[0].Upper[0], first.R[0][0], first.Dynamics[1].A[0][0], *first.Rows[0].Min, *first.Rows[0].Mode = 9, 9, 9, 9, 0
	if !reflect.DeepEqual(p.States[1], want.States[1]) || !reflect.DeepEqual(p.Periods[1], want.Periods[1]) {
		t.Errorf("a change to the first copy reached the second: %+v, %+v", p.States[1], p.Periods[1])
	}
}

// endless is a file of spaces that never ends.
type endless struct{}

func (endless) Read(p []byte) (int, error) { return copy(p, bytes.Repeat([]byte{' '}, len(p))), nil }

func TestReadStopsAtTheSizeLimit(t *testing.T) {
	skipIfShort(t)
	if _, err := solver.ReadProblem(io.MultiReader(strings.NewReader("{"), endless{})); err == nil || !strings.Contains(err.Error(), "64 MiB") {
		t.Errorf("got %v", err)
	}
}

func TestWrittenProblemsReadBack(t *testing.T) {
	for seed := range uint64(100) {
		d := newDice(seed)
		p, format := d.problem(3, 2), "hcp/1"
		if seed%2 == 1 {
			d.extend(p)
			p.States[0].Rows, format = []solver.Row{{Min: new(-1.0), Max: 1}}, "hcp/2"
		}
		p.Constant, p.States[1].Q, p.Periods[0].C = 0, nil, nil
		var file bytes.Buffer
		if err := p.Write(&file); err != nil {
			t.Fatal(err)
		}
		if !strings.Contains(file.String(), format) {
			t.Errorf("seed %d: not written as %s", seed, format)
		}
		back := parse(t, file.String())
		if got, want := solve(t, back, solver.Options{}), solve(t, p, solver.Options{}); !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

// Whatever reads as a problem must solve without a panic, to a solution that holds.
func FuzzReadProblem(f *testing.F) {
	f.Add(smallFile, uint8(0))
	f.Add(secondFile, uint8(1))
	for seed := range uint64(16) {
		d := newDice(seed)
		d.coarse = true
		p := d.problem(2, 2)
		if seed >= 8 {
			d.extend(p)
		}
		var file strings.Builder
		if err := p.Write(&file); err != nil {
			f.Fatal(err)
		}
		f.Add(file.String(), uint8(seed))
	}
	f.Fuzz(func(t *testing.T, file string, way uint8) {
		p, err := solver.ReadProblem(strings.NewReader(file))
		if err != nil || len(p.Periods) > 100 { // a few digits of a repeat make a problem that takes seconds
			return
		}
		r := solve(t, p, solver.Options{Formulation: formulations[way%4], Plain: way&4 != 0, NodeLimit: 50})
		if r.X != nil {
			checkSolution(t, p, r)
		}
	})
}
