package plots

import (
	"math"
	"testing"
)

func TestSearch(t *testing.T) {
	f := Search("Fuel (g)", []string{"r1"}, []Trial{
		{Values: []float64{10}, Objective: 272}, {Values: []float64{0.1}, Objective: 266, Violation: 3},
		{Values: []float64{50}, Objective: math.NaN()}, {Values: []float64{1}, Objective: 271},
	})
	wantTexts(t, f, "r1", "Fuel (g)", "Within the limits", "Beyond them", "Best")
	checkDrawn(t, []Figure{f})
}

func TestCalibration(t *testing.T) {
	f := Calibration([]Measurement{
		{Name: "City", Unit: "g", Measured: 300, Before: 270, After: 303},
		{Name: "Electric", Unit: "Wh", HeldOut: true, Measured: 1200, Before: 1140, After: 1188},
	})
	wantTexts(t, f, "City: 300.0 g", "270.0 g, -10.0 %", "303.0 g, +1.0 %", "1188.0 Wh, -1.0 %", "After, held out")
	checkDrawn(t, []Figure{f})
}
