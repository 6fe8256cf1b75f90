package linearize_test

import (
	"fmt"
	"log"

	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/vehicle"
)

// Linearize a second of cruising and a second of hard acceleration.
func Example() {
	car, err := vehicle.Builtin("prius-2010")
	if err != nil {
		log.Fatal(err)
	}
	model := linearize.New(car, linearize.Horizon, 1, 2)
	road := []linearize.Road{{Speed: 20}, {Speed: 21}}
	model.Update(vehicle.State{Speed: 20, SOC: 0.6}, vehicle.EnginePoint{}, road, car.ChargePrice())
	for _, p := range model.Periods {
		fmt.Printf("engine at %.0f kW for %.1f g/s; must run: %v\n", p.Origin.Power()/1000, p.FuelRate.On, p.MustRun)
	}
	// Output:
	// engine at 12 kW for 0.7 g/s; must run: false
	// engine at 34 kW for 2.1 g/s; must run: true
}
