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
//  2. Package linearize takes the plant's affine model along them, in two gears for each period.
//  3. The builder in problem.go writes that model, and the weights of the [Settings], as a
//     [solver.Problem]. The weight r1, for one, becomes Ts × r1 in each period's matrix R.
//  4. The cost-to-go takes over where the plan ends: outlook.go says when, terminal.go at what worth,
//     and handover.go writes that into the problem. Without a worth for charge, guard.go stands in.
//  5. Package solver finds the optimal plan, with a formulation from package cuts.
//  6. The plan's first period gives the command, in command.go. A step without a plan takes the
//     action that is cheapest for it alone.
//
// In a [Corridor] the plan has the speeds too. Package internal/corridor then takes the place of
// stages 2 and 3, and corridor_stepper.go that of stage 6.
//
// # Where to add something
//
// A cost for every controller goes into [vehicle.Duty.Try], and a weight of the MPC alone into
// [Settings], costtogo.Cost and the builder. A transmission is rows of the table in vehicle/transmission.go.
package mpc
