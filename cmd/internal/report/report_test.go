package report

import (
	"encoding/base64"
	"html"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cmd/internal/outfile"
	"github.com/hevsim/hevsim/plots"
)

const hostile = `"'></title></pre><script>alert(1)</script><img src=x onerror=alert(1)> {{.}} &amp;`

func figures() []plots.Figure {
	run := plots.SweepRun{Settings: []string{hostile}, Figures: map[string]float64{"fuel_corrected_g": 1}}
	return plots.Sweep([]string{hostile}, []plots.SweepRun{run})
}

func written(t *testing.T, text string) string {
	t.Helper()
	page := Page{
		Title: text, Version: text, Notes: []string{text},
		Tables:   []Table{{Title: text, Header: []string{text, "n"}, Rows: [][]string{{text, "1" + text}}}},
		Settings: []Listing{{text, text}},
		Figures:  figures(),
	}
	var out strings.Builder
	if err := page.Write(&out); err != nil {
		t.Fatal(err)
	}
	return out.String()
}

func TestTextStaysText(t *testing.T) {
	page, tags := written(t, hostile), regexp.MustCompile(`<[^>]*>`)
	if got, want := tags.FindAllString(page, -1), tags.FindAllString(written(t, "plain"), -1); !slices.Equal(got, want) {
		t.Error("the text has changed the page's tags")
	}
	if got := strings.Count(html.UnescapeString(tags.ReplaceAllString(page, "")), hostile); got != 10 {
		t.Errorf("the text shows whole in %d places, want 10", got)
	}
}

func TestPageNeedsNoOtherFile(t *testing.T) {
	links := regexp.MustCompile(`(?:src="|href="|url\()([^"]*)`).FindAllStringSubmatch(written(t, "plain"), -1)
	if len(links) != 1 {
		t.Fatalf("the page has %d links, want the one figure", len(links))
	}
	encoded, ok := strings.CutPrefix(html.UnescapeString(links[0][1]), "data:image/svg+xml;base64,")
	svg, err := base64.StdEncoding.DecodeString(encoded)
	if !ok || err != nil || !strings.Contains(string(svg), "&lt;script&gt;") || strings.Contains(string(svg), "<script") {
		t.Errorf("the figure is not an embedded SVG with its text escaped (%v)", err)
	}
}

func TestNumericColumns(t *testing.T) {
	numeric := Table{Rows: [][]string{{"a", "-1.5", "-"}, {"2010.toml", "", "3"}, {"c", "2", "-"}}}.Numeric()
	if numeric[0] || !numeric[1] || !numeric[2] {
		t.Errorf("got %v", numeric)
	}
}

func TestSaveFigures(t *testing.T) {
	dir, err := outfile.Open(t.TempDir())
	if err != nil {
		t.Fatal(err)
	}
	if err := SaveFigures(dir, figures(), plots.PNG, plots.SVG, plots.PDF); err != nil {
		t.Fatal(err)
	}
	stem := dir.Path(figures()[0].Name)
	for extension, start := range map[string]string{".png": "\x89PNG", ".svg": "<?xml", ".pdf": "%PDF"} {
		if data, err := os.ReadFile(stem + extension); err != nil || !strings.HasPrefix(string(data), start) {
			t.Errorf("the %s file does not start with %q (%v)", extension, start, err)
		}
	}
	if err := os.WriteFile(stem+".png", []byte("mine"), 0o666); err != nil {
		t.Fatal(err)
	}
	if SaveFigures(dir, figures(), plots.PNG) == nil {
		t.Error("a user's file was overwritten")
	}
}
