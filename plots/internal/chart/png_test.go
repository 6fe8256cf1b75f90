package chart

import (
	"bytes"
	"image"
	"image/png"
	"io"
	"reflect"
	"testing"
)

func TestPNGDecodesToTheSamePixels(t *testing.T) {
	want := image.NewRGBA(image.Rect(0, 0, 7, 5))
	for i := range want.Pix {
		want.Pix[i] = uint8(37 * i)
		if i%4 == 3 {
			want.Pix[i] = 255
		}
	}
	var file bytes.Buffer
	if err := encodePNG(&file, want, usualDPI); err != nil {
		t.Fatal(err)
	}
	if got, err := png.Decode(&file); err != nil || !reflect.DeepEqual(got, image.Image(want)) {
		t.Errorf("got %v, %v", got, err)
	}
}

func BenchmarkEncodePNG(b *testing.B) {
	var file bytes.Buffer
	if err := (Figure{Panels: []Panel{{Layers: []Layer{wave(0, 1)}}}}).WritePNG(&file); err != nil {
		b.Fatal(err)
	}
	img, err := png.Decode(&file)
	if err != nil {
		b.Fatal(err)
	}
	standard := png.Encoder{CompressionLevel: png.BestSpeed}
	for name, encode := range map[string]func() error{
		"ours":     func() error { return encodePNG(io.Discard, img.(*image.RGBA), usualDPI) },
		"standard": func() error { return standard.Encode(io.Discard, img) },
	} {
		b.Run(name, func(b *testing.B) {
			for b.Loop() {
				if err := encode(); err != nil {
					b.Fatal(err)
				}
			}
		})
	}
}
