package plots

import (
	"bytes"
	"encoding/xml"
	"flag"
	"image/png"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/plots/internal/chart"
)

var gallery = flag.String("gallery", "", "write every figure that the tests draw into this folder, to look at")

func render(t testing.TB, f Figure, format Format) []byte {
	t.Helper()
	var b bytes.Buffer
	if err := f.Write(&b, format); err != nil {
		t.Fatalf("%s as %s: %v", f.Name, format, err)
	}
	if *gallery != "" {
		name := strings.ReplaceAll(t.Name(), "/", "-") + "-" + f.Name + "." + string(format)
		if err := os.WriteFile(filepath.Join(*gallery, name), b.Bytes(), 0o666); err != nil {
			t.Fatal(err)
		}
	}
	return b.Bytes()
}

// texts returns the lines of text in a figure, and fails unless its SVG is well formed.
func texts(t *testing.T, f Figure) []string {
	t.Helper()
	svg := render(t, f, SVG)
	if bytes.Contains(svg, []byte("NaN")) || bytes.Contains(svg, []byte("Inf")) {
		t.Errorf("%s holds a number that is not finite", f.Name)
	}
	var document struct {
		Lines  []string `xml:"g>text"`
		Turned []string `xml:"g>g>text"`
	}
	if err := xml.Unmarshal(svg, &document); err != nil {
		t.Fatalf("%s: %v", f.Name, err)
	}
	return slices.Concat(document.Lines, document.Turned)
}

func wantTexts(t *testing.T, f Figure, wanted ...string) {
	t.Helper()
	got := texts(t, f)
	for _, want := range wanted {
		if !slices.Contains(got, want) {
			t.Errorf("%s lacks the text %q; it has %q", f.Name, want, got)
		}
	}
}

// checkDrawn fails unless each figure is a valid picture in every format, with a blank edge.
// Under -short it checks only the first.
func checkDrawn(t *testing.T, figures []Figure) {
	t.Helper()
	if testing.Short() {
		figures = figures[:1]
	}
	for _, f := range figures {
		texts(t, f)
		if pdf := render(t, f, PDF); !bytes.HasPrefix(pdf, []byte("%PDF")) || !bytes.Contains(pdf, []byte("%%EOF")) {
			t.Errorf("%s is not a whole PDF", f.Name)
		}
		img, err := png.Decode(bytes.NewReader(render(t, f, PNG)))
		if err != nil {
			t.Fatalf("%s: %v", f.Name, err)
		}
		size := img.Bounds().Size()
		inked := func(x, y int) bool { r, g, b, _ := img.At(x, y).RGBA(); return r&g&b != 0xffff }
		for i := range max(size.X, size.Y) {
			x, y := min(i, size.X-1), min(i, size.Y-1)
			if inked(x, 0) || inked(x, size.Y-1) || inked(0, y) || inked(size.X-1, y) {
				t.Errorf("%s runs off the page near x = %d or y = %d", f.Name, x, y)
				break
			}
		}
	}
}

func names(figures []Figure) string {
	var all []string
	for _, f := range figures {
		all = append(all, f.Name)
	}
	return strings.Join(all, " ")
}

func named(t *testing.T, figures []Figure, name string) Figure {
	t.Helper()
	i := slices.IndexFunc(figures, func(f Figure) bool { return f.Name == name })
	if i < 0 {
		t.Fatalf("no figure %q among %s", name, names(figures))
	}
	return figures[i]
}

func TestUnknownFormat(t *testing.T) {
	if err := (Figure{}).Write(io.Discard, "gif"); err == nil || !strings.Contains(err.Error(), `"gif"`) {
		t.Errorf("got %v, want an error that names the format", err)
	}
}

func TestPanicBecomesAnError(t *testing.T) {
	f := Figure{"broken", chart.Figure{Panels: []chart.Panel{{Layers: []chart.Layer{nil}}}}}
	if err := f.Write(io.Discard, PNG); err == nil || !strings.Contains(err.Error(), "broken") {
		t.Errorf("got %v, want an error that names the figure", err)
	}
}
