package calibrate

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"
)

const (
	// resolution, in per cent, is twice the 0.5 % to which a dynamometer repeats a test at
	// best. If a key's whole range moves the tests by less, any value in it fits them
	// as well as its middle does.
	resolution = 1
	// partner is the least share that a key must have, beside the largest, in the
	// effects that cancel, to be named as one of those that cannot be told apart.
	partner = 0.2
)

// unidentified returns the keys, by their column, that the tests do not fix. slopes holds
// the change of each test's error over the whole range of each key.
//
// An idle key hardly moves any test. Confounded keys do, but some combination of them
// does not: it is a right singular vector of slopes whose singular value is small.
func unidentified(slopes *mat.Dense) (idle, confounded []int) {
	tests, keys := slopes.Dims()
	var active []int
	for j := range keys {
		if mat.Norm(slopes.ColView(j), 2) < resolution {
			idle = append(idle, j)
		} else {
			active = append(active, j)
		}
	}
	if len(active) < 2 {
		return idle, nil
	}

	// Rows of zeros give a singular value for each key, even with fewer tests than keys.
	effects := mat.NewDense(max(tests, len(active)), len(active), nil)
	for k, j := range active {
		for i := range tests {
			effects.Set(i, k, slopes.At(i, j))
		}
	}
	var svd mat.SVD
	if !svd.Factorize(effects, mat.SVDThinV) {
		return idle, nil
	}
	var combinations mat.Dense
	svd.VTo(&combinations)
	for c, singularValue := range svd.Values(nil) {
		if singularValue >= resolution {
			continue
		}
		shares := make([]float64, len(active))
		for k := range active {
			shares[k] = math.Abs(combinations.At(k, c)) * mat.Norm(effects.ColView(k), 2)
		}
		// A combination has at least two keys, however small the second's share.
		sorted := slices.Sorted(slices.Values(shares))
		least := min(partner*sorted[len(sorted)-1], sorted[len(sorted)-2])
		for k, share := range shares {
			if share >= least {
				confounded = append(confounded, active[k])
			}
		}
	}
	slices.Sort(confounded)
	return idle, slices.Compact(confounded)
}
