package chart

import (
	"slices"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Key is one entry of a legend.
type Key struct {
	Name  string
	Style Style
}

const (
	sampleWidth  = vg.Length(20)
	sampleGap    = vg.Length(4)
	keyGap       = vg.Length(12)
	legendRowGap = vg.Length(13)
)

// legend is a set of keys flowed into rows.
type legend struct {
	pen  pen
	keys []Key
	at   []vg.Point // the left middle of each key, from the legend's top left
}

func newLegend(keys []Key, p pen, width vg.Length) legend {
	names := make([]string, len(keys))
	for i, k := range keys {
		names[i] = k.Name
	}
	names = p.fitAll(p.tick, names, width-sampleWidth-sampleGap)
	sizes := make([]vg.Length, len(keys))
	var total vg.Length
	for i, name := range names {
		sizes[i] = sampleWidth + sampleGap + p.tick.Width(name)
		total += sizes[i] + keyGap
	}
	if total > width+keyGap { // several rows: line the keys up in columns
		sizes = slices.Repeat([]vg.Length{slices.Max(sizes)}, len(sizes))
	}
	l := legend{pen: p}
	at := vg.Point{Y: -legendRowGap / 2}
	for i, name := range names {
		if at.X > 0 && at.X+sizes[i] > width {
			at = vg.Point{Y: at.Y - legendRowGap}
		}
		l.keys = append(l.keys, Key{name, keys[i].Style})
		l.at = append(l.at, at)
		at.X += sizes[i] + keyGap
	}
	return l
}

func (l legend) height() vg.Length {
	if len(l.at) == 0 {
		return 0
	}
	return legendRowGap/2 - l.at[len(l.at)-1].Y
}

func (l legend) draw(c draw.Canvas, topLeft vg.Point) {
	for i, k := range l.keys {
		at, s := topLeft.Add(l.at[i]), k.Style
		if s.Width > 0 {
			c.StrokeLine2(s.line(), at.X, at.Y, at.X+sampleWidth, at.Y)
		}
		if s.Marker != NoMarker {
			s.mark(c, []vg.Point{{X: at.X + sampleWidth/2, Y: at.Y}})
		}
		if s.filled() {
			fillBox(c, s.Color, at.X+sampleWidth/3, at.Y-4, at.X+sampleWidth, at.Y+4)
		}
		c.FillText(l.pen.tick, vg.Point{X: at.X + sampleWidth + sampleGap, Y: at.Y + 1}, k.Name)
	}
}
