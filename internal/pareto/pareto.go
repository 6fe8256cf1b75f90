// Package pareto finds the Pareto front of two figures that are both to be small.
package pareto

import (
	"cmp"
	"math"
	"slices"
)

// Front returns, by rising x, the items that no other beats on one figure without
// losing on the other. An item with a figure that is NaN is on no front.
func Front[T any](items []T, figures func(T) (x, y float64)) []T {
	type point struct {
		item T
		x, y float64
	}
	var points []point
	for _, item := range items {
		x, y := figures(item)
		if !math.IsNaN(x) && !math.IsNaN(y) {
			points = append(points, point{item, x, y})
		}
	}
	slices.SortStableFunc(points, func(a, b point) int { return cmp.Or(cmp.Compare(a.x, b.x), cmp.Compare(a.y, b.y)) })
	var front []T
	var last point
	for i, p := range points {
		if i == 0 || p.y < last.y || p.y == last.y && p.x == last.x {
			front, last = append(front, p.item), p
		}
	}
	return front
}
