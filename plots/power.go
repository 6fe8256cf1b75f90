package plots

import (
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

const powerPanelHeight = 125

func enginePower(s mpc.Sample) float64    { return s.EngineSpeed * s.EngineTorque / kilo }
func batteryPower(s mpc.Sample) float64   { return s.BatteryPower / kilo }
func wheelPower(s mpc.Sample) float64     { return s.WheelPower / kilo }
func motorPower(s mpc.Sample) float64     { return s.MotorSpeed * s.MotorTorque / kilo }
func generatorPower(s mpc.Sample) float64 { return s.GeneratorSpeed * s.GeneratorTorque / kilo }
func brakePower(s mpc.Sample) float64     { return -s.BrakePower / kilo }

func powerAxis(label string) chart.Axis {
	return chart.Axis{Label: label + " (kW)", Zero: true, MinSpan: 1}
}

// power shows all the flows of one run, or the engine's and the battery's of several.
func (rs runs) power() Figure {
	subject := "Power"
	if rs.haveBattery() {
		subject = "Power split"
	}
	f := rs.stack("power", subject, powerPanelHeight, "engine-power", "battery-power", "engine")
	if len(rs) == 1 {
		keys, panels := flows(rs[0])
		lanes := rs.enginePanel()
		if _, neverOn := constantIn(lanes); !neverOn && !rs.lack("engine") {
			panels = append(panels, lanes)
		}
		f = rs.overTime("power", subject, panels)
		f.chart.Legend = keys
	}
	const signs = "Power is positive where it drives: the battery's when it discharges, a machine's when it runs as a motor."
	if rs.haveBattery() {
		f.chart.Note = sentences(signs, f.chart.Note)
	}
	return f
}

func (rs runs) enginePowerPanel() chart.Panel {
	return rs.panel(powerAxis("Engine power"), overSteps, enginePower)
}

func (rs runs) batteryPowerPanel() chart.Panel {
	return rs.panel(powerAxis("Battery power"), overSteps, batteryPower)
}

func flows(r *mpc.Result) ([]chart.Key, []chart.Panel) {
	var keys []chart.Key
	flow := func(name string, style chart.Style, power func(mpc.Sample) float64) chart.Series {
		keys = append(keys, chart.Key{Name: name, Style: style})
		return overSteps(r, style, power)
	}
	parts := r.Trip.Vehicle.Parts()
	sources, machines := chart.Lines{flow("Wheels", chart.Style{Color: chart.LightGrey}, wheelPower)}, chart.Lines{}
	if parts.Motor {
		sources = append(sources, flow("Battery", chart.Style{Color: chart.Color(0, 4), Width: 1.3}, batteryPower))
	}
	sources = append(sources, flow("Engine", chart.Style{Color: chart.Color(1, 4), Width: 0.85}, enginePower))
	label := "Brakes"
	if parts.Motor {
		label = "Machines and brakes"
		machines = append(machines, flow("Motor", chart.Style{Color: chart.Color(2, 4), Width: 1.3}, motorPower))
	}
	if parts.Generator {
		style := chart.Style{Color: chart.Color(3, 4), Width: 0.9}
		machines = append(machines, flow("Generator", style, generatorPower))
	}
	machines = append(machines, flow("Friction brakes", chart.Style{Color: chart.Ink, Width: 0.6}, brakePower))
	return keys, []chart.Panel{
		{Y: powerAxis("Demand and sources"), Height: powerPanelHeight, Layers: []chart.Layer{sources}},
		{Y: powerAxis(label), Height: powerPanelHeight, Layers: []chart.Layer{machines}},
	}
}
