// Package tol holds the tolerances on which the solver's answers rest. The guards
// that a factorization has against tiny pivots stay beside that factorization.
package tol

// Gaps, as shares of the cost.
const (
	DefaultGap = 1e-6
	FinestGap  = 1e-9 // the least that double precision lets the search prove
	// The shares of the gap that may be lost to the inaccuracy of a relaxation, to a tail's bound, to
	// polishing the incumbent, and to closing a node. The rest is for the change back to the problem's units.
	RelaxationShare, TailShare, PolishShare, NodeShare = 0.05, 0.9, 0.98, 0.99
)

// Shares of the size of the terms of a sum, in the problem's own units.
const (
	Rounding        = 1e-15 // the rounding error of a short sum
	LongRounding    = 1e-14 // that of some tens of terms, such as a bound or a row with a big M
	Exact           = 1e-13 // a solution that violates a constraint by more is worth polishing
	Feasible        = 1e-7  // and one that violates it by more is refused
	Symmetric       = 1e-8  // a file's rounded digits may differ by this across the diagonal of Q or R
	Semidefinite    = 1e-7  // and may leave this much of a singular matrix after its factors
	RayFall         = 1e-7  // along a ray, at least this much of the cost's terms must not cancel
	Presolve        = 1e-9  // no violation to presolve; far above what interval arithmetic gathers
	PresolvedMargin = 1e-5  // a derived bound stays this far out, so that the QP enforces the constraint and not it
)

// Loosenings are the shares by which constraints give way, in the order tried, before a problem
// is called infeasible. A solution uses up the slack that it is given, so the least that will do is best.
var Loosenings = [...]float64{1e-13, 1e-11, 1e-9, 1e-8}

// In the model's units, where each variable and a period's cost are about 1.
const (
	QP       = 1e-9  // the violation of a row or of the dynamics that the QP takes for none
	FineQP   = 1e-13 // the same, when it polishes a solution
	Cut      = 1e-8  // the least violation of a cut that the QP is sure to act on
	Integral = 1e-9  // a mode whose weight is this near to 1 is chosen
	Implied  = 1e-11 // the rounding error of a form; a constraint that the boxes imply to within it is left out
	// An optimum near zero has no relative gap, so an absolute one closes the search. That is Resolution,
	// or less if the user's gap needs it, but FinestResolution at least: a bound errs by 1e-14 a period.
	Resolution, FinestResolution = 1e-10, 2e-12
)
