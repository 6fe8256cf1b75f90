package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
)

// tree is the branch and bound. A node holds one more period to one mode. The
// search takes the open node with the least bound, and dives from it.
type tree struct {
	*search
	branches []branch
	open     queue
	next     node    // the node of the dive in hand...
	diving   bool    // ...if there is one
	closed   float64 // the least bound of the nodes that are done with
	unproved int     // leaves that rounding errors left below the cutoff
	repeated int     // leaves whose optimum is in the region that has been searched
	solved   bool    // the QP of the node in hand was solved

	solvesLeft int // in a dive

	modes   []hcp.ModeSet // of the node in hand
	weights [][]float64   // of each mode of each period, in its relaxation
	history history

	allWeights []float64            // the memory of weights
	kept       arena.Arena[float64] // and that of the branches' costates
	keptCount  int
}

// maxUnproved is the number of such leaves at which the search gives up. It can
// close no node by then, and would visit every leaf.
const maxUnproved = 100

// A branch holds a period to a mode, on top of its parent's choices.
type branch struct {
	parent int // −1 below the root
	period int32
	mode   int32

	costates []float64 // of its parent's solution, to resume from; nil if they were not kept
}

type node struct {
	branch int     // −1 for the root
	bound  float64 // its parent's
	moved  float64 // the weight that its mode lacked in its parent
}

func (t *tree) reset(s *search) {
	n := len(s.model.Periods)
	t.search, t.branches, t.open = s, t.branches[:0], t.open[:0]
	t.next, t.diving, t.closed = node{branch: -1, bound: math.Inf(-1)}, true, math.Inf(1)
	t.unproved, t.repeated = 0, 0
	t.modes, t.weights = arena.Resize(t.modes, n), arena.Resize(t.weights, n)
	count := 0
	for i := range s.model.Periods {
		count += s.model.Periods[i].NZ + 1
	}
	t.allWeights = arena.Resize(t.allWeights, count)
	for i, rest := 0, t.allWeights; i < n; i++ {
		modes := s.model.Periods[i].NZ + 1
		t.weights[i], rest = rest[:modes], rest[modes:]
	}
	t.history.reset(s.model, s.follows())
	t.kept.Reset()
	t.keptCount = 0
}

func (t *tree) bound() float64 {
	bound := t.closed
	if t.diving {
		bound = min(bound, t.next.bound)
	}
	if len(t.open) > 0 {
		bound = min(bound, t.open[0].bound)
	}
	return bound
}

// progress takes the work to grow as the square of the part of the root's gap that is closed.
func (t *tree) progress() float64 {
	if part := (t.bound() - t.rootBound) / (t.cutoff - t.rootBound); part > 0 {
		return part * part
	}
	return 0
}

func (t *tree) done() bool { return !t.diving && len(t.open) == 0 || t.unproved > maxUnproved }

func (t *tree) work(until int) {
	for !t.done() {
		if !t.diving {
			t.next, t.diving = t.open.take(), true
		}
		switch {
		case t.next.bound >= t.cutoff:
			t.closed, t.diving = min(t.closed, t.next.bound), false
		case t.effort() >= until || !t.limits.allow(t.nodes):
			return
		default:
			t.visit(t.next)
		}
	}
}

// visit bounds a node, and then closes it or branches.
func (t *tree) visit(n node) {
	t.nodes++
	for i := range t.modes {
		t.modes[i] = t.model.Periods[i].Modes
	}
	for b := n.branch; b >= 0; b = t.branches[b].parent {
		t.modes[t.branches[b].period] = hcp.Only(int(t.branches[b].mode))
	}
	if n.branch >= 0 {
		copy(t.qp.Costates(), t.branches[n.branch].costates)
	}
	bound := max(n.bound, t.relax(n.branch < 0))
	if n.branch < 0 {
		t.rootBound = bound
	} else {
		t.history.record(t.branches[n.branch], n.moved, t.model.Scale*(min(bound, t.cutoff)-n.bound))
	}
	if t.limits.halted { // the relaxation may be unfinished
		t.next.bound = bound
		return
	}
	period := -1
	if bound < t.cutoff {
		period = t.history.choose(t.modes, t.weights)
	}
	if period < 0 {
		t.close(bound)
		return
	}
	t.branch(n.branch, period, bound)
}

// close ends the dive at a node that is cut off, or at a leaf.
func (t *tree) close(bound float64) {
	t.diving = false
	switch {
	case bound >= t.cutoff:
	case t.solved && t.searched.Holds(t.trial.x, t.trial.y):
		// A leaf is convex, so if its optimum is in that region, it was settled there
		// in finer units. Many such leaves show that this model's are too coarse to
		// tell any two apart, and that there is nothing to find in it.
		t.repeated++
		if t.repeated > maxUnproved {
			t.open = t.open[:0]
		}
		return
	default:
		t.unproved++
	}
	t.closed = min(t.closed, bound)
}

// branch makes a child for each mode of a period, and dives into the heaviest.
func (t *tree) branch(parent, period int, bound float64) {
	t.diving = false
	costates := t.keepCostates()
	for modes := t.modes[period]; modes != 0; modes = modes.Rest() {
		mode := modes.First()
		child := node{branch: len(t.branches), bound: bound, moved: 1 - t.weights[period][mode]}
		t.branches = append(t.branches, branch{parent, int32(period), int32(mode), costates})
		switch {
		case !t.diving:
			t.next, t.diving = child, true
		case child.moved < t.next.moved:
			t.open.add(t.next)
			t.next = child
		default:
			t.open.add(child)
		}
	}
}

// keepCostates returns a copy of the QP's costates, or nil once the tree has kept many.
func (t *tree) keepCostates() []float64 {
	const most = 1 << 20 // 8 MB
	costates := t.qp.Costates()
	t.keptCount += len(costates)
	if t.keptCount > most {
		return nil
	}
	return append(t.kept.Take(len(costates))[:0], costates...)
}
