package solver_test

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

func TestMalformedProblemsNameTheirPlace(t *testing.T) {
	nan := math.NaN()
	cases := map[string]func(p *solver.Problem){
		"periods: a problem needs":             func(p *solver.Problem) { p.Periods = nil },
		"periods: has 100001 entries":          func(p *solver.Problem) { p.Periods = make([]solver.Period, 100_001) },
		"states: there are 2":                  func(p *solver.Problem) { p.States = p.States[:2] },
		"constant: is NaN":                     func(p *solver.Problem) { p.Constant = nan },
		"states[1].lower: has 501":             func(p *solver.Problem) { p.States[1].Lower = make([]float64, 501) },
		"states[1].upper: is missing":          func(p *solver.Problem) { p.States[1].Upper = nil },
		"states[2].upper[1]: is -Inf":          func(p *solver.Problem) { p.States[2].Upper[1] = math.Inf(-1) },
		"states[2].q: has 1 entries":           func(p *solver.Problem) { p.States[2].Linear = []float64{1} },
		"states[3].Q: is not symmetric":        func(p *solver.Problem) { p.States[3].Q[0][1] = 0.1 },
		"states[0].Q: the cost is not convex":  func(p *solver.Problem) { p.States[0].Q[1][1] = -1e-12 },
		"states[3].Q: the cost is not convex":  func(p *solver.Problem) { p.States[3].Q = [][]float64{{1, 1.001}, {1.001, 1}} },
		"states[20].Q: the cost is not convex": func(p *solver.Problem) { p.States[20].Q = [][]float64{{0, 1}, {1, 0}} },
		"periods[4].R: the cost is not convex": func(p *solver.Problem) {
			p.Periods[4].R = [][]float64{{1, 0.9, 0.9}, {0.9, 1, -0.9}, {0.9, -0.9, 1}}
		},
		"periods[4].R: has 501":            func(p *solver.Problem) { p.Periods[4].R = make([][]float64, 501) },
		"periods[4].s: has 64":             func(p *solver.Problem) { p.Periods[4].S = make([]float64, 64) },
		"periods[5].A: has 1 rows":         func(p *solver.Problem) { p.Periods[5].A = p.Periods[5].A[:1] },
		"periods[5].B[1]: has 0 entries":   func(p *solver.Problem) { p.Periods[5].B[1] = nil },
		"periods[6].H[2][0]: is NaN":       func(p *solver.Problem) { p.Periods[6].H[2][0] = nan },
		"periods[6].f[0]: is 1e+300":       func(p *solver.Problem) { p.Periods[6].F[0] = 1e300 },
		"periods[7].rows[0].z: has 1":      func(p *solver.Problem) { p.Periods[7].Rows = []solver.Row{{Z: []float64{1}}} },
		"periods[7].rows[1].max: is NaN":   func(p *solver.Problem) { p.Periods[7].Rows = []solver.Row{{}, {Max: nan}} },
		"periods[19]: the problem is too ": func(p *solver.Problem) { p.Periods[19].Rows = make([]solver.Row, 2_000_000) },
	}
	for want, spoil := range cases {
		p := readProblem(t, "medium/three-modes-0.json")
		spoil(p)
		_, solveErr := solver.Solve(t.Context(), p, solver.Options{})
		for _, err := range []error{p.Validate(), solveErr, p.Write(new(strings.Builder))} {
			if err == nil || !strings.HasPrefix(err.Error(), want) {
				t.Errorf("got %v, want %q", err, want)
			}
		}
	}
	if _, err := solver.Solve(t.Context(), nil, solver.Options{}); err == nil {
		t.Error("a nil problem gave no error")
	}
}

func TestAConicRelaxationCanBeTooLarge(t *testing.T) {
	p := &solver.Problem{
		States:  make([]solver.State, 101),
		Periods: slices.Repeat([]solver.Period{{S: make([]float64, 63)}}, 100),
	}
	if _, err := solver.Solve(t.Context(), p, solver.Options{Formulation: cuts.SPP}); err == nil || !strings.Contains(err.Error(), "too large for spp") {
		t.Errorf("got %v", err)
	}
	checkOptimum(t, p, solve(t, p, solver.Options{Formulation: cuts.WCG}), 0)
}

func TestBadOptions(t *testing.T) {
	p := readProblem(t, "edge/one-period.json")
	for _, o := range []solver.Options{{Gap: -1}, {Gap: math.NaN()}, {Gap: 2}, {NodeLimit: -1}, {TimeLimit: -1}} {
		if _, err := solver.Solve(t.Context(), p, o); err == nil {
			t.Errorf("%+v gave no error", o)
		}
	}
}

// Rounding a singular matrix to the digits of a file can make it slightly indefinite.
func TestARoundedSingularCostIsConvex(t *testing.T) {
	for seed := range uint64(300) {
		d := newDice(seed)
		p := d.problem(3, 1)
		for _, s := range p.States {
			for _, row := range s.Q {
				for j := range row {
					unit := math.Pow(10, math.Floor(math.Log10(math.Abs(row[j])+1e-99))-9)
					row[j] = math.Round(row[j]/unit) * unit
				}
			}
		}
		if err := p.Validate(); err != nil {
			t.Errorf("seed %d: %v", seed, err)
		}
	}
}

func TestCrossedBoundsAreInfeasible(t *testing.T) {
	p := readProblem(t, "edge/no-cost.json")
	p.States[1].Lower = slices.Repeat([]float64{1e3}, len(p.States[1].Lower))
	checkAll(t, "crossed", p, math.Inf(1))
}
