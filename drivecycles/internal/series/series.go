// Package series estimates what a car did from what its logger recorded: speed
// from rounded or held readings and from positions, and the road's profile from
// noisy elevations. It works on plain numbers in SI units, and knows no file.
package series

import (
	"math"
	"slices"
	"sort"
)

// Interpolate returns y at x = at, for x that never falls. It is exact at the
// samples and constant beyond them.
func Interpolate(x, y []float64, at float64) float64 {
	i := sort.SearchFloat64s(x, at)
	switch {
	case i == len(x):
		return y[i-1]
	case i == 0 || x[i] == at:
		return y[i]
	}
	return y[i-1] + (y[i]-y[i-1])*(at-x[i-1])/(x[i]-x[i-1])
}

// Resample returns y at each of the points at.
func Resample(x, y, at []float64) []float64 {
	values := make([]float64, len(at))
	for i := range at {
		values[i] = Interpolate(x, y, at[i])
	}
	return values
}

// Integrate returns the integral of y up to each x, by the trapezoidal rule.
func Integrate(x, y []float64) []float64 {
	sums := make([]float64, len(x))
	for i := 1; i < len(x); i++ {
		sums[i] = sums[i-1] + (y[i-1]+y[i])/2*(x[i]-x[i-1])
	}
	return sums
}

// Pick returns the values at the indices.
func Pick[T any](values []T, indices []int) []T {
	picked := make([]T, len(indices))
	for k, i := range indices {
		picked[k] = values[i]
	}
	return picked
}

// MedianStep returns the median of the steps by which times rise, or 0.
func MedianStep(times []float64) float64 {
	const enough = 10_000 // steps to judge by
	var steps []float64
	for i := 1; i < len(times); i += 1 + len(times)/enough {
		if step := times[i] - times[i-1]; step > 0 {
			steps = append(steps, step)
		}
	}
	return quantile(steps, 0.5)
}

// quantile returns the value that the given share of values lie below, or 0 if
// there are none. It sorts them.
func quantile(values []float64, share float64) float64 {
	if len(values) == 0 {
		return 0
	}
	slices.Sort(values)
	return values[int(share*float64(len(values)-1))]
}

// medianAround returns the median of y within reach samples of y[i]. The window
// shrinks at the ends to stay centred, so that a steady slope is its own median.
func medianAround(y []float64, i, reach int) float64 {
	reach = min(reach, i, len(y)-1-i)
	var window [2*spikeReach + 1]float64
	return quantile(append(window[:0], y[i-reach:i+reach+1]...), 0.5)
}

// noiseOf estimates the standard deviation of white noise on a smooth signal,
// from the median size of its differences of some order. Such a difference has
// C(2·order, order) times the variance of the noise, and 0.6745 is the median
// size of a standard normal variable.
func noiseOf(y []float64, order int) float64 {
	if len(y) <= order {
		return 0
	}
	d, variance := slices.Clone(y), 1.0
	for k := 1; k <= order; k++ {
		for i := range len(d) - 1 {
			d[i] = d[i+1] - d[i]
		}
		d, variance = d[:len(d)-1], variance*float64(4*k-2)/float64(k)
	}
	for i := range d {
		d[i] = math.Abs(d[i])
	}
	return quantile(d, 0.5) / 0.6745 / math.Sqrt(variance)
}

// A logger that writes rows faster than a sensor answers repeats the last
// reading: a zero-order hold. The two functions below undo that.

// holdTime returns the time for which readings are held at least: the shortest
// between two changes, but for a tenth that are put down to jitter. It is 0 if
// there are too few changes to tell.
func holdTime(t []float64, changes func(i int) bool) float64 {
	const fewest = 5
	var holds []float64
	last := -1
	for i := 1; i < len(t); i++ {
		if changes(i) {
			if last >= 0 {
				holds = append(holds, t[i]-t[last])
			}
			last = i
		}
	}
	if len(holds) < fewest {
		return 0
	}
	return quantile(holds, 0.1)
}

// freshReadings returns the samples that are readings of their own. Those are
// the first and the last, each that changes, and one for every hold time
// between two changes, since the sensor then read the same again.
func freshReadings(t []float64, hold float64, changes func(i int) bool) []int {
	const jitter = 0.9 // of a hold time
	fresh := []int{0}
	repeated := false // the latest of fresh is no change
	for i := 1; i < len(t); i++ {
		since := t[i] - t[fresh[len(fresh)-1]]
		changed := changes(i)
		switch {
		case changed && repeated && since < hold/2: // that repeat was this reading, coming late
			fresh[len(fresh)-1] = i
		case changed || since >= jitter*hold || i == len(t)-1:
			fresh = append(fresh, i)
		default:
			continue
		}
		repeated = !changed
	}
	return fresh
}
