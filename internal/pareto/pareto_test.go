package pareto

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"
)

func TestFrontAgainstItsDefinition(t *testing.T) {
	type point struct{ x, y float64 }
	random := rand.New(rand.NewPCG(1, 2))
	for range 200 {
		points := []*point{{math.NaN(), -1}}
		for range random.IntN(20) {
			points = append(points, &point{float64(random.IntN(6)), float64(random.IntN(6))})
		}
		front := Front(points, func(p *point) (x, y float64) { return p.x, p.y })
		for _, p := range points {
			beaten := slices.ContainsFunc(points, func(q *point) bool { return q.x <= p.x && q.y <= p.y && *q != *p })
			if slices.Contains(front, p) == (beaten || math.IsNaN(p.x)) {
				t.Fatalf("%v is beaten: %t, and the front has %d points", *p, beaten, len(front))
			}
		}
	}
}
