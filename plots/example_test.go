package plots_test

import (
	"bytes"
	"fmt"
	"log"

	"github.com/hevsim/hevsim/plots"
)

func ExampleSweep() {
	runs := []plots.SweepRun{
		{Settings: []string{"1"}, Figures: map[string]float64{"fuel_corrected_g": 268, "speed_error_rms_m_s": 0.3}},
		{Settings: []string{"10"}, Figures: map[string]float64{"fuel_corrected_g": 274, "speed_error_rms_m_s": 0.03}},
	}
	for _, figure := range plots.Sweep([]string{"r1"}, runs) {
		var picture bytes.Buffer // or a file
		if err := figure.Write(&picture, plots.PNG); err != nil {
			log.Fatal(err)
		}
		fmt.Printf("%s.png: %s\n", figure.Name, figure.Title())
	}
	// Output:
	// trade-off.png: Fuel against speed error
	// by-r1.png: Results against r1
}
