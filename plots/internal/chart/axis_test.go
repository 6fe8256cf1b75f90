package chart

import (
	"math"
	"math/rand/v2"
	"strings"
	"testing"

	"gonum.org/v1/plot"
)

func settled(a Axis, values ...float64) (plot.Axis, []plot.Tick) {
	data := newSpan()
	data.add(values...)
	out := plot.New().Y
	a.settle(&out, data, 5)
	return out, out.Tick.Marker.Ticks(out.Min, out.Max)
}

func TestTicks(t *testing.T) {
	for _, c := range []struct {
		name   string
		axis   Axis
		values []float64
		want   string
	}{
		{"ordinary", Axis{}, []float64{3, 91}, "0 20 40 60 80"},
		{"around zero", Axis{}, []float64{-0.9, 2}, "-1 0 1 2"},
		{"no negative zero", Axis{Zero: true}, []float64{1, 4}, "0 1 2 3 4"},
		{"constant", Axis{}, []float64{0.6, 0.6}, "0.58 0.60 0.62"},
		{"rounding noise", Axis{MinSpan: 1}, []float64{60, 60 + 1e-12}, "59.6 59.8 60.0 60.2 60.4"},
		{"zero", Axis{}, []float64{0}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{"nothing finite", Axis{}, []float64{math.NaN(), math.Inf(1)}, "0.0 0.2 0.4 0.6 0.8 1.0"},
		{"log", Axis{Log: true}, []float64{1, 3000}, "1 10 100 1000"},
		{"log of a decade", Axis{Log: true}, []float64{1, 10}, "1 2 5 10"},
		{"log of zero", Axis{Log: true}, []float64{0, 100}, "0 20 40 60 80 100"},
		{"log of a constant 1", Axis{Log: true, Whole: true}, []float64{1}, "0 1 2"},
	} {
		_, ticks := settled(c.axis, c.values...)
		var labels []string
		for _, tick := range ticks {
			labels = append(labels, tick.Label)
		}
		if got := strings.Join(labels, " "); got != c.want {
			t.Errorf("%s: ticks are %s, want %s", c.name, got, c.want)
		}
	}
}

func TestAnyRangeGetsAFewDistinctTicks(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 1))
	number := func() float64 { return random.NormFloat64() * math.Pow10(random.IntN(620)-321) }
	for range 20000 {
		a := Axis{Log: random.IntN(2) == 0, Zero: random.IntN(4) == 0, MinSpan: float64(random.IntN(2))}
		lo, hi := number(), number()
		if random.IntN(2) == 0 {
			hi = lo * (1 + math.Pow10(-random.IntN(18)))
		}
		out, ticks := settled(a, lo, hi)
		distinct := map[string]bool{}
		for _, tick := range ticks {
			distinct[tick.Label] = true
		}
		placed := func(v float64) bool { return out.Norm(v) >= -1e-9 && out.Norm(v) <= 1+1e-9 }
		if len(ticks) < 2 || len(ticks) > 8 || len(distinct) < len(ticks) || !placed(lo) || !placed(hi) {
			t.Fatalf("%+v over %g and %g runs from %g to %g with ticks %v", a, lo, hi, out.Min, out.Max, ticks)
		}
	}
}
