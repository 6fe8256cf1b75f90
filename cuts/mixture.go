package cuts

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// A mixture is a point v of a period's relaxation, seen as a weighted sum of one point in each mode.
type mixture struct {
	period *hcp.Period
	v      []float64
	modes  hcp.ModeSet // those that have weight
	weight [hcp.MaxModes]float64
}

func (m *mixture) set(s *hcp.Period, v []float64) {
	m.period, m.v = s, v
	for modes := s.Modes; modes != 0; modes = modes.Rest() {
		k := modes.First()
		m.weight[k] = s.Weight(v, k)
		if m.weight[k] > tol.Integral {
			m.modes |= hcp.Only(k)
		}
	}
}

// heaviest returns up to so many of the modes that have weight, the heaviest first.
func (m *mixture) heaviest(count int) (modes hcp.ModeSet) {
	if m.modes.Len() <= count {
		return m.modes
	}
	for range count {
		mode, _ := m.period.Heaviest(m.v, m.modes&^modes)
		modes |= hcp.Only(mode)
	}
	return modes
}

// part bounds σ, the part of f(v) that comes from a group of the modes, and returns the group's weight.
// Each term is bounded by the group's own boxes, and as what the boxes of the other modes leave over.
func (m *mixture) part(f *hcp.Form, group hcp.ModeSet) (least, most, weight float64) {
	s := m.period
	for modes := group; modes != 0; modes = modes.Rest() {
		k := modes.First()
		least, weight = least+m.weight[k]*s.Constant(f, k), weight+m.weight[k]
	}
	most = least
	for j, c := range f.Coef[:s.NX+s.NY] {
		if c == 0 {
			continue
		}
		lo, hi := m.span(j, group)
		othersLo, othersHi := m.span(j, m.modes&^group)
		lo, hi = c*vec.Max(lo, m.v[j]-othersHi), c*vec.Min(hi, m.v[j]-othersLo)
		if c < 0 {
			lo, hi = hi, lo
		}
		least, most = least+lo, most+hi
	}
	return least, most, weight
}

// span returns the weighted sums of the bounds on v[j] in some modes.
func (m *mixture) span(j int, modes hcp.ModeSet) (lo, hi float64) {
	for ; modes != 0; modes = modes.Rest() {
		box, weight := &m.period.Boxes[modes.First()], m.weight[modes.First()]
		lo, hi = lo+weight*box.Lo[j], hi+weight*box.Hi[j]
	}
	return lo, hi
}

// spread sets the levels of the modes that have weight to the values of a form in them that
// average to its value at v, and differ least. It returns the mean of their squares.
// This is water-filling: each level is one common level, clipped to what its mode allows.
func (m *mixture) spread(p *product) (meanSquare float64) {
	var lo, hi [hcp.MaxModes]float64
	for modes := m.modes; modes != 0; modes = modes.Rest() {
		k := modes.First()
		least, most, weight := m.part(p.f, hcp.Only(k))
		lo[k], hi[k] = least/weight, most/weight
	}
	// The mean is piecewise linear in the common level. Find the breakpoints on either side of the value.
	type point struct{ level, mean float64 }
	value := p.f.At(m.v)
	below, above := point{level: math.Inf(-1)}, point{level: math.Inf(1)}
	for ends := m.modes; ends != 0; ends = ends.Rest() {
		for _, level := range [...]float64{lo[ends.First()], hi[ends.First()]} {
			mean := 0.0
			for modes := m.modes; modes != 0; modes = modes.Rest() {
				k := modes.First()
				mean += m.weight[k] * vec.Clip(level, lo[k], hi[k])
			}
			if mean <= value && level > below.level {
				below = point{level, mean}
			} else if mean > value && level < above.level {
				above = point{level, mean}
			}
		}
	}
	common := below.level // the least end of all, if it is −Inf
	if !math.IsInf(above.level-below.level, 0) {
		common += (above.level - below.level) * (value - below.mean) / (above.mean - below.mean)
	}
	for modes := m.modes; modes != 0; modes = modes.Rest() {
		k := modes.First()
		p.level[k] = vec.Clip(common, lo[k], hi[k])
		meanSquare += m.weight[k] * p.level[k] * p.level[k]
	}
	return meanSquare
}
