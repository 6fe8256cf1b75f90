// Package plots draws the results of runs, comparisons and sweeps.
//
// [Run], [Compare] and [Sweep] return figures, which are drawn only when they
// are written. Figures may be written from several goroutines at once.
package plots

import (
	"fmt"
	"io"

	"gonum.org/v1/plot/vg"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

// Format is a kind of picture file. Its value is the file's extension, without the dot.
type Format string

// The formats in which a figure can be written.
const (
	PNG Format = "png"
	SVG Format = "svg"
	PDF Format = "pdf"
)

// Figure is one picture.
type Figure struct {
	// Name is safe as a file name, and differs from those of the figures returned with it.
	Name  string
	chart chart.Figure
}

// Title returns the heading that the figure carries.
func (f Figure) Title() string { return f.chart.Title }

// Sized returns the figure at a width in inches, and with so many dots an inch in PNG. Zero
// stands for the usual 9 inches and 144 dots. The height follows from what the figure holds.
func (f Figure) Sized(widthInches float64, dpi int) Figure {
	f.chart.Width, f.chart.DPI = vg.Length(widthInches)*vg.Inch, dpi
	return f
}

// Write draws the figure to w. In PNG and PDF, a character that the built-in
// font lacks is shown as its code point; SVG leaves it to the viewer's fonts.
func (f Figure) Write(w io.Writer, format Format) (err error) {
	defer func() {
		if p := recover(); p != nil { // gonum/plot reports its errors so
			err = fmt.Errorf("cannot draw %s: %v", f.Name, p)
		}
	}()
	switch format {
	case PNG:
		return f.chart.WritePNG(w)
	case SVG:
		return f.chart.WriteSVG(w)
	case PDF:
		return f.chart.WritePDF(w)
	}
	return fmt.Errorf("unknown plot format %q: use png, svg or pdf", format)
}
