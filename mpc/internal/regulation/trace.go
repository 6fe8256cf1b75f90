package regulation

import (
	"math"
	"slices"
	"sort"

	"github.com/hevsim/hevsim/drivecycles"
)

// A Tolerance says how closely a speed trace must be followed. The speed stays
// within band of the highest and the lowest reference within a second either side.
type Tolerance struct {
	Name string

	// LagAtFullPower is whether a car may be too slow while it gives all that it has.
	LagAtFullPower bool

	band      float64 // m/s
	brief     float64 // s: an excursion shorter than this is no miss,
	mostBrief int     // unless a test has more of them than this
}

const (
	window   = 1    // s
	rounding = 1e-6 // s
	mph      = 0.44704
)

var (
	// epa is 40 CFR 1066.425(b)(4)(i): 2 mph, with excursions of up to 2.0 s.
	epa = Tolerance{Name: "EPA", LagAtFullPower: true, band: 2 * mph, brief: 2 + rounding, mostBrief: math.MaxInt}

	// wltp is UN GTR 15, Annex 6: 2 km/h, with up to ten excursions of at most 1 s.
	wltp = Tolerance{Name: "WLTP", band: 2 / 3.6, brief: 1 + rounding, mostBrief: 10}

	// plain is for any other driving: EPA's band, and no allowance.
	plain = Tolerance{Name: "2 mph", band: 2 * mph}
)

// toleranceAt returns the tolerance at a time, and the index of the part of the
// cycle that it belongs to, or -1.
func toleranceAt(c *drivecycles.Cycle, t float64) (*Tolerance, int) {
	i := sort.Search(len(c.Parts), func(i int) bool { return c.Parts[i].End >= t })
	if i == len(c.Parts) || c.Parts[i].Start > t {
		return &plain, -1
	}
	switch c.Parts[i].Builtin {
	case "udds", "ftp75", "hwfet", "us06", "sc03", "nycc", "la92":
		return &epa, i
	case "wltc3b":
		return &wltp, i
	}
	return &plain, i
}

// Trace is a drive over a cycle that has a sample every Ts.
type Trace struct {
	Cycle   *drivecycles.Cycle
	Ts      float64
	Speed   func(k int) float64 // m/s, at sample k
	Limited func(k int) bool    // whether a limit of the car bound in the step that ends there
}

// An Excursion is an unbroken run of samples outside the band.
type Excursion struct {
	First, Last int
	*Tolerance
	part int
}

// Misses returns the excursions, less the brief ones that their regulation allows.
// Each sample outside the band counts for one time step.
func (t Trace) Misses() []Excursion {
	var all []Excursion
	for k := 1; k < len(t.Cycle.Time); k++ {
		tolerance, part := toleranceAt(t.Cycle, t.Cycle.Time[k])
		switch n := len(all); {
		case !t.missed(k, tolerance.band):
		case n > 0 && all[n-1].Last == k-1:
			all[n-1].Last = k
		default:
			all = append(all, Excursion{k, k, tolerance, part})
		}
	}
	isBrief := func(e Excursion) bool { return float64(e.Last-e.First+1)*t.Ts < e.brief }
	brief := map[int]int{} // in each part
	for _, e := range all {
		if isBrief(e) {
			brief[e.part]++
		}
	}
	return slices.DeleteFunc(all, func(e Excursion) bool { return isBrief(e) && brief[e.part] <= e.mostBrief })
}

// missed reports whether sample k counts as outside. The band has a hole: around a
// peak or a dip shorter than its window, it allows any speed. So a reference that a
// limit kept the car from, for all of that window, counts as well.
func (t Trace) missed(k int, band float64) bool {
	if t.outside(k, band) {
		return true
	}
	reach := int(window / t.Ts)
	last := min(k+reach, len(t.Cycle.Time)-1)
	if !t.Limited(k) || t.outside(last, band) {
		return false // In the second case the band does catch it, a moment later.
	}
	lowest, highest := math.Inf(1), math.Inf(-1)
	for i := max(k-reach, 0); i <= last; i++ {
		lowest, highest = min(lowest, t.Speed(i)), max(highest, t.Speed(i))
	}
	return t.Cycle.Speed[k] < lowest-band || t.Cycle.Speed[k] > highest+band
}

func (t Trace) outside(k int, band float64) bool {
	c, speed := t.Cycle, t.Speed(k)
	if math.Abs(speed-c.Speed[k]) <= band {
		return false
	}
	before, _ := c.At(c.Time[k] - window)
	after, _ := c.At(c.Time[k] + window)
	reach := int(window / t.Ts)
	near := c.Speed[max(k-reach, 0):min(k+reach+1, len(c.Speed))]
	return speed < min(before, after, slices.Min(near))-band || speed > max(before, after, slices.Max(near))+band
}
