package chart

import (
	"image/color"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Colours for what is not a series.
var (
	Ink       = rgb(0x222222)
	Grey      = rgb(0x6b6b6b)
	LightGrey = rgb(0xc4c4c4)
	PaleGrey  = rgb(0xe2e2e2)
	gridColor = rgb(0xebebeb)
)

// palette starts with colours after Okabe and Ito, which colour-blind readers can tell apart.
var palette = [MaxSeries]uint32{
	0xf2a93b, 0x00589c, 0x009e73, 0xcc79a7, 0xd54500, 0x56b4e9,
	0x332288, 0x999933, 0x882255, 0x000000, 0x8c564b, 0x7fd34e,
}

// MaxSeries is how many series have a colour of their own.
const MaxSeries = 12

func rgb(hex uint32) color.RGBA {
	return color.RGBA{R: uint8(hex >> 16), G: uint8(hex >> 8), B: uint8(hex), A: 255}
}

// Color returns the colour of series i of n. The first is light, unless it is alone.
func Color(i, n int) color.RGBA {
	if n == 1 {
		i = 1
	}
	return rgb(palette[i%MaxSeries])
}

// Marker is the outline drawn at a point.
type Marker int

// The markers. All are hollow, so that points that coincide stay visible.
const (
	NoMarker Marker = iota
	Circle
	Cross
	Square
	Triangle
	Plus
	Diamond
)

// MarkerOf returns the marker of series i.
func MarkerOf(i int) Marker { return Circle + Marker(i%int(Diamond)) }

// Style is the look of a series: a line, markers, both, or with neither the area down to zero.
type Style struct {
	Color  color.RGBA
	Width  vg.Length // of the line
	Dashed bool
	Marker Marker
	Radius vg.Length // of the markers; 0 means the usual
}

// LineStyle returns the style of line i of n. Of two, the first is wide and the second
// dashed, so that both show where they coincide. [Lines] weaves more than two.
func LineStyle(i, n int) Style {
	if n == 2 {
		return Style{Color: Color(i, n), Width: [...]vg.Length{1.9, 1}[i], Dashed: i == 1}
	}
	return Style{Color: Color(i, n), Width: 1.2}
}

func (s Style) filled() bool { return s.Width == 0 && s.Marker == NoMarker }

func (s Style) line() draw.LineStyle {
	line := draw.LineStyle{Color: s.Color, Width: s.Width}
	if s.Dashed {
		line.Dashes = []vg.Length{3.5, 2.5}
	}
	return line
}

// mark draws the marker at all the points.
func (s Style) mark(c draw.Canvas, points []vg.Point) {
	radius := s.Radius
	if radius == 0 {
		radius = 3
	}
	c.SetLineStyle(draw.LineStyle{Color: s.Color, Width: min(1, radius/3)})
	for some := range slices.Chunk(points, 32) {
		var path vg.Path
		for _, at := range some {
			s.Marker.outline(&path, at, radius)
		}
		c.Stroke(path)
	}
}

func (m Marker) outline(path *vg.Path, at vg.Point, radius vg.Length) {
	shape := [...]struct {
		corners int
		turn    float64
	}{
		Circle: {12, 0}, Cross: {4, math.Pi / 4}, Square: {4, math.Pi / 4},
		Triangle: {3, math.Pi / 2}, Plus: {4, 0}, Diamond: {4, 0},
	}[m]
	corner := func(k int) vg.Point {
		sin, cos := math.Sincos(shape.turn + 2*math.Pi*float64(k)/float64(shape.corners))
		return at.Add(vg.Point{X: vg.Length(cos), Y: vg.Length(sin)}.Scale(radius))
	}
	if m == Cross || m == Plus {
		for k := range 2 {
			path.Move(corner(k))
			path.Line(corner(k + 2))
		}
		return
	}
	path.Move(corner(0))
	for k := 1; k < shape.corners; k++ {
		path.Line(corner(k))
	}
	path.Close()
}
