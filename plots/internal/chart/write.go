package chart

import (
	"bytes"
	"image/png"
	"io"

	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
	"gonum.org/v1/plot/vg/vgsvg"
)

const dpi = 144

// WritePNG draws the figure as a PNG image.
func (f Figure) WritePNG(w io.Writer) error {
	g := layOut(f, newPen(false))
	c := vgimg.NewWith(vgimg.UseWH(pageWidth, g.height()), vgimg.UseDPI(dpi))
	g.draw(&outlined{CanvasSizer: c})
	encoder := png.Encoder{CompressionLevel: png.BestSpeed}
	return encoder.Encode(w, c.Image())
}

// WritePDF draws the figure as a PDF page.
func (f Figure) WritePDF(w io.Writer) error {
	g := layOut(f, newPen(false))
	c := vgpdf.New(pageWidth, g.height())
	g.draw(&outlined{CanvasSizer: c})
	_, err := c.WriteTo(w)
	return err
}

// svgDefaults gives the picture a white ground and round joins, as the PNG has.
const svgDefaults = `<svg style="background:#fff" stroke-linejoin="round" `

// WriteSVG draws the figure as an SVG document, whose text stays text.
func (f Figure) WriteSVG(w io.Writer) error {
	g := layOut(f, newPen(true))
	c := vgsvg.New(pageWidth, g.height())
	g.draw(c)
	var buffer bytes.Buffer
	if _, err := c.WriteTo(&buffer); err != nil {
		return err
	}
	svg := bytes.Replace(buffer.Bytes(), []byte("<svg "), []byte(svgDefaults), 1)
	// Arial and Helvetica have the metrics of Liberation Sans, which few viewers have.
	svg = bytes.ReplaceAll(svg, []byte(`"font-family:Liberation Sans;`), []byte(`"font-family:Liberation Sans,Arial,Helvetica,sans-serif;`))
	_, err := w.Write(svg)
	return err
}
