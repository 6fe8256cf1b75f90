// Package mapfit turns measured points into the full table that the plant needs.
//
// The table is a physical model times a smooth correction:
//
//	value(ω, T) = model(ω, T) · exp(r(ω, T))
//
// The model is a Willans line for an engine, and a sum of losses for a machine. The
// correction r takes the table through the points, or between them where they scatter.
// Away from the points r levels off, so that gaps are filled in the model's shape.
package mapfit

import (
	"cmp"
	"math"
	"slices"
)

// A Point is a fuel rate or a loss, which is positive, at a speed and a torque.
type Point struct{ Speed, Torque, Value float64 }

// A Fit is a table made from points.
type Fit struct {
	Table    [][]float64 // [speed][torque]
	Outliers []int       // the points that were left out, by their index

	// Scatter is the root mean square of the points' relative distance from the table.
	// Smoothed tells whether that is noise which was taken out on purpose.
	Scatter  float64
	Smoothed bool
}

// New fits a table with the given axes, which must cover the points. With exact set,
// the table follows all the points as closely as its axes allow.
func New(points []Point, speeds, torques []float64, physics *Physics, exact bool) *Fit {
	// The points are sorted, so that their order in the file does not matter.
	samples := make([]sample, len(points))
	mesh := newMesh(speeds, torques)
	for i, p := range points {
		samples[i] = mesh.sample(p, i)
	}
	slices.SortFunc(samples, func(a, b sample) int {
		return cmp.Or(cmp.Compare(a.Speed, b.Speed), cmp.Compare(a.Torque, b.Torque), cmp.Compare(a.Value, b.Value))
	})

	var (
		fit        Fit
		suspects   []sample
		model      *model
		correction []float64
	)
	if !exact {
		samples, suspects = findOutliers(samples, mesh, physics)
	}
	// A suspect is cleared if the table through the other points passes near it. The stiff surface
	// that accused it cannot follow a real map's sharp bends.
	for cleared := true; cleared; {
		model = physics.fit(samples)
		model.setResiduals(samples)
		model.setResiduals(suspects)
		stiffness := leastStiffness
		if !exact {
			best, noise := mesh.crossValidate(samples)
			fit.Smoothed = noise > physics.quiet && best > leastStiffness
			if fit.Smoothed {
				stiffness = best
			}
		}
		correction = mesh.solve(samples, stiffness)
		var far []sample
		for _, s := range suspects {
			if math.Abs(s.miss(correction)) <= physics.rough {
				samples = append(samples, s)
			} else {
				far = append(far, s)
			}
		}
		cleared, suspects = len(far) < len(suspects), far
	}
	for _, s := range suspects {
		fit.Outliers = append(fit.Outliers, s.index)
	}
	slices.Sort(fit.Outliers)
	fit.Scatter = scatter(samples, correction)

	// No filled cell may be more efficient than the best point, or controllers would seek it out.
	leastPerWatt := math.Inf(1)
	for _, s := range samples {
		leastPerWatt = min(leastPerWatt, s.Value/(s.Speed*s.Torque))
	}
	fit.Table = make([][]float64, len(speeds))
	for i, speed := range speeds {
		for j, torque := range torques {
			value := model.at(speed, torque) * math.Exp(correction[mesh.node(i, j)])
			fit.Table[i] = append(fit.Table[i], max(value, leastPerWatt*speed*torque))
		}
	}
	return &fit
}

func scatter(samples []sample, correction []float64) float64 {
	sum := 0.0
	for _, s := range samples {
		sum += square(s.miss(correction))
	}
	return math.Sqrt(sum / float64(len(samples)))
}

// findOutliers suspects slips of the pen and failed measurements. It fits the model and a
// stiff correction by iteratively reweighted least squares with Cauchy weights,
// 1 / (1 + (miss/scale)²), under which a wild point has almost no pull.
func findOutliers(samples []sample, mesh *mesh, physics *Physics) (kept, outliers []sample) {
	const (
		rounds = 6
		stiff  = 1e-4 // bends over a third of an axis: too stiff to reach one wild point
		// An outlier misses by this many times the median miss, which is 5 standard
		// deviations of normal noise, and by more than physics.rough.
		medianMisses = 7.5
	)
	misses := make([]float64, len(samples))
	var correction []float64
	for round := range 2 * rounds {
		physics.fit(samples).setResiduals(samples)
		if round >= rounds { // First the model alone, which no point can bend.
			correction = mesh.solve(samples, stiff)
		}
		for i := range samples {
			misses[i] = math.Abs(samples[i].miss(correction))
			samples[i].weight = 1 / (1 + square(2*misses[i]/physics.rough))
		}
	}
	limit := max(physics.rough, medianMisses*slices.Sorted(slices.Values(misses))[len(misses)/2])
	for i, s := range samples {
		s.weight = 1
		if misses[i] > limit {
			outliers = append(outliers, s)
		} else {
			kept = append(kept, s)
		}
	}
	return kept, outliers
}

func square(x float64) float64 { return x * x }
