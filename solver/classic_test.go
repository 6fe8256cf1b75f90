package solver_test

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// The optima are held to a share of themselves, as some are far below 1.
func TestClassicBenchmarks(t *testing.T) {
	const digits = 1e-4 // the references carry their own solvers' tolerances
	for _, k := range knownProblems(t, "classic") {
		t.Run(k.file, func(t *testing.T) {
			r := solve(t, k.problem, solver.Options{Formulation: cuts.WCG, NodeLimit: 20_000})
			if math.IsInf(k.optimum, 1) {
				checkOptimum(t, k.problem, r, k.optimum)
				return
			}
			// Fuller's problem has very many solutions within a per cent of its optimum.
			open := r.Status == solver.Limit && strings.Contains(k.file, "fuller")
			proved := r.Status == solver.Optimal && r.Objective <= k.optimum*(1+digits)
			if !open && !proved || r.Bound > k.optimum*(1+digits) || r.Objective < k.optimum*(1-digits) {
				t.Fatalf("got %v at %.9g with bound %.9g, want %.9g", r.Status, r.Objective, r.Bound, k.optimum)
			}
			checkSolution(t, k.problem, r)
		})
	}
}

func TestTheRootAloneFindsASolution(t *testing.T) {
	for _, k := range knownProblems(t, "classic", "medium", "hev") {
		for _, f := range []solver.Formulation{cuts.MIQP, cuts.WCG} {
			if r := solve(t, k.problem, solver.Options{Formulation: f, NodeLimit: 1}); r.X == nil && !math.IsInf(k.optimum, 1) {
				t.Errorf("%s, %v: got %v with no solution", k.file, f, r.Status)
			}
		}
	}
}

// rotation is the piecewise-affine system of Bemporad and Morari (1999), with places
// for its first state, its last state's upper and lower bounds, and its horizon.
const rotation = `{"format": "hcp/2",
"states": [
 {"Q": [[1, 0], [0, 1]], "lower": %[1]s, "upper": %[1]s},
 {"Q": [[1, 0], [0, 1]], "lower": [-10, -10], "upper": [10, 10], "repeat": %[4]d},
 {"Q": [[1, 0], [0, 1]], "lower": %[2]s, "upper": %[3]s}],
"periods": [{"repeat": %[5]d, "R": [[1]], "s": [0], "g0": [-1], "h0": [1], "G": [[-1]], "H": [[1]],
 "dynamics": [
  {"A": [[0.4, 0.692820323027551], [-0.692820323027551, 0.4]], "B": [[0], [1]]},
  {"A": [[0.4, -0.692820323027551], [0.692820323027551, 0.4]], "B": [[0], [1]]}],
 "rows": [{"mode": 0, "x": [1, 0], "max": 0}, {"mode": 1, "x": [1, 0], "min": 0}]}]}`

// The files of the same names write that system with extra controls and big-M rows.
func TestPiecewiseAffineSystemsNeedNoExtraControls(t *testing.T) {
	skipIfShort(t)
	for _, c := range []struct {
		name, first, lower, upper string
		periods                   int
		optimum                   float64
	}{
		{"pwa_a_n10", "[-1, 1]", "[-10, -10]", "[10, 10]", 10, 2.837877019},
		{"pwa_b_n20", "[5, -5]", "[-10, -10]", "[10, 10]", 20, 100.9260638},
		{"pwa_c_n3_origin", "[4, 4]", "[0, 0]", "[0, 0]", 3, math.Inf(1)},
	} {
		file := fmt.Sprintf(rotation, c.first, c.lower, c.upper, c.periods-1, c.periods)
		checkAll(t, c.name, parse(t, file), c.optimum)
		unlimited := strings.NewReplacer("[-10, -10]", "[null, null]", "[10, 10]", "[null, null]").Replace(file)
		checkAll(t, c.name+",unlimited", parse(t, unlimited), c.optimum)
	}
}
