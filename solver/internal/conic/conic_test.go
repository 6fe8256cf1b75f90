package conic

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/internal/hcp"
)

// perspective is: minimise e + cost × w, with y² ≤ w e, y = 1 and w ≤ most. Its
// optimum is the least of 1/w + cost × w.
func perspective(cost, most float64) *hcp.Program {
	p := new(hcp.Program)
	y, w, e := p.NewVariable(0, 2), p.NewVariable(0, 10), p.NewVariable(0, 100)
	p.Variables[1].Cost, p.Variables[2].Cost = cost, 1
	one := hcp.Expr{Const: 1}
	p.Equalities = []hcp.Expr{y.Plus(-1, one), y.Plus(1, y).Plus(-2, one)} // the second repeats the first
	p.Inequalities = []hcp.Expr{w.Plus(-most, one)}
	p.Cones = []hcp.Cone{{Weight: w, Epigraph: e, Roots: []hcp.Expr{y}}}
	return p
}

func TestBoundsMeetClosedForms(t *testing.T) {
	goal := Goal{Cutoff: math.Inf(1), Accuracy: func(float64) float64 { return 1e-7 }, Interrupted: func() bool { return false }}
	for _, c := range []struct{ cost, most, want float64 }{
		{cost: 4, most: 10, want: 4},   // w = 1/2
		{cost: 4, most: 0.25, want: 5}, // w is at its bound
		{cost: 4, most: -1, want: math.Inf(1)},
	} {
		got := Solve(perspective(c.cost, c.most), goal).Bound
		if got > c.want || got < c.want-1e-6 {
			t.Errorf("%+v: the bound is %.9g", c, got)
		}
	}
}

func TestEveryIterateGivesAValidBound(t *testing.T) {
	for allowed := range 8 {
		left := allowed
		got := Solve(perspective(4, 10), Goal{
			Cutoff: math.Inf(1), Accuracy: func(float64) float64 { return 0 },
			Interrupted: func() bool { left--; return left < 0 },
		}).Bound
		if !(got <= 4) || math.IsInf(got, 0) {
			t.Errorf("after %d iterations the bound is %g, and the optimum 4", allowed, got)
		}
	}
}
