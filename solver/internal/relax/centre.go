package relax

import (
	"slices"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// Centring costs a tenth of a solve, and buys nothing where the weights are integral without
// it. So in a receding horizon a period is centred once its weights have been fractional, and
// stays so as it moves up. A new period is taken to be like the one before it, but only so many
// in a row: then one is tried as it is.
const maxInherited = 8

// A centring says which periods have their squares centred.
type centring struct {
	allowed bool
	all     bool // as in a solve from cold

	// Period t is centred if lease[t] is above 0. A period that enters the horizon
	// gets the lease of the one before it, less 1.
	lease []int
}

func (c *centring) has(t int) bool { return c.allowed && (c.all || c.lease[t] > 0) }

// PlanCentring says whether squares may be centred, and whether the model follows on from the last
// one, a period later. If not, nothing is known of its periods, and all are centred.
func (q *QP) PlanCentring(allowed, follows bool) {
	c, n := &q.centring, len(q.points)
	if c.allowed, c.all = allowed, !follows; !follows || len(c.lease) != n {
		c.lease = arena.Resize(c.lease, n)
		return
	}
	copy(c.lease, c.lease[1:])
	c.lease[n-1] = max(c.lease[n-1]-1, 0)
}

// centreLate builds the piece of period t again with its squares centred, and reports whether any could be.
func (q *QP) centreLate(t int) bool {
	old, c := q.current[t], &q.centring
	if !c.allowed || c.has(t) || old.hasCuts || !q.canCentre(old) {
		return false
	}
	c.lease[t] = maxInherited + 1
	p := q.newPiece(t, old.modes)
	q.chain.Seed(p.block, old.block.WorkingSet())
	q.chain.Use(t, p.block)
	p.next = old.next
	*old = *p
	return true
}

func (q *QP) canCentre(p *piece) bool {
	q.beginCentring(p.period)
	return slices.ContainsFunc(p.epigraphs, func(e epigraph) bool { return q.separator.Centre(p.period, e.square, p.modes, &q.centred) })
}

func (q *QP) beginCentring(s *hcp.Period) {
	c := &q.centred
	c.Square.Coef, c.Excess.Coef = c.Square.Coef[:s.N()], c.Excess.Coef[:s.N()]
	c.Cost.Coef, c.Cost.Const = append(c.Cost.Coef[:0], s.Cost.Coef...), s.Cost.Const
}

// centre centres the squares of a piece that takes cuts, and returns the linear cost that goes
// with them. That cost, and the excesses, are valid until the next call.
func (q *QP) centre(p *piece) *hcp.Form {
	s, c := p.period, &q.centred
	q.beginCentring(s)
	q.excesses = q.excesses[:0]
	for i := range p.epigraphs {
		e := &p.epigraphs[i]
		if !q.separator.Centre(s, e.square, p.modes, c) {
			continue
		}
		e.square = &q.squares.Take(1)[0]
		e.square.Form, e.square.Lo, e.square.Hi = q.keep(&c.Square.Form), c.Square.Lo, c.Square.Hi
		if p.shifts += c.Shift * c.Shift; !c.HasExcess {
			continue
		}
		if _, most := s.Range(&c.Excess, p.modes); most > tol.Implied {
			q.excesses = append(q.excesses, q.keep(&c.Excess))
		}
	}
	p.excesses = len(q.excesses)
	q.excessCount += p.excesses
	return &c.Cost
}

// keep returns a copy of f that lives until Reset.
func (q *QP) keep(f *hcp.Form) hcp.Form {
	return hcp.Form{Coef: append(q.floats.Take(len(f.Coef))[:0], f.Coef...), Const: f.Const}
}

// addExcesses pays for max(excess, 0) with a variable, for each excess that centre found.
func (q *QP) addExcesses(p *piece) {
	for i := range p.excesses {
		excess := &q.excesses[i]
		_, size := p.period.Range(excess, p.modes)
		variable := p.block.AddVariable(0, 1, size)
		q.chain.AddBound(p.block, variable, -1, 0, chain.Always)
		q.addEpigraphRow(p, excess, variable, size, chain.Always)
	}
}

// addEpigraphRow adds f ≤ size × variable, and returns the row's place.
func (q *QP) addEpigraphRow(p *piece, f *hcp.Form, variable int, size float64, kind chain.Kind) int {
	coef, c := q.compile(p, f)
	scale := 1 / size
	vec.Scale(scale, coef)
	coef = coef[:variable+1]
	clear(coef[len(p.entries):])
	coef[variable] = -1
	return q.chain.AddRow(p.block, coef, -c*scale, kind)
}
