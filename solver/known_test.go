package solver_test

import (
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"path"
	"slices"
	"strconv"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

const testdata = "../testdata/hcp/"

// known is a problem whose optimum and root bounds were proved by other solvers.
type known struct {
	file    string
	problem *solver.Problem
	optimum float64   // +Inf if it is infeasible
	bounds  []float64 // in the order of formulations; NaN where there is none
}

func readProblem(t testing.TB, file string) *solver.Problem {
	t.Helper()
	return readFile(t, testdata+file)
}

func readFile(t testing.TB, file string) *solver.Problem {
	t.Helper()
	f, err := os.Open(file)
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	p, err := solver.ReadProblem(f)
	if err != nil {
		t.Fatalf("%s: %v", file, err)
	}
	return p
}

func knownProblems(t testing.TB, families ...string) []known {
	t.Helper()
	f, err := os.Open(testdata + "expected.tsv")
	if err != nil {
		t.Fatal(err)
	}
	defer f.Close()
	table := csv.NewReader(f)
	table.Comma = '\t'
	rows, err := table.ReadAll()
	if err != nil {
		t.Fatal(err)
	}
	number := func(cell string, empty float64) float64 {
		if cell == "" {
			return empty
		}
		x, err := strconv.ParseFloat(cell, 64)
		if err != nil {
			t.Fatal(err)
		}
		return x
	}
	var list []known
	taken := map[string]int{}
	for _, row := range rows {
		if family := path.Dir(row[0]); slices.Contains(families, family) {
			if taken[family]++; testing.Short() && taken[family] > 2 {
				continue
			}
			k := known{file: row[0], problem: readProblem(t, row[0]), optimum: number(row[2], math.Inf(1))}
			for _, cell := range row[4:8] {
				k.bounds = append(k.bounds, number(cell, math.NaN()))
			}
			list = append(list, k)
		}
	}
	if len(list) == 0 {
		t.Fatalf("no problems in %v", families)
	}
	return list
}

func TestKnownOptima(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for _, k := range knownProblems(t, "edge", "hard", "small", "hev") {
		checkAll(t, k.file, k.problem, k.optimum)
	}
}

func TestKnownOptimaThatNeedTailBounds(t *testing.T) {
	for _, k := range knownProblems(t, "medium", "synthetic") {
		t.Run(k.file, func(t *testing.T) {
			checkOptimum(t, k.problem, solve(t, k.problem, solver.Options{Formulation: cuts.WCG}), k.optimum)
		})
	}
}

// The shortest-path model takes seconds on ten modes, so it gets only the corridor.
func TestKnownOptimaWhereTheCutsPay(t *testing.T) {
	for _, k := range knownProblems(t, "corridor", "gears") {
		for _, f := range formulations {
			if f == cuts.SPP && path.Dir(k.file) == "gears" || testing.Short() && f != cuts.WCG {
				continue
			}
			t.Run(fmt.Sprintf("%s,%v", k.file, f), func(t *testing.T) {
				checkOptimum(t, k.problem, solve(t, k.problem, solver.Options{Formulation: f}), k.optimum)
			})
		}
	}
}

// Without cuts, each family takes over 7,000 nodes.
func TestTheCutsLeaveFewNodes(t *testing.T) {
	skipIfShort(t)
	for _, plain := range []bool{false, true} {
		for _, family := range []string{"corridor", "gears"} {
			nodes := 0
			for _, k := range knownProblems(t, family) {
				r := solve(t, k.problem, solver.Options{Formulation: cuts.WCG, Plain: plain, NodeLimit: 1000})
				checkOptimum(t, k.problem, r, k.optimum)
				nodes += r.Nodes
			}
			if nodes > 300 {
				t.Errorf("%s, plain=%v: %d nodes", family, plain, nodes)
			}
		}
	}
}

func TestKnownRootBounds(t *testing.T) {
	skipIfShort(t)
	for _, k := range knownProblems(t, "edge", "small", "medium", "hev", "synthetic") {
		if math.IsInf(k.optimum, 1) {
			continue
		}
		digits := 1e-6 * max(math.Abs(k.optimum), 1)
		for i, f := range formulations {
			t.Run(fmt.Sprintf("%s,%v", k.file, f), func(t *testing.T) {
				least, most := k.bounds[i]-0.01*(k.optimum-k.bounds[0]), k.optimum
				switch {
				case i == 0:
					least, most = k.bounds[0], k.bounds[0]
				case math.IsNaN(least):
					least = k.bounds[0]
				}
				if f == cuts.WCG {
					most = k.bounds[2] // its cuts are implied by the hull
				}
				r := solve(t, k.problem, solver.Options{Formulation: f, Plain: true, NodeLimit: 1})
				if !(r.RootBound >= least-digits && r.RootBound <= most+digits) || r.Nodes != 1 {
					t.Errorf("root bound %.9g in %d nodes, want from %.9g to %.9g in 1", r.RootBound, r.Nodes, least, most)
				}
			})
		}
	}
}

// The paper's claim: the cuts close the root gap, and so shrink the tree.
func TestCutsShrinkTheTree(t *testing.T) {
	p := readProblem(t, "hev/quadratic-udds-0013.json")
	without := solve(t, p, solver.Options{Formulation: cuts.MIQP, Plain: true})
	with := solve(t, p, solver.Options{Formulation: cuts.WCG, Plain: true})
	if 10*with.Nodes > without.Nodes || 10*with.RootGap() > without.RootGap() {
		t.Errorf("with cuts: %d nodes, root gap %g; without: %d, %g", with.Nodes, with.RootGap(), without.Nodes, without.RootGap())
	}
	if with.Size.Binaries != 20 || with.Size.Constraints <= without.Size.Constraints {
		t.Errorf("size with cuts %+v, without %+v", with.Size, without.Size)
	}
}

// Each of these is a rare draw of a property test. Its reference is enumeration, in
// boxes of a size that suits it.
func TestRareDraws(t *testing.T) {
	skipIfShort(t)
	for _, name := range []string{
		"nearly_infeasible_root", // its QP passes through huge multipliers, and bounds above the optimum
		"rounded_first_state",    // the first state misses an equality by 4e-15
		"rounded_row_of_a_mode",  // it misses a row of the best mode by 3e-15
		"rounded_switched",       // under switched dynamics, it misses a fixed next state by 7e-14
		"coarse_units",           // the incumbent's cost narrows boxes of 1e9 too little to resolve the gap
		"unlimited_switched",     // only each mode's own dynamics bound an unlimited control
	} {
		p := readFile(t, "testdata/"+name+".json")
		optimum, _ := enumerateWithin(p, 100)
		checkAll(t, name, p, optimum)
	}
}

// A gradient cut would add a variable and a row. The problem's plain relaxation is fractional.
func TestCentredSquaresSpareTheCuts(t *testing.T) {
	p := readProblem(t, "hev/economy-us06-0001.json")
	miqp := solve(t, p, solver.Options{})
	if miqp.Nodes == 1 {
		t.Fatal("MIQP does not branch")
	}
	// A cold solve centres every period. A warm one centres those that it finds fractional.
	s := solver.New(solver.Options{Formulation: cuts.WCG})
	for _, start := range []string{"cold", "warm"} {
		r, err := s.SolveNext(t.Context(), p)
		if err != nil {
			t.Fatal(err)
		}
		if checkOptimum(t, p, r, miqp.Objective); r.Nodes != 1 || r.Size != miqp.Size {
			t.Errorf("%s: %d nodes and the size %+v; MIQP's is %+v", start, r.Nodes, r.Size, miqp.Size)
		}
	}
}
