package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
)

// tree is the branch and bound. A node holds one more stage to one mode. The
// search takes the open node with the least bound, and dives from it.
type tree struct {
	*search
	branches []branch
	open     queue
	next     node    // the node of the dive in hand...
	diving   bool    // ...if there is one
	closed   float64 // the least bound of the nodes that are done with
	unproved int     // leaves that rounding errors left below the cutoff

	modes   []hcp.ModeSet // of the node in hand
	weights [][]float64   // of each mode of each stage, in its relaxation
	history history
	floats  arena.Arena[float64]
}

// maxUnproved is the number of such leaves at which the search gives up. It can
// close no node by then, and would visit every leaf.
const maxUnproved = 100

// A branch holds a stage to a mode, on top of its parent's choices.
type branch struct {
	parent int // −1 below the root
	stage  int32
	mode   int32
}

type node struct {
	branch int     // −1 for the root
	bound  float64 // its parent's
	moved  float64 // the weight that its mode lacked in its parent
}

func (t *tree) reset(s *search) {
	n := len(s.model.Stages)
	t.search, t.branches, t.open = s, t.branches[:0], t.open[:0]
	t.next, t.diving, t.closed = node{branch: -1, bound: math.Inf(-1)}, true, math.Inf(1)
	t.unproved = 0
	t.modes, t.weights = arena.Resize(t.modes, n), arena.Resize(t.weights, n)
	t.floats.Reset()
	for i := range t.weights {
		t.weights[i] = t.floats.Take(s.model.Stages[i].NZ + 1)
	}
	t.history.reset(s.model)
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
		t.modes[i] = t.model.Stages[i].Modes
	}
	for b := n.branch; b >= 0; b = t.branches[b].parent {
		t.modes[t.branches[b].stage] = hcp.Only(int(t.branches[b].mode))
	}
	bound := max(n.bound, t.relax(n.branch < 0))
	if n.branch < 0 {
		t.rootBound = bound
	} else {
		t.history.record(t.branches[n.branch], n.moved, min(bound, t.cutoff)-n.bound)
	}
	if t.limits.halted { // the relaxation may be unfinished
		t.next.bound = bound
		return
	}
	stage := -1
	if bound < t.cutoff {
		stage = t.history.choose(t.modes, t.weights)
	}
	if stage < 0 {
		if bound < t.cutoff {
			t.unproved++
		}
		t.closed, t.diving = min(t.closed, bound), false
		return
	}
	t.branch(n.branch, stage, bound)
}

// branch makes a child for each mode of a stage, and dives into the heaviest.
func (t *tree) branch(parent, stage int, bound float64) {
	t.diving = false
	for modes := t.modes[stage]; modes != 0; modes = modes.Rest() {
		mode := modes.First()
		child := node{branch: len(t.branches), bound: bound, moved: 1 - t.weights[stage][mode]}
		t.branches = append(t.branches, branch{parent, int32(stage), int32(mode)})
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
