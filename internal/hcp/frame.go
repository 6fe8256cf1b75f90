package hcp

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// A Frame says where to look first for the variables whose boxes are too wide to
// say so. It gives each state and control a centre, and a reach: a distance from
// the centre at which the variable starts to matter in its constraints. Reaches
// follow from the data, so a change of units changes them alike.
//
// A Frame is a guess. It decides only the order in which places are searched.
type Frame struct {
	centre, reach [][]float64 // by period, over v; then for the last state
	wide          [][]bool    // the variable's box did not give its reach

	floats arena.Arena[float64]
	bools  arena.Arena[bool]
}

// Fit sets the frame for a model that is not yet normalized. Boxes up to a width
// of narrow are taken at their word.
func (f *Frame) Fit(m *Model, narrow float64) {
	n := len(m.Periods)
	f.floats.Reset()
	f.bools.Reset()
	f.centre, f.reach, f.wide = arena.Resize(f.centre, n+1), arena.Resize(f.reach, n+1), arena.Resize(f.wide, n+1)
	for t := range f.centre {
		f.place(m, t, narrow)
	}
	// A reach passes along the dynamics, either way.
	for t := range n {
		f.spread(m, t)
	}
	for t := n - 1; t >= 0; t-- {
		f.spread(m, t)
	}
	for t, reach := range f.reach {
		for j := range reach {
			if f.wide[t][j] && reach[j] == 0 {
				reach[j] = 1 // nothing in the problem gives it a size
			}
		}
	}
}

// Centre moves the centres to the states x and the controls y of a solution.
func (f *Frame) Centre(x, y [][]float64) {
	for t := range x {
		copy(f.centre[t], x[t])
		if t < len(y) {
			copy(f.centre[t][len(x[t]):], y[t])
		}
	}
}

// place sets the centres of period t, and the reaches that its boxes give. A
// centre is as near as the box allows to that of the state before, or to zero.
func (f *Frame) place(m *Model, t int, narrow float64) {
	state := &m.States[t]
	size := len(state.Lo)
	if t < len(m.Periods) {
		size = m.Periods[t].N()
	}
	f.centre[t], f.reach[t], f.wide[t] = f.floats.Take(size), f.floats.Take(size), f.bools.Take(size)
	for j := range size {
		var lo, hi, near float64
		indicator := false
		if j < len(state.Lo) {
			lo, hi = state.Lo[j], state.Hi[j]
			if t > 0 && len(m.States[t-1].Lo) == len(state.Lo) {
				near = f.centre[t-1][j]
			}
		} else {
			s := &m.Periods[t]
			lo, hi = s.Span(j, s.Modes)
			indicator = j >= s.NX+s.NY
		}
		f.centre[t][j] = vec.Clip(near, lo, hi)
		f.wide[t][j] = hi-lo > narrow && !indicator
		if !f.wide[t][j] {
			f.reach[t][j] = hi - lo
		}
	}
}

// spread gives a reach to the variables of period t, and of the next state, that
// lack one. Each form that holds such a variable proposes the distance at which
// its term equals the form's other terms. The reach is their geometric mean.
func (f *Frame) spread(m *Model, t int) {
	s, centre, reach := &m.Periods[t], f.centre[t], f.reach[t]
	nextCentre, nextReach := f.centre[t+1], f.reach[t+1]
	for progress := true; progress; {
		progress = false
		for j := range s.NX + s.NY {
			if !f.wide[t][j] || reach[j] > 0 {
				continue
			}
			logs, count := 0.0, 0.0
			propose := func(form *Form, residual float64) {
				if c := form.Coef[j]; c != 0 {
					if size := f.known(t, form, residual); size > 0 {
						logs, count = logs+math.Log(size/math.Abs(c)), count+1
					}
				}
			}
			for i := range s.Rows {
				if row := &s.Rows[i]; row.Modes&s.Modes != 0 {
					propose(&row.Form, vec.Max(row.At(centre), 0))
				}
			}
			for i := range s.Next {
				propose(&s.Next[i], math.Abs(s.Next[i].At(centre)-nextCentre[i])+nextReach[i])
			}
			for i := range s.Squares {
				propose(&s.Squares[i].Form, math.Abs(s.Squares[i].At(centre)))
			}
			if count > 0 {
				reach[j], progress = math.Exp(logs/count), true
			}
		}
	}
	for i := range s.Next {
		if f.wide[t+1][i] && nextReach[i] == 0 {
			nextReach[i] = f.known(t, &s.Next[i], math.Abs(s.Next[i].At(centre)-nextCentre[i]))
		}
	}
}

// known returns the largest of a form's residual and its terms with a reach, or 0
// if that is no more than a rounding error.
func (f *Frame) known(t int, form *Form, residual float64) float64 {
	size, terms := residual, math.Abs(form.Const)
	for j, c := range form.Coef {
		size, terms = vec.Max(size, math.Abs(c)*f.reach[t][j]), terms+math.Abs(c*f.centre[t][j])
	}
	if size <= tol.Presolve*terms {
		return 0
	}
	return size
}

// A Region holds the points whose wide variables are within Radius reaches of
// their centres. The zero Region holds none.
type Region struct {
	Frame  *Frame
	Radius float64
}

// Restrict cuts the boxes of m down to the region, but leaves those that are not
// far wider than it. It reports whether it cut any, and then m needs a Tighten. A
// box that lies outside the region keeps the part that is nearest.
func (r Region) Restrict(m *Model) (cut bool) {
	const farWider = 100
	restrict := func(b *Box, t, from, to int) {
		for j := from; j < to; j++ {
			radius := r.Radius * r.Frame.reach[t][j]
			if lo, hi := b.Lo[j], b.Hi[j]; r.Frame.wide[t][j] && hi-lo > farWider*radius {
				centre := vec.Clip(r.Frame.centre[t][j], lo, hi)
				b.Lo[j], b.Hi[j], cut = vec.Max(lo, centre-radius), vec.Min(hi, centre+radius), true
			}
		}
	}
	for t := range m.States {
		restrict(&m.States[t], t, 0, len(m.States[t].Lo))
	}
	for t := range m.Periods {
		s := &m.Periods[t]
		for modes := s.Modes; modes != 0; modes = modes.Rest() {
			restrict(&s.Boxes[modes.First()], t, s.NX, s.NX+s.NY)
		}
	}
	return cut
}

// Holds reports whether the states x and the controls y are well inside the region.
func (r Region) Holds(x, y [][]float64) bool {
	if r.Radius == 0 {
		return false
	}
	holds := func(t, first int, values []float64) bool {
		for i, value := range values {
			j := first + i
			if r.Frame.wide[t][j] && math.Abs(value-r.Frame.centre[t][j]) > r.Radius/2*r.Frame.reach[t][j] {
				return false
			}
		}
		return true
	}
	for t := range x {
		if !holds(t, 0, x[t]) || t < len(y) && !holds(t, len(x[t]), y[t]) {
			return false
		}
	}
	return true
}

// Dwarfs reports whether the region is far wider than all else in m: no box lies near its edge or
// beyond, and no mode has a cost that a wide variable could not make up for well within it.
func (r Region) Dwarfs(m *Model) bool {
	const farWider = 1000
	outside := func(b *Box, t, j int) bool {
		centre := r.Frame.centre[t][j]
		return farWider*math.Abs(vec.Clip(centre, b.Lo[j], b.Hi[j])-centre) > r.Radius*r.Frame.reach[t][j]
	}
	for t := range m.Periods {
		s := &m.Periods[t]
		ofModes := vec.Largest(s.Cost.Coef[s.NX+s.NY:])
		for j, wide := range r.Frame.wide[t] {
			if !wide {
				continue
			}
			if c := s.Cost.Coef[j]; c != 0 && farWider*ofModes > math.Abs(c)*r.Radius*r.Frame.reach[t][j] {
				return false
			}
			for modes := s.Modes; modes != 0; modes = modes.Rest() {
				if outside(&s.Boxes[modes.First()], t, j) {
					return false
				}
			}
		}
	}
	return true
}
