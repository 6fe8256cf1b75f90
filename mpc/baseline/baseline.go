// Package baseline has the controllers against which an MPC is judged.
//
//   - [DP] knows the whole cycle and finds the least fuel, so no controller should
//     beat it.
//   - [ECMS] minimises fuel plus the charge used, at an equivalence factor, one step at a time.
//   - [Rule] follows the load, as the Prius's own controller does.
//
// All three follow the reference speed, and drive the same plant as the MPC, but for
// what [DP.Relax] leaves out. In a corridor [DP] plans the speeds too, and the others drive
// those of a plain follower; see [mpc.Trip.Aim].
package baseline

import (
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/onestep"
	"github.com/hevsim/hevsim/vehicle"
)

// off is the engine at rest.
var off vehicle.EnginePoint

// stepOf returns step k of a trip, which begins in state s.
func stepOf(trip *mpc.Trip, k int, s vehicle.State) *onestep.Step {
	c := trip.Aim(k, s)
	step := new(onestep.Step)
	step.Set(trip.Vehicle, s, &c)
	return step
}

// follow returns the command that drives the trip's aim in step k, from state s.
func follow(trip *mpc.Trip, k int, s vehicle.State, gear int, engine vehicle.EnginePoint) vehicle.Command {
	aim := trip.Aim(k, s)
	return vehicle.Command{Speed: aim.Whole().Speed, Engine: engine, Gear: gear}
}
