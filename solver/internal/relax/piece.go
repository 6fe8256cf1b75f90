package relax

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// A piece is the relaxation of one period held to a set of modes. With one mode
// it is exact. Its block has a variable for each entry of v that can vary. The
// weight of the lowest mode is what the others leave.
type piece struct {
	period *hcp.Period
	modes  hcp.ModeSet
	block  *chain.Block
	next   *piece // another piece of the same period

	entries []int     // the entry of v that each variable stands for
	weights int       // the first variable that is the weight of a mode
	base    []float64 // v where all variables are zero
	fixed   []int     // the entries of base that are not zero

	epigraphs         []epigraph // by square, in a piece that takes cuts
	roots             []hcp.Form // of its centred squares
	excesses          int        // the variables of its centred squares
	firstRow, lastRow int        // the period's own rows lie between these, among those of the block
	cuts              []cut      // those of the root, if the piece may be centred again
	hasCuts           bool
}

// An epigraph is a variable that stands in for a square once the square has a
// cut. Until then the square stays in the Hessian, where it is exact.
type epigraph struct {
	centred  bool // the square is among the roots of its piece instead, and takes no cut
	variable int
	size     float64 // the square's greatest value, the variable's unit; 0 without a variable
}

// newPiece builds the piece of period t for a set of modes.
func (q *QP) newPiece(t int, modes hcp.ModeSet) *piece {
	s := &q.model.Periods[t]
	p := &q.pieces.Take(1)[0]
	p.period, p.modes = s, modes
	hull := q.model.Hull(s, modes)
	q.chooseVariables(p, q.live[t], hull)

	cost := &s.Cost
	if q.separator != nil && modes.Len() > 1 {
		p.epigraphs = q.epigraphs.Take(len(s.Squares))
		if q.centres(t) {
			cost = q.centre(p, q.centreOf(t))
		}
	}
	n := len(p.entries) + p.excesses
	p.block = q.chain.NewBlock(chain.Shape{
		Variables: n, Ins: len(q.live[t]), Outs: len(q.live[t+1]), Rows: 2*n + len(s.Rows) + 1,
	})
	for _, j := range p.entries {
		p.block.AddVariable(hull.Lo[j], hull.Hi[j], 0)
	}
	p.block.AddLinear(q.compile(p, cost))
	for root := range p.quadratic {
		// (aᵀu + c)² = (aᵀu)² + 2c aᵀu + c², where u are the variables
		coef, c := q.compile(p, root)
		p.block.AddSquare(coef)
		if c != 0 {
			vec.Scale(2*c, coef)
			p.block.AddLinear(coef, c*c)
		}
	}
	for i, coordinate := range q.live[t+1] {
		coef, c := q.compile(p, &s.Next[coordinate])
		p.block.SetOutput(i, coef, c)
	}
	q.addBoxes(p, &q.model.States[t])
	p.firstRow = p.block.Rows()
	q.addRows(p)
	p.lastRow = p.block.Rows()
	q.addExcesses(p)
	q.chain.Factor(p.block)
	return p
}

// quadratic yields the forms whose squares are in the Hessian of p.
func (p *piece) quadratic(yield func(*hcp.Form) bool) {
	for i := range p.period.Squares {
		replaced := p.epigraphs != nil && (p.epigraphs[i].centred || p.epigraphs[i].size > 0)
		if !replaced && !yield(&p.period.Squares[i].Form) {
			return
		}
	}
	for i := range p.roots {
		if !yield(&p.roots[i]) {
			return
		}
	}
}

func (q *QP) chooseVariables(p *piece, live []int, hull *hcp.Box) {
	s := p.period
	p.base, p.entries = q.floats.Take(s.N()), append(q.ints.Take(s.N())[:0], live...)
	copy(p.base, s.Boxes[p.modes.First()].Lo)
	for j := s.NX; j < s.NX+s.NY; j++ {
		if !hull.Fixed(j) {
			p.entries = append(p.entries, j)
		} else {
			p.base[j] = hull.Lo[j]
		}
	}
	p.weights = len(p.entries)
	for _, j := range p.entries {
		p.base[j] = 0
	}
	for rest := p.modes.Rest(); rest != 0; rest = rest.Rest() {
		p.entries = append(p.entries, p.indicator(rest.First()))
	}
	p.fixed = p.entries[len(p.entries):] // the two lists share no entry, so there is room
	for j, value := range p.base {
		if value != 0 {
			p.fixed = append(p.fixed, j)
		}
	}
}

// indicator returns the entry of v that is the z of a mode other than 0.
func (p *piece) indicator(mode int) int { return p.period.NX + p.period.NY + mode - 1 }

// compile writes f in the variables of p. The coefficients are valid until the next call.
func (q *QP) compile(p *piece, f *hcp.Form) (coef []float64, constant float64) {
	coef = q.coef[:len(p.entries)]
	from := f.Coef
	for i, j := range p.entries {
		coef[i] = from[j]
	}
	if lowest := p.modes.First(); lowest > 0 {
		for i := p.weights; i < len(coef); i++ {
			coef[i] -= f.Coef[p.indicator(lowest)]
		}
	}
	constant = f.Const
	for _, j := range p.fixed {
		constant += from[j] * p.base[j]
	}
	return coef, constant
}

// expand sets v from the variables of p.
func (p *piece) expand(v []float64) {
	copy(v, p.base)
	u := p.block.Point()
	for i, j := range p.entries {
		v[j] = u[i]
	}
	if lowest := p.modes.First(); lowest > 0 {
		for _, weight := range u[p.weights:len(p.entries)] {
			v[p.indicator(lowest)] -= weight
		}
	}
}

// addBoxes adds Σ weight × lo ≤ v ≤ Σ weight × hi, and the bounds on the weights.
func (q *QP) addBoxes(p *piece, state *hcp.Box) {
	s, variable := p.period, 0
	first := &s.Boxes[p.modes.First()]
	for j := range s.NX + s.NY {
		solved := variable < p.weights && p.entries[variable] == j
		if !solved && j < s.NX {
			continue
		}
		lo, hi := first.Lo[j], first.Hi[j]
		lowVaries, highVaries := false, false
		for rest := p.modes.Rest(); rest != 0; rest = rest.Rest() {
			box := &s.Boxes[rest.First()]
			lowVaries, highVaries = lowVaries || box.Lo[j] != lo, highVaries || box.Hi[j] != hi
		}
		if !solved { // it is fixed, unless the bounds of some mode cross
			if lowVaries {
				q.addWeightedBound(p, j, -1, -1)
			}
			if highVaries {
				q.addWeightedBound(p, j, -1, 1)
			}
			continue
		}
		if lowVaries {
			q.addWeightedBound(p, j, variable, -1)
		} else {
			q.chain.AddBound(p.block, variable, -1, -lo, boundKind(j < s.NX && lo <= state.Lo[j]))
		}
		if highVaries {
			q.addWeightedBound(p, j, variable, 1)
		} else {
			q.chain.AddBound(p.block, variable, 1, hi, boundKind(j < s.NX && hi >= state.Hi[j]))
		}
		variable++
	}
	weights := len(p.entries) - p.weights
	for i := range weights {
		q.chain.AddBound(p.block, p.weights+i, -1, 0, chain.Always)
	}
	if weights == 1 {
		q.chain.AddBound(p.block, p.weights, 1, 1, chain.Always)
	} else if weights > 1 {
		sum := q.coef[:len(p.entries)]
		clear(sum)
		for i := range weights {
			sum[p.weights+i] = 1
		}
		q.chain.AddRow(p.block, sum, 1, chain.Always)
	}
}

// boundKind returns the kind of a bound that the period before may already enforce.
func boundKind(enforcedBefore bool) chain.Kind {
	if enforcedBefore {
		return chain.Entry
	}
	return chain.Always
}

// addWeightedBound adds the lower (sign −1) or upper bound of v[j], where that differs
// between the modes. Its variable is −1 if it is fixed.
func (q *QP) addWeightedBound(p *piece, j, variable int, sign float64) {
	end := func(mode int) float64 {
		if sign < 0 {
			return -p.period.Boxes[mode].Lo[j]
		}
		return p.period.Boxes[mode].Hi[j]
	}
	limit, coef := end(p.modes.First()), q.coef[:len(p.entries)]
	for i, rest := p.weights, p.modes.Rest(); rest != 0; i, rest = i+1, rest.Rest() {
		coef[i] = limit - end(rest.First())
	}
	if variable >= 0 {
		q.chain.AddVariableBound(p.block, variable, sign, p.weights, coef[p.weights:], limit)
		return
	}
	clear(coef[:p.weights])
	q.chain.AddRow(p.block, coef, limit-sign*p.base[j], chain.Always)
}

// addRows adds the rows and the box of the next state, but for what the boxes imply.
func (q *QP) addRows(p *piece) {
	s := p.period
	for i := range s.Rows {
		if _, hi := s.Range(&s.Rows[i].Form, p.modes); hi > 0 && s.Rows[i].Modes&p.modes != 0 {
			coef, c := q.compile(p, &s.Rows[i].Form)
			q.chain.AddRow(p.block, coef, -c, chain.Always)
		}
	}
	for i, binds := range s.Binds {
		if !binds {
			continue
		}
		lo, hi := s.Range(&s.Next[i], p.modes)
		if hi > s.NextBox.Hi[i]+tol.Implied {
			coef, c := q.compile(p, &s.Next[i])
			q.chain.AddRow(p.block, coef, s.NextBox.Hi[i]-c, chain.Late)
		}
		if lo < s.NextBox.Lo[i]-tol.Implied {
			coef, c := q.compile(p, &s.Next[i])
			vec.Scale(-1, coef)
			q.chain.AddRow(p.block, coef, c-s.NextBox.Lo[i], chain.Late)
		}
	}
}
