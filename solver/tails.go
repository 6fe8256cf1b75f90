package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
)

// tails solves the last m stages with a free first state, for m = 1, 2, ..., n.
// Each is a search in time order, in which the modes up to a stage are bounded by
// their own QP plus the optimum of a tail from that stage on, found earlier.
//
// The state between the two parts has a price: the first part pays it, and the
// tail is paid it. Any price gives a valid bound, and the right one keeps the
// tail from starting with a full store for nothing.
type tails struct {
	*search
	tariff []float64 // the usual price of each state
	solved [][]tail  // by first stage
	next   int       // the stage whose first tail is still to be solved; −1 at the end
	tail   tail      // the one being solved

	patience int // the effort that a tail may take before it is put off
	descent  descent

	lists  arena.Arena[tail]
	floats arena.Arena[float64]
	bytes  arena.Arena[uint8]
}

// A tail is the problem from a stage on, with a price on its first state.
type tail struct {
	first int
	price []float64
	least float64 // it costs at least this
	best  []uint8 // its best modes so far
}

const (
	// A search that goes deep had weak bounds. One stage on its best path then gets
	// a second tail, at the price that the state has there.
	deep = 12
	// That stage is far enough in for the price to have settled.
	nearestRepriced, farthestRepriced = 6, 9
	tailsPerStage                     = 2
)

func (t *tails) reset(s *search) { t.search, t.next = s, len(s.model.Stages)-1 }

// start readies the tails for their first turn.
func (t *tails) start(tariff []float64) {
	n := len(t.model.Stages)
	t.lists.Reset()
	t.floats.Reset()
	t.bytes.Reset()
	t.solved, t.patience = arena.Resize(t.solved, n), 0
	t.descent.modes = arena.Resize(t.descent.modes, n)
	t.tariff, t.descent.prices = append(t.floats.Take(len(tariff))[:0], tariff...), t.floats.Take(len(tariff))
	t.begin(t.next, t.tariff, nil)
}

// begin makes the tail from a stage the one to solve, with modes to start from if any are known.
func (t *tails) begin(first int, prices []float64, modes []uint8) {
	price := t.qp.Link(prices, first)
	t.tail = tail{
		first: first,
		price: append(t.floats.Take(len(price))[:0], price...),
		best:  append(t.bytes.Take(len(t.solved) - first)[:0], modes...),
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
	copy(t.prices, t.qp.Prices())
	t.patience = max(t.patience, 2*(until-t.effort()))
	for !t.done() && t.effort() < until {
		if !t.solveTail(t.effort() + t.patience) {
			t.patience *= 2
			break
		}
		t.keep()
	}
	copy(t.qp.Prices(), t.prices) // the tree resumes where it was
}

// keep stores the tail just solved, and begins the next.
func (t *tails) keep() {
	first := t.tail.first
	if t.solved[first] == nil {
		t.solved[first] = t.lists.Take(tailsPerStage)[:0]
	}
	t.solved[first] = append(t.solved[first], t.tail)
	weak := -1
	if first == t.next {
		t.next, weak = t.next-1, t.weakStage()
	}
	switch {
	case t.done():
	case weak >= 0:
		t.begin(weak, t.descent.prices, t.tail.best[weak-first:])
	default:
		t.begin(t.next, t.tariff, nil)
	}
}

// weakStage returns the stage that should get a second tail, or −1. It prefers a
// price near the usual one, as a steep one tempts the tail to a far-off state.
func (t *tails) weakStage() int {
	first, chosen, least := t.tail.first, -1, math.Inf(1)
	if t.descent.deepest-first < deep || len(t.tail.best) == 0 {
		return -1
	}
	for stage := first + nearestRepriced; stage <= first+farthestRepriced; stage++ {
		distance, usual := 0.0, t.qp.Link(t.tariff, stage)
		for i, price := range t.qp.Link(t.descent.prices, stage) {
			distance += math.Abs(price - usual[i])
		}
		if distance < least && len(t.solved[stage]) < tailsPerStage {
			chosen, least = stage, distance
		}
	}
	return chosen
}
