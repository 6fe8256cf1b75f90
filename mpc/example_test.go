package mpc_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// thermostat runs the engine at one point, from a low SOC until a high one, and
// whenever the battery alone is too weak.
type thermostat struct {
	trip     *mpc.Trip
	charging bool
}

func (*thermostat) Name() string { return "thermostat" }

func (c *thermostat) Start(_ context.Context, trip *mpc.Trip) error {
	c.trip, c.charging = trip, false
	return nil
}

func (c *thermostat) Control(_ context.Context, k int, s vehicle.State) (vehicle.Command, error) {
	speed, _ := c.trip.Target(k)
	command := vehicle.Command{Speed: speed}
	c.charging = s.SOC < 0.55 || c.charging && s.SOC < 0.65
	if duty := c.trip.Duty(k, s); c.charging || duty.Force*duty.Speed > 18e3 {
		command.Engine = vehicle.EnginePoint{Speed: 180, Torque: 100}
	}
	return command, nil
}

// Drive the Prius over UDDS with a controller of your own, and with the MPC.
func Example() {
	trip := must(mpc.NewTrip(must(vehicle.Builtin("prius-2010")), must(drivecycles.Builtin("udds")), 1))
	wcg := must(mpc.New(must(mpc.LookupPreset("economy")).Settings, cuts.WCG))

	for _, controller := range []mpc.Controller{&thermostat{}, wcg} {
		r := must(mpc.Run(context.Background(), trip, controller, mpc.RunOptions{}))
		fmt.Printf("%s: %.1f L/100 km, %d trace misses\n", r.Controller, r.Summary.LitresPer100km, len(r.Misses))
	}
	// Output:
	// thermostat: 3.7 L/100 km, 0 trace misses
	// wcg: 3.1 L/100 km, 0 trace misses
}

func must[T any](x T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return x
}
