package chart

import (
	"image/color"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Cells is a heat map on two axes of names. The cells show their values if there
// is room for all. A cell whose value is not finite stays empty.
type Cells struct {
	Values [][]float64 // by row, from the bottom
	Scale  *Scale
}

func (Cells) cover(_, _ *span) {}

// Plot implements plot.Plotter.
func (h Cells) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := p.Y.Tick.Label
	style.XAlign, style.Font.Size = text.XCenter, 8.5
	labelled := h.roomForLabels(style, toX(1)-toX(0), toY(1)-toY(0))
	for j, row := range h.Values {
		for i, v := range row {
			x, y := float64(i), float64(j)
			style.Color = Ink
			if drawable(v) {
				band := h.Scale.band(v)
				// The next cells overlap this one by a grain, or seams would show.
				fillBox(c, h.Scale.color(band), toX(x-0.5), toY(y-0.5), toX(x+0.5)+grain, toY(y+0.5)+grain)
				if 5*band > 3*h.Scale.bands {
					style.Color = color.White
				}
			}
			if labelled {
				c.FillText(style, vg.Point{X: toX(x), Y: toY(y) + 1}, cellLabel(v))
			}
		}
	}
}

func (h Cells) roomForLabels(style text.Style, width, height vg.Length) bool {
	tooWide := func(v float64) bool { return style.Width(cellLabel(v))+2 > width }
	return height > style.Font.Size &&
		!slices.ContainsFunc(h.Values, func(row []float64) bool { return slices.ContainsFunc(row, tooWide) })
}

func cellLabel(v float64) string {
	if !drawable(v) {
		return "none"
	}
	return Number(v)
}
