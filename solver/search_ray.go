package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
)

// hasRay reports whether the cost falls without end along some ray from the
// incumbent, in the incumbent's modes. That proves the problem unbounded.
func (s *Solver) hasRay() bool {
	const leastLength = 0.5 // a ray that lowers the cost is best followed to the edge of its box, at 1
	if s.searchesRays {
		return false
	}
	rays := Solver{searchesRays: true}
	p := s.search.problem.recessionCone(s.search.incumbent.modes)
	r, err := rays.Solve(s.search.limits.ctx, p)
	if err != nil || r.X == nil || !(r.Objective < -tol.RayFall*rays.search.terms) {
		return false
	}
	length := 0.0
	for _, d := range rays.search.last.values {
		length = max(length, math.Abs(d))
	}
	return length >= leastLength
}

// recessionCone returns the linear program over the directions, up to a length of
// 1, in which a solution with the given modes can move for ever. The quadratic
// costs must not change along them, and the linear ones are the objective.
func (p *Problem) recessionCone(modes []int) *Problem {
	cone := &Problem{States: make([]State, len(p.States)), Periods: make([]Period, len(p.Periods))}
	for t := range p.States {
		state, ray := &p.States[t], &cone.States[t]
		ray.Linear, ray.Rows = state.Linear, recessionRows(state.Rows, 0)
		for i, lo := range state.Lower {
			lo, hi := recessionBounds(lo, state.Upper[i])
			ray.Lower, ray.Upper = append(ray.Lower, lo), append(ray.Upper, hi)
		}
		for _, row := range state.Q {
			ray.Rows = append(ray.Rows, Row{X: row, Min: new(0.0)})
		}
	}
	for t, mode := range modes {
		period, ray := &p.Periods[t], &cone.Periods[t]
		ray.A, ray.B, ray.Linear, ray.Rows = period.A, period.B, period.Linear, recessionRows(period.Rows, mode)
		if period.Dynamics != nil {
			ray.A, ray.B = period.Dynamics[mode].A, period.Dynamics[mode].B
		}
		ray.R = spelledOut(nil, len(period.R), len(period.R))
		for j, row := range period.R {
			lo, hi := recessionBounds(period.controlBounds(j, mode))
			ray.G0, ray.H0 = append(ray.G0, lo), append(ray.H0, hi)
			ray.Rows = append(ray.Rows, Row{Y: row, Min: new(0.0)})
		}
	}
	return cone
}

// recessionBounds returns the bounds on the direction of a variable between lo and hi.
func recessionBounds(lo, hi float64) (down, up float64) {
	if lo <= -hcp.NoLimit {
		down = -1
	}
	if hi >= hcp.NoLimit {
		up = 1
	}
	return down, up
}

// recessionRows returns the rows that hold in a mode, with their limits moved to zero.
func recessionRows(rows []Row, mode int) (cone []Row) {
	for _, row := range rows {
		if !row.holdsIn(mode) {
			continue
		}
		lo, hi := row.limits()
		ray := Row{X: row.X, Y: row.Y}
		if math.IsInf(hi, 1) {
			ray.Max = hi
		}
		if !math.IsInf(lo, -1) {
			ray.Min = new(0.0)
		}
		cone = append(cone, ray)
	}
	return cone
}
