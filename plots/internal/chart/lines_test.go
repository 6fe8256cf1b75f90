package chart

import (
	"bytes"
	"image/color"
	"image/png"
	"math"
	"slices"
	"testing"

	"gonum.org/v1/plot/vg"
)

func wave(i, n int) Series {
	s := Series{Style: LineStyle(i, n)}
	for k := range 300 {
		s.X, s.Y = append(s.X, float64(k)), append(s.Y, math.Sin(float64(k)/20))
	}
	return s
}

func TestLinesThatCoincideAllShow(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	for _, n := range []int{1, 2, 3, MaxSeries} {
		lines := make(Lines, n)
		for i := range lines {
			lines[i] = wave(i, n)
		}
		var file bytes.Buffer
		if err := (Figure{Panels: []Panel{{Layers: []Layer{lines}}}}).WritePNG(&file); err != nil {
			t.Fatal(err)
		}
		img, err := png.Decode(&file)
		if err != nil {
			t.Fatal(err)
		}
		pixels, size := map[color.Color]int{}, img.Bounds().Size()
		for i := range size.X * size.Y {
			pixels[img.At(i%size.X, i/size.X)]++
		}
		for i := range n {
			if got := pixels[Color(i, n)]; got < 100 {
				t.Errorf("line %d of %d shows in %d pixels", i, n, got)
			}
		}
	}
}

func TestThinningKeepsPeaks(t *testing.T) {
	points := make([]vg.Point, 100_000)
	for i := range points {
		points[i] = vg.Point{X: vg.Length(i) / 1000, Y: vg.Length(math.Sin(float64(i)))}
	}
	points[12345].Y, points[54321].Y = 50, -50
	kept := thin(points)
	if len(kept) > 4*int(100/grain) {
		t.Errorf("%d points are kept", len(kept))
	}
	for _, i := range []int{0, 12345, 54321, len(points) - 1} {
		if !slices.Contains(kept, points[i]) {
			t.Errorf("point %d is lost", i)
		}
	}
}
