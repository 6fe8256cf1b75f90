package chart

import (
	"image"
	"io"
	"slices"
	"sync"

	"git.sr.ht/~sbinet/gg"
	"gonum.org/v1/plot/vg/vgimg"
	"gonum.org/v1/plot/vg/vgpdf"
)

const dpi = 144

// rasters keeps the pixels of images that have been written, for the next ones.
var rasters = sync.Pool{New: func() any { return new([]uint8) }}

// WritePNG draws the figure as a PNG image.
func (f Figure) WritePNG(w io.Writer) error {
	g := layOut(f, newPen(false))
	pixels := rasters.Get().(*[]uint8)
	defer rasters.Put(pixels)
	width, height := int(pageWidth.Dots(dpi)), int(g.height().Dots(dpi))
	*pixels = slices.Grow((*pixels)[:0], 4*width*height)[:4*width*height]
	img := &image.RGBA{Pix: *pixels, Stride: 4 * width, Rect: image.Rect(0, 0, width, height)}
	context := gg.NewContextForRGBA(img)
	context.SetLineCapButt()
	context.InvertY()
	g.draw(&outlined{CanvasSizer: vgimg.NewWith(vgimg.UseImageWithContext(img, context), vgimg.UseDPI(dpi))})
	return encodePNG(w, img)
}

// WritePDF draws the figure as a PDF page.
func (f Figure) WritePDF(w io.Writer) error {
	g := layOut(f, newPen(false))
	c := vgpdf.New(pageWidth, g.height())
	g.draw(&outlined{CanvasSizer: c})
	_, err := c.WriteTo(w)
	return err
}
