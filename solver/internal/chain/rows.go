package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// A row is the constraint normalᵀv ≤ max.
type row struct {
	max   float64
	used  int32 // when a Cut was last in the working set, by the chain's clock
	terms int16 // the coefficients that are not zero
	kind  Kind
	state rowState
}

type rowState uint8

const (
	idle    rowState = iota
	working          // in the working set
	met              // implied by the working set; skipped until that changes
)

// Kind says when a row is enforced.
type Kind uint8

const (
	// Always is an ordinary row.
	Always Kind = iota
	// Cut is an ordinary row that may be replaced when the block is full.
	Cut
	// Late is a row that is checked only once all ordinary rows hold. Bounds on a
	// state are mostly violated through the fault of some control.
	Late
	// Entry is a Late row that is enforced only in the first block of a window,
	// since the block before enforces it otherwise.
	Entry
)

// Rows returns the number of the block's rows.
func (b *Block) Rows() int { return len(b.rows) }

// normal returns the coefficients of row p.
func (b *Block) normal(p int) []float64 { return b.normals[p*b.room:][:b.room] }

// allotRows moves a block's rows, whose normals have a stride, to memory for count of them.
func (c *Chain) allotRows(b *Block, count, stride int) {
	old := b.normals
	b.rows, b.normals = append(c.memory.rows.Take(count)[:0], b.rows...), c.memory.floats.Take(count*b.room)
	for p := range b.rows {
		copy(b.normal(p), old[p*stride:][:stride])
	}
	c.work.fit(count)
}

// AddBound adds the row sign × v[j] ≤ limit.
func (c *Chain) AddBound(b *Block, j int, sign, limit float64, kind Kind) {
	p := c.vacantRow(b)
	b.rows[p], b.normals[p*b.room+j] = row{max: limit, terms: 1, kind: kind}, sign
}

// AddVariableBound adds the row sign × v[j] + coefᵀv[first:] ≤ limit, scaled as by AddRow. j is below first.
func (c *Chain) AddVariableBound(b *Block, j int, sign float64, first int, coef []float64, limit float64) {
	p, scale := c.vacantRow(b), 1.0
	if size := vec.Largest(coef); size > 1 {
		scale = 1 / size
	}
	normal, terms := b.normal(p), 1
	normal[j] = sign * scale
	for i, a := range coef {
		if a != 0 {
			normal[first+i], terms = a*scale, terms+1
		}
	}
	b.rows[p] = row{max: limit * scale, terms: int16(terms), kind: Always}
}

// AddRow adds the row coefᵀv ≤ limit, scaled to entries of about 1, and returns its
// place, or −1 if it has no entry. The coefficients should be at most about 1, and
// their rounding errors to match.
func (c *Chain) AddRow(b *Block, coef []float64, limit float64, kind Kind) int {
	const smallest = 1e-5 // scaling by more would lift rounding errors above the tolerance
	size, count := smallest, 0
	for _, a := range coef {
		if a != 0 {
			size, count = vec.Max(size, math.Abs(a)), count+1
		}
	}
	if count == 0 {
		b.empty = b.empty || limit < -tol.QP
		return -1
	}
	p, scale := c.vacantRow(b), 1/size
	b.rows[p] = row{max: limit * scale, used: c.clock, terms: int16(count), kind: kind}
	normal := b.normal(p)[:len(coef)]
	for j, a := range coef {
		normal[j] = a * scale
	}
	return p
}

// vacantRow returns the place of a new row, whose normal is zero.
func (c *Chain) vacantRow(b *Block) int {
	p := len(b.rows)
	if p == cap(b.rows) {
		return c.makeRoom(b)
	}
	b.rows = b.rows[:p+1]
	return p
}

// makeRoom is vacantRow for a block that is full. If it has many cuts, the one that
// has been idle longest gives way.
func (c *Chain) makeRoom(b *Block) int {
	oldest, cuts := -1, 0
	for p := range b.rows {
		if r := &b.rows[p]; r.kind == Cut {
			cuts++
			if r.state != working && (oldest < 0 || r.used < b.rows[oldest].used) {
				oldest = p
			}
		}
	}
	if cuts > 3*b.room { // at most room of them are working
		clear(b.normal(oldest))
		return oldest
	}
	c.allotRows(b, len(b.rows)+b.room+1, b.room)
	b.rows = b.rows[:len(b.rows)+1]
	return len(b.rows) - 1
}

// mostViolated returns the row of a kind up to last that is most violated, or -1.
func (c *Chain) mostViolated(b *Block, last Kind) (worst int, violation float64) {
	rows := b.rows
	values := c.work.values[:len(rows)]
	vec.Products(values, b.normals, b.room, b.padded())
	tolerance := c.tolerance + tol.Rounding*b.drift
	worst, violation, b.violatesLate = -1, tolerance, false
	for p, value := range values {
		r := &rows[p]
		switch excess := value - r.max; {
		case excess <= tolerance || r.state != idle:
		case r.kind > last:
			b.violatesLate = b.violatesLate || r.kind == Late
		case excess > violation:
			worst, violation = p, excess
		}
	}
	return worst, violation
}
