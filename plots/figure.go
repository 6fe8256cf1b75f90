// Package plots draws the results of runs, comparisons and sweeps.
//
// [Run], [Compare] and [Sweep] return figures, which are drawn only when they
// are written. Figures may be written from several goroutines at once.
package plots

import (
	"fmt"
	"io"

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
