package mps

import (
	"fmt"
	"math"
	"slices"

	"github.com/hevsim/hevsim/solver"
)

const (
	// infinity is the size from which on a limit is none.
	infinity = 1e30
	// largestBigM is the size of a coefficient from which on solvers refuse it, as HiGHS does.
	largestBigM = 1e15
)

// period adds the constraints of one period to a model.
type period struct {
	*model
	t       int
	x, y, z []*column
	off     *column // 1 − Σz; made only if an indicator needs it
}

// everyMode stands for the mode of a row that holds in all.
const everyMode = -1

func (p *period) addDynamics(d solver.Period, next []*column) {
	for i, v := range next {
		residual := func(a, b [][]float64) []term {
			return slices.Concat([]term{{v, 1}}, terms(p.x, at(a, i), -1), terms(p.y, at(b, i), -1))
		}
		if d.Dynamics == nil {
			p.addRow('E', name("next", p.t, i), append(residual(d.A, d.B), terms(p.z, at(d.C, i), -1)...), at(d.F, i))
			continue
		}
		off := d.Dynamics[0]
		switched := slices.ContainsFunc(d.Dynamics, func(on solver.Dynamics) bool {
			return !slices.Equal(residual(on.A, on.B), residual(off.A, off.B))
		})
		if switched {
			for k, on := range d.Dynamics {
				p.addRange(fmt.Sprintf("%s_%d", name("next", p.t, i), k), k, residual(on.A, on.B), at(on.F, i), at(on.F, i))
			}
			continue
		}
		left := residual(off.A, off.B)
		for k, z := range p.z {
			left = append(left, term{z, at(off.F, i) - at(d.Dynamics[k+1].F, i)})
		}
		p.addRow('E', name("next", p.t, i), left, at(off.F, i))
	}
}

func (p *period) addControlLimits(d solver.Period) {
	for j, y := range p.y {
		p.addControlLimit('G', name("low", p.t, j), y, at(d.G0, j), at(d.G, j))
		p.addControlLimit('L', name("high", p.t, j), y, at(d.H0, j), at(d.H, j))
	}
}

// addControlLimit sets y against off (1 − Σz) + onᵀz. If one of those is too large
// for a coefficient, each mode gets a row of its own.
func (p *period) addControlLimit(sense byte, name string, y *column, off float64, on []float64) {
	left, largest := []term{{y, 1}}, math.Abs(off)
	for k, z := range p.z {
		left, largest = append(left, term{z, off - at(on, k)}), max(largest, math.Abs(at(on, k)))
	}
	if largest < largestBigM {
		p.addRow(sense, name, left, off)
		return
	}
	for mode := range len(p.z) + 1 {
		limit := off
		if mode > 0 {
			limit = at(on, mode-1)
		}
		p.addSide(sense, fmt.Sprintf("%s_%d", name, mode), mode, left[:1], limit)
	}
}

func (p *period) addRows(kind string, rows []solver.Row) {
	for r, row := range rows {
		left, lo, hi := slices.Concat(terms(p.x, row.X, 1), terms(p.y, row.Y, 1)), math.Inf(-1), row.Max
		if row.Min != nil {
			lo = *row.Min
		}
		if row.Mode == nil {
			p.addRange(name(kind, p.t, r), everyMode, append(left, terms(p.z, row.Z, 1)...), lo, hi)
			continue
		}
		z := 0.0
		if *row.Mode > 0 {
			z = at(row.Z, *row.Mode-1)
		}
		p.addRange(name(kind, p.t, r), *row.Mode, left, lo-z, hi-z)
	}
}

// addRange adds lo ≤ left ≤ hi, in one mode or in every one.
func (p *period) addRange(name string, mode int, left []term, lo, hi float64) {
	if lo == hi && mode == everyMode {
		p.addRow('E', name, left, hi)
		return
	}
	p.addSide('L', name, mode, left, hi)
	p.addSide('G', name+"_min", mode, left, lo)
}

// addSide adds an inequality, unless its limit is none. For one mode it is a big-M
// row if the columns' bounds give an M, and else an indicator constraint.
func (p *period) addSide(sense byte, name string, mode int, left []term, limit float64) {
	sign := 1.0
	if sense == 'G' {
		sign = -1
	}
	if sign*limit >= infinity {
		return
	}
	if mode == everyMode || len(p.z) == 0 {
		p.addRow(sense, name, left, limit)
		return
	}
	switch m := greatest(left, sign) - sign*limit; {
	case m <= 0: // the bounds imply it
	case m >= largestBigM:
		z := p.indicatorOf(mode)
		z.indicates, p.indicators = true, append(p.indicators, indicator{name, z})
		p.addRow(sense, name, left, limit)
	case mode > 0:
		p.addRow(sense, name, append(slices.Clip(left), term{p.z[mode-1], sign * m}), limit+sign*m)
	default:
		p.addRow(sense, name, slices.Concat(left, terms(p.z, slices.Repeat([]float64{m}, len(p.z)), -sign)), limit)
	}
}

// greatest returns the most that sign × left can be within the columns' bounds.
func greatest(left []term, sign float64) (most float64) {
	for _, t := range left {
		if c := sign * t.value; c != 0 {
			end := t.column.upper
			if c < 0 {
				end = t.column.lower
			}
			if math.Abs(end) >= infinity {
				return math.Inf(1)
			}
			most += c * end
		}
	}
	return most
}

// indicatorOf returns the column that is 1 in a mode.
func (p *period) indicatorOf(mode int) *column {
	if mode > 0 {
		return p.z[mode-1]
	}
	if p.off == nil {
		p.off = &column{name: fmt.Sprintf("off_%d", p.t), binary: true, upper: 1}
		p.columns = append(p.columns, p.off)
		p.addRow('E', fmt.Sprintf("one_mode_%d", p.t), append(sum(p.z), term{p.off, 1}), 1)
	}
	return p.off
}
