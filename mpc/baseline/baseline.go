// Package baseline has the controllers against which an MPC is judged.
//
//   - [DP] knows the whole cycle and finds the least fuel, so no controller should
//     beat it.
//   - [ECMS] minimises fuel plus the charge used, at an equivalence factor, one step at a time.
//   - [Rule] follows the load, as the Prius's own controller does.
//
// All three follow the reference speed, and drive the same plant as the MPC, but for
// what [DP.Relax] leaves out.
package baseline

import (
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// off is the engine at rest.
var off vehicle.EnginePoint

// possible reports whether a step can be driven with the engine at e, within the
// limits of the motor and the battery and without leaving the SOC window.
func possible(trip *mpc.Trip, duty *vehicle.Duty, pack *vehicle.Pack, soc float64, e vehicle.EnginePoint) bool {
	o := duty.Try(e, pack)
	lower, _, _ := trip.Vehicle.SOCWindow()
	return o.Met && soc+trip.Ts*o.Rate >= lower
}

// follow returns the command that follows the reference in step k.
func follow(trip *mpc.Trip, k int, engine vehicle.EnginePoint) vehicle.Command {
	speed, _ := trip.Target(k)
	return vehicle.Command{Speed: speed, Engine: engine}
}
