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
// For a reader of the code, the usual solve goes through these in turn:
//
//  1. loader.load (load.go) turns the Problem into an hcp.Model.
//  2. Solver.decide (decide.go) presolves that, and calls search.run (schedule.go), which scales it.
//  3. tree.cutLoop (node.go) solves the root's QP. It asks package cuts for violated
//     cuts, through QP.Separate, and solves again.
//  4. If the modes are still fractional, the tree branches (tree.go), in turns with the
//     tail bounds (tails.go).
//  5. search.polish makes the incumbent exact, and search.handOver puts it into the Result.
package solver
