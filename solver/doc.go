// Package solver solves hybrid control problems: mixed-integer quadratic programs
// with linear dynamics, in which each period is in one of a few modes. It knows
// no car, and no particular cut.
//
// Build a [Problem] or read one with [ReadProblem], choose a formulation from
// package cuts, and call [Solve]. For a receding horizon, keep a [Solver] and call
// [Solver.SolveNext] at each step.
//
// The solver claims only what it has proved. A solution has been checked against
// the problem as given, and every bound comes from dual values that are valid
// whatever the rounding errors of the iteration that found them. The same
// problem and options give the same result, unless a time limit ends the search.
//
// # The path of a solve
//
// The files problem*.go read, write, check and load a problem, and search*.go solve it.
// The tolerances are in internal/tol. The usual solve goes through these in turn:
//
//  1. loader.load turns the Problem into an hcp.Model.
//  2. Solver.decide presolves that, and calls search.run, which scales it.
//  3. tree.cutLoop solves the root's QP, adds the violated cuts of package cuts, and solves again.
//  4. If the modes are still fractional, the tree branches, in turns with the tail bounds.
//  5. search.polish makes the incumbent exact, and search.handOver puts it into the Result.
package solver
