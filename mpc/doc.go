// Package mpc closes the loop: it drives a vehicle over a cycle under a
// controller, and accounts for the fuel and the energy.
//
// [NewTrip] pairs a vehicle with a cycle, [New] makes the receding-horizon
// controller, and [Run] drives the trip and returns a [Result]. Any [Controller]
// may take the place of the MPC: one from package baseline, or your own.
// A [Stepper] is the MPC alone, for a plant of your own.
//
// # One step
//
// The keys of a scenario's table mpc, such as r1, are the toml tags of [Settings]. Package
// cmd/internal/scenario fills them in, and passes them to [New]. [Stepper.Step] then goes
// from a state to a command in these stages:
//
//  1. A [Forecast] fills the horizon with speeds and grades.
//  2. Package linearize takes the plant's affine model along them.
//  3. The builder in problem.go writes that model, and the weights of the [Settings], as a
//     [solver.Problem]. The weight r1, for one, becomes Ts × r1 in each period's matrix R.
//  4. The terminal cost in terminal.go values the SOC and a running engine at the end of the
//     horizon. Settings that give charge no worth have the barrier of guard.go instead.
//  5. Package solver finds the optimal plan, with a formulation from package cuts.
//  6. The plan's first period gives the command. Its speed error passes through a lag. Its
//     engine move is taken whole, by half or not at all, whichever costs least on the
//     nonlinear plant. A step without a plan takes the action that is cheapest for it alone.
//
// In a [Corridor] the plan has the speeds too. Package internal/corridor then takes the place of
// stages 2 and 3, and corridor_stepper.go that of stage 6.
package mpc
