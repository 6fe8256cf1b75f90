package cuts

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/internal/hcp"
)

func centred(s *hcp.Period, square *hcp.Square, centre []float64) *hcp.Centred {
	var c hcp.Centred
	c.Cost.Coef = make([]float64, s.N())
	separator{}.Centre(s, square, s.Modes, centre, &c)
	return &c
}

func costOf(c *hcp.Centred, v []float64) float64 {
	excess := 0.0
	for i := range c.Excesses {
		excess = max(excess, c.Excesses[i].At(v))
	}
	cost := c.Cost.At(v) + excess
	for i := range c.Roots {
		cost += math.Pow(c.Roots[i].At(v), 2)
	}
	return cost
}

// As it is convex, it then removes no feasible point.
func TestACentredSquareIsExactInEachMode(t *testing.T) {
	r := rand.New(rand.NewPCG(3, 4))
	shared := 0
	for trial := range 5000 {
		s := randomPeriod(r)
		square := &s.Squares[r.IntN(2)]
		c := centred(s, square, mixed(r, s))
		for k, box := range s.Boxes {
			v := pointIn(r, box)
			if got, want := costOf(c, v), math.Pow(square.At(v), 2); math.Abs(got-want) > 1e-9 {
				t.Fatalf("trial %d: in mode %d it costs %g, not %g", trial, k, got, want)
			}
		}
		if len(c.Excesses) > 1 {
			shared++
		}
	}
	if shared < 100 {
		t.Errorf("only %d squares had a variable that three modes share", shared)
	}
}

// With 2z ≤ y ≤ 4z, the convex envelope of y² is y²/z. The centred square touches it where y/z is 3.
func TestACentredSquareTouchesThePerspective(t *testing.T) {
	var m hcp.Model
	m.Reset(1)
	m.SetState(0, nil, nil)
	m.SetState(1, nil, nil)
	s := m.Shape(0, 1, 1, 0)
	s.Boxes[1].Lo[0], s.Boxes[1].Hi[0] = 2, 4
	s.AddSquare().Coef[0] = 1

	c := centred(s, &s.Squares[0], []float64{3, 0})
	for _, z := range []float64{0.1, 0.5, 0.9} {
		if got, want := costOf(c, []float64{3 * z, z}), 9*z; math.Abs(got-want) > 1e-12 {
			t.Errorf("at z = %g it costs %g, want %g", z, got, want)
		}
	}
}
