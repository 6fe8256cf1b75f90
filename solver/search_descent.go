package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// descent is the state of the depth-first search, in time order, that solves one tail.
type descent struct {
	modes   []hcp.ModeSet
	kids    []child // a stack of the children of the nodes on the path
	until   int     // the effort at which to give up
	deepest int     // the last period branched on

	upper    float64   // the least cost found
	costates []float64 // of the states, in that solution
	slack    float64   // how near to upper a bound must be to close a node
}

type child struct {
	mode  int
	bound float64
	rest  []uint8 // the best modes of the tail that gave the bound
}

// solveTail reports whether it finished before the effort reached until.
func (t *tails) solveTail(until int) bool {
	d, n, first := &t.descent, len(t.solved), t.tail.first
	d.kids, d.until, d.deepest = d.kids[:0], until, first
	d.upper, t.tail.least = math.Inf(1), math.Inf(1)
	// A longer tail gets more of the gap, so that the shortfall of the shorter
	// ones' bounds does not keep it from closing ties.
	d.slack = tol.TailShare * t.leastTolerance() * float64(n-first) / float64(n)
	t.finishWith(first, t.tail.best)
	return t.descend(first, math.Inf(-1))
}

// target returns the bound at which a node is closed.
func (t *tails) target() float64 {
	if t.tail.first == 0 {
		return t.cutoff
	}
	return t.descent.upper - t.descent.slack
}

// descend searches below the node whose modes are set up to period, and reports
// whether it finished.
func (t *tails) descend(period int, parent float64) bool {
	d := &t.descent
	first := len(d.kids)
	if !t.addChildren(period, parent) {
		return false
	}
	for i, last := first, len(d.kids); i < last; i++ {
		kid, inner := d.kids[i], period+1 < len(d.modes)
		d.modes[period] = hcp.Only(kid.mode)
		// Near the top, or where the bound has stopped rising, the modes of the tail
		// that gave the bound may well meet it.
		const top = 2
		if kid.bound < t.target() && (period-t.tail.first < top || kid.bound < parent+d.slack) {
			t.finishWith(period+1, kid.rest)
		}
		if !inner || kid.bound >= t.target() {
			t.tail.least = min(t.tail.least, kid.bound)
		} else if !t.descend(period+1, kid.bound) {
			return false
		}
	}
	d.kids = d.kids[:first]
	return true
}

// addChildren bounds a node's children, stacks them with the least bound first,
// and reports whether it was allowed to.
func (t *tails) addChildren(period int, parent float64) bool {
	d := &t.descent
	first := len(d.kids)
	for modes := t.model.Periods[period].Modes; modes != 0; modes = modes.Rest() {
		if t.effort() >= d.until || !t.limits.allow(t.nodes) {
			return false
		}
		t.nodes++
		d.modes[period] = hcp.Only(modes.First())
		bound, rest := t.boundUpTo(period + 1)
		d.kids = append(d.kids, child{modes.First(), max(parent, bound), rest})
	}
	slices.SortStableFunc(d.kids[first:], func(a, b child) int { return cmp.Compare(a.bound, b.bound) })
	d.deepest = max(d.deepest, period)
	return true
}

// boundUpTo returns the bound of the node whose modes are set up to period to, and
// the best modes of the tail that gave it.
func (t *tails) boundUpTo(to int) (bound float64, rest []uint8) {
	if to == len(t.solved) {
		return t.solveLeaf(), nil
	}
	bound = math.Inf(-1)
	for i := len(t.solved[to]) - 1; i >= 0 && bound < t.target(); i-- {
		tail := &t.solved[to][i]
		total := tail.least
		if !math.IsInf(total, 0) {
			head, _ := t.solveHead(to, tail.costate, t.target()-total)
			total += head
		}
		if total > bound {
			bound, rest = total, tail.best
		}
	}
	return bound, rest
}

// finishWith tries the given modes, if there are any, from a period on.
func (t *tails) finishWith(period int, modes []uint8) {
	if len(modes) == 0 {
		return
	}
	for i, mode := range modes {
		t.descent.modes[period+i] = hcp.Only(int(mode))
	}
	t.solveLeaf()
}

// solveLeaf solves the tail with all its modes set, keeps them if they are the
// best so far, and returns their bound.
func (t *tails) solveLeaf() float64 {
	d := &t.descent
	bound, outcome := t.solveHead(len(d.modes), nil, t.target())
	if outcome != chain.Solved {
		return bound
	}
	if t.tail.first == 0 {
		t.offer()
	}
	if bound < d.upper {
		d.upper, t.tail.best = bound, t.tail.best[:0]
		copy(d.costates, t.qp.Costates())
		for _, modes := range d.modes[t.tail.first:] {
			t.tail.best = append(t.tail.best, uint8(modes.First()))
		}
	}
	return bound
}

// solveHead solves the tail's periods up to to, with a costate on that state.
func (t *tails) solveHead(to int, costate []float64, cutoff float64) (float64, chain.Outcome) {
	costates := t.qp.Costates()
	copy(t.qp.Link(costates, t.tail.first), t.tail.costate)
	copy(t.qp.Link(costates, to), costate)
	accuracy := t.accuracy() * min(4/float64(len(t.solved)), 1) // well within a period's share of the gap
	return t.qp.Solve(relax.Window{
		From: t.tail.first, To: to, Modes: t.descent.modes, Cutoff: cutoff, Accuracy: accuracy,
	})
}
