package chart

import (
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Series is a set of points, joined if its style has a line. A value
// that is not finite leaves a gap.
type Series struct {
	X, Y  []float64
	Style Style
	// Steps holds each Y until the next X. X may then have one more element than Y.
	Steps bool
}

// Lines is a layer of series that may coincide. Lines of equal width take turns
// on top, in vertical bands, so that each shows along a shared stretch; their X must rise.
type Lines []Series

const (
	grain     = vg.Length(0.5) // detail finer than this, about a pixel, is not drawn
	bandWidth = vg.Length(6)
)

func (s Series) cover(x, y *span) {
	x.add(s.X...)
	y.add(s.Y...)
}

// Plot implements plot.Plotter.
func (s Series) Plot(c draw.Canvas, p *plot.Plot) { Lines{s}.Plot(c, p) }

func (l Lines) cover(x, y *span) {
	for _, s := range l {
		s.cover(x, y)
	}
}

// Plot implements plot.Plotter.
func (l Lines) Plot(c draw.Canvas, p *plot.Plot) {
	curves := make([][][]vg.Point, len(l))
	markers := make([][]vg.Point, len(l))
	for i, s := range l {
		curves[i] = s.stretches(c, p)
		if s.Style.Marker != NoMarker {
			markers[i] = distinct(slices.Concat(curves[i]...))
		}
		for k, stretch := range curves[i] {
			curves[i][k] = thin(stretch)
		}
		if s.Style.filled() {
			fillUnder(c, s.Style, curves[i], c.Y(p.Y.Norm(0)))
		}
		stroke(c, s.Style, curves[i])
	}
	for i := 0; i < len(l)-1 && l[i].Style.Width == l[i+1].Style.Width; i++ {
		stroke(c, l[i].Style, inBands(curves[i], i, len(l)))
	}
	for i, s := range l {
		s.Style.mark(c, markers[i])
	}
}

// stretches returns the series on the canvas, split at its gaps.
func (s Series) stretches(c draw.Canvas, p *plot.Plot) [][]vg.Point {
	toX, toY := p.Transforms(&c)
	var all [][]vg.Point
	var current []vg.Point
	for i, y := range s.Y {
		if !drawable(y) || !drawable(s.X[i]) {
			all, current = append(all, current), nil
			continue
		}
		current = append(current, vg.Point{X: toX(s.X[i]), Y: toY(y)})
		if s.Steps && i+1 < len(s.X) && drawable(s.X[i+1]) {
			current = append(current, vg.Point{X: toX(s.X[i+1]), Y: toY(y)})
		}
	}
	return append(all, current)
}

// stroke draws the polylines, if the style has a line.
func stroke(c draw.Canvas, style Style, polylines [][]vg.Point) {
	if style.Width == 0 {
		return
	}
	line := style.line()
	for _, points := range polylines {
		line.DashOffs = 0
		for piece := range pieces(points) {
			c.SetLineStyle(line)
			c.Stroke(through(piece))
			if style.Dashed {
				line.DashOffs += length(piece)
			}
		}
	}
}

func fillUnder(c draw.Canvas, style Style, polylines [][]vg.Point, base vg.Length) {
	c.SetColor(style.Color)
	for _, points := range polylines {
		for piece := range pieces(points) {
			path := through(piece)
			right := piece[len(piece)-1].Add(vg.Point{X: grain}) // overlap the next piece, or a seam shows
			path.Line(right)
			path.Line(vg.Point{X: right.X, Y: base})
			path.Line(vg.Point{X: piece[0].X, Y: base})
			path.Close()
			c.Fill(path)
		}
	}
}
