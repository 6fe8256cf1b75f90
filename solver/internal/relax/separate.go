package relax

import (
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// A cut is Form ≤ 0, or Form ≤ a square of the period.
type cut struct {
	hcp.Form
	square int // −1 for a feasibility cut
}

// Separate adds the cuts that the last solution violates: feasibility cuts, and gradient
// cuts that raise the cost by more than gain. At the root, it also moves the centres
// that are off by more than that. It reports whether it changed the relaxation.
func (q *QP) Separate(gain float64, root bool) (changed bool) {
	if q.separator == nil {
		return false
	}
	for t, p := range q.current {
		if p.modes.Len() == 1 {
			continue
		}
		v := q.Point(t)
		_, weight := p.period.Heaviest(v, p.modes)
		integral := weight > 1-tol.Integral
		moved := root && !integral && q.moveCentre(t, gain)
		q.found = q.found[:0]
		if !integral {
			q.findFeasibilityCuts(p, v)
		}
		if len(q.found) == 0 { // the envelope of a square exists only where those hold
			q.findGradientCuts(p, v, integral, gain)
		}
		if root && q.centring.allowed {
			q.keepCuts(p)
		}
		if moved {
			q.rebuild(t)
		} else {
			q.addCuts(p, q.found, p.block.WorkingSet())
		}
		q.cuts += len(q.found)
		changed = changed || moved || len(q.found) > 0
	}
	return changed
}

// spareCut returns the memory of the next cut to be found. To keep it, lengthen q.found.
func (q *QP) spareCut(s *hcp.Period, square int) *hcp.Form {
	q.found = slices.Grow(q.found, 1)
	c := &q.found[:len(q.found)+1][len(q.found)]
	c.Coef, c.square = slices.Grow(c.Coef[:0], s.N())[:s.N()], square
	return &c.Form
}

func (q *QP) findFeasibilityCuts(p *piece, v []float64) {
	const least = 10 * tol.Cut
	for i, binds := range p.period.Binds {
		if binds && q.separator.Feasibility(p.period, i, v, least, q.spareCut(p.period, -1)) > least {
			q.found = q.found[:len(q.found)+1]
		}
	}
}

func (q *QP) findGradientCuts(p *piece, v []float64, integral bool, gain float64) {
	s := p.period
	for i, e := range p.epigraphs {
		if e.centred {
			continue
		}
		root := s.Squares[i].At(v)
		paid := root * root
		if e.size > 0 {
			paid = e.size * p.block.Point()[e.variable]
		}
		threshold := paid + vec.Max(gain, tol.Cut*vec.Max(e.size, paid))
		if integral && root*root <= threshold {
			continue // in one mode the envelope is the square itself
		}
		if q.separator.Gradient(s, &s.Squares[i], v, threshold, q.spareCut(s, i)) > threshold {
			q.found = q.found[:len(q.found)+1]
		}
	}
}

// keepCuts adds those just found to the ones that p gets back if it is built again.
func (q *QP) keepCuts(p *piece) {
	if len(q.found) == 0 {
		return
	}
	p.cuts = append(q.keptCuts.Take(len(p.cuts) + len(q.found))[:0], p.cuts...)
	for i := range q.found {
		p.cuts = append(p.cuts, cut{q.keep(&q.found[i].Form), q.found[i].square})
	}
}

// addCuts adds cuts to a piece, and reports whether that changed its Hessian. If so, it is
// factored again, and starts from a working set and the gradient cuts.
func (q *QP) addCuts(p *piece, cuts []cut, workingSet []int32) (factored bool) {
	if len(cuts) == 0 {
		return false
	}
	p.hasCuts = true
	q.seedRows = append(q.seedRows[:0], workingSet...)
	for i := range cuts {
		c := &cuts[i]
		if c.square < 0 {
			coef, constant := q.compile(p, &c.Form)
			q.chain.AddRow(p.block, coef, -constant, chain.Cut)
			continue
		}
		e := &p.epigraphs[c.square]
		if e.size == 0 && q.lift(p, c.square) {
			factored = true
		}
		if e.size > 0 {
			row := q.addEpigraphRow(p, &c.Form, e.variable, e.size, chain.Cut)
			q.seedRows = append(q.seedRows, int32(row))
		}
	}
	if factored {
		p.block.ClearSquares()
		for root := range p.quadratic {
			coef, _ := q.compile(p, root)
			p.block.AddSquare(coef)
		}
		q.chain.Factor(p.block)
		q.chain.Seed(p.block, q.seedRows)
	}
	return factored
}

// lift gives a square an epigraph variable in place of its terms in the linear
// cost, and reports whether it could. The caller must rebuild the Hessian.
func (q *QP) lift(p *piece, i int) bool {
	e := &p.epigraphs[i]
	size := p.period.Greatest(&p.period.Squares[i], p.modes)
	if !(size > 0) {
		return false
	}
	coef, c := q.compile(p, &p.period.Squares[i].Form)
	vec.Scale(-2*c, coef)
	p.block.AddLinear(coef, -c*c)
	q.chain.Widen(p.block, len(p.entries)+p.excesses+len(p.epigraphs))
	e.variable, e.size = p.block.AddVariable(0, 1, size), size
	q.chain.AddBound(p.block, e.variable, -1, 0, chain.Always)
	return true
}

// CutAtPoints gives each epigraph variable of the pieces for some modes a gradient cut
// at the last solution, which may be that of other pieces.
func (q *QP) CutAtPoints(modes []hcp.ModeSet) {
	for t, v := range q.points {
		p := q.piece(t, modes[t])
		q.cut.Coef = q.cut.Coef[:len(v)]
		for i := range p.epigraphs {
			e := &p.epigraphs[i]
			if e.size > 0 && q.separator.Gradient(p.period, &p.period.Squares[i], v, 0, &q.cut) > 0 {
				q.addEpigraphRow(p, &q.cut, e.variable, e.size, chain.Cut)
				q.cuts++
			}
		}
	}
}

// HasEpigraph reports whether period t had an epigraph variable in the last solve.
func (q *QP) HasEpigraph(t int) bool {
	p := q.current[t]
	return len(p.block.Point()) > len(p.entries)+p.excesses
}

// IsIntegral reports whether the last solution has each period wholly in one mode.
func (q *QP) IsIntegral() bool {
	for t, p := range q.current {
		if _, weight := p.period.Heaviest(q.points[t], p.modes); weight < 1-tol.Integral {
			return false
		}
	}
	return true
}

// EpigraphBelowSquare reports whether in the last solution an epigraph variable is below its square.
func (q *QP) EpigraphBelowSquare() bool {
	for t, p := range q.current {
		for i, e := range p.epigraphs {
			if e.size == 0 {
				continue
			}
			root := p.period.Squares[i].At(q.points[t])
			if root*root > e.size*(p.block.Point()[e.variable]+tol.Implied) {
				return true
			}
		}
	}
	return false
}

// Added returns the number of variables and of rows that cuts and centred squares have added.
func (q *QP) Added() (variables, rows int) {
	for t := range q.built {
		for p := q.built[t]; p != nil; p = p.next {
			variables, rows = variables+len(p.block.Point())-len(p.entries), rows+p.excesses
		}
	}
	return variables, rows + q.cuts
}
