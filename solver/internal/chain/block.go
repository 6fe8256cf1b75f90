package chain

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/vec"
)

// Block is one link of a chain: the small QP
//
//	minimise ½ vᵀHv + gᵀv + constant + costateOutᵀ out(v) − costateInᵀ in(v)
//	subject to its rows,
//
// where in(v) is the first entries of v and out(v) is affine. A block keeps its
// working set and its factorization while it is out of the chain, so a block
// that is put back resumes where it was.
type Block struct {
	n, room   int // variables now, and at most
	ins, outs int

	hessian  []float64 // room × room
	gradient []float64
	constant float64
	lo, hi   []float64 // a box that holds every point of interest; not itself a constraint
	output   []float64 // outs × room
	offset   []float64 // out(0)
	outSize  float64   // the largest sum of the sizes of an output's terms
	rows     []row

	// The cost solved is that above plus ½ Σ weight (v − centre)², which makes it
	// strictly convex.
	weight, centre []float64

	// The factorization of Goldfarb and Idnani (1983). The n basis vectors J are
	// orthonormal in the Hessian. With C the rows of the working set, JᵀCᵀ is the
	// triangle on top of zeros: the first len(active) vectors move the working
	// set, and the others are free. Each vector, like point, is stored behind the
	// change that it makes to out, so that its ports (out, in) lie in front.
	basis    []float64 // room × (outs + room)
	triangle []float64 // room × room, column by column
	active   []int32
	mu       []float64 // the multipliers of the working set, never negative
	point    []float64 // out(v), then v

	portModel

	costate []float64 // (in, out): where point and mu are stationary
	dmu     []float64 // the change of mu along the chain's step
	drift   float64   // the largest entry of point since it was last computed afresh
	fresh   bool      // the point must be computed anew
	changed bool      // the free vectors changed since the chain last read them
	empty   bool      // no point meets the rows
}

// A row is the constraint Σ value × v[index] ≤ max.
type row struct {
	entries []entry
	max     float64
	kind    Kind
	state   rowState
	used    int32 // when a Cut was last in the working set, by the chain's clock
}

type entry struct {
	index int
	value float64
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

// Shape is the size of a block before any cut.
type Shape struct {
	Variables, Ins, Outs, Rows int
}

// memory holds the blocks of a chain.
type memory struct {
	blocks  arena.Arena[Block]
	floats  arena.Arena[float64]
	indices arena.Arena[int32]
	rows    arena.Arena[row]
	entries arena.Arena[entry]
}

// NewBlock returns a block with no variable and no row. It lives until Reset.
func (c *Chain) NewBlock(s Shape) *Block {
	b := &c.memory.blocks.Take(1)[0]
	b.ins, b.outs, b.rows = s.Ins, s.Outs, c.memory.rows.Take(s.Rows)[:0]
	c.allot(b, s.Variables)
	return b
}

// allot gives a block new memory for n variables.
func (c *Chain) allot(b *Block, n int) {
	b.width = vec.Padded(b.ins + b.outs)
	floats := c.memory.floats.Take(3*n*n + 2*n*b.outs + 9*n + 3*b.outs + b.ins + (n+1)*b.width)
	take := func(n int) []float64 {
		part := floats[:n:n]
		floats = floats[n:]
		return part
	}
	b.point, b.mu, b.dmu, b.costate = take(b.outs+n), take(n), take(n), take(b.ins+b.outs)
	b.ports, b.owed, b.response = take(b.width), take(n), take(n*b.width)
	b.basis, b.triangle, b.hessian = take(n*(b.outs+n)), take(n*n), take(n*n)
	b.output, b.offset = take(b.outs*n), take(b.outs)
	b.gradient, b.lo, b.hi, b.weight, b.centre = take(n), take(n), take(n), take(n), take(n)
	b.room, b.active = n, c.memory.indices.Take(n)[:0]
	c.work.fit(n, b.outs)
}

// Widen makes room in a block for n variables in all. If it had none, its
// Hessian is lost, and it needs a Factor.
func (c *Chain) Widen(b *Block, n int) {
	if n <= b.room {
		return
	}
	old := *b
	c.allot(b, n)
	for i := range b.outs {
		b.SetOutput(i, old.output[i*old.room:][:old.n], old.offset[i])
	}
	copy(b.point, old.point)
	copy(b.gradient, old.gradient)
	copy(b.lo, old.lo)
	copy(b.hi, old.hi)
	copy(b.centre, old.centre)
}

// AddVariable adds a variable and returns its index. Its bounds are what the
// rows are known to imply; they serve to make the dual bound rigorous.
func (b *Block) AddVariable(lo, hi, cost float64) int {
	b.lo[b.n], b.hi[b.n], b.gradient[b.n] = lo, hi, cost
	b.n++
	return b.n - 1
}

// AddLinear adds coefᵀv + constant to the cost.
func (b *Block) AddLinear(coef []float64, constant float64) {
	vec.Axpy(1, coef, b.gradient)
	b.constant += constant
}

// ClearSquares sets the Hessian to zero.
func (b *Block) ClearSquares() { clear(b.hessian) }

// AddSquare adds (coefᵀv)² to the cost.
func (b *Block) AddSquare(coef []float64) {
	for i, c := range coef {
		if c != 0 {
			vec.Axpy(2*c, coef, b.hessian[i*b.room:])
		}
	}
}

// SetOutput sets output i to coefᵀv + constant.
func (b *Block) SetOutput(i int, coef []float64, constant float64) {
	copy(b.output[i*b.room:], coef)
	size := math.Abs(constant)
	for _, c := range coef {
		size += math.Abs(c)
	}
	b.offset[i], b.outSize = constant, vec.Max(b.outSize, size)
}

// AddBound adds the row sign × v[j] ≤ limit.
func (c *Chain) AddBound(b *Block, j int, sign, limit float64, kind Kind) {
	entries := c.memory.entries.Take(1)
	entries[0] = entry{j, sign}
	*c.vacantRow(b) = row{entries: entries, max: limit, kind: kind}
}

// AddRow adds the row coefᵀv ≤ limit, scaled to entries of about 1. The
// coefficients should be at most about 1, and their rounding errors to match.
func (c *Chain) AddRow(b *Block, coef []float64, limit float64, kind Kind) {
	const smallest = 1e-5 // scaling by more would lift rounding errors above the tolerance
	size, count := smallest, 0
	for _, a := range coef {
		if a != 0 {
			size, count = vec.Max(size, math.Abs(a)), count+1
		}
	}
	if count == 0 {
		b.empty = b.empty || limit < -usualTolerance
		return
	}
	r := c.vacantRow(b)
	if kind == Cut {
		count = b.room // so that any later cut fits
	}
	if cap(r.entries) < count {
		r.entries = c.memory.entries.Take(count)
	}
	scale := 1 / size
	r.entries, r.max, r.kind, r.state, r.used = r.entries[:0], limit*scale, kind, idle, c.clock
	for j, a := range coef {
		if a != 0 {
			r.entries = append(r.entries, entry{j, a * scale})
		}
	}
}

// vacantRow returns a new row. In a block with many cuts, it is the one that has
// been idle longest.
func (c *Chain) vacantRow(b *Block) *row {
	if len(b.rows) == cap(b.rows) {
		var oldest *row
		cuts := 0
		for i := range b.rows {
			if r := &b.rows[i]; r.kind == Cut {
				if cuts++; r.state != working && (oldest == nil || r.used < oldest.used) {
					oldest = r
				}
			}
		}
		if cuts > 3*b.room { // at most room of them are working
			return oldest
		}
		b.rows = append(c.memory.rows.Take(len(b.rows) + b.room + 1)[:0], b.rows...)
	}
	b.rows = b.rows[:len(b.rows)+1]
	return &b.rows[len(b.rows)-1]
}

// Point returns the block's variables. They are valid after a solve.
func (b *Block) Point() []float64 { return b.point[b.outs:][:b.n] }

// vector returns basis vector i, behind its outputs.
func (b *Block) vector(i int) []float64 {
	return b.basis[i*(b.outs+b.room):][:b.outs+b.n]
}

// at returns the left-hand side of r at v.
func (r *row) at(v []float64) float64 {
	sum := 0.0
	for _, e := range r.entries {
		sum += e.value * v[e.index]
	}
	return sum
}

// addTo adds c times the row's coefficients to v.
func (r *row) addTo(v []float64, c float64) {
	for _, e := range r.entries {
		v[e.index] += c * e.value
	}
}
