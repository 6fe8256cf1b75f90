package solver_test

import (
	"context"
	"fmt"
	"log"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/solver"
)

// A pump fills a water tank that must meet a demand. It is either off, or runs at
// 2 to 5 m³/h, at a cost for each hour that it runs.
func Example() {
	demand := []float64{1, 1, 3, 2, 1, 1}
	p := &solver.Problem{
		States: []solver.State{{Lower: []float64{4}, Upper: []float64{4}}}, // the level now
	}
	for _, d := range demand {
		p.Periods = append(p.Periods, solver.Period{
			A: [][]float64{{1}}, B: [][]float64{{1}}, F: []float64{-d}, // level += flow − demand
			R: [][]float64{{0.1}}, // friction grows with the square of the flow
			S: []float64{3},       // the cost of running
			G: [][]float64{{2}}, H: [][]float64{{5}},
		})
		p.States = append(p.States, solver.State{
			Q: [][]float64{{0.5}}, Ref: []float64{4}, // keep the level near 4
			Lower: []float64{1}, Upper: []float64{8},
		})
	}

	r, err := solver.Solve(context.Background(), p, solver.Options{Formulation: cuts.WCG})
	if err != nil {
		log.Fatal(err)
	}
	fmt.Printf("%v, cost %.2f\n", r.Status, r.Objective)
	for t, mode := range r.Modes {
		fmt.Printf("hour %d: mode %d, flow %.2f, level %.2f\n", t, mode, r.Y[t][0], r.X[t+1][0])
	}
	// Output:
	// optimal, cost 12.63
	// hour 0: mode 0, flow 0.00, level 3.00
	// hour 1: mode 1, flow 2.14, level 4.14
	// hour 2: mode 1, flow 2.85, level 3.99
	// hour 3: mode 1, flow 2.82, level 4.81
	// hour 4: mode 0, flow 0.00, level 3.81
	// hour 5: mode 0, flow 0.00, level 2.81
}
