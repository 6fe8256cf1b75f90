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

	width, height     vg.Length
	left, right       vg.Length // taken by the axes, beside the data area
	padLeft, padRight vg.Length // added to line the data area up with its neighbours'
}

func newFrame(panel Panel, p pen, width vg.Length) frame {
	height := cmp.Or(panel.Height, panelHeight)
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
	dress(&pl.X, p, panel.X.Label, width-axisRoom)
	dress(&pl.Y, p, panel.Y.Label, max(height+2*rowGap, minLabelRoom))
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
	f.measure(height)
	return f
}

// measure finds what the axes take around a data area of the given height.
func (f *frame) measure(dataHeight vg.Length) {
	const ample = 1000
	outer := draw.Canvas{Rectangle: vg.Rectangle{Max: vg.Point{X: f.width - f.scale.room(), Y: ample}}}
	data := f.plot.DataCanvas(outer)
	f.left, f.right = data.Min.X, f.width-data.Max.X
	f.height = dataHeight + ample - data.Size().Y
}

func (f *frame) indent(left, right vg.Length) {
	f.padLeft, f.padRight = left-f.left, right-f.right
	if label := &f.plot.Y.Label; label.Text != "" && f.padLeft < axisRoom { // keep the labels in line too, unless that strands one
		label.Padding += f.padLeft
		f.padLeft = 0
	}
}

func (f frame) draw(c draw.Canvas, topLeft vg.Point) {
	c.Min = vg.Point{X: topLeft.X + f.padLeft, Y: topLeft.Y - f.height}
	c.Max = vg.Point{X: topLeft.X + f.width - f.padRight - f.scale.room(), Y: topLeft.Y}
	f.plot.Draw(c)
	if f.scale != nil {
		f.scale.draw(f.plot.DataCanvas(c), f.pen)
	}
}

func dress(a *plot.Axis, p pen, label string, room vg.Length) {
	a.Label.Text = p.wrap(p.label, label, room)
	a.Label.TextStyle = p.label
	a.Label.Padding = 3
	a.Tick.Label.Font, a.Tick.Label.Handler, a.Tick.Label.Color = p.tick.Font, p, Ink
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
