package series

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

// sampled returns n points that are step apart, and f at each.
func sampled(n int, step float64, f func(x float64) float64) (x, y []float64) {
	for i := range n {
		x, y = append(x, float64(i)*step), append(y, f(float64(i)*step))
	}
	return x, y
}

// The Kalman smoother has the smoothing spline's gain, 1 / (1 + (ωb)⁴), and no lag.
func TestSplineGain(t *testing.T) {
	const b = 0.5
	for _, omega := range []float64{0.5, 2, 5} {
		x, y := sampled(2000, 0.02, func(x float64) float64 { return math.Sin(omega * x) })
		level, slope := spline(x, y, b).smooth()
		gain := 1 / (1 + math.Pow(omega*b, 4))
		for i := 500; i < 1500; i++ {
			if math.Abs(level[i]-gain*y[i]) > 1e-4 || math.Abs(slope[i]-gain*omega*math.Cos(omega*x[i])) > 1e-4 {
				t.Fatalf("ω = %g, at %g: got %g with the slope %g, for a gain of %g", omega, x[i], level[i], slope[i], gain)
			}
		}
	}
}

func TestNoiseIsMeasured(t *testing.T) {
	rng := rand.New(rand.NewPCG(1, 2))
	for _, noise := range []float64{0, 0.05, 0.2} {
		x, y := sampled(5000, 0.1, func(x float64) float64 { return 20 + 10*math.Sin(x/10) + noise*rng.NormFloat64() })
		if band := NoiseBand(x, y, 0); math.Abs(band-6*noise) > 0.6*noise {
			t.Errorf("noise of %g m/s has a band of %g", noise, band)
		}
	}
}

func TestRoundingStepSurvivesAConversion(t *testing.T) {
	const kmh, mph = 1 / 3.6, 0.44704
	_, v := sampled(1000, 0.1, func(x float64) float64 { return math.Round(math.Round(x)*kmh/mph*100) / 100 * mph })
	if step := RoundingStep(v); math.Abs(step/kmh-1) > 0.01 {
		t.Errorf("whole km/h written as mph have steps of %g km/h", step/kmh)
	}
}

// Noise, spikes and a bad first fix make no hills, and hide none.
func TestRoad(t *testing.T) {
	const speed, length = 15.0, 2000.0 // m/s; m from crest to crest
	rng := rand.New(rand.NewPCG(3, 4))
	for _, height := range []float64{0, 20} {
		hill := func(s float64) float64 { return height * math.Sin(2*math.Pi*s/length) }
		times, distance := sampled(800, 1, func(t float64) float64 { return speed * t })
		_, readings := sampled(800, 1, func(t float64) float64 {
			if t < 10 || rng.IntN(50) == 0 {
				return 400
			}
			return 200 + hill(speed*t) + rng.NormFloat64()
		})
		road := Road(times, distance, readings, true)
		var errors []float64
		for _, s := range distance[20:] {
			errors = append(errors, Interpolate(road.Distance, road.Height, s)-hill(s))
		}
		if spread := slices.Max(errors) - slices.Min(errors); spread > height/4 || road.Largest < 150 {
			t.Errorf("hills of %g m are off by %g m, and the largest jump is %g m", height, spread, road.Largest)
		}
	}
}
