package calibrate

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/mat"

	"github.com/hevsim/hevsim/cmd/internal/results"
)

func TestTotalsAreComparedAtEqualEnergy(t *testing.T) {
	var run results.Summary
	run.Fuel, run.FuelCorrected, run.BatteryWh, run.FuelPerKWh = 10, 7, new(1000.0), 200
	for name, c := range map[string]struct {
		test      test
		simulated float64
		unit      string
	}{
		"the model drew 100 Wh more": {test{fuel: 40, battery: new(900.0)}, 30, "g"},
		"the car gained charge":      {test{fuel: 300, battery: new(-100.0)}, 230, "g"},
		"fuel alone is corrected":    {test{fuel: 8}, 7, "g"},
		"the car burnt nothing":      {test{battery: new(1100.0)}, 1050, "Wh"},
		"the car burnt a little":     {test{fuel: 4, battery: new(1100.0)}, 1030, "Wh"},
	} {
		_, unit := c.test.measured()
		if got := c.test.simulated(&run); math.Abs(got-c.simulated) > 1e-9 || unit != c.unit {
			t.Errorf("%s: got %v %s, want %v %s", name, got, unit, c.simulated, c.unit)
		}
	}
}

func TestUnidentified(t *testing.T) {
	for name, c := range map[string]struct {
		slopes           *mat.Dense
		idle, confounded []int
	}{
		"independent":           {mat.NewDense(2, 2, []float64{10, 8, 10, 2}), nil, nil},
		"one does nothing":      {mat.NewDense(2, 2, []float64{10, 0.1, 10, -0.1}), []int{1}, nil},
		"fewer tests than keys": {mat.NewDense(1, 2, []float64{30, 1}), nil, []int{0, 1}},
		"two of three alike":    {mat.NewDense(3, 3, []float64{10, 0, 5, 10, 9, 5.1, 10, 1, 5}), nil, []int{0, 2}},
	} {
		if idle, confounded := unidentified(c.slopes); !slices.Equal(idle, c.idle) || !slices.Equal(confounded, c.confounded) {
			t.Errorf("%s: idle %v and confounded %v, want %v and %v", name, idle, confounded, c.idle, c.confounded)
		}
	}
}
