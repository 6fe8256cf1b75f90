package plots

import (
	"cmp"
	"slices"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// maxHeatKeys bounds the number of heat maps, which grows with its square.
const maxHeatKeys = 4

// heatMaps returns a figure for each pair of the numeric keys with the most values.
// Names have no order, so a map over them would show no slope.
func (s study) heatMaps() []Figure {
	keys := slices.DeleteFunc(slices.Clone(s.keys), func(k key) bool { return k.numbers == nil })
	slices.SortStableFunc(keys, func(a, b key) int { return cmp.Compare(len(b.values), len(a.values)) })
	keys = keys[:min(len(keys), maxHeatKeys)]
	var figures []Figure
	for i, y := range keys {
		for _, x := range keys[i+1:] {
			figures = append(figures, s.heatMap(y, x))
		}
	}
	return figures
}

// heatMap gives the rows to y, which has more values, since rows have room for names.
func (s study) heatMap(y, x key) Figure {
	f := chart.Figure{
		Title:   "Results over " + y.name + " and " + x.name,
		Note:    s.note(without(s.keys, x, y)),
		Columns: 2,
	}
	width, height := len(x.values), len(y.values)
	for _, m := range s.movedBy(x, y) {
		values := s.means(m.name, s.all(), width*height, func(run int) int { return y.index[run]*width + x.index[run] })
		scale := chart.HeatScale(values, m.axis.MinSpan)
		f.Panels = append(f.Panels, chart.Panel{
			Title:  m.axis.Label,
			X:      chart.Axis{Label: x.name, Names: x.values},
			Y:      chart.Axis{Label: y.name, Names: y.values},
			Height: chart.RowsHeight(height),
			Layers: []chart.Layer{chart.Cells{Values: slices.Collect(slices.Chunk(values, width)), Scale: scale}},
			Scale:  scale,
		})
	}
	return Figure{"heat-" + slug(y.name) + "-" + slug(x.name), f}
}
