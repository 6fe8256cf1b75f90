// Package mpc closes the loop: it drives a vehicle over a cycle under a
// controller, and accounts for the fuel and the energy.
//
// [NewTrip] pairs a vehicle with a cycle, [New] makes the receding-horizon
// controller, and [Run] drives the trip and returns a [Result]. Any [Controller]
// may take the place of the MPC: one from package baseline, or your own.
package mpc
