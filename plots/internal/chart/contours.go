package chart

import (
	"cmp"
	"slices"

	"gonum.org/v1/plot"
	"gonum.org/v1/plot/text"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Contours is a layer of filled contours over a mesh of quadrilaterals. Unlike
// gonum's contour plotter it fills, and its mesh may follow a curved edge.
type Contours struct {
	Mesh  [][]Sample // neighbours in both indices are neighbours in the plane
	Scale *Scale
}

// Sample is a value at a point.
type Sample struct{ X, Y, Value float64 }

func (m Contours) cover(x, y *span) {
	for _, column := range m.Mesh {
		for _, s := range column {
			x.add(s.X)
			y.add(s.Y)
		}
	}
}

// Plot implements plot.Plotter. It paints each band over those below it.
func (m Contours) Plot(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	paths := make([]vg.Path, m.Scale.bands)
	for i := 1; i < len(m.Mesh); i++ {
		for j := 1; j < len(m.Mesh[i]); j++ {
			cell := []Sample{m.Mesh[i-1][j-1], m.Mesh[i][j-1], m.Mesh[i][j], m.Mesh[i-1][j]}
			lowest, highest := m.bandsOf(cell)
			for band := lowest; band <= highest; band++ {
				if band > lowest {
					cell = above(cell, m.Scale.edge(band))
				}
				for k, s := range cell {
					if at := (vg.Point{X: toX(s.X), Y: toY(s.Y)}); k == 0 {
						paths[band].Move(at)
					} else {
						paths[band].Line(at)
					}
				}
				if len(cell) > 0 {
					paths[band].Close()
				}
			}
		}
	}
	for band, path := range paths {
		if len(path) > 0 {
			c.SetColor(m.Scale.color(band))
			c.Fill(path)
		}
	}
	m.label(c, p)
}

// label writes the value at the edges of the bands, along the column of the mesh that holds the peak.
func (m Contours) label(c draw.Canvas, p *plot.Plot) {
	toX, toY := p.Transforms(&c)
	style := p.Y.Tick.Label
	style.XAlign, style.Font.Size, style.Color = text.XCenter, 7.5, Grey
	peak := func(column []Sample) Sample { return slices.MaxFunc(column, byValue) }
	column := slices.MaxFunc(m.Mesh, func(a, b []Sample) int { return byValue(peak(a), peak(b)) })
	free := c.Max.Y // labels stay below this
	for band := m.Scale.bands - 1; band > 0; band-- {
		level := m.Scale.edge(band)
		j := slices.IndexFunc(column, func(s Sample) bool { return s.Value >= level })
		if j < 1 {
			continue
		}
		if s := crossing(column[j-1], column[j], level); toY(s.Y) < free {
			c.FillText(style, vg.Point{X: toX(s.X), Y: toY(s.Y)}, Number(level))
			free = toY(s.Y) - style.Font.Size
		}
	}
}

func byValue(a, b Sample) int { return cmp.Compare(a.Value, b.Value) }

// crossing returns the point between a and b at which the value is level.
func crossing(a, b Sample, level float64) Sample {
	t := (level - a.Value) / (b.Value - a.Value)
	return Sample{a.X + t*(b.X-a.X), a.Y + t*(b.Y-a.Y), level}
}

// bandsOf returns the range of bands that a cell touches: empty if it cannot be drawn.
func (m Contours) bandsOf(cell []Sample) (lowest, highest int) {
	values := newSpan()
	for _, s := range cell {
		if !drawable(s.X) || !drawable(s.Y) || !drawable(s.Value) {
			return 0, -1
		}
		values.add(s.Value)
	}
	return m.Scale.band(values.lo), m.Scale.band(values.hi)
}

// above returns the part of a polygon where the value, linear along each side, is at least level.
func above(polygon []Sample, level float64) []Sample {
	var part []Sample
	for k, a := range polygon {
		b := polygon[(k+1)%len(polygon)]
		if a.Value >= level {
			part = append(part, a)
		}
		if (a.Value >= level) != (b.Value >= level) {
			part = append(part, crossing(a, b, level))
		}
	}
	return part
}
