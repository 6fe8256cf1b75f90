package series

import (
	"math"
	"slices"
)

// SteepestRoad is the grade beyond which a change in elevation is a receiver's
// fault, not a hill.
const SteepestRoad = 0.3

// A Profile is a road's height along its length.
type Profile struct {
	Distance, Height []float64 // m
	Dropped          []int     // the readings at which an impossible jump was dropped
	Largest          float64   // m: the largest of those jumps
	Hold             float64   // s for which readings were held, if that mattered; else 0
	Noise            float64   // m over 100 m of road, if it was smoothed away; else 0
}

// spikeReach is how many readings in a row may be false and still count as a spike.
const spikeReach = 5

// Road returns the profile that lies behind elevations h, read at times t and
// distances s. Clean readings come back as they are.
func Road(t, s, h []float64, smooth bool) Profile {
	const (
		longestHold = 30.0 // s
		longStair   = 25.0 // m; shorter stairs vanish in the 100 m over which a grade is taken
	)
	changes := func(i int) bool { return h[i] != h[i-1] }
	hold := min(holdTime(t, changes), longestHold)
	fresh := freshReadings(t, hold, changes)
	f := fixes{index: fresh, t: Pick(t, fresh), s: Pick(s, fresh), h: Pick(h, fresh), hold: hold}
	// Six standard deviations of a difference; at least what a receiver gains by
	// seeing one more satellite, and at most what it may be off with a fair fix.
	f.tolerance = max(3, min(6*math.Sqrt2*noiseOf(f.h, 2), 30))

	p := Profile{Distance: s, Height: h}
	f.dropSpikes(&p)
	f.dropJumps(&p)
	slices.Sort(p.Dropped)
	if smooth && 2*len(fresh) < len(t) && hold*(s[len(s)-1]-s[0]) > longStair*(t[len(t)-1]-t[0]) {
		p.Hold = hold
	}
	if p.Dropped != nil || p.Hold > 0 {
		p.Distance, p.Height = f.s, f.h
	}
	if smooth {
		f.thinned().smoothInto(&p)
	}
	return p
}

// fixes are the fresh readings of elevation.
type fixes struct {
	index           []int // among all readings
	t, s, h         []float64
	jumped          []bool // a jump before the fix was dropped, so its height is only continued
	hold, tolerance float64
}

// possible returns the most that the height can change on the way to fix i. A
// held reading may be as old as the hold time.
func (f *fixes) possible(i int) float64 {
	way, time := f.s[i]-f.s[i-1], f.t[i]-f.t[i-1]
	if time > 0 && time < f.hold {
		way *= f.hold / time
	}
	return f.tolerance + SteepestRoad*way
}

func (p *Profile) drop(reading int, jump float64) {
	p.Dropped, p.Largest = append(p.Dropped, reading), max(p.Largest, math.Abs(jump))
}

// dropSpikes leaves out the fixes that are too far from the median around them:
// a Hampel filter, whose threshold allows for the road.
func (f *fixes) dropSpikes(p *Profile) {
	var kept []int
	for i, h := range f.h {
		if off := h - medianAround(f.h, i, spikeReach); off != 0 && math.Abs(off) > max(f.possible(i), f.possible(i+1)) {
			p.drop(f.index[i], off)
		} else {
			kept = append(kept, i)
		}
	}
	f.index, f.t, f.s, f.h = Pick(f.index, kept), Pick(f.t, kept), Pick(f.s, kept), Pick(f.h, kept)
}

// dropJumps takes out the steps that remain, such as the one from a bad first
// fix, by moving all later heights. Only differences in height matter to a car.
func (f *fixes) dropJumps(p *Profile) {
	f.jumped = make([]bool, len(f.h))
	raw := slices.Clone(f.h)
	slope := 0.0 // of the last sound step, which goes on under a jump
	for i := 1; i < len(raw); i++ {
		rise, way := raw[i]-raw[i-1], f.s[i]-f.s[i-1]
		if f.jumped[i] = math.Abs(rise) > f.possible(i); f.jumped[i] {
			p.drop(f.index[i], rise)
			rise = slope * way
		} else if way > 0 {
			slope = max(-SteepestRoad, min(rise/way, SteepestRoad))
		}
		f.h[i] = f.h[i-1] + rise
	}
}

// thinned returns the means of the fixes over stretches of at least a second and
// 5 m. That bounds the work, and makes one fix of a stop.
func (f *fixes) thinned() *fixes {
	out := new(fixes)
	for first, end := 0, 1; end <= len(f.h); end++ {
		if end < len(f.h) && !f.jumped[end] && (f.t[end]-f.t[first] < 0.99 || f.s[end]-f.s[first] < 5) {
			continue
		}
		s, last := Mean(f.s[first:end]), len(out.s)-1
		if last >= 0 && s-out.s[last] < 0.1 { // parted from the last by a jump at rest
			out.t, out.s, out.h, out.jumped = out.t[:last], out.s[:last], out.h[:last], out.jumped[:last]
		}
		out.t, out.s, out.h = append(out.t, Mean(f.t[first:end])), append(out.s, s), append(out.h, Mean(f.h[first:end]))
		out.jumped, first = append(out.jumped, f.jumped[first]), end
	}
	return out
}

// smoothInto sets the profile to the integral of the smoothed slope, if the
// fixes are noisy. A receiver's error is taken as white noise plus a drift in
// time, and the road's slope as a random walk in distance. The three variances
// are fitted by maximum likelihood, so a level road is smoothed much and a
// mountain road little.
func (f *fixes) smoothInto(p *Profile) {
	const (
		fewest = 20 // fixes to fit to
		// 0.3 m in 100 m is a false grade of 0.3 %, which costs well under 1 % of
		// fuel. Among hills, up to 1 m is as harmless, if it is small beside them.
		negligible, negligibleInHills = 0.3, 1.0 // m
		small                         = 0.25     // of the mean rise or fall
	)
	if len(f.h) < fewest {
		return
	}
	hilly := f.fit(1)
	last := len(f.h) - 1
	secondsFor100m := 100 * MedianStep(f.t) / MedianStep(f.s)
	sd := math.Sqrt(2*hilly.noise + secondsFor100m*hilly.driftPerSecond)
	_, slope := hilly.model.smooth()
	hills := 0.0 // m in 100 m
	for _, sine := range slope {
		hills += 100 * math.Abs(sine) / float64(len(slope))
	}
	if sd > max(negligible, min(small*hills, negligibleInHills)) {
		// A level road is the simpler model, and is kept unless hills explain the
		// fixes better by Akaike's criterion.
		const perParameter = 2
		if f.fit(0).misfit < hilly.misfit+perParameter {
			clear(slope)
		}
		// The slope goes on to the ends of the road, which the means fall short of.
		p.Distance = slices.Concat(p.Distance[:1], f.s, p.Distance[len(p.Distance)-1:])
		p.Height, p.Noise = Integrate(p.Distance, slices.Concat(slope[:1], slope, slope[last:])), sd
	}
}

// A roadFit is the model under which the fixes are likeliest.
type roadFit struct {
	model                 trend
	misfit                float64
	noise, driftPerSecond float64 // variances, in m²
}

// fit finds the receiver's two variances, for a road with hills (bend 1) or a
// level one (bend 0).
func (f *fixes) fit(bend float64) roadFit {
	m := trend{x: f.s, y: f.h, noise: make([]float64, len(f.h)), drift: make([]float64, len(f.h)), bend: bend}
	// The arguments are the common logarithms of the variances, up to one scale.
	try := func(logNoise, logDrift float64) roadFit {
		noise, drift := math.Pow(10, logNoise), math.Pow(10, logDrift)
		f.setVariances(m, noise, drift)
		misfit, scale := m.misfit()
		return roadFit{m, misfit, scale * noise, scale * drift}
	}
	return try(minimise(func(logNoise, logDrift float64) float64 { return try(logNoise, logDrift).misfit }))
}

func (f *fixes) setVariances(m trend, noise, driftPerSecond float64) {
	const (
		memory = 60.0 // s; a receiver's error stops growing after about so long
		free   = 1e4  // times the noise: across a dropped jump, the level starts anew
	)
	for i := range m.noise {
		m.noise[i], m.drift[i] = noise, driftPerSecond*min(f.t[i]-f.t[max(i-1, 0)], memory)
		if f.jumped[i] {
			m.drift[i] += free * (noise + driftPerSecond)
		}
	}
}

// minimise returns where f is least, for both arguments from 0 to 14: the best
// point of a coarse grid, since f may have a valley along each edge, improved by
// a compass search. At 0 the spline follows every fix, and at 14 it is straight
// for kilometres.
func minimise(f func(a, b float64) float64) (a, b float64) {
	const highest, coarse, fine = 14.0, 3.5, 0.2
	least := math.Inf(1)
	try := func(x, y float64) bool {
		if min(x, y) < 0 || max(x, y) > highest {
			return false
		}
		value := f(x, y)
		if !(value < least) {
			return false
		}
		a, b, least = x, y, value
		return true
	}
	for x := 0.0; x <= highest; x += coarse {
		for y := 0.0; y <= highest; y += coarse {
			try(x, y)
		}
	}
	// Less bend raises both arguments at once, so the search has that direction too.
	for step := coarse / 2; step >= fine; {
		if !try(a+step, b) && !try(a-step, b) && !try(a, b+step) && !try(a, b-step) && !try(a+step, b+step) && !try(a-step, b-step) {
			step /= 2
		}
	}
	return a, b
}

// Mean is exact for equal values, and never leaves their range.
func Mean(values []float64) float64 {
	m := 0.0
	for i, x := range values {
		m += (x - m) / float64(i+1)
	}
	return m
}
