package smooth

import (
	"math"
	"math/rand/v2"
	"testing"
)

// roughTable returns uneven axes and values with plateaus, steps and spikes.
func roughTable(r *rand.Rand) (x, y []float64, z [][]float64) {
	points := func() []float64 {
		p := make([]float64, 2+r.IntN(6))
		for i := 1; i < len(p); i++ {
			p[i] = p[i-1] + math.Pow(10, 2*r.Float64()-1)
		}
		return p
	}
	x, y = points(), points()
	for range x {
		row := make([]float64, len(y))
		for j := range row {
			row[j] = math.Pow(float64(r.IntN(4)), 3)
		}
		z = append(z, row)
	}
	return x, y, z
}

func TestTablesPassThroughTheirPointsAndNeverOvershoot(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for trial := range 300 {
		x, y, z := roughTable(r)
		s, c := NewSurface(x, y, z, trial%2 == 0), NewCurve(y, z[0])
		for range 100 {
			i, j := r.IntN(len(x)-1), r.IntN(len(y)-1)
			if got := s.At(x[i+1], y[j]); math.Abs(got-z[i+1][j]) > 1e-9 {
				t.Fatalf("trial %d: surface is %g at a point of %g", trial, got, z[i+1][j])
			}
			u, v := x[i]+r.Float64()*(x[i+1]-x[i]), y[j]+r.Float64()*(y[j+1]-y[j])
			a, b, d, e := z[i][j], z[i][j+1], z[i+1][j], z[i+1][j+1]
			if got := s.At(u, v); got < min(a, b, d, e)-1e-9 || got > max(a, b, d, e)+1e-9 {
				t.Fatalf("trial %d: surface is %g between corners %g, %g, %g, %g", trial, got, a, b, d, e)
			}
			if got := c.At(v); got < min(z[0][j], z[0][j+1])-1e-9 || got > max(z[0][j], z[0][j+1])+1e-9 {
				t.Fatalf("trial %d: curve is %g between %g and %g", trial, got, z[0][j], z[0][j+1])
			}
		}
	}
}

// Central differences across a grid line match only if the slope is continuous there.
func TestSlopesAreContinuousAndMatchFiniteDifferences(t *testing.T) {
	const h = 1e-7
	r := rand.New(rand.NewPCG(2, 2))
	for trial := range 300 {
		x, y, z := roughTable(r)
		s, c := NewSurface(x, y, z, false), NewCurve(y, z[0])
		inside := func(p []float64) float64 {
			if len(p) > 2 && r.IntN(2) == 0 {
				return p[1+r.IntN(len(p)-2)]
			}
			return (0.01 + 0.98*r.Float64()) * p[len(p)-1]
		}
		for range 30 {
			u, v := inside(x), inside(y)
			_, dx, dy := s.Slope(u, v)
			_, dc := c.Slope(v)
			for _, pair := range [][2]float64{
				{dx, (s.At(u+h, v) - s.At(u-h, v)) / (2 * h)},
				{dy, (s.At(u, v+h) - s.At(u, v-h)) / (2 * h)},
				{dc, (c.At(v+h) - c.At(v-h)) / (2 * h)},
			} {
				if math.Abs(pair[0]-pair[1]) > 2e-3 {
					t.Fatalf("trial %d: slope %g, finite difference %g", trial, pair[0], pair[1])
				}
			}
		}
	}
}

func TestSurfaceReproducesSpeedTimesTorque(t *testing.T) {
	x, y := []float64{1, 2, 3, 4}, []float64{1, 3, 5}
	z := [][]float64{{1, 3, 5}, {2, 6, 10}, {3, 9, 15}, {4, 12, 20}}
	if got := NewSurface(x, y, z, false).At(2.3, 4.1); math.Abs(got-2.3*4.1) > 1e-12 {
		t.Errorf("got %g, want %g", got, 2.3*4.1)
	}
}

func TestEdges(t *testing.T) {
	x := []float64{0, 1}
	c := NewCurve(x, []float64{2, 5})
	for at, want := range map[float64]float64{-1: 2, 9: 5, math.Inf(1): 5} {
		if got, slope := c.Slope(at); got != want || slope != 0 {
			t.Errorf("at %g: %g with slope %g, want a level %g", at, got, slope, want)
		}
	}
	if _, dx, dy := NewSurface(x, x, [][]float64{{1, 2}, {3, 5}}, true).Slope(0, 0); dx != 0 || dy != 0 {
		t.Errorf("a mirrored surface has slopes %g and %g at its origin", dx, dy)
	}
}
