package series

import (
	"math"
	"slices"
)

// shortestStep, in s, is the shortest time step that simulations commonly take.
// Jitter between samples that are closer is never differentiated.
const shortestStep = 0.1

// harmfulJitter, in m/s², is the least false acceleration that is worth a repair. A
// whole km/h in a second is over it, and moves the fuel by some per cent. The 0.1 mph
// in a second of the regulatory cycles is far below it.
const harmfulJitter = 0.15

// fewestSigns is how often a logger's fault must show before it is believed. A
// cycle drawn by hand has round numbers and a few corners, but not this many.
const fewestSigns = 10

// WithoutDropouts parts the samples into readings and dropouts: zeros that a receiver gives when it has no fix.
// Zeros are dropouts if no car could stop and be back at speed in their time, if they are reached and left by jumps,
// or if the positions move on; moved gives their speed at a sample, or 0. A cycle drawn as steps has few levels,
// and means them.
func WithoutDropouts(t, v []float64, moved func(i int) float64) (kept, dropped []int) {
	const (
		briskest     = 4.0  // m/s², from speed to rest and back, on average
		jump         = 8.0  // m/s², more than a car gains in its first second
		longest      = 120  // s
		crawl        = 3.0  // m/s
		movesOn      = 0.75 // of the speed around; a true stop between two fixes leaves at most half
		fewestLevels = 20
	)
	isLog := len(slices.Compact(slices.Sorted(slices.Values(v)))) >= fewestLevels
	for first, end := 0, 1; first < len(v); first, end = end, end+1 {
		for v[first] == 0 && end < len(v) && v[end] == 0 {
			end++
		}
		into := &kept
		if v[first] == 0 && first > 0 && end < len(v) {
			// Over less than a second, a sensor's steps would count as jumps.
			span, slower := t[end]-t[first-1], min(v[first-1], v[end])
			jumps := v[first-1] > jump*max(t[first]-t[first-1], 1) && v[end] > jump*max(t[end]-t[end-1], 1)
			tooBrisk := 2*slower > briskest*max(span, 2)
			lone := end == first+1 && span < 3 && len(v) >= fewestLevels
			belied := slower > crawl && moved((first+end)/2) > movesOn*(v[first-1]+v[end])/2
			if belied || tooBrisk && (isLog || lone) || isLog && jumps && span <= longest {
				into = &dropped
			}
		}
		for i := first; i < end; i++ {
			*into = append(*into, i)
		}
	}
	return kept, dropped
}

// HeldReadings finds the staircase of a zero-order hold in speeds v. It returns
// the samples that are fresh readings and the hold time, or nil if v shows no
// hold. step is that of [RoundingStep].
func HeldReadings(t, v []float64, step float64) (fresh []int, hold float64) {
	const (
		longestHold = 2.5 // s; a stair that lasts longer was meant
		// Rounding makes stairs too, but of one step. Nor does a stair matter
		// that is lower than this many m/s.
		lowestStair = 0.05
	)
	var holds []float64 // before each stair
	stairs, since := 0, 0
	for i := 1; i < len(v); i++ {
		if v[i] == v[i-1] {
			continue
		}
		if math.Abs(v[i]-v[i-1]) > max(1.5*step, lowestStair) {
			if stairs++; i-since > 1 {
				holds = append(holds, t[i]-t[since])
			}
		}
		since = i
	}
	// In a car that moves freely, a large change does not follow a steady speed.
	if hold = quantile(holds, 0.5); len(holds) < fewestSigns || len(holds) < stairs*9/10 || hold > longestHold {
		return nil, 0
	}
	return freshReadings(t, hold, func(i int) bool { return v[i] != v[i-1] }), hold
}

// RoundingStep returns the step to which speeds were rounded, such as a whole
// km/h, or 0 if they lie on no such grid. They may have been converted to
// another unit and rounded again since.
func RoundingStep(v []float64) float64 {
	const (
		coarsest  = 0.6  // m/s; just over a knot, the coarsest unit that loggers round to
		tolerance = 0.2  // of a step, for the second rounding
		same      = 1e-6 // m/s
	)
	levels := slices.CompactFunc(slices.Sorted(slices.Values(v)), func(a, b float64) bool { return math.Abs(a-b) < same })
	if len(levels) < fewestSigns {
		return 0
	}
	spaces := make([]float64, len(levels)-1)
	for i := range spaces {
		spaces[i] = levels[i+1] - levels[i]
	}
	// The step is first the low quartile of the spaces, and then their mean as
	// far as they fit, which the second rounding disturbs less.
	rough := quantile(slices.Clone(spaces), 0.25)
	step, steps, span, misfits := rough, 0.0, 0.0, 0
	for _, space := range spaces {
		if n := math.Round(space / step); n >= 1 && math.Abs(space/step-n) <= tolerance {
			steps, span = steps+n, span+space
			step = span / steps
		} else {
			misfits++
		}
	}
	if step > coarsest || misfits > len(spaces)/20 {
		return 0
	}
	return step
}

// RoundingShows reports whether rounding to step has left its mark on the
// acceleration: a jitter that is large enough to matter, and is there.
func RoundingShows(t, v []float64, step float64) bool {
	if step < harmfulJitter*max(MedianStep(t), shortestStep) {
		return false
	}
	// A blip is one change in speed that is above or below both its neighbours.
	// Exact ramps and corners have none.
	blips, changes := 0, 0
	for i := 3; i < len(v); i++ {
		before, change, after := v[i-2]-v[i-3], v[i-1]-v[i-2], v[i]-v[i-1]
		if change != 0 {
			changes++
		}
		if (change-before)*(change-after) > step*step/2 {
			blips++
		}
	}
	return blips >= fewestSigns && blips >= changes/20
}

// The time scale b of the spline through rounded speeds follows the drive. At an
// acceleration a, rounding adds a sawtooth of period step / |a|, so brisk driving
// needs little smoothing, and more would cut its corners and save fuel:
//
//	b⁻⁴ = steadyTimeScale⁻⁴ + (sawtoothShare · step / a)⁻⁴
//
// Both were tuned on UDDS, HWFET, US06, SC03 and NYCC, for the least error in fuel.
const (
	steadyTimeScale = 0.7  // s
	sawtoothShare   = 0.35 // leaves 1 / (1 + (2π · 0.35)⁴) = 4 % of the sawtooth
)

// roundingSpline returns the spline of that time scale, with a as the root mean
// square of the acceleration over a few seconds.
func roundingSpline(t, v []float64, step float64) trend {
	m := spline(t, v, steadyTimeScale)
	_, squares := m.smooth()
	for i, a := range squares {
		squares[i] = a * a
	}
	meanSquares, _ := spline(t, squares, 1).smooth()
	for i, square := range meanSquares {
		ratio := steadyTimeScale * math.Sqrt(max(square, 0)) / (sawtoothShare * step)
		m.noise[i] /= 1 + ratio*ratio*ratio*ratio // the variance goes as b⁴
	}
	return m
}

// Dequantise returns a smooth speed that rounds to v. It is the smoothing spline
// in which each reading weighs just enough more to keep the curve within half a
// step of it. Stops stay stops, and the top speed stays what it was. It serves for
// noise too, with a [NoiseBand] as the step.
func Dequantise(t, v []float64, step float64) []float64 {
	const passes = 12 // after these, what is left outside the step is a sliver, and is cut off
	m := roundingSpline(t, v, step)
	rest := pinStops(m, steadyTimeScale)
	top := slices.Max(v)
	peak := slices.Index(v, top)
	end := peak
	for end+1 < len(v) && v[end+1] == top {
		end++
	}
	peak = (peak + end) / 2
	m.noise[peak] *= pinned

	var speeds []float64
	for range passes {
		speeds, _ = m.smooth()
		within := true
		for i := range v {
			if off := math.Abs(speeds[i]-v[i]) / (step / 2); off > 1 {
				m.noise[i], within = m.noise[i]/(2*off*off), false
			}
		}
		if within {
			break
		}
	}
	for i := range speeds {
		if speeds[i] = max(min(speeds[i], v[i]+step/2, top), v[i]-step/2, 0); rest[i] {
			speeds[i] = 0
		}
	}
	speeds[peak] = top
	return speeds
}

// Smooth returns v smoothed about as much as by a moving average over window
// seconds: both halve a wave of angular frequency 4 / window. Stops stay stops.
func Smooth(t, v []float64, window float64) []float64 {
	m := spline(t, v, window/4)
	rest := pinStops(m, window/4)
	speeds, _ := m.smooth()
	for i := range speeds {
		if speeds[i] < 0 || rest[i] {
			speeds[i] = 0
		}
	}
	return speeds
}

// pinned scales the variance of a reading that the curve must pass through.
const pinned = 1e-6

// pinStops holds the curve to zero where the car stands, and returns where that
// is. A reading of zero within margin seconds of motion may be a rounded crawl.
func pinStops(m trend, margin float64) (rest []bool) {
	t, n := m.x, len(m.x)
	rest = make([]bool, n)
	for first := 0; first < n; first++ {
		if m.y[first] != 0 {
			continue
		}
		last := first
		for last+1 < n && m.y[last+1] == 0 {
			last++
		}
		for i := first; i <= last; i++ {
			clear := (first == 0 || t[i]-t[first-1] > margin) && (last == n-1 || t[last+1]-t[i] > margin)
			if rest[i] = clear || i == (first+last)/2 || i == 0 || i == n-1; rest[i] {
				m.noise[i] *= pinned
			}
		}
		first = last
	}
	return rest
}

// NoiseBand returns the width of the band in which a sensor's noise scatters speeds
// v, or 0 if the noise is too small to matter. step is that of [RoundingStep].
//
// Noise shows as changes that are reversed by the very next one. At more than two
// samples a second, neither driving nor rounding does that often.
func NoiseBand(t, v []float64, step float64) float64 {
	const deviations = 6 // ±3 standard deviations hold 99.7 % of the readings
	reversals, changes := 0, 0
	for i := 2; i < len(v); i++ {
		if v[i] != v[i-1] {
			changes++
		}
		if (v[i]-v[i-1])*(v[i-1]-v[i-2]) < 0 {
			reversals++
		}
	}
	dt := MedianStep(t)
	if dt >= 0.5 || reversals < max(fewestSigns, changes/10) {
		return 0
	}
	noise := noiseOf(slices.DeleteFunc(slices.Clone(v), func(speed float64) bool { return speed == 0 }), 3)
	// A reading that flickers between two steps may be a whole step off.
	if max(math.Sqrt2*noise, step) < harmfulJitter*max(dt, shortestStep) {
		return 0
	}
	return max(deviations*noise, 2*step)
}
