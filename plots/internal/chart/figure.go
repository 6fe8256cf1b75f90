// Package chart lays out and draws figures with gonum/plot. It knows no car.
//
// It accepts any data: values that are constant, huge, missing or not finite,
// traces of any length, and text of any length in any script. Legends stand
// above the panels, so they never cover data.
package chart

import (
	"cmp"
	"image/color"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Lengths of the page, in points.
const (
	usualWidth  = 9 * vg.Inch
	leastColumn = vg.Length(190) // a narrower page has fewer columns
	margin      = vg.Length(10)
	gutter      = vg.Length(14) // between columns
	rowGap      = vg.Length(7)
	panelHeight = vg.Length(190)
)

// Figure is a titled grid of panels, filled row by row.
type Figure struct {
	Title   string
	Note    string // a remark in small print, under the title
	Legend  []Key
	Columns int // 0 means 1
	Panels  []Panel

	Width vg.Length // 0 means 9 inches
	DPI   int       // of a PNG; 0 means 144
}

// zoom returns the scale at which the figure is drawn. Its text has 8 to 13 points on a wide page.
// In one column of a journal, 3.5 inches, it has 6 to 9.
func (f Figure) zoom() float64 {
	const column, columnZoom, fullSize = 3.5, 0.8, 6.5
	inches := float64(f.width() / vg.Inch)
	if inches < column {
		return columnZoom * inches / column
	}
	return min(1, columnZoom+(1-columnZoom)*(inches-column)/(fullSize-column))
}

func (f Figure) width() vg.Length { return cmp.Or(f.Width, usualWidth) }

// Panel is one pair of axes with its data.
type Panel struct {
	Title  string
	X, Y   Axis
	Layers []Layer
	Height vg.Length // of the data area; 0 means the usual
	Scale  *Scale    // if not nil, drawn as a colour bar
}

// Layer is a set of marks in a panel.
type Layer interface {
	plot.Plotter
	// cover widens the spans to hold the layer's data.
	cover(x, y *span)
}

// page is a figure whose text has been fitted and whose size is known.
type page struct {
	pen         pen
	width       vg.Length
	title, note string
	legend      legend
	rows        [][]frame
}

// layOut fits the figure to a page that comes to its width when drawn at a scale.
func layOut(f Figure, p pen, zoom float64) page {
	pageWidth := f.width() / vg.Length(zoom)
	inner := pageWidth - 2*margin
	columns := max(1, min(f.Columns, len(f.Panels), int(inner/leastColumn)))
	width := (inner - gutter*vg.Length(columns-1)) / vg.Length(columns)
	if inner < 2*leastColumn {
		p.title.Font.Size = 11
	}
	g := page{
		pen:    p,
		width:  pageWidth,
		title:  p.wrap(p.title, f.Title, inner, maxLines),
		note:   p.wrap(p.small, f.Note, inner, 2*maxLines),
		legend: newLegend(f.Legend, p, inner),
	}
	for i, panel := range f.Panels {
		if i%columns == 0 {
			g.rows = append(g.rows, nil)
		}
		last := len(g.rows) - 1
		g.rows[last] = append(g.rows[last], newFrame(panel, p, width))
	}
	for column := range columns {
		g.align(column)
	}
	return g
}

// align gives the data areas of one column the same left and right edges.
func (g page) align(column int) {
	var left, right vg.Length
	for _, row := range g.rows {
		if column < len(row) {
			left, right = max(left, row[column].left), max(right, row[column].right)
		}
	}
	for _, row := range g.rows {
		if column < len(row) {
			row[column].indent(left, right)
		}
	}
}

func (g page) headHeight() vg.Length {
	return blockHeight(g.pen.title, g.title) + blockHeight(g.pen.small, g.note) + g.legend.height()
}

func rowHeight(row []frame) vg.Length {
	var h vg.Length
	for _, f := range row {
		h = max(h, f.height)
	}
	return h + rowGap
}

func (g page) height() vg.Length {
	h := 2*margin + g.headHeight()
	for _, row := range g.rows {
		h += rowHeight(row)
	}
	return h
}

func (g page) draw(canvas vg.Canvas) {
	c := draw.NewCanvas(canvas, g.width, g.height())
	at := vg.Point{X: margin, Y: c.Max.Y - margin}
	c.FillText(g.pen.title, at, g.title)
	at.Y -= blockHeight(g.pen.title, g.title)
	c.FillText(g.pen.small, at, g.note)
	at.Y -= blockHeight(g.pen.small, g.note)
	g.legend.draw(c, at)
	at.Y -= g.legend.height()
	for _, row := range g.rows {
		corner := vg.Point{X: margin, Y: at.Y - rowGap}
		for _, f := range row {
			f.draw(c, corner)
			corner.X += f.width + gutter
		}
		at.Y -= rowHeight(row)
	}
}

func fillBox(c draw.Canvas, fill color.Color, x0, y0, x1, y1 vg.Length) {
	c.SetColor(fill)
	c.Fill(box(x0, y0, x1, y1))
}

func box(x0, y0, x1, y1 vg.Length) vg.Path {
	return vg.Rectangle{Min: vg.Point{X: x0, Y: y0}, Max: vg.Point{X: x1, Y: y1}}.Path()
}
