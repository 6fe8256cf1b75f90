package solver

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// tails solves the last m stages with a free first state, for m = 1, 2, ..., n.
// Each is a search in time order, in which the modes up to a stage are bounded by
// their own QP plus the optimum of the tail from that stage on, found earlier.
//
// The state between the two parts has a price: the first part pays it, and the
// tail is paid it. Any price gives a valid bound. The right one keeps the tail
// from starting with a full store for nothing.
type tails struct {
	*search
	from    int       // the first stage of the tail being solved
	least   []float64 // by stage: the tail from there costs at least this
	choices [][]uint8 // by stage: the best modes of the tail from there
	ends    []float64 // the prices of the states
	started bool

	until  int // the effort at which the turn ends
	modes  []hcp.ModeSet
	upper  float64 // the least cost found for this tail
	closed float64 // the least bound of the nodes that are done with
	slack  float64 // how near to upper a bound must be to close a node
	kids   []child // a stack of the children of the nodes on the path
	bytes  arena.Arena[uint8]
}

type child struct {
	mode  int
	bound float64
}

func (t *tails) reset(s *search) {
	t.search, t.from, t.started = s, len(s.model.Stages)-1, false
}

var PriceMode = 1

func (t *tails) start() {
	n := len(t.model.Stages)
	t.least, t.choices, t.modes = arena.Resize(t.least, n+1), arena.Resize(t.choices, n+1), arena.Resize(t.modes, n)
	t.bytes.Reset()
	t.ends = arena.Resize(t.ends, len(t.prices))
	switch PriceMode {
	case 1:
		for i := range t.modes {
			t.modes[i] = t.model.Stages[i].Modes
		}
		t.qp.Solve(relax.Window{To: n, Modes: t.modes, Cutoff: math.Inf(1), Accuracy: t.accuracy()})
		copy(t.ends, t.qp.Prices())
	case 2:
		if !math.IsInf(t.objective, 1) {
			for i := range t.modes {
				t.modes[i] = hcp.Only(t.best.modes[i])
			}
			t.qp.Solve(relax.Window{To: n, Modes: t.modes, Cutoff: math.Inf(1), Accuracy: t.accuracy()})
			copy(t.ends, t.qp.Prices())
		}
	}
	t.started = true
}

// bound returns the least cost that the tails have not ruled out.
func (t *tails) bound() float64 {
	if t.from >= 0 {
		return math.Inf(-1)
	}
	return t.least[0]
}

// extend solves longer and longer tails until the effort reaches until, and
// reports whether they have settled the problem.
func (t *tails) extend(until int) bool {
	if t.from < 0 || t.limits.met {
		return false
	}
	if !t.started {
		t.start()
	}
	t.until = until
	copy(t.prices, t.qp.Prices())
	copy(t.qp.Prices(), t.ends)
	for t.from >= 0 && t.solveTail() {
		t.from--
	}
	copy(t.qp.Prices(), t.prices)
	return t.bound() >= t.cutoff
}

// solveTail reports whether it finished within the turn.
func (t *tails) solveTail() bool {
	n := len(t.modes)
	t.upper, t.closed, t.kids = math.Inf(1), math.Inf(1), t.kids[:0]
	// A longer tail gets more of the gap, so that the shortfall of the shorter
	// ones' bounds does not keep it from closing ties.
	t.slack = 0.9 * t.tolerance(t.tree.bound()) * float64(n-t.from) / float64(n)
	if t.choices[t.from] == nil {
		t.choices[t.from] = t.bytes.Take(n - t.from)[:0]
	} else if t.fill(t.from) {
		t.complete()
	}
	if !t.descend(t.from, math.Inf(-1)) {
		return false
	}
	t.least[t.from] = t.closed
	return true
}

// target returns the bound at which a node is closed.
func (t *tails) target() float64 {
	if t.from == 0 {
		return t.cutoff
	}
	return t.upper - t.slack
}

var SeedDepth = 2

// descend searches below the node whose modes are set up to stage, and reports
// whether it finished within the turn.
func (t *tails) descend(stage int, parent float64) bool {
	first := len(t.kids)
	for modes := t.model.Stages[stage].Modes; modes != 0; modes = modes.Rest() {
		if t.effort() >= t.until || !t.limits.allow(t.nodes) {
			return false
		}
		t.nodes++
		t.modes[stage] = hcp.Only(modes.First())
		t.kids = append(t.kids, child{modes.First(), max(parent, t.prefix(stage+1))})
	}
	last := len(t.kids)
	slices.SortStableFunc(t.kids[first:], func(a, b child) int { return cmp.Compare(a.bound, b.bound) })
	for i := first; i < last; i++ {
		kid := t.kids[i]
		t.modes[stage] = hcp.Only(kid.mode)
		inner := stage+1 < len(t.modes)
		if inner && kid.bound < t.target() && (stage-t.from < SeedDepth || kid.bound < parent+t.slack) && t.fill(stage+1) {
			t.complete()
		}
		if !inner || kid.bound >= t.target() {
			t.closed = min(t.closed, kid.bound)
		} else if !t.descend(stage+1, kid.bound) {
			return false
		}
	}
	t.kids = t.kids[:first]
	return true
}

// prefix returns the bound of the node whose modes are set up to stage to.
func (t *tails) prefix(to int) float64 {
	if to == len(t.modes) {
		return t.complete()
	}
	if math.IsInf(t.least[to], 1) {
		return t.least[to]
	}
	bound, _ := t.window(to, t.target()-t.least[to])
	return bound + t.least[to]
}

// fill sets the modes from a stage on to the best of the tail from there, and
// reports whether that tail has any.
func (t *tails) fill(stage int) bool {
	for i, mode := range t.choices[stage] {
		t.modes[stage+i] = hcp.Only(int(mode))
	}
	return len(t.choices[stage]) > 0
}

// complete solves the tail with all its modes set, keeps them if they are the
// best so far, and returns their bound.
func (t *tails) complete() float64 {
	bound, outcome := t.window(len(t.modes), t.target())
	if outcome != chain.Solved {
		return bound
	}
	if t.from == 0 {
		t.offer()
	}
	if bound < t.upper {
		t.upper, t.choices[t.from] = bound, t.choices[t.from][:0]
		for _, modes := range t.modes[t.from:] {
			t.choices[t.from] = append(t.choices[t.from], uint8(modes.First()))
		}
	}
	return bound
}

func (t *tails) window(to int, cutoff float64) (float64, chain.Outcome) {
	for _, end := range [...]int{t.from, to} {
		copy(t.qp.Link(t.qp.Prices(), end), t.qp.Link(t.ends, end))
	}
	accuracy := t.accuracy() * 4 / float64(len(t.modes))
	return t.qp.Solve(relax.Window{From: t.from, To: to, Modes: t.modes, Cutoff: cutoff, Accuracy: max(accuracy, 1e-10)})
}
