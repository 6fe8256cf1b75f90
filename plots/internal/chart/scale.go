package chart

import (
	"image/color"
	"math"

	"gonum.org/v1/plot/vg"
	"gonum.org/v1/plot/vg/draw"
)

// Scale maps values to colours, in equal bands. Values beyond its ends get the end's colour.
type Scale struct {
	label string
	span
	bands int
	ramp  []uint32
}

// HeatScale returns a smooth scale, from light to dark, over the given values,
// and at least minSpan wide.
func HeatScale(values []float64, minSpan float64) *Scale {
	s := newSpan()
	s.add(values...)
	return &Scale{"", s.widened(minSpan), 48, []uint32{0xffffd9, 0xc7e9b4, 0x41b6c4, 0x225ea8, 0x0c2c84}}
}

// BackdropScale returns a pale scale of some bands from lo to hi, on which markers stand out.
func BackdropScale(label string, lo, hi float64, bands int) *Scale {
	return &Scale{label, span{lo, hi}.widened(0), bands, []uint32{0xfcfcfc, 0xeeefef, 0xd9dddf, 0xb4bfc4}}
}

// edge returns the value at which a band starts.
func (s *Scale) edge(band int) float64 {
	return s.lo + (s.hi-s.lo)*float64(band)/float64(s.bands)
}

func (s *Scale) band(v float64) int {
	return int(min(max((v-s.lo)/(s.hi-s.lo)*float64(s.bands), 0), float64(s.bands-1)))
}

func (s *Scale) color(band int) color.RGBA {
	at := float64(band) / float64(max(1, s.bands-1)) * float64(len(s.ramp)-1)
	i := min(int(at), len(s.ramp)-2)
	a, b := rgb(s.ramp[i]), rgb(s.ramp[i+1])
	mix := func(a, b uint8) uint8 {
		return uint8(math.Round(float64(a) + (at-float64(i))*(float64(b)-float64(a))))
	}
	return color.RGBA{mix(a.R, b.R), mix(a.G, b.G), mix(a.B, b.B), 255}
}

// room is the width of the colour bar with its labels. A nil scale takes none.
func (s *Scale) room() vg.Length {
	switch {
	case s == nil:
		return 0
	case s.label == "":
		return 58
	}
	return 64
}

// draw puts the colour bar to the right of the data area.
func (s *Scale) draw(data draw.Canvas, p pen) {
	left, right := data.Max.X+8, data.Max.X+18
	toY := func(v float64) vg.Length { return data.Y((v - s.lo) / (s.hi - s.lo)) }
	for band := range s.bands {
		top := min(toY(s.edge(band+1))+grain, data.Max.Y) // overlap, or a seam shows
		fillBox(data, s.color(band), left, toY(s.edge(band)), right, top)
	}
	for _, tick := range linearTicks(s.span, int(data.Size().Y/yTickSpacing), false) {
		data.FillText(p.tick, vg.Point{X: right + 3, Y: toY(tick.Value) + 1}, tick.Label)
	}
	style := p.label
	style.Rotation = math.Pi / 2
	data.FillText(style, vg.Point{X: data.Max.X + s.room() - 8, Y: data.Center().Y}, s.label)
}
