package baseline_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/vehicle"
)

// How far is a rule-based controller from the optimum on the highway?
func Example() {
	trip := must(mpc.NewTrip(must(vehicle.Builtin("prius-2010")), must(drivecycles.Builtin("hwfet")), 1))
	ctx := context.Background()
	rule := must(mpc.Run(ctx, trip, must(baseline.NewRule(baseline.DefaultRule())), mpc.RunOptions{}))

	settings := baseline.DefaultDP()
	settings.SOCEnd = rule.Summary.SOCEnd
	optimum := must(mpc.Run(ctx, trip, must(baseline.NewDP(settings)), mpc.RunOptions{}))

	above, _ := rule.FuelAbove(optimum)
	fmt.Printf("%.0f mpg, %.1f %% above the optimum\n", rule.Summary.MPG, 100*above)
	// Output: 69 mpg, 1.5 % above the optimum
}

func must[T any](x T, err error) T {
	if err != nil {
		log.Fatal(err)
	}
	return x
}
