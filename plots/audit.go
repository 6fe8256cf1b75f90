package plots

import (
	"fmt"
	"math"
	"slices"
	"strconv"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/plots/internal/chart"
	"github.com/hevsim/hevsim/vehicle"
)

// audit has a bar for each term of each run's energy audit.
func (rs runs) audit() Figure {
	worst := 0.0
	for _, r := range rs {
		worst = max(worst, math.Abs(r.Summary.EnergyBalanceError))
	}
	note := "Percentages are of the fuel's energy."
	if rs.haveBattery() {
		note += " A negative battery term is energy stored."
	}
	f := chart.Figure{
		Title:  rs.title("Energy audit"),
		Note:   fmt.Sprintf("%s In and out differ by %.2g %%.", note, 100*worst),
		Panels: []chart.Panel{rs.auditPanel("In", vehicle.Audit.In), rs.auditPanel("Out", vehicle.Audit.Out)},
	}
	if len(rs) > 1 {
		f.Legend = rs.keys(func(i int) chart.Style { return chart.Style{Color: chart.Color(i, len(rs))} })
	}
	shared := slices.Concat(f.Panels[0].X.Include, f.Panels[1].X.Include)
	f.Panels[0].X.Include, f.Panels[1].X.Include = shared, shared
	f.Panels[1].X.Label = "Energy (kJ)"
	return Figure{"audit", f}
}

func (rs runs) auditPanel(side string, terms func(vehicle.Audit) []vehicle.Term) chart.Panel {
	var names []string // from the bottom up. A run has no term for what it never met.
	for _, r := range rs {
		for _, term := range terms(r.Audit) {
			if !slices.Contains(names, term.Name) {
				names = slices.Insert(names, 0, term.Name)
			}
		}
	}
	p := chart.Panel{
		X:      chart.Axis{Zero: true, MinSpan: 1},
		Y:      chart.Axis{Label: side, Names: names},
		Height: chart.BarsHeight(len(names), len(rs)),
	}
	thickness := 1 / (float64(len(rs)) + 0.6)
	for i, r := range rs {
		bars := chart.Bars{Color: chart.Color(i, len(rs)), Thickness: thickness}
		for _, term := range terms(r.Audit) {
			row, kJ := slices.Index(names, term.Name), term.Energy/kilo
			y := float64(row) + thickness*(float64(len(rs)-1)/2-float64(i))
			bars.Bars = append(bars.Bars, chart.Bar{Y: y, To: kJ, Label: energyLabel(kJ, r)})
			p.X.Include = append(p.X.Include, kJ, labelReach*math.Abs(kJ))
		}
		p.Layers = append(p.Layers, bars)
	}
	return p
}

// labelReach leaves room for a label beyond the longest bar.
const labelReach = 1.16

// energyLabel gives a term with its share of the fuel's energy, if any was burnt.
func energyLabel(kJ float64, r *mpc.Result) string {
	text := strconv.FormatFloat(math.Round(kJ)+0, 'f', 0, 64)
	if share := 100 * kJ * kilo / r.Audit.Fuel; math.Abs(share) < 1000 {
		text += fmt.Sprintf(" (%.1f %%)", math.Round(10*share)/10+0)
	}
	return text
}
