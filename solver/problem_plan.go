package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// A plan is a candidate solution, in the problem's own units.
type plan struct {
	x, y    [][]float64
	modes   []int
	values  []float64
	crossed bool // the bounds on some control leave it no value in its mode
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

// setPeriod sets period t, and the state after it, from a point of the model.
// Each value is clipped to its bounds, which it may miss by a rounding error.
func (s *plan) setPeriod(p *Problem, m *hcp.Model, t, mode int, v []float64) {
	period, next := &m.Periods[t], &p.States[t+1]
	if t == 0 {
		s.crossed = false
		for j := range s.x[0] {
			s.x[0][j] = vec.Clip(period.Units.ToOwn(j, v[j]), p.States[0].Lower[j], p.States[0].Upper[j])
		}
	}
	s.modes[t] = mode
	y := s.y[t]
	for j := range y {
		lo, hi := p.Periods[t].controlBounds(j, mode)
		y[j] = vec.Clip(period.Units.ToOwn(period.NX+j, v[period.NX+j]), lo, hi)
		s.crossed = s.crossed || lo > hi
	}
	x, units := s.x[t+1], &m.Units[t+1]
	for i := range x {
		value := units.ToOwn(i, period.Next[i].At(v))
		if period.NextIn != nil {
			value = uncancelled(value, &period.NextIn[mode][i], &period.Units, v, units.Size[i])
		}
		x[i] = vec.Clip(value, next.Lower[i], next.Upper[i])
	}
}

// uncancelled corrects a coordinate of a next state that has a unit, under switched dynamics.
// The model has it as mode 0's dynamics plus a difference, which may be large and cancel.
// The mode's own form f has no such error, and is taken where it is that near.
func uncancelled(value float64, f *hcp.Form, units *hcp.Units, v []float64, unit float64) float64 {
	own := f.Const
	for j, c := range f.Coef {
		own += c * units.ToOwn(j, v[j])
	}
	if math.Abs(own-value) <= tol.QP*unit {
		return own
	}
	return value
}

// A sum is a cost or the left-hand side of a constraint, with the size of its terms.
type sum struct{ value, size float64 }

func (s *sum) add(coef, v []float64) {
	for j, c := range coef {
		if c != 0 {
			s.value += c * v[j]
			s.size += math.Abs(c) * (1 + math.Abs(v[j]))
		}
	}
}

// violation returns the largest of the plan's, relative to the terms of its
// constraint. It checks against p itself, not against the model.
func (s *plan) violation(p *Problem) float64 {
	if s.crossed {
		return math.Inf(1)
	}
	last := len(p.Periods)
	worst := violationOfRows(p.States[last].Rows, s.x[last], nil, 0, 0)
	for t := range p.Periods {
		period, x, y, mode := &p.Periods[t], s.x[t], s.y[t], s.modes[t]
		for i, next := range s.x[t+1] {
			a, b, f := period.next(i, mode)
			total := sum{f - next, 1 + math.Abs(next) + math.Abs(f)}
			total.add(a, x)
			total.add(b, y)
			worst = worse(worst, math.Abs(total.value), total.size)
		}
		worst = violationOfRows(period.Rows, x, y, mode, worst)
		worst = violationOfRows(p.States[t].Rows, x, nil, 0, worst)
	}
	return worst
}

// worse returns the greater of worst and excess/size. A NaN counts as +Inf.
func worse(worst, excess, size float64) float64 {
	switch {
	case excess <= worst*size:
		return worst
	case excess > 0:
		return excess / size
	}
	return math.Inf(1)
}

// violationOfRows returns the greater of worst and the rows' violation.
func violationOfRows(rows []Row, x, y []float64, mode int, worst float64) float64 {
	for i := range rows {
		row := &rows[i]
		if !row.holdsIn(mode) {
			continue
		}
		var total sum
		total.add(row.X, x)
		total.add(row.Y, y)
		// A big M that cancels against the limit earns no tolerance beyond its rounding error.
		z := inMode(row.Z, mode)
		lo, hi := row.limits()
		worst = worse(worst, vec.Max(total.value-(hi-z), lo-z-total.value)-tol.LongRounding*math.Abs(z), total.size)
	}
	return worst
}

// cost returns the plan's cost in p, with the size of its terms.
func (s *plan) cost(p *Problem) sum {
	var cost sum
	for t := range p.States {
		state := &p.States[t]
		cost.addQuadratic(state.Q, state.Ref, state.Linear, s.x[t])
	}
	for t := range p.Periods {
		period := &p.Periods[t]
		cost.addQuadratic(period.R, period.Ref, period.Linear, s.y[t])
		cost.addTerm(inMode(period.S, s.modes[t]))
	}
	cost.addTerm(p.Constant)
	return cost
}

func (s *sum) addTerm(term float64) { s.value, s.size = s.value+term, s.size+math.Abs(term) }

// addQuadratic adds (v − ref)ᵀ M (v − ref) + linearᵀv.
func (s *sum) addQuadratic(m [][]float64, ref, linear, v []float64) {
	for j, c := range linear {
		if c != 0 {
			s.addTerm(c * v[j])
		}
	}
	form := 0.0
	for i, row := range m {
		for j, c := range row {
			if c != 0 {
				form += c * (v[i] - entry(ref, i)) * (v[j] - entry(ref, j))
			}
		}
	}
	s.addTerm(form)
}
