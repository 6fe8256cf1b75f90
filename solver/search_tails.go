package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
)

// tails is Russian-doll search (Verfaillie, Lemaître and Schiex 1996). It solves the
// last m periods with a free first state, for m = 1, 2, ..., n.
// Each is a search in time order, in which the modes up to a period are bounded by
// their own QP plus the optimum of a tail from that period on, found earlier.
//
// The state x between the two parts is dualized with a costate λ: the first part's
// cost gains λᵀx, and the tail's loses it. Any costate gives a valid bound, and the
// right one keeps the tail from starting with a full store at no cost.
type tails struct {
	*search
	usual  []float64 // the usual costate of each state
	solved [][]tail  // by first period
	next   int       // the period whose first tail is still to be solved; −1 at the end
	tail   tail      // the one being solved

	patience int // the effort that a tail may take before it is put off
	descent  descent

	lists  arena.Arena[tail]
	floats arena.Arena[float64]
	bytes  arena.Arena[uint8]
}

// A tail is the problem from a period on, with a costate on its first state.
type tail struct {
	first   int
	costate []float64
	least   float64 // it costs at least this
	best    []uint8 // its best modes so far
}

const (
	// A search that goes deep had weak bounds. One period on its best path then gets
	// a second tail, at the costate that the state has there.
	deep = 12
	// That period is far enough in for the costate to have settled.
	nearestResolved, farthestResolved = 6, 9
	tailsPerPeriod                    = 2
)

func (t *tails) reset(s *search) { t.search, t.next = s, len(s.model.Periods)-1 }

// start readies the tails for their first turn.
func (t *tails) start(usual []float64) {
	n := len(t.model.Periods)
	t.lists.Reset()
	t.floats.Reset()
	t.bytes.Reset()
	t.solved, t.patience = arena.Resize(t.solved, n), 0
	t.descent.modes = arena.Resize(t.descent.modes, n)
	t.usual, t.descent.costates = append(t.floats.Take(len(usual))[:0], usual...), t.floats.Take(len(usual))
	t.begin(t.next, t.usual, nil)
}

// begin makes the tail from a period the one to solve, with modes to start from if any are known.
func (t *tails) begin(first int, costates []float64, modes []uint8) {
	costate := t.qp.Link(costates, first)
	t.tail = tail{
		first:   first,
		costate: append(t.floats.Take(len(costate))[:0], costate...),
		best:    append(t.bytes.Take(len(t.solved) - first)[:0], modes...),
	}
}

func (t *tails) done() bool { return t.next < 0 }

// progress takes the work to grow as the cube of the tail's length.
func (t *tails) progress() float64 {
	length := 1 - float64(t.next+1)/float64(len(t.solved))
	return length * length * length
}

func (t *tails) bound() float64 {
	if !t.done() {
		return math.Inf(-1)
	}
	return t.solved[0][0].least // the longest tail is the problem itself
}

func (t *tails) work(until int) {
	copy(t.costates, t.qp.Costates())
	t.patience = max(t.patience, 2*(until-t.effort()))
	for !t.done() && t.effort() < until {
		if !t.solveTail(t.effort() + t.patience) {
			t.patience *= 2
			break
		}
		t.keep()
	}
	copy(t.qp.Costates(), t.costates) // the tree resumes where it was
}

// keep stores the tail just solved, and begins the next.
func (t *tails) keep() {
	first := t.tail.first
	if t.solved[first] == nil {
		t.solved[first] = t.lists.Take(tailsPerPeriod)[:0]
	}
	t.solved[first] = append(t.solved[first], t.tail)
	weak := -1
	if first == t.next {
		t.next, weak = t.next-1, t.weakPeriod()
	}
	switch {
	case t.done():
	case weak >= 0:
		t.begin(weak, t.descent.costates, t.tail.best[weak-first:])
	default:
		t.begin(t.next, t.usual, nil)
	}
}

// weakPeriod returns the period that should get a second tail, or −1. It prefers a
// costate near the usual one, as a steep one tempts the tail to a far-off state.
func (t *tails) weakPeriod() int {
	first, chosen, least := t.tail.first, -1, math.Inf(1)
	if t.descent.deepest-first < deep || len(t.tail.best) == 0 {
		return -1
	}
	for period := first + nearestResolved; period <= first+farthestResolved; period++ {
		distance, usual := 0.0, t.qp.Link(t.usual, period)
		for i, costate := range t.qp.Link(t.descent.costates, period) {
			distance += math.Abs(costate - usual[i])
		}
		if distance < least && len(t.solved[period]) < tailsPerPeriod {
			chosen, least = period, distance
		}
	}
	return chosen
}
