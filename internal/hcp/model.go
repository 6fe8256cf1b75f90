// Package hcp holds a hybrid control problem in the form that the solver and the
// formulations share, and the contract between them.
//
// Each Period has one vector of variables, v = (x, y, z). Everything in it is an
// affine Form of v: the next state, the rows, the linear cost, and the roots
// of the squares that make up the quadratic cost. Mode k confines v to a box of
// its own, in which z is fixed. States, controls and indicators thus need no
// separate treatment.
package hcp

import (
	"math"
	"math/bits"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/vec"
)

// Model is a whole problem.
type Model struct {
	Periods []Period
	States  []Box   // the box of each state; one more than there are periods
	Units   []Units // of each state, set by Normalize

	// A cost in the problem's own units is Offset + Scale × the model's cost.
	Offset, Scale float64
	// LeastMagnitude, in the problem's own units, is the floor of Magnitude.
	LeastMagnitude float64
	// LargestCost, likewise, is the most that one variable can add to a period's cost. Normalize sets it.
	LargestCost float64

	floats  arena.Arena[float64]
	forms   arena.Arena[Form]
	rows    arena.Arena[Row]
	squares arena.Arena[Square]
	boxes   arena.Arena[Box]
	lists   arena.Arena[[]Form]
	flags   arena.Arena[bool]
	ints    arena.Arena[int]
	hull    Box
	copier  copier
	stale   []bool // periods whose bounds Tighten must visit again
}

// Own returns a cost of the model in the problem's own units.
func (m *Model) Own(cost float64) float64 { return m.Offset + m.Scale*cost }

// Magnitude returns what a relative gap is a share of, at a cost of the model:
// its size in the problem's own units but at least LeastMagnitude, in the model's units.
func (m *Model) Magnitude(cost float64) float64 {
	return max(math.Abs(m.Own(cost)), m.LeastMagnitude) / m.Scale
}

// Period is one time step of the horizon. It pays for its controls and for its next state.
type Period struct {
	NX, NY, NZ int

	Modes   ModeSet // those not known to be infeasible
	Boxes   []Box   // of v, by mode
	Next    []Form  // the next state
	NextBox Box
	// NextIn, if the dynamics switch, has the next state in each mode, without the variables
	// that Next needs to switch. Bounds could not be propagated through those. It stays
	// in the problem's own units.
	NextIn [][]Form
	// Those variables, w, are the last of y, and the first rows define them. Each is what
	// the mode adds to mode 0's value of one coordinate of the next state.
	Switched   []int // the coordinate of each w
	SwitchRows int

	CopiesState bool // Disaggregate has given the modes copies of the state

	Rows    []Row
	Squares []Square
	Cost    Form

	roots []float64 // the memory of the squares' coefficients
	reach Box       // holds the next state of any point in the boxes, in the problem's own units; set by Tighten

	Units Units  // of v, set by Normalize
	Binds []bool // by coordinate of the next state: the boxes may not imply its bounds; likewise
	Live  []bool // by coordinate of the state: it must be solved for; set by Substitute
}

// N is the length of v.
func (s *Period) N() int { return s.NX + s.NY + s.NZ }

// squareCoefs returns the coefficients of all the squares, one after another.
func (s *Period) squareCoefs() []float64 { return s.roots[:len(s.Squares)*s.N()] }

// drives reports whether v[j] moves a next state.
func drives(next []Form, j int) bool {
	for i := range next {
		if next[i].Coef[j] != 0 {
			return true
		}
	}
	return false
}

// Weight returns the share of a mode in v: its z, or 1 − Σz for mode 0.
func (s *Period) Weight(v []float64, mode int) float64 {
	z := v[s.NX+s.NY : s.N()]
	if mode > 0 {
		return z[mode-1]
	}
	w := 1.0
	for _, zk := range z {
		w -= zk
	}
	return w
}

// Heaviest returns the mode of a set that has the most weight in v, and that weight.
func (s *Period) Heaviest(v []float64, modes ModeSet) (mode int, weight float64) {
	mode = modes.First()
	weight = s.Weight(v, mode)
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		if w := s.Weight(v, rest.First()); w > weight {
			mode, weight = rest.First(), w
		}
	}
	return mode, weight
}

// Violation returns by how much the state and the controls of v violate the box and
// the rows of a mode.
func (s *Period) Violation(v []float64, mode int) (worst float64) {
	box, free := &s.Boxes[mode], s.NX+s.NY
	for j, value := range v[:free] {
		worst = vec.Max(worst, vec.Max(box.Lo[j]-value, value-box.Hi[j]))
	}
	for i := range s.Rows {
		if row := &s.Rows[i]; row.Modes.Has(mode) {
			worst = vec.Max(worst, row.Const+vec.Dot(row.Coef[:free], v)+vec.Dot(row.Coef[free:], box.Lo[free:]))
		}
	}
	return worst
}

// AddWeight adds c × the weight of a mode to f.
func (s *Period) AddWeight(f *Form, mode int, c float64) {
	z := f.Coef[s.NX+s.NY : s.N()]
	if mode > 0 {
		z[mode-1] += c
		return
	}
	f.Const += c
	for k := range z {
		z[k] -= c
	}
}

// Constant returns the value of f in a mode, where the state and the controls are zero.
func (s *Period) Constant(f *Form, mode int) float64 {
	if mode == 0 {
		return f.Const
	}
	return f.Const + f.Coef[s.NX+s.NY+mode-1]
}

// Span returns the least and the greatest value of v[j] in the given modes.
func (s *Period) Span(j int, modes ModeSet) (lo, hi float64) {
	first := &s.Boxes[modes.First()]
	lo, hi = first.Lo[j], first.Hi[j]
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		box := &s.Boxes[rest.First()]
		lo, hi = vec.Min(lo, box.Lo[j]), vec.Max(hi, box.Hi[j])
	}
	return lo, hi
}

// FreeIn returns those of the modes whose boxes do not fix v[j].
func (s *Period) FreeIn(j int, modes ModeSet) (free ModeSet) {
	for ; modes != 0; modes = modes.Rest() {
		if !s.Boxes[modes.First()].Fixed(j) {
			free |= Only(modes.First())
		}
	}
	return free
}

// Hull returns the least box that holds those of the modes. It is valid until the next
// call, and must not be changed.
func (m *Model) Hull(s *Period, modes ModeSet) *Box {
	first := &s.Boxes[modes.First()]
	if modes.Rest() == 0 {
		return first
	}
	n := len(first.Lo)
	if cap(m.hull.Lo) < n {
		m.hull = Box{make([]float64, n), make([]float64, n)}
	}
	m.hull.Lo, m.hull.Hi = m.hull.Lo[:n], m.hull.Hi[:n]
	for rest := modes.Rest(); rest != 0; first, rest = &m.hull, rest.Rest() {
		m.hull.join(first, &s.Boxes[rest.First()])
	}
	return first
}

// join sets b to the least box that holds two others.
func (b *Box) join(one, other *Box) {
	lo := b.Lo
	hi, lo1, hi1, lo2, hi2 := b.Hi[:len(lo)], one.Lo[:len(lo)], one.Hi[:len(lo)], other.Lo[:len(lo)], other.Hi[:len(lo)]
	for j := range lo {
		lo[j], hi[j] = vec.Min(lo1[j], lo2[j]), vec.Max(hi1[j], hi2[j])
	}
}

// Range returns the least and the greatest value of f on the boxes of the modes.
func (s *Period) Range(f *Form, modes ModeSet) (lo, hi float64) {
	lo, hi = f.Range(&s.Boxes[modes.First()])
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		l, h := f.Range(&s.Boxes[rest.First()])
		lo, hi = vec.Min(lo, l), vec.Max(hi, h)
	}
	return lo, hi
}

// Greatest returns the most that a square can be at a feasible point in the modes.
func (s *Period) Greatest(square *Square, modes ModeSet) float64 {
	lo, hi := s.Range(&square.Form, modes)
	lo, hi = vec.Max(lo, square.Lo), vec.Min(hi, square.Hi)
	return vec.Max(lo*lo, hi*hi)
}

// Form is the affine function Coefᵀv + Const.
type Form struct {
	Coef  []float64
	Const float64
}

// At returns the value of f at v.
func (f *Form) At(v []float64) float64 {
	sum := f.Const
	v = v[:len(f.Coef)]
	for j, c := range f.Coef {
		sum += c * v[j]
	}
	return sum
}

// Nearest returns the value of f at the point of a box that is nearest to v.
func (f *Form) Nearest(b *Box, v []float64) float64 {
	sum := f.Const
	for j, c := range f.Coef {
		if c != 0 {
			sum += c * vec.Clip(v[j], b.Lo[j], b.Hi[j])
		}
	}
	return sum
}

// Range returns the least and the greatest value of f on a box.
func (f *Form) Range(b *Box) (lo, hi float64) {
	lo, hi = f.Const, f.Const
	lower, upper := b.Lo[:len(f.Coef)], b.Hi[:len(f.Coef)]
	for j, c := range f.Coef {
		if c == 0 {
			continue
		}
		if c > 0 {
			lo, hi = lo+c*lower[j], hi+c*upper[j]
		} else {
			lo, hi = lo+c*upper[j], hi+c*lower[j]
		}
	}
	return lo, hi
}

// Add adds c × g to f.
func (f *Form) Add(c float64, g *Form) {
	f.Const += c * g.Const
	vec.Axpy(c, g.Coef, f.Coef)
}

// Clear sets f to zero.
func (f *Form) Clear() {
	clear(f.Coef)
	f.Const = 0
}

// Row is the constraint Form ≤ 0 in some modes. Normalize rewrites it so that it
// holds in all.
type Row struct {
	Form
	Modes ModeSet
}

// Square is a term Form² of the cost.
type Square struct {
	Form

	// OfNext is the same form as a function of the next state, for a square that
	// is a cost of that state. It is in the problem's own units.
	OfNext Form
	// Lo ≤ Form ≤ Hi at every feasible point. Normalize sets them from OfNext, and
	// to infinity without it.
	Lo, Hi float64
}

// Box is the set Lo ≤ v ≤ Hi.
type Box struct{ Lo, Hi []float64 }

// NoLimit stands for a bound that is none. It is finite so that interval
// arithmetic needs no special case.
const NoLimit = 1e30

// LeastTerms returns the least that the sizes of the terms of f can sum to on b.
func (b *Box) LeastTerms(f *Form) float64 {
	sum := math.Abs(f.Const)
	for j, c := range f.Coef {
		sum += math.Abs(c * vec.Clip(0, b.Lo[j], b.Hi[j]))
	}
	return sum
}

// Fixed reports whether b leaves coordinate j only one value.
func (b *Box) Fixed(j int) bool { return b.Lo[j] == b.Hi[j] }

// ModeSet has bit k set for mode k.
type ModeSet uint64

// MaxModes is the most modes that a period can have, "off" included.
const MaxModes = 64

// AllModes holds every mode.
const AllModes = ^ModeSet(0)

// Only returns the set of one mode.
func Only(mode int) ModeSet { return 1 << uint(mode) }

// Has reports whether the mode is in m.
func (m ModeSet) Has(mode int) bool { return m&Only(mode) != 0 }

// First returns the lowest mode in m.
func (m ModeSet) First() int { return bits.TrailingZeros64(uint64(m)) }

// Rest returns m without its lowest mode.
func (m ModeSet) Rest() ModeSet { return m & (m - 1) }

// Len returns the number of modes in m.
func (m ModeSet) Len() int { return bits.OnesCount64(uint64(m)) }
