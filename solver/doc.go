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
package solver
