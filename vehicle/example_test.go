package vehicle_test

import (
	"fmt"
	"log"

	"github.com/hevsim/hevsim/vehicle"
)

// Ask a Prius for more than its battery can give.
func Example() {
	car, err := vehicle.Builtin("prius-2010")
	if err != nil {
		log.Fatal(err)
	}
	state := vehicle.State{Speed: 20, SOC: 0.6}
	step := car.Step(state, vehicle.Command{Speed: 22}, 0, 1)
	fmt.Printf("%.1f m/s, limited by %s at %.0f kW\n", step.To.Speed, step.Limit, step.BatteryPower/1000)
	// Output: 20.6 m/s, limited by battery power at 27 kW
}
