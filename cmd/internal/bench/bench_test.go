package bench

import (
	"context"
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/solver"
)

func quiet(_, _ int) {}

var pair = []solver.Formulation{cuts.MIQP, cuts.WCG}

func draw(t *testing.T, s Shape, seed uint64, index int) *solver.Problem {
	t.Helper()
	p, err := Draw(t.Context(), s, seed, index)
	if err != nil {
		t.Fatal(err)
	}
	return p
}

func TestDrawsDependOnSeedAndIndexAlone(t *testing.T) {
	shape := Shape{2, 3, 4}
	p := draw(t, shape, 1, 0)
	if !reflect.DeepEqual(p, draw(t, shape, 1, 0)) {
		t.Error("the same draw came out differently")
	}
	for _, other := range []*solver.Problem{draw(t, shape, 2, 0), draw(t, shape, 1, 1)} {
		if reflect.DeepEqual(p.Periods, other.Periods) || p.Name == other.Name {
			t.Errorf("%s repeats %s", other.Name, p.Name)
		}
	}
}

// With one state and one control, x' = a x + b y + 0.5 z. A long problem is feasible
// only if the control can hold a state that has been turned on, which takes 2.3 b > 0.5.
func TestInfeasibleDrawsAreReplaced(t *testing.T) {
	for index := range 20 {
		period := draw(t, Shape{1, 1, 20}, 1, index).Periods[0]
		if a, b := period.A[0][0], period.B[0][0]; a < 1.5 || a > 2.5 || b > 1 || 2.3*b <= 0.5 {
			t.Errorf("draw %d has A = %g and B = %g", index, a, b)
		}
	}
}

func TestSyntheticCountsLimitsAndKeepsItsGaps(t *testing.T) {
	e := Synthetic{States: []int{1, 2}, ExtraControls: []int{1}, Periods: []int{8}, Draws: 2, Seed: 1, Formulations: pair, Plain: true}
	free, err := e.Run(t.Context(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	e.TimeLimit = time.Nanosecond
	limited, err := e.Run(t.Context(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	for i, row := range free.Rows {
		a, b := row.Figures, limited.Rows[i].Figures
		if a[limitRuns] != 0 || b[limitRuns] != 2 || a[binaries] != 8 || math.Abs(a[rootGapMean]-b[rootGapMean]) > 1e-6 {
			t.Errorf("%v has %v without a limit, and %v with one", row.Settings, a, b)
		}
	}
	miqp, wcg := free.Summary[0].Figures, free.Summary[1].Figures
	if miqp[runCount] != 4 || !(wcg[rootGapMean] < miqp[rootGapMean]) {
		t.Errorf("MIQP has %v, and WC-G %v", miqp, wcg)
	}
}

func TestColdSolves(t *testing.T) {
	problems := map[string]*solver.Problem{"a": draw(t, Shape{1, 2, 3}, 1, 0), "b": draw(t, Shape{2, 2, 6}, 1, 0)}
	e := ColdSolves{
		Files: []string{"a", "b"}, Formulations: pair[:1], Repeat: 3,
		Read: func(file string) (*solver.Problem, error) { return problems[file], nil },
	}
	table, err := e.Run(t.Context(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	mean, want := table.Summary[0], math.Sqrt(table.Rows[0].Figures[seconds]*table.Rows[1].Figures[seconds])
	if math.Abs(mean.Figures[seconds]-want) > 1e-12 || mean.Settings["status"] != "2 of 2 proved" {
		t.Errorf("the summary is %v, want a time of %g", mean, want)
	}

	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if _, err := e.Run(ctx, quiet); !errors.Is(err, context.Canceled) {
		t.Errorf("a cancelled benchmark returns %v", err)
	}
	if r, _, err := Cold(ctx, problems["b"], solver.Options{}, 5); err != nil || r.Status != solver.Limit {
		t.Errorf("a cancelled solve returns %+v, %v", r, err)
	}
}

func TestMedian(t *testing.T) {
	if odd, even := median([]time.Duration{90, 10, 20}), median([]time.Duration{90, 10, 20, 40}); odd != 20 || even != 30 {
		t.Errorf("got %d and %d, want 20 and 30", odd, even)
	}
}

func TestHEVCountsRunsAtTheLimit(t *testing.T) {
	preset, err := mpc.LookupPreset("paper")
	if err != nil {
		t.Fatal(err)
	}
	e := HEV{Preset: preset, R1: []float64{1}, Gamma: []float64{0}, Ts: []float64{1, 0.5}, Formulations: pair, TimeLimit: time.Nanosecond}
	table, err := e.Run(t.Context(), quiet)
	if err != nil || len(table.Rows) != 4 {
		t.Fatalf("got %v, %v", table, err)
	}
	for _, row := range table.Rows {
		if _, timed := row.Figures[timeMean]; timed || row.Figures[limitRuns] != 1 || row.Figures[binaries] != 20 {
			t.Errorf("%v has %v", row.Settings, row.Figures)
		}
	}
}

func TestStepTimes(t *testing.T) {
	table, err := StepTimes{Repeat: 2, Seconds: 4}.Run(t.Context(), quiet)
	if err != nil {
		t.Fatal(err)
	}
	var got []float64
	for _, row := range table.Rows {
		got = append(got, row.Figures[steps])
	}
	if want := []float64{4, 4, 40, 4, 4}; !slices.Equal(got, want) {
		t.Errorf("the cases have %v steps, want %v", got, want)
	}
}

func TestTableAsTextAndCSV(t *testing.T) {
	table := &Table{Keys: []string{"problem"}, Columns: []string{nodesMean, nodesMax, limitRuns}, Rows: []Row{
		{map[string]string{"problem": "=1+1"}, map[string]float64{nodesMean: 1.23456, nodesMax: 7, limitRuns: 1}},
		{map[string]string{"problem": "a,b"}, map[string]float64{nodesMax: 5, limitRuns: 1}},
	}}
	table.summarize()
	want := [][]string{{"problem", "nodes", "max nodes", "at limit"}, {"=1+1", "1.23", "7", "1"}, {"a,b", "-", "5", "1"}, {"all", "1.23", "7", "2"}}
	if got := table.Cells(); !reflect.DeepEqual(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
	var csv strings.Builder
	if err := table.WriteCSV(&csv); err != nil {
		t.Fatal(err)
	}
	if want := "problem,nodes_mean,nodes_max,limit_runs\n'=1+1,1.23456,7,1\n\"a,b\",,5,1\n"; csv.String() != want {
		t.Errorf("got %q, want %q", csv.String(), want)
	}
}
