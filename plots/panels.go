package plots

import (
	"fmt"
	"math"
	"slices"
	"strings"

	"gonum.org/v1/plot/vg"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
)

// A panel is one quantity of some runs, under the name by which users ask for it.
type panel struct {
	name  string
	build func(runs) chart.Panel
	// A panel that is constant is left out, and the figure's note gives its value.
	// An occasional one belongs to a part that most runs lack, and gets no such note.
	occasional bool
	// A panel is left out, with no note, if the runs lack what it needs. Most need nothing.
	needs func(runs) bool
}

func (rs runs) haveBattery() bool {
	return slices.ContainsFunc(rs, func(r *mpc.Result) bool { return r.Trip.Vehicle.Parts().Motor })
}

func (rs runs) useGears() bool {
	inGear := func(s mpc.Sample) bool { return s.Gear > 0 }
	return slices.ContainsFunc(rs, func(r *mpc.Result) bool { return slices.ContainsFunc(r.Trace, inGear) })
}

// lack reports whether the runs' cars lack the part that a panel shows.
func (rs runs) lack(name string) bool {
	needs := panelNamed(name).needs
	return needs != nil && !needs(rs)
}

// panels lists every panel. To add one, give it a row here and name it in the figures
// that should show it, such as [runs.overviewPanels].
var panels = []panel{
	{name: "speed", build: runs.speedPanel},
	{name: "speed-error", build: runs.speedErrorPanel},
	{name: "lag", build: runs.lagPanel, occasional: true},
	{name: "soc", build: runs.socPanel, needs: runs.haveBattery},
	{name: "fuel", build: runs.fuelPanel},
	{name: "fuel-rate", build: runs.fuelRatePanel},
	{name: "engine", build: runs.enginePanel, needs: runs.haveBattery},
	{name: "engine-speed", build: runs.engineSpeedPanel},
	{name: "engine-torque", build: runs.engineTorquePanel},
	{name: "engine-power", build: runs.enginePowerPanel},
	{name: "engine-temperature", build: runs.engineTemperaturePanel, occasional: true},
	{name: "gear", build: runs.gearPanel, occasional: true, needs: runs.useGears},
	{name: "battery-power", build: runs.batteryPowerPanel, needs: runs.haveBattery},
	{name: "current", build: runs.currentPanel, needs: runs.haveBattery},
	{name: "voltage", build: runs.voltagePanel, needs: runs.haveBattery},
	{name: "throughput", build: runs.throughputPanel, needs: runs.haveBattery},
	{name: "regenerated", build: runs.regeneratedPanel, needs: runs.haveBattery},
	{name: "battery-temperature", build: runs.batteryTemperaturePanel, occasional: true},
	{name: "cabin-temperature", build: runs.cabinTemperaturePanel, occasional: true},
	{name: "gap", build: runs.gapPanel},
	{name: "nodes", build: runs.nodesPanel},
	{name: "time", build: runs.timePanel},
	{name: "time-spread", build: runs.timeSpreadPanel},
	{name: "iterations", build: runs.iterationsPanel, occasional: true},
}

// PanelNames returns the panels that [Overview] can show.
func PanelNames() []string {
	names := make([]string, len(panels))
	for i, p := range panels {
		names[i] = p.name
	}
	return names
}

func panelNamed(name string) panel { return panels[slices.Index(PanelNames(), name)] }

// stack returns the named panels on one time axis, without those that can show nothing.
func (rs runs) stack(name, subject string, height vg.Length, names ...string) Figure {
	var constants []string
	names = slices.DeleteFunc(slices.Clone(names), func(name string) bool {
		if rs.lack(name) {
			return true
		}
		p := panelNamed(name)
		built := p.build(rs)
		value, isConstant := constantIn(built)
		if isConstant && !p.occasional && !math.IsNaN(value) {
			constants = append(constants, fmt.Sprintf("%s is %s", built.Y.Label, chart.Number(value)))
		}
		return isConstant
	})
	f := rs.stackAll(name, subject, height, names)
	if constants != nil {
		f.chart.Note = "Throughout, " + strings.Join(constants, "; ") + "."
	}
	return f
}

// stackAll returns the named panels on one time axis, with a legend for what they hold.
func (rs runs) stackAll(name, subject string, height vg.Length, names []string) Figure {
	var built []chart.Panel
	for _, name := range names {
		p := panelNamed(name).build(rs)
		if p.Height == 0 {
			p.Height = height
		}
		built = append(built, p)
	}
	var keys []chart.Key
	if slices.Contains(names, "soc") {
		keys = rs.planKeys()
	}
	if slices.Contains(names, "speed") {
		keys = append(keys, referenceKey)
	}
	return rs.overTime(name, subject, built, keys...)
}

// constantIn reports whether a panel's lines all keep to one value, as far as its axis
// could show. The value is NaN if the panel holds nothing.
func constantIn(p chart.Panel) (value float64, isConstant bool) {
	low, high := math.Inf(1), math.Inf(-1)
	for _, layer := range p.Layers {
		switch layer := layer.(type) {
		case chart.Lines:
			for _, line := range layer {
				for _, y := range line.Y {
					if finite(y) {
						low, high = min(low, y), max(high, y)
					}
				}
			}
		case chart.Bars:
			if len(layer.Bars) > 0 {
				return 0, false
			}
		default: // a reference or a plan, which is worth seeing
			return 0, false
		}
	}
	if low > high {
		return math.NaN(), true
	}
	unseen := p.Y.MinSpan / 100
	if math.Abs(low) <= unseen {
		return 0, high-low <= unseen
	}
	return low, high-low <= unseen
}
