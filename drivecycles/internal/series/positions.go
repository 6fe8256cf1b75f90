package series

import (
	"math"
	"slices"
)

// A Track is the speed that lies behind a series of positions.
type Track struct {
	Speed   []float64 // m/s at each time
	Dropped []int     // the positions that were reached by an impossible jump
	Noise   float64   // m: the scatter of the positions, which was smoothed away
}

// FromPositions returns the speed at times t, which never fall and are not all
// equal, from latitudes and longitudes in degrees.
//
// The length of a noisy path is too great, and even grows at rest. So each move
// counts only by its part along the smoothed direction of travel, in which the
// noise cancels, and those parts are then smoothed in turn.
func FromPositions(t, latitude, longitude []float64, smooth bool) Track {
	const longestHold = 2.5 // s
	changes := func(i int) bool { return latitude[i] != latitude[i-1] || longitude[i] != longitude[i-1] }
	fresh := freshReadings(t, min(holdTime(t, changes), longestHold), changes)
	fresh = slices.CompactFunc(fresh, func(i, j int) bool { return t[i] == t[j] })
	n := len(fresh) - 1
	m := moves{t: make([]float64, n), east: make([]float64, n), north: make([]float64, n)}
	for k := range n {
		i, j := fresh[k], fresh[k+1]
		east, north := offset(latitude[i], longitude[i], latitude[j], longitude[j])
		m.t[k], m.east[k], m.north[k] = (t[i]+t[j])/2, east/(t[j]-t[i]), north/(t[j]-t[i])
	}
	var track Track
	times := Pick(t, fresh)
	for _, k := range m.dropJumps(times) {
		track.Dropped = append(track.Dropped, fresh[k+1])
	}
	speeds := m.speeds()
	if smooth {
		speeds, track.Noise = m.smoothed(MedianStep(times))
	}
	// The speed at a fix is the distance between its neighbours over their time,
	// so that the trapezoidal rule gives back the whole distance.
	atFixes := make([]float64, n+1)
	for k := range atFixes {
		before, after := times[k]-times[max(k-1, 0)], times[min(k+1, n)]-times[k]
		atFixes[k] = (before*speeds[max(k-1, 0)] + after*speeds[min(k, n-1)]) / (before + after)
	}
	track.Speed = Resample(times, sharpen(times, atFixes), t)
	return track
}

// sharpen takes the leading error out of speeds that are central differences of
// distance. Over steps h₁ and h₂, such a speed is too high by h₁·h₂·v″ / 6, which
// flattens every peak and so saves fuel.
func sharpen(t, v []float64) []float64 {
	const longestStep = 2.5 // s; over more, the neighbours say little of v″
	sharp := slices.Clone(v)
	for k := 1; k+1 < len(v); k++ {
		if h1, h2 := t[k]-t[k-1], t[k+1]-t[k]; max(h1, h2) <= longestStep {
			curvature := 2 * ((v[k+1]-v[k])/h2 - (v[k]-v[k-1])/h1) / (h1 + h2)
			sharp[k] = max(v[k]-h1*h2*curvature/6, 0)
		}
	}
	return sharp
}

// offset returns how far one point is east and north of another nearby, in m, by
// the two radii of curvature of the WGS 84 ellipsoid.
func offset(lat1, lon1, lat2, lon2 float64) (east, north float64) {
	const radius, eccentricity2, degree = 6378137, 6.69437999014e-3, math.Pi / 180
	sin, cos := math.Sincos((lat1 + lat2) / 2 * degree)
	w := 1 - eccentricity2*sin*sin
	normal := radius / math.Sqrt(w)
	return normal * cos * math.Remainder(lon2-lon1, 360) * degree, normal * (1 - eccentricity2) / w * (lat2 - lat1) * degree
}

// moves are the mean velocities from each fix to the next, at the times halfway.
type moves struct{ t, east, north []float64 }

func (m moves) speeds() []float64 {
	speeds := make([]float64, len(m.t))
	for k := range speeds {
		speeds[k] = math.Hypot(m.east[k], m.north[k])
	}
	return speeds
}

// dropJumps gives each move that is far faster than those around it the velocity
// between its sound neighbours, and returns which those were.
func (m moves) dropJumps(times []float64) (dropped []int) {
	const (
		scatter      = 15.0 // m that two fair fixes may be off each other
		acceleration = 5.0  // m/s², kept up for a whole move
	)
	speeds := m.speeds()
	var sound []int
	for k, speed := range speeds {
		// The first and the last fix are the likeliest to be false, so their moves
		// take the window of one further in.
		reach := min(spikeReach, (len(speeds)-1)/2)
		usual := medianAround(speeds, max(reach, min(k, len(speeds)-1-reach)), reach)
		if dt := times[k+1] - times[k]; speed-usual > scatter/dt+acceleration*min(dt, 10) {
			dropped = append(dropped, k)
		} else {
			sound = append(sound, k)
		}
	}
	t, east, north := Pick(m.t, sound), Pick(m.east, sound), Pick(m.north, sound)
	for _, k := range dropped {
		m.east[k], m.north[k] = Interpolate(t, east, m.t[k]), Interpolate(t, north, m.t[k])
	}
	return dropped
}

// smoothed returns the speeds without the noise of the positions, and that noise.
func (m moves) smoothed(step float64) (speeds []float64, noise float64) {
	const (
		// The time scale is that of the Wiener filter for white noise on a position
		// whose jerk is white noise of this density: b⁶ = noise² · step / jerk.
		jerk = 0.3 // m²/s⁵
		// Fixes that are far apart differ by bends in the road, which must not be
		// taken for more noise than receivers have.
		most  = 5.0  // m
		least = 0.05 // m, which the jerk of clean driving can pass for
	)
	if len(m.t) < fewestSigns {
		return m.speeds(), 0
	}
	// A second difference of the velocity is a third difference of the position,
	// which has 20 times the variance of its noise, not 6.
	noise = min(step*math.Hypot(noiseOf(m.east, 2), noiseOf(m.north, 2))*math.Sqrt(6.0/20/2), most)
	if noise < least*min(step, 1) {
		return m.speeds(), 0
	}
	b := math.Pow(noise*noise*step/jerk, 1.0/6)
	east, _ := spline(m.t, m.east, b).smooth()
	north, _ := spline(m.t, m.north, b).smooth()
	// Below three standard deviations of the smoothed velocity, the car stands.
	crawl := min(noise*math.Sqrt(step/(b*b*b)), 1)
	along := make([]float64, len(m.t))
	for k := range along {
		if speed := math.Hypot(east[k], north[k]); speed > crawl {
			along[k] = (m.east[k]*east[k] + m.north[k]*north[k]) / speed
		}
	}
	return Smooth(m.t, along, 4*b), noise
}
