package chart

import (
	"fmt"
	"io"
	"regexp"
	"strings"

	"gonum.org/v1/plot/font"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgsvg"
)

// svgFinish gives the picture a white ground and round joins, as the PNG has, and
// offers fonts with the metrics of Liberation Sans, which few viewers have.
var svgFinish = strings.NewReplacer(
	`<svg `, `<svg style="background:#fff" stroke-linejoin="round" `,
	`"font-family:Liberation Sans;`, `"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`,
)

var svgSize = regexp.MustCompile(`width="[^"]*pt" height="[^"]*pt"`)

// WriteSVG draws the figure as an SVG document, whose text stays text.
func (f Figure) WriteSVG(w io.Writer) error {
	g := layOut(f, newPen(true), f.zoom())
	c := &measured{Canvas: vgsvg.New(g.width, g.height())}
	g.draw(c)
	var svg strings.Builder
	if _, err := c.WriteTo(&svg); err != nil {
		return err
	}
	parts := strings.SplitAfter(svg.String(), "<text ") // the canvas has escaped any such text of the user's
	size := fmt.Sprintf(`width="%.5gpt" height="%.5gpt"`, f.width().Points(), g.height().Points()*f.zoom())
	parts[0] = svgSize.ReplaceAllString(parts[0], size) // The viewBox stays, so the viewer does the scaling.
	for i, width := range c.widths {
		parts[i] += fmt.Sprintf(`textLength="%.1f" lengthAdjust="spacingAndGlyphs" `, width)
	}
	_, err := io.WriteString(w, svgFinish.Replace(strings.Join(parts, "")))
	return err
}

// measured is an SVG canvas that notes the width that the layout gave each text.
// Held to it, a viewer's wider font does not overlap its neighbours.
type measured struct {
	*vgsvg.Canvas
	widths []vg.Length
}

// FillString implements vg.Canvas.
func (m *measured) FillString(face font.Face, at vg.Point, s string) {
	m.widths = append(m.widths, face.Width(s))
	m.Canvas.FillString(face, at, s)
}
