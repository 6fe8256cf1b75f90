package plots

import (
	"bytes"
	"encoding/xml"
	"fmt"
	"image/png"
	"math"
	"regexp"
	"strconv"
	"testing"

	"gonum.org/v1/gonum/spatial/r2"

	"github.com/hevsim/hevsim/mpc"
)

// A drawnText is a line of an SVG, with the corners of its letters on the page, in points.
type drawnText struct {
	text    string
	size    float64
	corners [4]r2.Vec
}

var svgNumber = regexp.MustCompile(`(?:rotate\(|font-size:|^)(-?[\d.]+)`)

func numberIn(attribute string) float64 {
	found := svgNumber.FindStringSubmatch(attribute)
	if found == nil {
		return 0
	}
	return must(strconv.ParseFloat(found[1], 64))
}

// drawnTexts reads a figure's text back from its SVG, at a width in inches.
func drawnTexts(t *testing.T, f Figure, inches float64) (texts []drawnText) {
	type text struct {
		X     float64 `xml:"x,attr"`
		Y     float64 `xml:"y,attr"`
		Width float64 `xml:"textLength,attr"`
		Style string  `xml:"style,attr"`
		Text  string  `xml:",chardata"`
	}
	type group struct {
		Transform string `xml:"transform,attr"`
		Texts     []text `xml:"text"`
	}
	var svg struct {
		Width   string  `xml:"width,attr"`
		ViewBox string  `xml:"viewBox,attr"`
		Texts   []text  `xml:"g>text"`
		Turned  []group `xml:"g>g"`
	}
	var viewWidth float64
	if err := xml.Unmarshal(render(t, f.Sized(inches, 0), SVG), &svg); err != nil || numberIn(svg.Width) != 72*inches {
		t.Fatalf("%s is %s wide (%v)", f.Name, svg.Width, err)
	}
	must(fmt.Sscanf(svg.ViewBox, "0 0 %g", &viewWidth))
	zoom := 72 * inches / viewWidth
	for _, g := range append(svg.Turned, group{Texts: svg.Texts}) {
		for _, line := range g.Texts {
			size := numberIn(line.Style)
			drawn := drawnText{text: line.Text, size: zoom * size}
			const capHeight = 0.73
			for i, corner := range []r2.Vec{{}, {X: line.Width}, {X: line.Width, Y: capHeight * size}, {Y: capHeight * size}} {
				at := r2.Add(r2.Vec{X: line.X, Y: -line.Y}, corner)
				drawn.corners[i] = r2.Scale(zoom, r2.Rotate(at, numberIn(g.Transform)*math.Pi/180, r2.Vec{}))
			}
			texts = append(texts, drawn)
		}
	}
	return texts
}

// outside reports whether b lies wholly beyond one side of a. Two rectangles overlap unless either does so.
func outside(a, b drawnText) bool {
	for i, from := range a.corners {
		side, beyond := r2.Sub(a.corners[(i+1)%4], from), true
		for _, corner := range b.corners {
			beyond = beyond && r2.Cross(side, r2.Sub(corner, from)) <= 0
		}
		if beyond {
			return true
		}
	}
	return false
}

// everyKind returns a figure of each kind, with names as long as users' are.
func everyKind() []Figure {
	cycle := must(udds().Slice(0, 400))
	miqp, wcg, dp := drive(cycle, "miqp"), drive(cycle, "wcg"), drive(cycle, "dp")
	dp.Solves, dp.LeftOut = nil, []string{"inertia"}
	keys := []string{"car.engine.power_kW", "car.battery.energy_kWh", "vehicle"}
	runs := grid([]string{"50", "62.5", "75", "87.5", "100", "112.5", "125"}, []string{"0.75", "1.5", "3"},
		[]string{"prius-2010-calibrated", "camry-hybrid-2022", "ioniq-2022"})
	ranking := Ranking{Keys: keys, Runs: runs, Eligible: 40}
	best, _ := ranking.Best(fuelFigure)
	figures := []Figure{
		best, Overview([]*mpc.Result{miqp, wcg}, PanelNames()...), Cycle(cycle, cycle),
		Search("fuel_l_per_100km", keys[:2], []Trial{{[]float64{50, 1}, 3.05, 0}, {[]float64{120, 4}, 3.125, 1}}),
		Calibration([]Measurement{
			{Name: "US06, charge-sustaining", Unit: "g", Measured: 300, Before: 270, After: 303},
			{Name: "Electric", Unit: "Wh", HeldOut: true, Measured: 1200, Before: 1340, After: 1188},
		}),
	}
	figures = append(figures, Run(wcg)...)
	figures = append(figures, Compare([]*mpc.Result{miqp, wcg, dp})...)
	figures = append(figures, Maps(wcg.Trip.Vehicle)...)
	return append(figures, Sweep(keys, runs)...)
}

func TestTextIsLegibleAndApartAtEveryWidth(t *testing.T) {
	const smallest = 6 // points
	widths := []float64{3.5, 5, 7, 9}
	if testing.Short() {
		widths = widths[:1]
	}
	for _, f := range everyKind() {
		for _, inches := range widths {
			texts := drawnTexts(t, f, inches)
			for i, a := range texts {
				left, right := min(a.corners[0].X, a.corners[3].X), max(a.corners[1].X, a.corners[2].X)
				if a.size < smallest-1e-6 || left < 0 || right > 72*inches {
					t.Errorf("%s at %g in: %q has %.1f points, from x = %.0f to %.0f", f.Name, inches, a.text, a.size, left, right)
				}
				for _, b := range texts[:i] {
					if !outside(a, b) && !outside(b, a) {
						t.Errorf("%s at %g in: %q overlaps %q", f.Name, inches, a.text, b.text)
					}
				}
			}
		}
	}
}

func TestSized(t *testing.T) {
	f := Cycle(udds(), nil)
	for _, c := range []struct {
		inches      float64
		dpi, pixels int
	}{{0, 0, 1296}, {3.5, 300, 1050}, {4.3, 97, 417}} {
		got := must(png.DecodeConfig(bytes.NewReader(render(t, f.Sized(c.inches, c.dpi), PNG)))).Width
		if got != c.pixels {
			t.Errorf("%g inches at %d dpi make %d pixels", c.inches, c.dpi, got)
		}
	}
	if pdf := render(t, f.Sized(3.5, 0), PDF); !bytes.Contains(pdf, []byte("/MediaBox [0 0 252.00 ")) {
		t.Error("the PDF is not 252 points wide")
	}
}
