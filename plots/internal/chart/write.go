package chart

import (
	"cmp"
	"image"
	"io"
	"math"
	"slices"
	"sync"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

const usualDPI = 144

// rasters keeps the pixels of images that have been written, for the next ones.
var rasters = sync.Pool{New: func() any { return new([]uint8) }}

// WritePNG draws the figure as a PNG image.
func (f Figure) WritePNG(w io.Writer) error {
	dpi := cmp.Or(f.DPI, usualDPI)
	drawnDPI := max(1, math.Round(float64(dpi)*f.zoom())) // gonum takes a whole number, and scales no line's width
	g := layOut(f, newPen(false), drawnDPI/float64(dpi))
	pixels := rasters.Get().(*[]uint8)
	defer rasters.Put(pixels)
	width, height := int(math.Round(g.width.Dots(drawnDPI))), int(g.height().Dots(drawnDPI))
	*pixels = slices.Grow((*pixels)[:0], 4*width*height)[:4*width*height]
	img := &image.RGBA{Pix: *pixels, Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	context := gg.NewContextForRGBA(img)
	context.SetLineCapButt()
	context.InvertY()
	g.draw(&outlined{CanvasSizer: vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(int(drawnDPI)))})
	return encodePNG(w, img, dpi)
}

// WritePDF draws the figure as a PDF page.
func (f Figure) WritePDF(w io.Writer) error {
	g := layOut(f, newPen(false), f.zoom())
	c := vgpdf.New(f.width(), g.height()*vg.Length(f.zoom()))
	c.Scale(f.zoom(), f.zoom())
	g.draw(&outlined{CanvasSizer: c})
	_, err := c.WriteTo(w)
	return err
}
