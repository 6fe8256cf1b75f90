package solver

import (
	"github.com/hevsim/hevsim/internal/hcp"
)

// loader turns a Problem into a Model, reusing its memory.
type loader struct {
	model   hcp.Model
	squares squareFactor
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
		s := m.Shape(t, len(period.R), len(period.S), len(period.Rows))
		loadConstraints(s, period)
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

func loadConstraints(s *hcp.Stage, p *Period) {
	y, z := s.NX, s.NX+s.NY
	for i := range s.Next {
		next := &s.Next[i]
		copy(next.Coef, rowOf(p.A, i))
		copy(next.Coef[y:], rowOf(p.B, i))
		copy(next.Coef[z:], rowOf(p.C, i))
		next.Const = entry(p.F, i)
	}
	for i := range p.Rows {
		from, row := &p.Rows[i], &s.Rows[i]
		copy(row.Coef, from.X)
		copy(row.Coef[y:], from.Y)
		copy(row.Coef[z:], from.Z)
		row.Const = -from.Max
	}
	for k, box := range s.Boxes {
		for j := range s.NY {
			box.Lo[y+j], box.Hi[y+j] = p.controlBounds(j, k)
		}
	}
}

// loadCost adds (u − ref)ᵀ M (u − ref) + linearᵀu to the cost of s, where u is
// the part of v from first on. It reports whether that is convex.
func (l *loader) loadCost(s *hcp.Stage, first int, matrix [][]float64, ref, linear []float64) bool {
	if !l.squares.factor(matrix) {
		return false
	}
	for j, c := range linear {
		s.Cost.Coef[first+j] += c
	}
	for i := range l.squares.rank {
		square := l.model.AddSquare(s)
		for j, c := range l.squares.row(i) {
			square.Coef[first+j] = c
			square.Const -= c * entry(ref, j)
		}
	}
	return true
}

// loadNextCost adds the cost of the next state to s, and reports whether it is convex.
func (l *loader) loadNextCost(s *hcp.Stage, next *State) bool {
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

// controlBounds returns the bounds on control j in a mode.
func (p *Period) controlBounds(j, mode int) (lo, hi float64) {
	if mode == 0 {
		return entry(p.G0, j), entry(p.H0, j)
	}
	return entry(rowOf(p.G, j), mode-1), entry(rowOf(p.H, j), mode-1)
}

// entry returns v[i], where a nil vector is zero.
func entry(v []float64, i int) float64 {
	if len(v) == 0 {
		return 0
	}
	return v[i]
}

// rowOf returns m[i], where a nil matrix is zero.
func rowOf(m [][]float64, i int) []float64 {
	if len(m) == 0 {
		return nil
	}
	return m[i]
}
