package plots

import (
	"math"
	"strings"

	"gonum.org/v1/gonum/interp"

	"github.com/hevsim/hevsim/plots/internal/chart"
	"github.com/hevsim/hevsim/vehicle"
)

var (
	measuredKey = chart.Key{Name: "Measured", Style: chart.Style{Color: chart.Ink, Marker: chart.Circle, Radius: 1.6}}
	leftOutKey  = chart.Key{Name: "Left out", Style: chart.Style{Color: chart.Color(1, 3), Marker: chart.Cross, Radius: 4}}
)

// Maps returns the efficiency maps of a car's engine and of the machines that it has, named
// "map-engine" and so on. A map that was read from measured points shows them, and
// how far each lies from the table that was made of them.
func Maps(v *vehicle.Vehicle) []Figure {
	spec, points := v.Spec(), v.Reading().Points
	figures := []Figure{
		mapFigure(v, "Engine", efficiencyPanel(v), points["engine"], "Fuel", fullLoadKey, efficientLineKey),
	}
	addMachine := func(name string, m vehicle.Machine) {
		measured := points[strings.ToLower(name)]
		figures = append(figures, mapFigure(v, name, machinePanel(name, m), measured, "Loss", fullLoadKey))
	}
	if v.Parts().Motor {
		addMachine("Motor", spec.Motor)
	}
	if v.Parts().Generator {
		addMachine("Generator", spec.Generator)
	}
	return figures
}

func mapFigure(v *vehicle.Vehicle, component string, panel chart.Panel, points []vehicle.MapPoint, quantity string, legend ...chart.Key) Figure {
	f := chart.Figure{Title: component + " of " + v.Name(), Legend: legend, Panels: []chart.Panel{panel}}
	excess := chart.Panel{
		X:      chart.Axis{Label: panel.Y.Label, Zero: true},
		Y:      chart.Axis{Label: quantity + " above the map (%)", Zero: true, MinSpan: 2},
		Height: 130,
	}
	for _, key := range []chart.Key{measuredKey, leftOutKey} {
		places, misses := chart.Series{Style: key.Style}, chart.Series{Style: key.Style}
		for _, p := range points {
			if p.LeftOut == (key == leftOutKey) {
				places.X, places.Y = append(places.X, rpmPerRadS*p.Speed), append(places.Y, p.Torque)
				misses.X, misses.Y = append(misses.X, p.Torque), append(misses.Y, 100*p.Excess)
			}
		}
		if places.X == nil {
			continue
		}
		f.Legend, f.Panels[0].Layers = append(f.Legend, key), append(f.Panels[0].Layers, places)
		if key == measuredKey { // Those left out would squeeze the rest into a line.
			excess.Layers = append(excess.Layers, misses)
		}
	}
	if points != nil {
		f.Note, f.Panels = "Where there are no points, the map is filled in from a physical model.", append(f.Panels, excess)
	}
	return Figure{"map-" + strings.ToLower(component), f}
}

// machinePanel shows a machine's efficiency as a motor, up to its limits.
func machinePanel(name string, m vehicle.Machine) chart.Panel {
	limit := curve(m.Speed, m.MaxTorque)
	byTorque := make([]interp.Predictor, len(m.Torque))
	for j := range m.Torque {
		var column []float64
		for _, row := range m.Loss {
			column = append(column, row[j])
		}
		byTorque[j] = curve(m.Speed, column)
	}
	// The constant-power part is a thin strip, and needs more speeds than an engine's map.
	const speeds = 2 * meshSpeeds
	mesh, edge, peak := make([][]chart.Sample, speeds+1), chart.Series{Style: fullLoadKey.Style}, 0.0
	for i := range mesh {
		speed := m.MaxSpeed * float64(i) / speeds
		row := make([]float64, len(byTorque))
		for j, column := range byTorque {
			row[j] = column.Predict(speed)
		}
		loss, top := curve(m.Torque, row), limit.Predict(speed)
		edge.X, edge.Y = append(edge.X, rpmPerRadS*speed), append(edge.Y, top)
		for j := range meshTorques + 1 {
			sample := chart.Sample{X: rpmPerRadS * speed, Y: top * float64(j) / meshTorques}
			if power := speed * sample.Y; power > 0 {
				sample.Value = 100 * power / (power + loss.Predict(sample.Y))
			}
			mesh[i], peak = append(mesh[i], sample), max(peak, sample.Value)
		}
	}
	best := max(efficiencyStep*math.Ceil(peak/efficiencyStep), efficiencyBands*efficiencyStep)
	scale := chart.BackdropScale("Efficiency (%)", best-efficiencyBands*efficiencyStep, best, efficiencyBands)
	return chart.Panel{
		X:      chart.Axis{Label: name + " speed (rpm)"},
		Y:      chart.Axis{Label: name + " torque (Nm)"},
		Height: 280,
		Scale:  scale,
		Layers: []chart.Layer{chart.Contours{Mesh: mesh, Scale: scale}, edge},
	}
}

// curve interpolates as the plant does, by monotone cubics.
func curve(x, y []float64) interp.Predictor {
	var fit interp.FritschButland
	_ = fit.Fit(x, y) // The axes of a checked car rise.
	return &fit
}
