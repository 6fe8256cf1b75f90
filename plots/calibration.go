package plots

import (
	"fmt"
	"math"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Measurement is the measured total of a test, and the simulated one before and after a fit.
type Measurement struct {
	Name, Unit              string
	HeldOut                 bool // the fit did not use it
	Measured, Before, After float64
}

// Calibration draws how far the simulated total of each test is from the measured one.
func Calibration(tests []Measurement) Figure {
	const thickness = 0.36 // of a bar, where the tests are 1 apart
	before := chart.Bars{Color: chart.LightGrey, Thickness: thickness}
	fitted := chart.Bars{Color: chart.Color(1, 2), Thickness: thickness}
	heldOut := chart.Bars{Color: chart.Color(0, 2), Thickness: thickness}
	names, farthest := make([]string, len(tests)), 0.0
	for i, t := range tests {
		row := len(tests) - 1 - i // the first test is on top
		bar := func(simulated, offset float64) chart.Bar {
			pct := 100 * (simulated - t.Measured) / math.Abs(t.Measured)
			farthest = max(farthest, math.Abs(pct))
			return chart.Bar{Y: float64(row) + offset, To: pct, Label: fmt.Sprintf("%.1f %s, %+.1f %%", simulated, t.Unit, pct)}
		}
		after := &fitted
		if t.HeldOut {
			after = &heldOut
		}
		before.Bars, after.Bars = append(before.Bars, bar(t.Before, thickness/2)), append(after.Bars, bar(t.After, -thickness/2))
		names[row] = fmt.Sprintf("%s: %.1f %s", t.Name, t.Measured, t.Unit)
	}
	f := chart.Figure{
		Title: "Simulated against measured",
		Note:  "Each test is named with its measured total. Fuel is compared at equal battery energy, and battery energy at equal fuel.",
		Legend: []chart.Key{
			{Name: "Before", Style: chart.Style{Color: before.Color}}, {Name: "After, fitted", Style: chart.Style{Color: fitted.Color}},
		},
		Panels: []chart.Panel{{
			X:      chart.Axis{Label: "Simulated less measured (%)", MinSpan: 1, Include: []float64{1.5 * farthest}}, // with room for the labels
			Y:      chart.Axis{Names: names},
			Height: chart.BarsHeight(len(tests), 3), Layers: []chart.Layer{before, fitted, heldOut},
		}},
	}
	if heldOut.Bars != nil {
		f.Legend = append(f.Legend, chart.Key{Name: "After, held out", Style: chart.Style{Color: heldOut.Color}})
	}
	return Figure{"calibration", f}
}
