package chart

import (
	"iter"
	"math"
	"slices"

	"gonum.org/v1/plot/vg"
)

// pieces cuts a polyline into short ones that join up, since the time to
// rasterize a path grows with the square of its size.
func pieces(points []vg.Point) iter.Seq[[]vg.Point] {
	const segments = 64
	return func(yield func([]vg.Point) bool) {
		for first := 0; first < len(points)-1; first += segments {
			if !yield(points[first:min(first+segments+1, len(points))]) {
				return
			}
		}
	}
}

func through(points []vg.Point) vg.Path {
	path := make(vg.Path, 0, len(points))
	path.Move(points[0])
	for _, at := range points[1:] {
		path.Line(at)
	}
	return path
}

func length(points []vg.Point) vg.Length {
	sum := 0.0
	for i := 1; i < len(points); i++ {
		step := points[i].Sub(points[i-1])
		sum += math.Hypot(float64(step.X), float64(step.Y))
	}
	return vg.Length(sum)
}

// thin keeps, of the points in each column one grain wide, the first, the lowest,
// the highest and the last. The line looks the same, and no peak is lost.
func thin(points []vg.Point) []vg.Point {
	var kept []vg.Point
	for first := 0; first < len(points); {
		low, high, next := first, first, first
		for ; next < len(points) && math.Abs(float64(points[next].X-points[first].X)) < float64(grain); next++ {
			if points[next].Y < points[low].Y {
				low = next
			}
			if points[next].Y > points[high].Y {
				high = next
			}
		}
		for _, i := range [...]int{first, min(low, high), max(low, high), next - 1} {
			kept = extend(kept, points[i])
		}
		first = next
	}
	return kept
}

// extend appends at, merging it into a level stretch that it only prolongs.
func extend(line []vg.Point, at vg.Point) []vg.Point {
	n := len(line)
	if n >= 1 && line[n-1] == at {
		return line
	}
	if n >= 2 && line[n-2].Y == at.Y && line[n-1].Y == at.Y {
		line = line[:n-1]
	}
	return append(line, at)
}

// inBands returns the parts of the polylines that lie in every nth band, from band i.
func inBands(polylines [][]vg.Point, i, n int) [][]vg.Point {
	var parts [][]vg.Point
	for _, points := range polylines {
		for k := 1; k < len(points); k++ {
			a, b := points[k-1], points[k]
			for band := int(a.X / bandWidth); band <= int(b.X/bandWidth); band++ {
				if band%n != i {
					continue
				}
				from, to := a, b
				if left := vg.Length(band) * bandWidth; a.X < left {
					from = between(a, b, (left-a.X)/(b.X-a.X))
				}
				if right := vg.Length(band+1) * bandWidth; b.X > right {
					to = between(a, b, (right-a.X)/(b.X-a.X))
				}
				if last := len(parts) - 1; last >= 0 && parts[last][len(parts[last])-1] == from {
					parts[last] = append(parts[last], to)
				} else {
					parts = append(parts, []vg.Point{from, to})
				}
			}
		}
	}
	return parts
}

func between(a, b vg.Point, share vg.Length) vg.Point { return a.Add(b.Sub(a).Scale(share)) }

// distinct drops the points that fall on one already kept.
func distinct(points []vg.Point) []vg.Point {
	seen := make(map[[2]float64]bool)
	return slices.DeleteFunc(points, func(at vg.Point) bool {
		cell := [2]float64{math.Round(float64(at.X / grain / 2)), math.Round(float64(at.Y / grain / 2))}
		repeated := seen[cell]
		seen[cell] = true
		return repeated
	})
}
