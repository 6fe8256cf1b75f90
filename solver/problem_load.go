package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// loader turns a Problem into a Model, reusing its memory.
type loader struct {
	model   hcp.Model
	squares squareFactor
	form    hcp.Form
}

// load builds the model of a problem whose shape has been checked, in the
// problem's own units.
func (l *loader) load(p *Problem) error {
	m := &l.model
	m.Reset(len(p.Periods))
	m.Offset = p.Constant
	for t := range p.States {
		m.SetState(t, p.States[t].Lower, p.States[t].Upper)
	}
	for t := range p.Periods {
		period, state := &p.Periods[t], &p.States[t]
		s := l.loadConstraints(p, t)
		copy(s.Cost.Coef[s.NX+s.NY:], period.S)
		if t == 0 && !l.loadCost(s, 0, state.Q, state.Ref, state.Linear) {
			return notConvex("states", 0, "Q")
		}
		if !l.loadCost(s, s.NX, period.R, period.Ref, period.Linear) {
			return notConvex("periods", t, "R")
		}
		if !l.loadNextCost(s, &p.States[t+1]) {
			return notConvex("states", t+1, "Q")
		}
	}
	return nil
}

// loadConstraints shapes period t, and sets its boxes, its dynamics and its rows.
func (l *loader) loadConstraints(p *Problem, t int) *hcp.Period {
	period, state, next := &p.Periods[t], &p.States[t], &p.States[t+1]
	var lastRows []Row // the last state has no period of its own to hold them
	if t+1 == len(p.Periods) {
		lastRows = next.Rows
	}
	switched := period.switchedCoordinates(len(next.Lower))
	rows := sides(period.Rows) + sides(state.Rows) + sides(lastRows) + 2*switched*len(period.S)
	s := l.model.Shape(t, len(period.R)+switched, len(period.S), rows)
	for k := range s.Boxes {
		for j := range period.R {
			lo, hi := period.controlBounds(j, k)
			s.Boxes[k].Set(s.NX+j, lo, hi)
		}
	}
	l.loadDynamics(s, period)
	for _, rows := range [...][]Row{period.Rows, state.Rows} {
		for i := range rows {
			row, f := &rows[i], l.blank(s)
			copy(f.Coef, row.X)
			copy(f.Coef[s.NX:], row.Y)
			copy(f.Coef[s.NX+s.NY:], row.Z)
			l.loadRow(s, row, f)
		}
	}
	for i := range lastRows {
		f, terms := l.blank(s), 0.0
		for j, c := range lastRows[i].X {
			f.Add(c, &s.Next[j])
			terms += math.Abs(c) * s.Boxes[0].LeastTerms(&s.Next[j])
		}
		lo, hi := lastRows[i].limits() // the terms may cancel in f, which then would not show their rounding error
		l.confine(s, hcp.AllModes, f, lo-tol.Rounding*terms, hi+tol.Rounding*terms)
	}
	return s
}

// sides returns the most one-sided rows that the rows can make.
func sides(rows []Row) int {
	count := len(rows)
	for i := range rows {
		if rows[i].Min != nil {
			count++
		}
	}
	return count
}

// blank returns a zero form of s, which is valid until the next call.
func (l *loader) blank(s *hcp.Period) *hcp.Form {
	l.form = hcp.Form{Coef: arena.Resize(l.form.Coef, s.N())}
	return &l.form
}

// loadRow holds f to the limits of a row, in the row's modes.
func (l *loader) loadRow(s *hcp.Period, row *Row, f *hcp.Form) {
	modes := hcp.AllModes
	if row.Mode != nil {
		modes = hcp.Only(*row.Mode)
	}
	lo, hi := row.limits()
	l.confine(s, modes, f, lo, hi)
}

// confine adds lo ≤ f ≤ hi in some modes, as a row for each end that is finite.
func (l *loader) confine(s *hcp.Period, modes hcp.ModeSet, f *hcp.Form, lo, hi float64) {
	if !math.IsInf(hi, 1) {
		row := l.model.AddRow(s, modes)
		copy(row.Coef, f.Coef)
		row.Const = f.Const - hi
	}
	if !math.IsInf(lo, -1) {
		row := l.model.AddRow(s, modes)
		row.Const = lo
		row.Add(-1, f)
	}
}

// loadDynamics sets the forms of the next state. Piecewise-affine dynamics become
// a mixed logical dynamical system (Bemporad and Morari 1999):
//
//	x' = A₀x + B₀y + f₀ + w
//	w  = (Aₖ − A₀) x + (Bₖ − B₀) y + fₖ − f₀   in mode k.
//
// Only a coordinate in which A or B differ between modes needs a variable w; in
// another, w is Σ (fₖ − f₀) zₖ. The w follow the problem's own controls in y.
func (l *loader) loadDynamics(s *hcp.Period, p *Period) {
	w := s.NX + len(p.R)
	if s.NY > len(p.R) {
		l.model.AddNextIn(s)
	}
	for i := range s.Next {
		for mode, forms := range s.NextIn {
			p.setNext(&forms[i], s.NX, i, mode)
		}
		next, z := &s.Next[i], s.Next[i].Coef[s.NX+s.NY:]
		p.setNext(next, s.NX, i, 0)
		switch {
		case p.Dynamics == nil:
			copy(z, rowOf(p.C, i))
		case p.switches(i):
			for mode := 1; mode <= s.NZ; mode++ {
				f := l.blank(s)
				p.setNext(f, s.NX, i, mode)
				terms := s.Boxes[mode].LeastTerms(f) + s.Boxes[mode].LeastTerms(next)
				f.Add(-1, next)
				l.defineInMode(s, mode, w, f, tol.Rounding*terms)
			}
			next.Coef[w] = 1
			w, s.Switched, s.SwitchRows = w+1, append(s.Switched, i), len(s.Rows)
		default:
			for k := range z {
				z[k] = entry(p.Dynamics[k+1].F, i) - next.Const
			}
		}
	}
}

// setNext sets a zero form to coordinate i of the next state in a mode.
func (p *Period) setNext(form *hcp.Form, nx, i, mode int) {
	a, b, f := p.next(i, mode)
	copy(form.Coef, a)
	copy(form.Coef[nx:], b)
	form.Const = f
}

// defineInMode makes v[w] equal to f in one mode, to within some to spare.
func (l *loader) defineInMode(s *hcp.Period, mode, w int, f *hcp.Form, spare float64) {
	box := &s.Boxes[mode]
	lo, hi := f.Range(box)
	box.Lo[w], box.Hi[w] = lo, hi
	if vec.Largest(f.Coef) > 0 {
		box.Lo[w], box.Hi[w], f.Coef[w] = lo-spare, hi+spare, -1
		l.confine(s, hcp.Only(mode), f, -spare, spare)
	}
}

// switches reports whether A or B differ between the modes in coordinate i of the next state.
func (p *Period) switches(i int) bool {
	a0, b0, _ := p.next(i, 0)
	for mode := 1; mode < len(p.Dynamics); mode++ {
		if a, b, _ := p.next(i, mode); !sameVector(a, a0) || !sameVector(b, b0) {
			return true
		}
	}
	return false
}

// switchedCoordinates counts those of the next state in which the period switches.
func (p *Period) switchedCoordinates(next int) (count int) {
	if p.Dynamics == nil {
		return 0
	}
	for i := range next {
		if p.switches(i) {
			count++
		}
	}
	return count
}

// sameVector reports whether a equals b, where a nil vector is zero.
func sameVector(a, b []float64) bool {
	for j := range max(len(a), len(b)) {
		if entry(a, j) != entry(b, j) {
			return false
		}
	}
	return true
}

// loadCost adds (u − ref)ᵀ M (u − ref) + linearᵀu to the cost of s, where u is
// the part of v from first on. It reports whether that is convex.
func (l *loader) loadCost(s *hcp.Period, first int, matrix [][]float64, ref, linear []float64) bool {
	if !l.squares.factor(matrix) {
		return false
	}
	for j, c := range linear {
		s.Cost.Coef[first+j] += c
	}
	for i := range l.squares.rank {
		square := s.AddSquare()
		for j, c := range l.squares.row(i) {
			if c != 0 {
				square.Coef[first+j] = c
				square.Const -= c * entry(ref, j)
			}
		}
	}
	return true
}

// loadNextCost adds the cost of the next state to s, and reports whether it is convex.
func (l *loader) loadNextCost(s *hcp.Period, next *State) bool {
	if !l.squares.factor(next.Q) {
		return false
	}
	for i, c := range next.Linear {
		if c != 0 {
			s.Cost.Add(c, &s.Next[i])
		}
	}
	for r := range l.squares.rank {
		coef, constant := l.squares.row(r), 0.0
		for i, ref := range next.Ref {
			constant -= coef[i] * ref
		}
		l.model.AddNextSquare(s, coef, constant)
	}
	return true
}
