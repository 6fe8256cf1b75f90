package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// search looks for the optimum of one model of a problem at a time, and keeps the
// incumbent from one model to the next. It gives turns to the methods that bound
// the rest: the tree, and the tails. Costs are in the model's units unless they
// are said to be the problem's own.
type search struct {
	problem *Problem
	model   *hcp.Model
	task

	limits      limits
	interrupted func() bool // limits.interrupted, made once

	qp    relax.QP
	conic relax.Conic
	lifts bool // the tree is bounded by conic, not by qp

	// The last solution reported stays whole during the next search, as the next
	// problem may well use its states for bounds.
	last plan
	warm bool // start from last

	incumbent, trial plan
	objective        float64 // of the incumbent, in the problem's own units; +Inf without one
	terms            float64 // the sum of the sizes of its cost's terms, likewise
	ordinary         float64 // the size of an ordinary cost of the problem, likewise; at most 1, but for rounding
	leastMagnitude   float64 // that of the model, for the resolution alone
	cutoff           float64 // a bound that is this high leaves nothing worth finding
	violation        float64 // of the incumbent
	inexact          bool    // the incumbent violates a constraint, or its cuts fell short of a square
	guess            []int   // the modes of the last solve, moved on by a period

	nodes     int // over all models
	rootBound float64
	added     Size // by the formulation, at the root
	tree      tree
	tails     [2]tails

	rootCostates []float64 // in the root's QP

	leaf     []hcp.ModeSet // the modes to try
	costates []float64     // the tree's, while the QP solves something else
}

// A task says how to search one model.
type task struct {
	with  hcp.Strengthening
	gap   float64
	plain bool

	// searched, if it has a radius, is a region that holds nothing better than the incumbent.
	searched hcp.Region
	// far asks only for solutions that are better by what the model's wide boxes can resolve.
	far bool
}

// forget makes the next search start cold.
func (s *search) forget() { s.warm = false }

// begin starts on a problem, with no incumbent.
func (s *search) begin(p *Problem, l limits) {
	s.problem, s.limits, s.nodes = p, l, 0
	if s.interrupted == nil {
		s.interrupted = s.limits.interrupted
	}
	s.incumbent.shape(p)
	s.trial.shape(p)
	s.dropIncumbent()
}

func (s *search) dropIncumbent() { s.objective, s.terms, s.ordinary = math.Inf(1), 1, 1 }

func (s *search) hasIncumbent() bool { return !math.IsInf(s.objective, 1) }

// reset starts on a normalized model of the problem.
func (s *search) reset(m *hcp.Model, t task) {
	s.model, s.task = m, t
	s.qp.Reset(m, t.with.Separator, s.interrupted)
	s.conic.Reset(m, t.with.Lifter, s.interrupted)
	s.lifts = t.with.Lifter != nil
	s.recall()
	s.qp.GuessCostates(s.follows())
	s.qp.PlanCentring(!t.plain, s.follows())

	perResolution := m.Scale / min(s.gap, tol.DefaultGap)
	s.leastMagnitude = vec.Clip(1, tol.FinestResolution*perResolution, tol.Resolution*perResolution)
	if t.far { // the QP resolves no more
		s.leastMagnitude = tol.QP * float64(len(m.Periods)) * perResolution
	}
	s.setCutoff()
	s.rootBound, s.added, s.inexact = math.Inf(-1), Size{}, false
	s.leaf, s.costates = arena.Resize(s.leaf, len(m.Periods)), arena.Resize(s.costates, len(s.qp.Costates()))
	s.tree.reset(s)
	s.rootCostates = arena.Resize(s.rootCostates, len(s.costates))
	s.tails[0].reset(s)
	s.tails[1].reset(s)
}

// follows reports whether the model is the last one, moved on by a period.
func (s *search) follows() bool { return len(s.guess) == len(s.model.Periods) }

// setCutoff sets the cutoff, and what the gap is a share of, from the incumbent.
func (s *search) setCutoff() {
	m := s.model
	m.LeastMagnitude, s.cutoff = max(s.leastMagnitude, s.ordinary), math.Inf(1)
	if !s.hasIncumbent() {
		m.LeastMagnitude = max(s.leastMagnitude, min(m.Scale, 1)/100)
		return
	}
	s.cutoff = (s.objective - m.Offset) / m.Scale
	s.cutoff -= tol.NodeShare * s.tolerance(s.cutoff)
}

// recall sets the guess and the QP's points from the last solution, moved on by
// a period. Where that does not fit, a point is the middle of its boxes.
func (s *search) recall() {
	last := &s.last
	s.guess = s.guess[:0]
	for t := range s.model.Periods {
		period, v := &s.model.Periods[t], s.qp.Point(t)
		from := min(t+1, len(last.modes)-1)
		if !s.warm || len(last.x[from]) != period.NX || len(last.y[from]) != len(s.problem.Periods[t].R) {
			for j := range v {
				lo, hi := period.Span(j, period.Modes)
				v[j] = (lo + hi) / 2
			}
			continue
		}
		mode := last.modes[from]
		if !period.Modes.Has(mode) {
			mode = period.Modes.First()
		}
		s.guess = append(s.guess, mode)
		box := &period.Boxes[mode]
		copy(v, last.x[from])
		copy(v[period.NX:], last.y[from])
		for j := range v {
			v[j] = vec.Clip(period.Units.FromOwn(j, v[j]), box.Lo[j], box.Hi[j])
		}
	}
}

// tolerance returns the gap that is allowed at a cost of the model.
func (s *search) tolerance(cost float64) float64 { return s.gap * s.model.Magnitude(cost) }

// leastTolerance returns the gap that is allowed wherever the optimum turns out to be.
func (s *search) leastTolerance() float64 {
	nearestZero := vec.Clip(0, s.model.Own(s.tree.bound()), s.objective)
	return s.gap * max(math.Abs(nearestZero), s.model.LeastMagnitude) / s.model.Scale
}

// accuracy is how well each relaxation is solved: well within the gap, and no
// worse for a gap that is wide.
func (s *search) accuracy() float64 { return tol.RelaxationShare * min(s.gap, tol.DefaultGap) }

// window returns the whole horizon, with each period held to some modes.
func (s *search) window(modes []hcp.ModeSet) relax.Window {
	return relax.Window{To: len(modes), Modes: modes, Cutoff: s.cutoff, Accuracy: s.accuracy()}
}

// offer takes the QP's last solution as the incumbent, if it is feasible and better.
// The QP's tolerance is relative to the boxes, so in wide ones it may need refining.
func (s *search) offer() {
	below := s.objective
	if s.far { // a smaller gain may be the rounding error of a point far along a direction that costs nothing
		below = s.model.Own(s.cutoff)
	}
	violates := s.acceptBelow(below, tol.Feasible)
	if violates && s.qp.Refine() {
		s.acceptBelow(below, tol.Feasible)
	}
}

// acceptBelow takes the QP's last solution, with each period in its heaviest mode,
// as the incumbent if its cost and its violation are below the given ones. It reports
// whether only the violation stood in the way.
func (s *search) acceptBelow(objective, violation float64) (violates bool) {
	m := s.model
	for t := range m.Periods {
		period, v := &m.Periods[t], s.qp.Point(t)
		mode, _ := period.Heaviest(v, period.Modes)
		s.trial.setPeriod(s.problem, m, t, mode, v)
	}
	cost := s.trial.cost(s.problem)
	if !(cost.value < objective) || s.searched.Holds(s.trial.x, s.trial.y) {
		return false
	}
	own := s.trial.violation(s.problem)
	if own > violation {
		return true
	}
	s.incumbent, s.trial = s.trial, s.incumbent
	s.objective, s.terms, s.violation = cost.value, cost.size, own
	// Terms may be large only because a state has an offset. The model's scale knows of none.
	s.ordinary = min(1, cost.size, max(m.Scale*float64(len(m.Periods)), cost.size*tol.DefaultGap))
	// No gap can be less than the rounding error of those terms.
	s.ordinary = max(s.ordinary, cost.size*tol.Rounding/tol.DefaultGap)
	s.inexact = own > tol.Exact || s.qp.EpigraphBelowSquare()
	s.setCutoff()
	return false
}

// try solves the problem with the modes in leaf, and offers the solution.
func (s *search) try() {
	copy(s.costates, s.qp.Costates())
	if _, outcome := s.qp.Solve(s.window(s.leaf)); outcome == chain.Solved {
		s.offer()
	}
	copy(s.qp.Costates(), s.costates) // the tree resumes where it was
}

// polish makes an inexact incumbent the exact optimum of its modes, if that leaves
// it within the gap. Its controls may be off by the square root of the gap. And a
// controller that followed a plan with a violation could find its next problem infeasible.
func (s *search) polish() {
	if s.inexact && s.nodes == 1 && s.violation > tol.Exact && s.qp.Refine() { // the root needs no new pieces
		s.acceptPolished()
	}
	if !s.inexact {
		return
	}
	for t, mode := range s.incumbent.modes {
		s.leaf[t] = hcp.Only(mode)
	}
	whole := s.window(s.leaf)
	whole.Cutoff, whole.Fine = math.Inf(1), s.violation > tol.Exact
	if _, outcome := s.qp.Solve(whole); outcome == chain.Solved {
		s.acceptPolished()
	}
}

// acceptPolished takes the QP's last solution if it is within the gap, and violates no more.
func (s *search) acceptPolished() {
	bound := min(s.bound(), (s.objective-s.model.Offset)/s.model.Scale)
	s.acceptBelow(max(s.objective, s.model.Own(bound+tol.PolishShare*s.tolerance(bound))), max(s.violation, tol.Exact))
}

// handOver puts the incumbent, if there is one, into r, and keeps it for a warm start.
func (s *search) handOver(r *Result) {
	s.warm = s.hasIncumbent()
	if s.warm {
		s.last, s.incumbent = s.incumbent, s.last
		r.Objective, r.X, r.Y, r.Modes = s.objective, s.last.x, s.last.y, s.last.modes
	}
}
