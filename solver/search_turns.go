package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// Efforts, for each period of the problem. A unit is one pass over one period.
const (
	headStart    = 2000 // the tree has this to itself: enough for a few nodes
	forCuts      = 500  // and this more if it adds cuts, as its nodes then solve again
	shortestTurn = 50   // about a node, so that to change turns costs little
)

// A turn grows with the effort that its method has had, by one part in so many. Turns are
// then few, and a method that was the wrong choice overshoots by no more than that part.
const turnsPerSpent = 8

// leastProgress keeps a method that seems stuck from being starved: it gets at
// least this share of the effort of one that is nearly done.
const leastProgress = 0.04

// A method is a way to prove the optimum that can be paused.
type method interface {
	// work goes on until the search's effort reaches until, or a limit is met.
	work(until int)
	// done reports whether the method has nothing left to do.
	done() bool
	// progress estimates the part of the method's work that is done.
	progress() float64
	// bound returns the least cost that the method has not ruled out.
	bound() float64
}

func (s *search) methods() [3]method { return [...]method{&s.tree, &s.tails[0], &s.tails[1]} }

// run normalizes m, and searches until the gap is closed or a limit is met.
func (s *search) run(m *hcp.Model, t task) {
	if t.with.Lifter == nil { // which makes copies of its own
		m.Disaggregate(t.with.Separator != nil)
	}
	m.Normalize()
	m.Substitute()
	s.reset(m, t)
	start := s.effort()
	if s.plain || s.searched.Radius > 0 && (s.far || !s.hasIncumbent()) {
		s.tree.work(math.MaxInt)
	} else {
		s.tree.work(start + 1) // the root
		copy(s.rootCostates, s.qp.Costates())
		ahead := start + headStart*len(m.Periods)
		if t.with.Separator != nil {
			ahead += forCuts * len(m.Periods)
		}
		s.tree.work(ahead)
		s.takeTurns(s.effort() - ahead)
	}
	s.polish()
}

// takeTurns shares the effort between the tree and the tails. Each suits problems
// on which the others take very long, and nothing cheap tells those apart. So the
// turn goes to the method that seems to need the least effort in all. As effort
// is counted and not timed, every run takes the same turns.
func (s *search) takeTurns(treeEffort int) {
	if s.over() {
		return
	}
	s.startTails()
	methods, spent := s.methods(), [...]int{treeEffort, 0, 0}
	for !s.over() {
		next, least := 0, math.Inf(1)
		for i, m := range methods {
			if need := float64(spent[i]) / max(m.progress(), leastProgress); need < least && !m.done() {
				next, least = i, need
			}
		}
		before := s.effort()
		methods[next].work(before + shortestTurn*len(s.leaf) + spent[next]/turnsPerSpent)
		spent[next] += s.effort() - before
	}
}

func (s *search) over() bool { return s.limits.met || s.tree.done() || s.bound() >= s.cutoff }

// startTails starts two sets of tails. One has costates of zero, which give good bounds where
// a state is soon forgotten. The other has those of the root's QP, for a state such as a
// stock or a charge, whose worth lasts.
func (s *search) startTails() {
	clear(s.costates)
	s.tails[0].start(s.costates)
	if s.lifts {
		for t := range s.leaf {
			s.leaf[t] = s.model.Periods[t].Modes
		}
		s.qp.Solve(relax.Window{To: len(s.leaf), Modes: s.leaf, Cutoff: math.Inf(1), Accuracy: s.accuracy()})
		copy(s.rootCostates, s.qp.Costates())
	}
	s.tails[1].start(s.rootCostates)
}

// bound returns the least cost that no method has ruled out.
func (s *search) bound() float64 {
	bound := math.Inf(-1)
	for _, m := range s.methods() {
		bound = max(bound, m.bound())
	}
	return bound
}

func (s *search) effort() int { return s.qp.Effort() + s.conic.Effort() }
