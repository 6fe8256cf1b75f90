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

// Bar reaches from From to To at height Y. Its label, if any, stands beside it.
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
	var path vg.Path
	var labels []func() // They go on top of the bars.
	for _, bar := range b.Bars {
		if !drawable(bar.From) || !drawable(bar.To) {
			continue
		}
		left, right := toX(min(bar.From, bar.To)), toX(max(bar.From, bar.To))
		right = max(right, left+grain/2)
		path = append(path, box(left, toY(bar.Y-b.Thickness/2), right, toY(bar.Y+b.Thickness/2))...)
		labels = append(labels, func() { b.label(c, p.Y.Tick.Label, bar.Label, left, right, toY(bar.Y)) })
	}
	if len(path) > 0 {
		c.SetColor(b.Color)
		c.Fill(path)
	}
	for _, label := range labels {
		label()
	}
}

// label writes to the right of a bar. Where there is no room, it writes within the bar, or else to its left.
func (b Bars) label(c draw.Canvas, style text.Style, label string, left, right, y vg.Length) {
	const gap, dark = 3, 140 // points, and the grey below which white is easier to read
	style.XAlign, style.Font.Size = text.XLeft, 8
	x, width := right+gap, style.Width(label)
	switch {
	case x+width <= c.Max.X+margin/2:
	case width+2*gap <= right-left:
		x = right - gap - width
		if color.GrayModel.Convert(b.Color).(color.Gray).Y < dark {
			style.Color = color.White
		}
	default:
		x = left - gap - width
	}
	c.FillText(style, vg.Point{X: x, Y: y + 1}, label)
}

// LanesHeight returns a height for a panel with n rows of bars without labels.
func LanesHeight(n int) vg.Length { return max(13*vg.Length(n), 28) }

// BarsHeight returns a height for a panel with some rows of n labelled bars each.
func BarsHeight(rows, n int) vg.Length { return vg.Length(rows) * (9*vg.Length(n) + 6) }
