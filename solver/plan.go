package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// A plan is a candidate solution, in the problem's own units.
type plan struct {
	x, y   [][]float64
	modes  []int
	values []float64
}

// shape sizes the plan for p, reusing its memory.
func (s *plan) shape(p *Problem) {
	n, size := len(p.Periods), 0
	for t := range p.States {
		size += len(p.States[t].Lower)
	}
	for t := range p.Periods {
		size += len(p.Periods[t].R)
	}
	s.x, s.y, s.modes = arena.Resize(s.x, n+1), arena.Resize(s.y, n), arena.Resize(s.modes, n)
	s.values = arena.Resize(s.values, size)
	rest := s.values
	take := func(n int) []float64 {
		part := rest[:n:n]
		rest = rest[n:]
		return part
	}
	for t := range s.x {
		s.x[t] = take(len(p.States[t].Lower))
	}
	for t := range s.y {
		s.y[t] = take(len(p.Periods[t].R))
	}
}

// setStage sets period t, and the state after it, from a point of the model.
// Each value is clipped to its bounds, which it may miss by a rounding error.
func (s *plan) setStage(p *Problem, m *hcp.Model, t, mode int, v []float64) {
	stage, next := &m.Stages[t], &p.States[t+1]
	if t == 0 {
		for j := range s.x[0] {
			s.x[0][j] = vec.Clip(stage.Units.ToOwn(j, v[j]), p.States[0].Lower[j], p.States[0].Upper[j])
		}
	}
	s.modes[t] = mode
	for j := range s.y[t] {
		lo, hi := p.Periods[t].controlBounds(j, mode)
		s.y[t][j] = vec.Clip(stage.Units.ToOwn(stage.NX+j, v[stage.NX+j]), lo, hi)
	}
	for i := range s.x[t+1] {
		s.x[t+1][i] = vec.Clip(m.Units[t+1].ToOwn(i, stage.Next[i].At(v)), next.Lower[i], next.Upper[i])
	}
}

// feasibility is the violation that a solution may have, relative to the terms
// of the constraint.
const feasibility = 1e-7

// A sum is the left-hand side of a constraint, with the size of its terms.
type sum struct{ value, size float64 }

func (s *sum) add(coef, v []float64) {
	for j, c := range coef {
		s.value += c * v[j]
		s.size += math.Abs(c) * (1 + math.Abs(v[j]))
	}
}

func (s *sum) addMode(coef []float64, mode int) {
	if mode > 0 {
		s.value += entry(coef, mode-1)
		s.size += math.Abs(entry(coef, mode-1))
	}
}

// satisfies checks the plan against p itself, not against the model.
func (s *plan) satisfies(p *Problem) bool {
	for t := range p.Periods {
		period, x, y, mode := &p.Periods[t], s.x[t], s.y[t], s.modes[t]
		for j := range y {
			if lo, hi := period.controlBounds(j, mode); lo > hi {
				return false
			}
		}
		for i, next := range s.x[t+1] {
			total := sum{entry(period.F, i) - next, 1 + math.Abs(next)}
			total.add(rowOf(period.A, i), x)
			total.add(rowOf(period.B, i), y)
			total.addMode(rowOf(period.C, i), mode)
			if !(math.Abs(total.value) <= feasibility*total.size) {
				return false
			}
		}
		for i := range period.Rows {
			row := &period.Rows[i]
			total := sum{-row.Max, math.Abs(row.Max)}
			total.add(row.X, x)
			total.add(row.Y, y)
			total.addMode(row.Z, mode)
			if !(total.value <= feasibility*total.size) {
				return false
			}
		}
	}
	return true
}

// cost returns the plan's cost in p.
func (s *plan) cost(p *Problem) float64 {
	cost := p.Constant
	for t := range p.States {
		state := &p.States[t]
		cost += quadratic(state.Q, state.Ref, state.Linear, s.x[t])
	}
	for t := range p.Periods {
		period := &p.Periods[t]
		cost += quadratic(period.R, period.Ref, period.Linear, s.y[t])
		if mode := s.modes[t]; mode > 0 {
			cost += period.S[mode-1]
		}
	}
	return cost
}

// quadratic returns (v − ref)ᵀ M (v − ref) + linearᵀv.
func quadratic(m [][]float64, ref, linear, v []float64) float64 {
	cost := 0.0
	for j, c := range linear {
		cost += c * v[j]
	}
	for i, row := range m {
		for j, c := range row {
			if c != 0 {
				cost += c * (v[i] - entry(ref, i)) * (v[j] - entry(ref, j))
			}
		}
	}
	return cost
}
