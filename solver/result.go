package solver

import (
	"math"
	"slices"
)

// Status says what a solve proved. The zero Status is that of no solve.
type Status int

const (
	// Optimal means that the solution is within Options.Gap of the optimum.
	Optimal Status = iota + 1
	// Infeasible means that the problem has no solution.
	Infeasible
	// Limit means that a node limit, a time limit or the context ended the
	// search. The Result holds the bound, and the best solution if one was found.
	Limit
	// Failed means that rounding errors left a part of the search unproved. The
	// bound is still valid, and so is the solution if there is one.
	Failed
	// Unbounded means that the cost falls without end, along a ray of solutions on
	// which variables have no limit. The Result holds no solution.
	Unbounded
)

// String returns "optimal", "infeasible", "limit", "failed", "unbounded" or "unsolved".
func (s Status) String() string {
	switch s {
	case Optimal:
		return "optimal"
	case Infeasible:
		return "infeasible"
	case Limit:
		return "limit"
	case Failed:
		return "failed"
	case Unbounded:
		return "unbounded"
	}
	return "unsolved"
}

// Result is the outcome of a solve. Its costs include Problem.Constant.
type Result struct {
	Status Status

	Objective float64 // the cost of the solution; +Inf without one, and −Inf if the problem is unbounded
	Bound     float64 // no solution costs less; +Inf if the problem is infeasible
	RootBound float64 // the bound of the root relaxation, after its cuts
	Nodes     int     // subproblems of the search, the root included

	// The solution, by period; nil without one. It has been checked against
	// the problem as given.
	X, Y  [][]float64
	Modes []int // 0 is "off"; k means z[k-1] = 1

	Size Size
}

// clone returns a copy of r that shares no memory with it.
func (r *Result) clone() *Result {
	c := *r
	c.X, c.Y, c.Modes = cloneRows(r.X), cloneRows(r.Y), slices.Clone(r.Modes)
	return &c
}

func cloneRows(rows [][]float64) [][]float64 {
	rows, all := slices.Clone(rows), slices.Concat(rows...)
	for i, row := range rows {
		if n := len(row); n > 0 {
			rows[i], all = all[:n:n], all[n:]
		} else {
			rows[i] = slices.Clip(row)
		}
	}
	return rows
}

// Size is the size of a root relaxation, with its cuts, counting the states,
// controls and mode indicators of the problem as written.
type Size struct {
	Variables, Binaries, Constraints int
}

// RootGap returns (Objective − RootBound) / max(|Objective|, 1), as a fraction.
// It is 0 without a solution.
func (r *Result) RootGap() float64 {
	if r.X == nil {
		return 0
	}
	return max(r.Objective-r.RootBound, 0) / max(math.Abs(r.Objective), 1)
}
