package chart

import (
	"cmp"
	"math"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/plotter"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

const (
	axisRoom     = vg.Length(55)  // about what a vertical axis takes of a panel's width
	nameRoom     = vg.Length(170) // for a name on a vertical axis
	slantedRoom  = vg.Length(110) // for a slanted name on a horizontal axis
	minLabelRoom = vg.Length(50)  // for the label of a low panel
	tallest      = 0.6            // a data area's height, as a share of its panel's width
	slant        = math.Pi / 3
	xTickSpacing = vg.Length(60)
	yTickSpacing = vg.Length(19)
	nameSpacing  = vg.Length(12)
)

// frame is a panel whose axes are settled.
type frame struct {
	plot  *plot.Plot
	scale *Scale
	pen   pen
	// label is that of the vertical axis. If gonum drew it, it would shrink the data area.
	label string

	width, height     vg.Length
	left, right       vg.Length // taken by the axes, beside the data area
	padLeft, padRight vg.Length // added to line the data area up with its neighbours'
}

func newFrame(panel Panel, p pen, width vg.Length) frame {
	height := cmp.Or(panel.Height, panelHeight)
	if panel.Y.Names == nil {
		height = min(height, max(tallest*width, panelHeight*2/3))
	}
	x, y := newSpan(), newSpan()
	for _, layer := range panel.Layers {
		layer.cover(&x, &y)
	}

	pl := plot.New()
	pl.BackgroundColor = nil
	pl.Title.TextStyle = p.label
	pl.Title.TextStyle.YAlign = draw.YTop
	pl.Title.Text = p.fit(p.label, panel.Title, width)
	pl.Title.Padding = 4
	dress(&pl.X, p)
	dress(&pl.Y, p)
	pl.X.Label.Text = p.wrap(p.label, panel.X.Label, width-axisRoom, maxLines)
	pl.X.Label.TextStyle, pl.X.Label.Padding = p.label, 3
	dataWidth := width - axisRoom - panel.Scale.room()
	panel.X.settle(&pl.X, x, int(dataWidth/xTickSpacing))
	panel.Y.settle(&pl.Y, y, int(height/yTickSpacing))
	if panel.Y.Names != nil {
		names := p.fitAll(p.tick, panel.Y.Names, min(nameRoom, width/3))
		pl.Y.Tick.Marker = nameTicks(names, nameStride(names, height))
		dataWidth -= widest(p.tick, names) - axisRoom/2
	}
	if panel.X.Names != nil {
		nameColumns(&pl.X, p, panel.X.Names, dataWidth)
	}
	pl.Add(grid(panel))
	for _, layer := range panel.Layers {
		pl.Add(layer)
	}

	f := frame{plot: pl, scale: panel.Scale, pen: p, width: width}
	f.label = p.wrap(p.label, panel.Y.Label, max(height+2*rowGap, minLabelRoom), maxLines)
	f.measure(height)
	return f
}

// measure finds what the axes take around a data area of the given height.
func (f *frame) measure(dataHeight vg.Length) {
	f.height = dataHeight + 3*axisRoom
	for range 2 { // what the end ticks' labels take depends a little on the height
		data := f.plot.DataCanvas(f.plotArea(draw.Canvas{}, vg.Point{}))
		f.left, f.right = data.Min.X, f.width-data.Max.X
		f.height += dataHeight - data.Size().Y
	}
}

func (f *frame) indent(left, right vg.Length) {
	f.padLeft, f.padRight = left-f.left, right-f.right
}

// plotArea returns the part of the frame in which gonum draws.
func (f frame) plotArea(c draw.Canvas, topLeft vg.Point) draw.Canvas {
	c.Min = vg.Point{X: topLeft.X + blockHeight(f.pen.label, f.label) + f.padLeft, Y: topLeft.Y - f.height}
	c.Max = vg.Point{X: topLeft.X + f.width - f.padRight - f.scale.room(), Y: topLeft.Y}
	return c
}

func (f frame) draw(c draw.Canvas, topLeft vg.Point) {
	c = f.plotArea(c, topLeft)
	f.plot.Draw(c)
	data := f.plot.DataCanvas(c)
	if f.scale != nil {
		f.scale.draw(data, f.pen)
	}
	style := f.pen.label
	style.Rotation, style.YAlign = math.Pi/2, draw.YTop
	if f.padLeft > axisRoom { // keep the labels in line too, unless that strands one
		topLeft.X += f.padLeft
	}
	c.FillText(style, vg.Point{X: topLeft.X - 2, Y: data.Center().Y}, f.label)
}

func dress(a *plot.Axis, p pen) {
	a.Tick.Label.Font, a.Tick.Label.Color = p.tick.Font, Ink
	a.Tick.Length = 3
	a.Color, a.Tick.Color = Grey, Grey
	a.Padding = 0
}

// nameColumns labels a horizontal axis with names, slanted if they would touch.
func nameColumns(a *plot.Axis, p pen, names []string, width vg.Length) {
	stride := nameStride(names, width)
	slot := width*vg.Length(stride)/vg.Length(max(1, len(names))) - 3
	labels := p.fitAll(p.tick, names, max(slot, slantedRoom))
	if widest(p.tick, labels) > slot {
		a.Tick.Label.Rotation = slant
		a.Tick.Label.XAlign, a.Tick.Label.YAlign = draw.XRight, draw.YCenter
	}
	a.Tick.Marker = nameTicks(labels, stride)
}

// nameStride returns 1, or how many names share a label if there is no room for all.
func nameStride(names []string, length vg.Length) int {
	return 1 + int(vg.Length(len(names)-1)*nameSpacing/length)
}

func nameTicks(names []string, stride int) plot.ConstantTicks {
	var ticks plot.ConstantTicks
	for i := 0; i < len(names); i += stride {
		ticks = append(ticks, plot.Tick{Value: float64(i), Label: names[i]})
	}
	return ticks
}

func grid(panel Panel) *plotter.Grid {
	g := new(plotter.Grid)
	line := draw.LineStyle{Color: gridColor, Width: 0.5}
	if panel.X.Names == nil {
		g.Vertical = line
	}
	if panel.Y.Names == nil {
		g.Horizontal = line
	}
	return g
}

// RowsHeight returns a height for a panel with n named rows.
func RowsHeight(n int) vg.Length { return min(max(18*vg.Length(n), 90), 320) }
