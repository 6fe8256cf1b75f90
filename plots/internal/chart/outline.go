package chart

import (
	"golang.org/x/image/font"
	"golang.org/x/image/font/sfnt"
	"golang.org/x/image/math/fixed"
	plotfont "gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
)

// outlined is a canvas that draws text as filled outlines. gonum's PDF canvas
// garbles all text but ASCII, and its image canvas blurs text that is turned.
type outlined struct {
	vg.CanvasSizer
	buffer sfnt.Buffer
}

// FillString implements vg.Canvas.
func (o *outlined) FillString(face plotfont.Face, at vg.Point, s string) {
	em := fixed.Int26_6(face.Face.UnitsPerEm())
	unit := face.Font.Size / vg.Length(em)
	var path vg.Path
	var previous sfnt.GlyphIndex
	for _, r := range s {
		// The font is built in and the text has been spelled for it, so these
		// look-ups fail only where there is nothing to draw or to kern.
		glyph, _ := face.Face.GlyphIndex(&o.buffer, r)
		kern, _ := face.Face.Kern(&o.buffer, previous, glyph, em, font.HintingNone)
		advance, _ := face.Face.GlyphAdvance(&o.buffer, glyph, em, font.HintingNone)
		segments, _ := face.Face.LoadGlyph(&o.buffer, glyph, em, nil)
		at.X += vg.Length(kern) * unit
		trace(&path, segments, at, unit)
		at.X += vg.Length(advance) * unit
		previous = glyph
	}
	if len(path) > 0 {
		o.Fill(path)
	}
}

// trace appends the outline of a TrueType glyph. Each curve becomes three chords,
// which at the sizes used here stray from it by under a twentieth of a point.
func trace(path *vg.Path, segments sfnt.Segments, origin vg.Point, unit vg.Length) {
	place := func(p fixed.Point26_6) vg.Point {
		return vg.Point{X: origin.X + vg.Length(p.X)*unit, Y: origin.Y - vg.Length(p.Y)*unit}
	}
	for _, s := range segments {
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			path.Move(place(s.Args[0]))
		case sfnt.SegmentOpLineTo:
			path.Line(place(s.Args[0]))
		case sfnt.SegmentOpQuadTo:
			from, control, to := (*path)[len(*path)-1].Pos, place(s.Args[0]), place(s.Args[1])
			for _, t := range [...]vg.Length{1. / 3, 2. / 3, 1} {
				path.Line(between(between(from, control, t), between(control, to, t), t))
			}
		}
	}
}
