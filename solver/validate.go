package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
)

// Limits on a problem. They bound the solver's memory, and keep the product of
// a few entries finite.
const (
	maxPeriods   = 100_000
	maxDimension = 500        // of x, and of y
	maxEntries   = 20_000_000 // over all periods, of (variables + rows) × variables
	maxMagnitude = 1e30
)

// Validate returns an error if p is malformed: a wrong size, a number that is
// not finite, or a cost that is not convex. The error names the place as the
// hcp/1 format does, counting from 0, as in "periods[3].B".
func (p *Problem) Validate() error {
	if err := p.checkShape(); err != nil {
		return err
	}
	var squares squareFactor
	for t := range p.States {
		if !squares.factor(p.States[t].Q) {
			return notConvex("states", t, "Q")
		}
	}
	for t := range p.Periods {
		if !squares.factor(p.Periods[t].R) {
			return notConvex("periods", t, "R")
		}
	}
	return nil
}

func notConvex(list string, t int, field string) error {
	return fmt.Errorf("%s[%d].%s: the cost is not convex: the matrix must be positive semidefinite", list, t, field)
}

// checkShape checks all but convexity.
func (p *Problem) checkShape() error {
	if p == nil {
		return errors.New("the problem is nil")
	}
	switch n := len(p.Periods); {
	case n == 0:
		return errors.New("periods: a problem needs at least one")
	case n > maxPeriods:
		return overLimit("periods", n, maxPeriods)
	case len(p.States) != n+1:
		return fmt.Errorf("states: there are %d, but %d periods need %d", len(p.States), n, n+1)
	case !usable(p.Constant):
		return fmt.Errorf("constant: %w", unusable(p.Constant))
	}
	for t := range p.States {
		if err := p.States[t].check(); err != nil {
			return fmt.Errorf("states[%d].%w", t, err)
		}
	}
	entries := 0
	for t := range p.Periods {
		period, nx, next := &p.Periods[t], len(p.States[t].Lower), len(p.States[t+1].Lower)
		if err := period.check(nx, next); err != nil {
			return fmt.Errorf("periods[%d].%w", t, err)
		}
		variables := nx + next + len(period.R) + len(period.S)
		if entries += (variables + len(period.Rows)) * variables; entries > maxEntries {
			return fmt.Errorf("periods[%d]: the problem is too large: the limit is %d matrix entries", t, maxEntries)
		}
	}
	return nil
}

// checkLifted returns an error if a conic relaxation of p would be too large. It
// has a piece for each choice of modes in span consecutive periods.
func (p *Problem) checkLifted(name string, span int) error {
	const overhead = 8 // a piece's cone and its weight, as if they were variables
	entries := 0
	for t := range p.Periods {
		pieces, variables, rows := 1, overhead, 0
		for u := t; u < min(t+span, len(p.Periods)); u++ {
			period := &p.Periods[u]
			pieces *= len(period.S) + 1
			variables, rows = variables+len(p.States[u+1].Lower)+len(period.R), rows+len(period.Rows)
		}
		if entries += pieces * (variables + rows) * variables; entries > maxEntries {
			return fmt.Errorf("periods[%d]: the problem is too large for %s: the limit is %d matrix entries; try wcg", t, name, maxEntries)
		}
	}
	return nil
}

func (s *State) check() error {
	nx := len(s.Lower)
	if nx > maxDimension {
		return overLimit("lower", nx, maxDimension)
	}
	var c checker
	c.vector("lower", s.Lower, nx)
	if s.Upper == nil && nx > 0 {
		return errors.New("upper: is missing")
	}
	c.vector("upper", s.Upper, nx)
	c.symmetric("Q", s.Q, nx)
	c.vector("ref", s.Ref, nx)
	c.vector("q", s.Linear, nx)
	return c.err
}

func (p *Period) check(nx, next int) error {
	ny, nz := len(p.R), len(p.S)
	if ny > maxDimension {
		return overLimit("R", ny, maxDimension)
	}
	if nz >= hcp.MaxModes {
		return overLimit("s", nz, hcp.MaxModes-1)
	}
	var c checker
	c.symmetric("R", p.R, ny)
	c.vector("s", p.S, nz)
	c.matrix("A", p.A, next, nx)
	c.matrix("B", p.B, next, ny)
	c.matrix("C", p.C, next, nz)
	c.vector("f", p.F, next)
	c.vector("ref", p.Ref, ny)
	c.vector("r", p.Linear, ny)
	c.matrix("G", p.G, ny, nz)
	c.matrix("H", p.H, ny, nz)
	c.vector("g0", p.G0, ny)
	c.vector("h0", p.H0, ny)
	if c.err != nil {
		return fmt.Errorf("%w (here the state has %d entries, the next state %d, R gives %d controls and s %d modes)",
			c.err, nx, next, ny, nz)
	}
	for i := range p.Rows {
		row := &p.Rows[i]
		c.vector("x", row.X, nx)
		c.vector("y", row.Y, ny)
		c.vector("z", row.Z, nz)
		if c.err == nil && !usable(row.Max) {
			c.err = fmt.Errorf("max: %w", unusable(row.Max))
		}
		if c.err != nil {
			return fmt.Errorf("rows[%d].%w", i, c.err)
		}
	}
	return nil
}

func overLimit(field string, n, limit int) error {
	return fmt.Errorf("%s: has %d entries; the limit is %d", field, n, limit)
}

// checker checks fields in turn, and keeps the first fault.
type checker struct{ err error }

func (c *checker) vector(name string, v []float64, n int) {
	if c.err != nil || v == nil {
		return
	}
	if err := checkEntries(v, n); err != nil {
		c.err = fmt.Errorf("%s%w", name, err)
	}
}

func (c *checker) matrix(name string, m [][]float64, rows, columns int) {
	if c.err != nil || m == nil || len(m) == 0 && columns == 0 {
		return
	}
	if len(m) != rows {
		c.err = fmt.Errorf("%s: has %d rows, but needs %d", name, len(m), rows)
		return
	}
	for i, row := range m {
		if err := checkEntries(row, columns); err != nil {
			c.err = fmt.Errorf("%s[%d]%w", name, i, err)
			return
		}
	}
}

func (c *checker) symmetric(name string, m [][]float64, n int) {
	const tolerance = 1e-8 // a file's rounded digits may differ across the diagonal
	if c.matrix(name, m, n, n); c.err != nil {
		return
	}
	for i, row := range m {
		for j, a := range row[:i] {
			if b := m[j][i]; a != b && math.Abs(a-b) > tolerance*math.Sqrt(math.Abs(row[i]*m[j][j])) {
				c.err = fmt.Errorf("%s: is not symmetric: [%d][%d] is %g, but [%d][%d] is %g", name, i, j, a, j, i, b)
				return
			}
		}
	}
}

// checkEntries returns an error that reads on from the vector's name.
func checkEntries(v []float64, n int) error {
	if len(v) != n {
		return fmt.Errorf(": has %d entries, but needs %d", len(v), n)
	}
	for i, x := range v {
		if !usable(x) {
			return fmt.Errorf("[%d]: %w", i, unusable(x))
		}
	}
	return nil
}

func usable(x float64) bool { return math.Abs(x) <= maxMagnitude }

func unusable(x float64) error {
	return fmt.Errorf("is %g, but must be a finite number of at most %g in size", x, maxMagnitude)
}
