package chart

import (
	"math"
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
	if path := join(polylines); style.Width > 0 && len(path) > 0 {
		c.SetLineStyle(style.line())
		c.Stroke(path)
	}
}

func fillUnder(c draw.Canvas, style Style, polylines [][]vg.Point, base vg.Length) {
	c.SetColor(style.Color)
	for _, points := range polylines {
		if len(points) > 1 {
			path := join([][]vg.Point{points})
			path.Line(vg.Point{X: points[len(points)-1].X, Y: base})
			path.Line(vg.Point{X: points[0].X, Y: base})
			path.Close()
			c.Fill(path)
		}
	}
}

// join returns the polylines as one path.
func join(polylines [][]vg.Point) vg.Path {
	size := 0
	for _, points := range polylines {
		size += len(points)
	}
	path := make(vg.Path, 0, size)
	for _, points := range polylines {
		if len(points) < 2 {
			continue
		}
		path.Move(points[0])
		for _, at := range points[1:] {
			path.Line(at)
		}
	}
	return path
}

// thin keeps, of the points in each column one grain wide, the first, the lowest,
// the highest and the last. The line looks the same, and no peak is lost.
func thin(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for first := 0; first < len(points); {
		low, high, next := first, first, first
		for ; next < len(points) && math.Abs(float64(points[next].X-points[first].X)) < float64(grain); next++ {
			if points[next].Y < points[low].Y {
				low = next
			}
			if points[next].Y > points[high].Y {
				high = next
			}
		}
		for _, i := range [...]int{first, min(low, high), max(low, high), next - 1} {
			kept = extend(kept, points[i])
		}
		first = next
	}
	return kept
}

// extend appends at, merging it into a level stretch that it only prolongs.
func extend(line []vg.Point, at vg.Point) []vg.Point {
	n := len(line)
	if n >= 1 && line[n-1] == at {
		return line
	}
	if n >= 2 && line[n-2].Y == at.Y && line[n-1].Y == at.Y {
		line = line[:n-1]
	}
	return append(line, at)
}

// inBands returns the parts of the polylines that lie in every nth band, from band i.
func inBands(polylines [][]vg.Point, i, n int) [][]vg.Point {
	var parts [][]vg.Point
	for _, points := range polylines {
		for k := 1; k < len(points); k++ {
			a, b := points[k-1], points[k]
			for band := int(a.X / bandWidth); band <= int(b.X/bandWidth); band++ {
				if band%n != i {
					continue
				}
				from, to := a, b
				if left := vg.Length(band) * bandWidth; a.X < left {
					from = between(a, b, (left-a.X)/(b.X-a.X))
				}
				if right := vg.Length(band+1) * bandWidth; b.X > right {
					to = between(a, b, (right-a.X)/(b.X-a.X))
				}
				parts = append(parts, []vg.Point{from, to})
			}
		}
	}
	return parts
}

func between(a, b vg.Point, share vg.Length) vg.Point { return a.Add(b.Sub(a).Scale(share)) }

// distinct drops the points that fall on one already kept.
func distinct(points []vg.Point) []vg.Point {
	seen := make(map[[2]float64]bool)
	return slices.DeleteFunc(points, func(at vg.Point) bool {
		cell := [2]float64{math.Round(float64(at.X / grain / 2)), math.Round(float64(at.Y / grain / 2))}
		repeated := seen[cell]
		seen[cell] = true
		return repeated
	})
}
