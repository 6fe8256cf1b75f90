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

func TestReadTellsKeysApartByCase(t *testing.T) {
	p, err := solver.ReadProblem(strings.NewReader("\ufeff" + smallFile))
	if err != nil {
		t.Fatal(err)
	}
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
		_, err := solver.ReadProblem(strings.NewReader(strings.Replace(smallFile, c.old, c.new, 1)))
		if err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("got %v, want %q", err, c.want)
		}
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
		p := newDice(seed).problem(3, 2)
		p.Constant, p.States[1].Q, p.Periods[0].C = 0, nil, nil
		var file bytes.Buffer
		if err := p.Write(&file); err != nil {
			t.Fatal(err)
		}
		back, err := solver.ReadProblem(&file)
		if err != nil {
			t.Fatalf("seed %d: %v", seed, err)
		}
		if got, want := solve(t, back, solver.Options{}), solve(t, p, solver.Options{}); !reflect.DeepEqual(got, want) {
			t.Errorf("seed %d: got %+v, want %+v", seed, got, want)
		}
	}
}

// Whatever reads as a problem must solve without a panic, to a solution that holds.
func FuzzReadProblem(f *testing.F) {
	f.Add(smallFile, uint8(0))
	for seed := range uint64(8) {
		d := newDice(seed)
		d.coarse = true
		var file strings.Builder
		if err := d.problem(2, 2).Write(&file); err != nil {
			f.Fatal(err)
		}
		f.Add(file.String(), uint8(seed))
	}
	f.Fuzz(func(t *testing.T, file string, way uint8) {
		p, err := solver.ReadProblem(strings.NewReader(file))
		if err != nil {
			return
		}
		r := solve(t, p, solver.Options{Formulation: formulations[way%4], Plain: way&4 != 0, NodeLimit: 50})
		if r.X != nil {
			checkSolution(t, p, r)
		}
	})
}
