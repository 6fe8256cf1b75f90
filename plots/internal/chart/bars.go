package chart

import (
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Bars is a layer of horizontal bars of one colour.
type Bars struct {
	Color     color.RGBA
	Thickness float64 // in units of the vertical axis
	Bars      []Bar
}

// Bar reaches from From to To at height Y. Its label, if any, stands to its right.
type Bar struct {
	Y, From, To float64
	Label       string
}

func (b Bars) cover(x, y *span) {
	for _, bar := range b.Bars {
		x.add(bar.From, bar.To)
		y.add(bar.Y)
	}
}

// Plot implements plot.Plotter.
func (b Bars) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := p.Y.Tick.Label
	style.XAlign, style.Font.Size = text.XLeft, 8
	var path vg.Path
	for _, bar := range b.Bars {
		if !drawable(bar.From) || !drawable(bar.To) {
			continue
		}
		left, right := toX(min(bar.From, bar.To)), toX(max(bar.From, bar.To))
		right = max(right, left+grain/2)
		path = append(path, box(left, toY(bar.Y-b.Thickness/2), right, toY(bar.Y+b.Thickness/2))...)
		c.FillText(style, vg.Point{X: right + 3, Y: toY(bar.Y) + 1}, bar.Label)
	}
	if len(path) > 0 {
		c.SetColor(b.Color)
		c.Fill(path)
	}
}

// LanesHeight returns a height for a panel with n rows of bars without labels.
func LanesHeight(n int) vg.Length { return max(13*vg.Length(n), 28) }

// BarsHeight returns a height for a panel with some rows of n labelled bars each.
func BarsHeight(rows, n int) vg.Length { return vg.Length(rows) * (9*vg.Length(n) + 6) }
