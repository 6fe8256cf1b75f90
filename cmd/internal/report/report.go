// Package report writes plots into an output folder, and report.html: one page
// that needs no network and no other file, and runs no script.
package report

import (
	"bytes"
	_ "embed"
	"encoding/base64"
	"html/template"
	"io"
	"regexp"

	"github.com/hevsim/hevsim/plots"
)

// Page is the content of a report. All its text is shown as text, whatever it holds.
type Page struct {
	Title    string
	Notes    []string // warnings and remarks, shown above the full tables
	Answer   []string // paragraphs. With these or a headline, the page opens with them and the first figure.
	Headline *Table
	Tables   []Table
	Figures  []plots.Figure
	Settings []Listing // the inputs that made the results
	Version  string    // of hevsim
}

// Table is a table of formatted cells. Columns of numbers are set flush right.
type Table struct {
	Title  string
	Header []string
	Rows   [][]string
	Notes  []string // shown under it
}

// Listing is a named piece of preformatted text, such as a scenario file.
type Listing struct {
	Name, Text string
}

//go:embed report.html
var pageSource string

// Write writes the page as HTML.
func (p Page) Write(w io.Writer) error {
	page, err := template.New("report").Funcs(template.FuncMap{"image": image}).Parse(pageSource)
	if err != nil {
		return err
	}
	return page.Execute(w, p)
}

// Opening returns the figures that stand with the answer.
func (p Page) Opening() []plots.Figure {
	if p.Headline == nil && p.Answer == nil {
		return nil
	}
	return p.Figures[:min(len(p.Figures), 1)]
}

// Rest returns the figures that follow the tables.
func (p Page) Rest() []plots.Figure { return p.Figures[len(p.Opening()):] }

// image returns the figure as a data URL. As an image, an SVG can run no script.
func image(f plots.Figure) (template.URL, error) {
	var svg bytes.Buffer
	if err := f.Write(&svg, plots.SVG); err != nil {
		return "", err
	}
	return template.URL("data:image/svg+xml;base64," + base64.StdEncoding.EncodeToString(svg.Bytes())), nil
}

var numberLike = regexp.MustCompile(`^[-+−]?[0-9.]`)

// Numeric reports, for each column, whether most of its cells that hold anything are numbers.
func (t Table) Numeric() map[int]bool {
	votes := map[int]int{}
	for _, row := range t.Rows {
		for column, cell := range row {
			switch {
			case numberLike.MatchString(cell):
				votes[column]++
			case cell != "" && cell != "-":
				votes[column]--
			}
		}
	}
	numeric := map[int]bool{}
	for column, lead := range votes {
		numeric[column] = lead > 0
	}
	return numeric
}
