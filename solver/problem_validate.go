package solver

import (
	"errors"
	"fmt"
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
)

// Limits on a problem. They bound the solver's memory, and keep the product of
// a few entries finite.
const (
	maxPeriods   = 100_000
	maxDimension = 500        // of x, and of y
	maxEntries   = 20_000_000 // over all periods, of (variables + rows) × variables
	maxMagnitude = hcp.NoLimit
)

// Validate returns an error if p is malformed: a wrong size, a number that is
// not finite and is no bound, or a cost that is not convex. The error names the
// place as the file format does, counting from 0, as in "periods[3].B".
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

// An itemError is a fault in one of the states or periods.
type itemError struct {
	list  string
	index int
	err   error // reads on from the index
}

func (e *itemError) Error() string { return fmt.Sprintf("%s[%d]%v", e.list, e.index, e.err) }

func notConvex(list string, t int, field string) error {
	return &itemError{list, t,
		fmt.Errorf(".%s: the cost is not convex: the matrix must be positive semidefinite", field)}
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
	// The size comes first: repeated items make a short file long to check.
	entries := 0
	for t := range p.Periods {
		variables, rows := p.extent(t)
		entries += (variables + rows) * (variables + 1)
		if entries > maxEntries {
			return &itemError{"periods", t,
				fmt.Errorf(": the problem is too large: the limit is %d matrix entries", maxEntries)}
		}
	}
	for t := range p.States {
		if err := p.States[t].check(); err != nil {
			return &itemError{"states", t, fmt.Errorf(".%w", err)}
		}
	}
	for t := range p.Periods {
		if err := p.Periods[t].check(len(p.States[t].Lower), len(p.States[t+1].Lower)); err != nil {
			return &itemError{"periods", t, fmt.Errorf(".%w", err)}
		}
	}
	return nil
}

// extent returns the most variables and rows that period t has in the model, its
// next state included.
func (p *Problem) extent(t int) (variables, rows int) {
	period, next := &p.Periods[t], len(p.States[t+1].Lower)
	variables = len(p.States[t].Lower) + next + len(period.R) + len(period.S)
	rows = len(period.Rows) + len(p.States[t].Rows)
	if t+1 == len(p.Periods) {
		rows += len(p.States[t+1].Rows)
	}
	if period.Dynamics != nil {
		variables, rows = variables+next, rows+next*len(period.Dynamics)
	}
	return variables, rows
}

// checkLifted returns an error if a conic relaxation of p would be too large. It
// has a piece for each choice of modes in span consecutive periods.
func (p *Problem) checkLifted(name string, span int) error {
	const overhead = 8 // a piece's cone and its weight, as if they were variables
	entries := 0
	for t := range p.Periods {
		pieces, variables, rows := 1, overhead, 0
		for u := t; u < min(t+span, len(p.Periods)); u++ {
			all, more := p.extent(u)
			more -= len(p.States[u+1].Lower) * max(len(p.Periods[u].Dynamics)-1, 0) // a piece has one mode's dynamics
			pieces *= len(p.Periods[u].S) + 1
			variables, rows = variables+all-len(p.States[u].Lower)-len(p.Periods[u].S), rows+more
		}
		entries += pieces * (variables + rows) * variables
		if entries > maxEntries {
			return fmt.Errorf("periods[%d]: the problem is too large for %s: the limit is %d matrix entries; try wcg",
				t, name, maxEntries)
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
	c.bounds("lower", s.Lower, nx, below)
	if s.Upper == nil && nx > 0 {
		return errors.New("upper: is missing")
	}
	c.bounds("upper", s.Upper, nx, above)
	c.symmetric("Q", s.Q, nx)
	c.vector("ref", s.Ref, nx)
	c.vector("q", s.Linear, nx)
	if c.err != nil {
		return c.err
	}
	for i := range s.Rows {
		if row := &s.Rows[i]; row.Y != nil || row.Z != nil || row.Mode != nil {
			return fmt.Errorf("rows[%d]: a state's row has x alone, and no y, z or mode", i)
		}
	}
	return checkRows(s.Rows, nx, 0, 0)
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
	c.boundMatrix("G", p.G, ny, nz, below)
	c.boundMatrix("H", p.H, ny, nz, above)
	c.bounds("g0", p.G0, ny, below)
	c.bounds("h0", p.H0, ny, above)
	if c.err == nil && p.Dynamics != nil {
		c.err = p.checkDynamics(nx, next)
	}
	if c.err != nil {
		return fmt.Errorf("%w (here the state has %d entries, the next state %d, R gives %d controls and s %d modes)",
			c.err, nx, next, ny, nz)
	}
	return checkRows(p.Rows, nx, ny, nz)
}

func (p *Period) checkDynamics(nx, next int) error {
	if p.A != nil || p.B != nil || p.C != nil || p.F != nil {
		return errors.New("dynamics: takes the place of A, B, C and f, so they must be left out")
	}
	if len(p.Dynamics) != len(p.S)+1 {
		return fmt.Errorf(`dynamics: has %d entries, but needs %d: one for each mode, with "off" first`,
			len(p.Dynamics), len(p.S)+1)
	}
	for k := range p.Dynamics {
		var c checker
		c.matrix("A", p.Dynamics[k].A, next, nx)
		c.matrix("B", p.Dynamics[k].B, next, len(p.R))
		c.vector("f", p.Dynamics[k].F, next)
		if c.err != nil {
			return fmt.Errorf("dynamics[%d].%w", k, c.err)
		}
	}
	return nil
}

func checkRows(rows []Row, nx, ny, nz int) error {
	for i := range rows {
		var c checker
		row := &rows[i]
		c.vector("x", row.X, nx)
		c.vector("y", row.Y, ny)
		c.vector("z", row.Z, nz)
		switch {
		case c.err != nil:
		case !usable(row.Max) && row.Max != above:
			c.err = fmt.Errorf("max: %w", unusable(row.Max))
		case row.Min != nil && !usable(*row.Min) && *row.Min != below:
			c.err = fmt.Errorf("min: %w", unusable(*row.Min))
		case row.Mode != nil && (*row.Mode < 0 || *row.Mode > nz):
			c.err = fmt.Errorf(`mode: is %d, but must be from 0 ("off") to %d`, *row.Mode, nz)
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

// The values that stand for no limit.
var below, above = math.Inf(-1), math.Inf(1)

func (c *checker) vector(name string, v []float64, n int) { c.bounds(name, v, n, 0) }

// ordinary is the quick check that nearly every vector passes: it has n entries, and
// their squares sum to a number that shows each to be usable.
func ordinary(v []float64, n int) bool {
	squares := 0.0
	for _, x := range v {
		squares += x * x
	}
	return len(v) == n && squares < maxMagnitude*maxMagnitude/2
}

// bounds checks a vector whose entries may also be none.
func (c *checker) bounds(name string, v []float64, n int, none float64) {
	if c.err != nil || v == nil || ordinary(v, n) {
		return
	}
	if err := checkEntries(v, n, none); err != nil {
		c.err = fmt.Errorf("%s%w", name, err)
	}
}

func (c *checker) matrix(name string, m [][]float64, rows, columns int) {
	c.boundMatrix(name, m, rows, columns, 0)
}

// boundMatrix checks a matrix whose entries may also be none.
func (c *checker) boundMatrix(name string, m [][]float64, rows, columns int, none float64) {
	if c.err != nil || m == nil || len(m) == 0 && columns == 0 {
		return
	}
	if len(m) != rows {
		c.err = fmt.Errorf("%s: has %d rows, but needs %d", name, len(m), rows)
		return
	}
	for i, row := range m {
		if ordinary(row, columns) {
			continue
		}
		if err := checkEntries(row, columns, none); err != nil {
			c.err = fmt.Errorf("%s[%d]%w", name, i, err)
			return
		}
	}
}

func (c *checker) symmetric(name string, m [][]float64, n int) {
	c.matrix(name, m, n, n)
	if c.err != nil {
		return
	}
	for i, row := range m {
		for j, a := range row[:i] {
			if b := m[j][i]; a != b && math.Abs(a-b) > tol.Symmetric*math.Sqrt(math.Abs(row[i]*m[j][j])) {
				c.err = fmt.Errorf("%s: is not symmetric: [%d][%d] is %g, but [%d][%d] is %g", name, i, j, a, j, i, b)
				return
			}
		}
	}
}

// checkEntries returns an error that reads on from the vector's name.
func checkEntries(v []float64, n int, none float64) error {
	if len(v) != n {
		return fmt.Errorf(": has %d entries, but needs %d", len(v), n)
	}
	for i, x := range v {
		if !usable(x) && x != none {
			return fmt.Errorf("[%d]: %w", i, unusable(x))
		}
	}
	return nil
}

func usable(x float64) bool { return math.Abs(x) <= maxMagnitude }

func unusable(x float64) error {
	return fmt.Errorf("is %g, but must be a finite number of at most %g in size", x, maxMagnitude)
}
