package relax

import (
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

// A centring says which periods have their squares centred, and where.
type centring struct {
	allowed bool
	all     bool // as in a solve from cold

	// Period t is centred if lease[t] is above 0. A period that enters the horizon
	// gets the lease of the one before it, less 1.
	lease []int

	// A centre is a point v of its period. A control that only some modes leave free is
	// there at the value that it is expected to have in those.
	centres [][]float64
	kept    [][]float64 // the controls of the last model's centres, in the problem's own units
	memory  arena.Arena[float64]
}

// centres reports whether period t is centred. Where its state has copies, nothing says where
// to centre those before a first solve.
func (q *QP) centres(t int) bool {
	c := &q.centring
	return c.allowed && (c.lease[t] > 0 || c.all && !q.model.Periods[t].CopiesState)
}

// PlanCentring says whether squares may be centred, and whether the model follows on from the last
// one, a period later. If not, nothing is known of its periods, and all are centred.
func (q *QP) PlanCentring(allowed, follows bool) {
	c, n := &q.centring, len(q.points)
	c.allowed, c.all = allowed && q.separator != nil, !follows
	c.centres = arena.Resize(c.centres, n)
	if !follows || len(c.lease) != n {
		c.lease, c.kept = arena.Resize(c.lease, n), c.kept[:0]
		return
	}
	copy(c.lease, c.lease[1:])
	c.lease[n-1] = max(c.lease[n-1]-1, 0)
}

// centreOf returns the centre of period t. It starts where the last model had it at the same
// time, or at its end. Else a control starts at zero if that is inside its range, and else in the middle.
func (q *QP) centreOf(t int) []float64 {
	c, s := &q.centring, &q.model.Periods[t]
	if c.centres[t] != nil {
		return c.centres[t]
	}
	centre := q.floats.Take(s.N())
	c.centres[t] = centre
	if from := min(t+1, len(c.kept)-1); from >= 0 && len(c.kept[from]) == s.NY {
		for i, own := range c.kept[from] {
			centre[s.NX+i] = s.Units.FromOwn(s.NX+i, own)
		}
		return centre
	}
	for j := s.NX; j < s.NX+s.NY; j++ {
		if free := s.FreeIn(j, s.Modes); free != 0 {
			if lo, hi := s.Span(j, free); lo >= 0 || hi <= 0 {
				centre[j] = (lo + hi) / 2
			}
		}
	}
	return centre
}

// NoteCentres keeps the centres, for the next model.
func (q *QP) NoteCentres() {
	c := &q.centring
	c.kept = arena.Resize(c.kept, len(c.centres))
	c.memory.Reset()
	for t, centre := range c.centres {
		if centre == nil {
			continue
		}
		s := &q.model.Periods[t]
		c.kept[t] = c.memory.Take(s.NY)
		for i := range s.NY {
			c.kept[t][i] = s.Units.ToOwn(s.NX+i, centre[s.NX+i])
		}
	}
}

// centre centres the squares of a piece that should be, and returns the linear cost that goes
// with them. That cost, and the excesses, are valid until the next call.
func (q *QP) centre(p *piece, centre []float64) *hcp.Form {
	s, c := p.period, &q.centred
	c.Cost.Coef, c.Cost.Const = append(c.Cost.Coef[:0], s.Cost.Coef...), s.Cost.Const
	c.Roots, q.excesses = c.Roots[:0], q.excesses[:0]
	for i := range p.epigraphs {
		e, square := &p.epigraphs[i], &s.Squares[i]
		if !q.separator.Centres(s, square, p.modes) {
			continue
		}
		c.Excesses = c.Excesses[:0]
		q.separator.Centre(s, square, p.modes, centre, c)
		e.centred = true
		x := excess{forms: q.forms.Take(len(c.Excesses))[:0]}
		for k := range c.Excesses {
			if _, most := s.Range(&c.Excesses[k], p.modes); most > tol.Implied {
				x.forms, x.size = append(x.forms, q.keep(&c.Excesses[k])), vec.Max(x.size, most)
			}
		}
		if len(x.forms) > 0 {
			q.excesses = append(q.excesses, x)
		}
	}
	p.roots, p.excesses = q.forms.Take(len(c.Roots)), len(q.excesses)
	for i := range c.Roots {
		p.roots[i] = q.keep(&c.Roots[i])
	}
	return &c.Cost
}

// An excess is the greatest of 0 and some forms, which is at most size.
type excess struct {
	forms []hcp.Form
	size  float64
}

// keep returns a copy of f that lives until Reset.
func (q *QP) keep(f *hcp.Form) hcp.Form {
	return hcp.Form{Coef: append(q.floats.Take(len(f.Coef))[:0], f.Coef...), Const: f.Const}
}

// addExcesses pays for each excess that centre found with a variable.
func (q *QP) addExcesses(p *piece) {
	for _, x := range q.excesses[:p.excesses] {
		variable := p.block.AddVariable(0, 1, x.size)
		q.chain.AddBound(p.block, variable, -1, 0, chain.Always)
		for i := range x.forms {
			q.addEpigraphRow(p, &x.forms[i], variable, x.size, chain.Always)
		}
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
