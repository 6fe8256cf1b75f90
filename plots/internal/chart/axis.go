package chart

import (
	"math"
	"strconv"

	"gonum.org/v1/plot"
)

// Axis says how one direction of a panel is scaled and labelled.
type Axis struct {
	Label   string
	Log     bool      // logarithmic, if the data are positive and span a decade or more
	Zero    bool      // a linear axis includes zero
	Tight   bool      // the axis ends where the data end
	Whole   bool      // ticks are whole numbers
	MinSpan float64   // differences far below this are not worth magnifying
	Include []float64 // values that the axis holds besides the data
	Ticks   []float64 // if not nil, the values to label
	Names   []string  // if not nil, the axis has these categories at 0, 1, 2, ...
}

const (
	// huge bounds the values drawn, so that no range overflows.
	huge = 1e300
	// resolution is the relative spread under which data count as constant.
	resolution = 1e-6
	// breathing is the share of the range left free at each end of an axis.
	breathing = 0.04
)

// span is the range of some data.
type span struct{ lo, hi float64 }

func newSpan() span { return span{math.Inf(1), math.Inf(-1)} }

func drawable(v float64) bool { return math.Abs(v) <= huge }

func (s *span) add(values ...float64) {
	for _, v := range values {
		if drawable(v) {
			s.lo, s.hi = min(s.lo, v), max(s.hi, v)
		}
	}
}

// widened returns a span that holds s, is not empty, and is at least minSpan wide.
func (s span) widened(minSpan float64) span {
	if s.lo > s.hi {
		return span{0, 1}
	}
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	switch {
	case minSpan > size*resolution:
	case size < 1/huge:
		minSpan = 1
	case s.hi-s.lo <= size*resolution:
		minSpan = size / 10
	}
	extra := max(0, minSpan-(s.hi-s.lo)) / 2
	if s.lo >= 0 && s.lo < extra {
		return span{0, minSpan}
	}
	return span{s.lo - extra, s.hi + extra}
}

// Logarithmic reports whether an axis with Log set is logarithmic for data from lo to hi.
func Logarithmic(lo, hi float64) bool { return lo > 1/huge && hi >= 10*lo }

// settle sets the range, the scale and about n ticks of out.
func (a Axis) settle(out *plot.Axis, data span, n int) {
	n = max(n, 3)
	data.add(a.Include...)
	switch {
	case a.Names != nil:
		out.Min, out.Max = -0.5, float64(max(1, len(a.Names)))-0.5
	case a.Log && Logarithmic(data.lo, data.hi):
		pad := math.Exp(breathing * min(math.Log(data.hi)-math.Log(data.lo), 100))
		out.Min, out.Max = data.lo/pad, data.hi*pad
		out.Scale = plot.LogScale{}
		out.Tick.Marker = logTicks(span{out.Min, out.Max}, n)
	default:
		s := a.linearRange(data)
		out.Min, out.Max = s.lo, s.hi
		out.Tick.Marker = linearTicks(s, n, a.Whole)
	}
	if a.Ticks != nil {
		ticks := make(plot.ConstantTicks, len(a.Ticks))
		for i, v := range a.Ticks {
			ticks[i] = plot.Tick{Value: v, Label: strconv.FormatFloat(v, 'g', 6, 64)}
		}
		out.Tick.Marker = ticks
	}
}

func (a Axis) linearRange(data span) span {
	if a.Zero {
		data.add(0)
	}
	minSpan := a.MinSpan
	if a.Whole {
		minSpan = max(minSpan, 2)
	}
	s := data.widened(minSpan)
	if a.Tight {
		return s
	}
	pad := breathing * (s.hi - s.lo)
	return span{s.lo - pad, s.hi + pad}
}

// roundStep returns the least of 1, 2 or 5 times a power of ten that is at least x.
func roundStep(x float64) float64 {
	power := math.Pow(10, math.Floor(math.Log10(x)))
	for _, m := range []float64{1, 2, 5} {
		if m*power >= x {
			return m * power
		}
	}
	return 10 * power
}

// linearTicks returns at most n+1 round ticks. It stands in for plot.DefaultTicks,
// which gives three ticks whatever the room, and hangs on a huge range.
func linearTicks(s span, n int, whole bool) plot.ConstantTicks {
	step := roundStep((s.hi - s.lo) / float64(n+1))
	if whole {
		step = max(step, 1)
	}
	size := max(math.Abs(s.lo), math.Abs(s.hi))
	decimals := max(0, int(-math.Floor(math.Log10(step)+1e-9)))
	var ticks plot.ConstantTicks
	for k := math.Ceil(s.lo / step); k*step <= s.hi; k++ {
		v := k*step + 0 // adding zero turns -0 into 0
		label := strconv.FormatFloat(v, 'f', decimals, 64)
		if size >= 1e7 || size < 1e-4 {
			label = strconv.FormatFloat(v, 'g', 8, 64)
		}
		ticks = append(ticks, plot.Tick{Value: v, Label: label})
	}
	return ticks
}

// logTicks returns about n ticks: powers of ten, with 2 and 5 between if there is room.
func logTicks(s span, n int) plot.ConstantTicks {
	decades := math.Log10(s.hi) - math.Log10(s.lo)
	multiples := []float64{1}
	if 3*decades <= float64(n+1) || decades < 2 {
		multiples = []float64{1, 2, 5}
	}
	stride := int(math.Ceil(decades / float64(n+1)))
	var ticks plot.ConstantTicks
	for e := int(math.Floor(math.Log10(s.lo))); math.Pow10(e) <= s.hi; e++ {
		for _, m := range multiples {
			if v := m * math.Pow10(e); e%stride == 0 && s.lo <= v && v <= s.hi {
				ticks = append(ticks, plot.Tick{Value: v, Label: Number(v)})
			}
		}
	}
	return ticks
}

// Number formats v to four significant digits, without an exponent if it is of ordinary size.
func Number(v float64) string {
	if size := math.Abs(v); size >= 1e4 && size < 1e7 {
		return strconv.FormatFloat(v, 'f', 0, 64)
	}
	return strconv.FormatFloat(v+0, 'g', 4, 64)
}
