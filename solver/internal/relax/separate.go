package relax

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// Separate adds the cuts that the last solution violates: feasibility cuts, and
// gradient cuts that raise the cost by more than gain. At the root, it first moves the centres
// that are off by more than that. It reports whether it changed the relaxation.
func (q *QP) Separate(gain float64, root bool) bool {
	if q.separator == nil {
		return false
	}
	found := false
	for t, p := range q.current {
		if p.modes.Len() == 1 {
			continue
		}
		v := q.Point(t)
		_, weight := p.period.Heaviest(v, p.modes)
		integral := weight > 1-tol.Integral
		if !integral && root && q.recentre(t, gain) {
			found = true
			continue
		}
		q.cut.Coef = q.cut.Coef[:len(v)]
		// A period gets gradient cuts only once its feasibility cuts hold.
		if !integral && q.separateFeasibility(p, v) || q.separateGradient(p, v, integral, gain) {
			found, p.hasCuts = true, true
		}
	}
	return found
}

func (q *QP) separateFeasibility(p *piece, v []float64) (found bool) {
	for i, binds := range p.period.Binds {
		if binds && q.separator.Feasibility(p.period, i, v, 10*tol.Cut, &q.cut) > 10*tol.Cut {
			coef, c := q.compile(p, &q.cut)
			q.chain.AddRow(p.block, coef, -c, chain.Cut)
			q.cuts++
			found = true
		}
	}
	return found
}

func (q *QP) separateGradient(p *piece, v []float64, integral bool, gain float64) (found bool) {
	lifted := false
	seeds := append(q.seedRows[:0], p.block.WorkingSet()...)
	for i := range p.epigraphs {
		e := &p.epigraphs[i]
		var paid float64
		switch {
		case e.centred:
			continue
		case e.size > 0:
			paid = e.size * p.block.Point()[e.variable]
		case integral:
			continue // in one mode the envelope is the square itself
		default:
			root := p.period.Squares[i].At(v)
			paid = root * root
		}
		threshold := paid + vec.Max(gain, tol.Cut*vec.Max(e.size, paid))
		if !(q.separator.Gradient(p.period, &p.period.Squares[i], v, threshold, &q.cut) > threshold) {
			continue
		}
		if e.size == 0 {
			if !q.lift(p, i) {
				continue
			}
			lifted = true
		}
		seeds = append(seeds, q.addGradientCut(p, e))
		found = true
	}
	if lifted {
		p.block.ClearSquares()
		for root := range p.quadratic {
			coef, _ := q.compile(p, root)
			p.block.AddSquare(coef)
		}
		q.chain.Factor(p.block)
		q.chain.Seed(p.block, seeds)
	}
	q.seedRows = seeds
	return found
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
	q.lifted++
	return true
}

// addGradientCut adds cut ≤ size × variable.
func (q *QP) addGradientCut(p *piece, e *epigraph) int32 {
	q.cuts++
	return int32(q.addEpigraphRow(p, &q.cut, e.variable, e.size, chain.Cut))
}

// CutAtPoints gives each epigraph variable of the pieces for some modes a gradient cut
// at the last solution, which may be that of other pieces.
func (q *QP) CutAtPoints(modes []hcp.ModeSet) {
	for t, v := range q.points {
		p := q.piece(t, modes[t])
		q.cut.Coef = q.cut.Coef[:len(v)]
		for i := range p.epigraphs {
			if e := &p.epigraphs[i]; e.size > 0 && q.separator.Gradient(p.period, &p.period.Squares[i], v, 0, &q.cut) > 0 {
				q.addGradientCut(p, e)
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
			if root := p.period.Squares[i].At(q.points[t]); root*root > e.size*(p.block.Point()[e.variable]+tol.Implied) {
				return true
			}
		}
	}
	return false
}

// Added returns the number of variables and of rows that cuts and centred squares have added.
func (q *QP) Added() (variables, rows int) { return q.lifted + q.excessCount, q.cuts + q.excessCount }
