package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Cells is a heat map on two axes of names. Each cell shows its value if there
// is room. A cell whose value is not finite stays empty.
type Cells struct {
	Values [][]float64 // by row, from the bottom
	Scale  *Scale
}

func (Cells) cover(_, _ *span) {}

// Plot implements plot.Plotter.
func (h Cells) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := p.Y.Tick.Label
	style.XAlign = text.XCenter
	for j, row := range h.Values {
		for i, v := range row {
			x, y := float64(i), float64(j)
			left, right, bottom, top := toX(x-0.5), toX(x+0.5), toY(y-0.5), toY(y+0.5)
			label := "no result"
			style.Color = Ink
			if drawable(v) {
				band := h.Scale.band(v)
				fillBox(c, h.Scale.color(band), left, bottom, right, top)
				label = Number(v)
				if 5*band > 3*h.Scale.bands {
					style.Color = color.White
				}
			}
			if top-bottom > style.Font.Size && style.Width(label)+2 < right-left {
				c.FillText(style, vg.Point{X: toX(x), Y: toY(y) + 1}, label)
			}
		}
	}
}
