package plots

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	rpmPerRadS = 30 / math.Pi

	meshSpeeds, meshTorques = 36, 30
	// The map shows this many bands of efficiency, each this many per cent wide, down from the peak.
	efficiencyBands, efficiencyStep = 10, 2
)

var (
	fullLoadKey      = chart.Key{Name: "Full load", Style: chart.Style{Color: chart.Ink, Width: 1.2}}
	efficientLineKey = chart.Key{Name: "Least fuel for each power", Style: chart.Style{Color: chart.Grey, Width: 0.8, Dashed: true}}
)

// engineMap has a panel for each vehicle, with the points at which its engine ran.
func (rs runs) engineMap() Figure {
	if !slices.ContainsFunc(rs, func(r *mpc.Result) bool { return len(enginePoints(r)) > 0 }) {
		return Figure{}
	}
	style := func(i int) chart.Style {
		return chart.Style{Color: chart.Color(i, len(rs)), Marker: chart.MarkerOf(i), Radius: 2.8}
	}
	f := chart.Figure{
		Title:  rs.title("Engine operating points"),
		Legend: append(rs.keys(style), fullLoadKey, efficientLineKey),
	}
	var vehicles []string
	for i, r := range rs {
		name := r.Trip.Vehicle.Name()
		if !slices.Contains(vehicles, name) {
			vehicles = append(vehicles, name)
			f.Panels = append(f.Panels, efficiencyPanel(r.Trip.Vehicle))
		}
		p := &f.Panels[slices.Index(vehicles, name)]
		p.Layers = append(p.Layers, engineSeries(enginePoints(r), style(i)))
	}
	if len(vehicles) > 1 {
		for i, name := range vehicles {
			f.Panels[i].Title = name
		}
	}
	return Figure{"engine-map", f}
}

func enginePoints(r *mpc.Result) []vehicle.EnginePoint {
	var points []vehicle.EnginePoint
	for _, s := range r.Trace {
		if s.EngineOn {
			points = append(points, vehicle.EnginePoint{Speed: s.EngineSpeed, Torque: s.EngineTorque})
		}
	}
	return points
}

func engineSeries(points []vehicle.EnginePoint, style chart.Style) chart.Series {
	s := chart.Series{Style: style}
	for _, e := range points {
		s.X, s.Y = append(s.X, rpmPerRadS*e.Speed), append(s.Y, e.Torque)
	}
	return s
}

func efficiencyPanel(v *vehicle.Vehicle) chart.Panel {
	idle, top := v.EngineRange()
	mesh := make([][]chart.Sample, meshSpeeds+1)
	var fullLoad []vehicle.EnginePoint
	peak := 0.0
	for i := range mesh {
		speed := idle.Speed + (top.Speed-idle.Speed)*float64(i)/meshSpeeds
		fullLoad = append(fullLoad, vehicle.EnginePoint{Speed: speed, Torque: v.FullLoad(speed)})
		for j := range meshTorques + 1 {
			e := vehicle.EnginePoint{Speed: speed, Torque: fullLoad[i].Torque * float64(j) / meshTorques}
			percent := 100 * v.Efficiency(e)
			mesh[i] = append(mesh[i], chart.Sample{X: rpmPerRadS * e.Speed, Y: e.Torque, Value: percent})
			if percent > peak {
				peak = percent
			}
		}
	}
	best := max(efficiencyStep*math.Ceil(peak/efficiencyStep), efficiencyBands*efficiencyStep)
	scale := chart.BackdropScale("Efficiency (%)", best-efficiencyBands*efficiencyStep, best, efficiencyBands)
	return chart.Panel{
		X:      chart.Axis{Label: "Engine speed (rpm)"},
		Y:      chart.Axis{Label: "Engine torque (Nm)"},
		Height: 280,
		Scale:  scale,
		Layers: []chart.Layer{
			chart.Contours{Mesh: mesh, Scale: scale},
			engineSeries(fullLoad, fullLoadKey.Style),
			engineSeries(v.EfficientLine(), efficientLineKey.Style),
		},
	}
}
