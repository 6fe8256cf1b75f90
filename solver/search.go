package solver

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

const (
	// finestGap is the least gap that double precision lets the search prove.
	finestGap = 1e-9
	// accuracyShare is the part of the gap that a relaxation's bound may lose.
	accuracyShare = 0.05
)

// search proves the optimum of one problem. It holds the best solution so far,
// and gives turns to the methods that bound the rest: the tree, and the tails.
// Costs are in the model's units unless they are said to be the problem's own.
type search struct {
	problem *Problem
	model   *hcp.Model
	plain   bool
	gap     float64

	limits      limits
	interrupted func() bool // limits.interrupted, made once

	qp    relax.QP
	conic relax.Conic
	lifts bool // the tree is bounded by conic, not by qp

	// The last solution reported stays whole during the next search, as the next
	// problem may well use its states for bounds.
	last plan
	warm bool // start from last

	best, trial plan
	objective   float64 // of best, in the problem's own units; +Inf without one
	cutoff      float64 // a bound that is this high leaves nothing worth finding
	rough       bool    // best came from a relaxation in which cuts fell short of a square
	guess       []int   // the modes of the last solve, moved on by a period

	nodes     int
	rootBound float64
	added     Size // by the formulation, at the root
	tree      tree
	tails     [2]tails

	rootPrices []float64 // of the states, in the root's QP

	leaf   []hcp.ModeSet // the modes to try
	prices []float64     // the tree's, while the QP solves something else
}

// forget makes the next search start cold.
func (s *search) forget() { s.warm = false }

func (s *search) reset(p *Problem, m *hcp.Model, l limits, o *Options) {
	var with hcp.Strengthening
	if o.Formulation != nil {
		with = o.Formulation.Strengthening()
	}
	s.problem, s.model, s.limits, s.plain = p, m, l, o.Plain
	if s.interrupted == nil {
		s.interrupted = s.limits.interrupted
	}
	s.gap = max(cmp.Or(o.Gap, defaultGap), finestGap)
	s.qp.Reset(m, with.Separator, s.interrupted)
	s.conic.Reset(m, with.Lifter, s.interrupted)
	s.lifts = with.Lifter != nil
	s.recall()
	s.qp.GuessPrices(len(s.guess) == len(m.Stages))

	s.best.shape(p)
	s.trial.shape(p)
	s.objective, s.cutoff, s.rootBound = math.Inf(1), math.Inf(1), math.Inf(-1)
	s.nodes, s.added, s.rough = 0, Size{}, false
	s.leaf, s.prices = arena.Resize(s.leaf, len(m.Stages)), arena.Resize(s.prices, len(s.qp.Prices()))
	s.tree.reset(s)
	s.rootPrices = arena.Resize(s.rootPrices, len(s.prices))
	s.tails[0].reset(s)
	s.tails[1].reset(s)
}

// recall sets the guess and the QP's points from the last solution, moved on by
// a period. Where that does not fit, a point is the middle of its boxes.
func (s *search) recall() {
	last := &s.last
	s.guess = s.guess[:0]
	for t := range s.model.Stages {
		stage, v := &s.model.Stages[t], s.qp.Point(t)
		from := min(t+1, len(last.modes)-1)
		if !s.warm || len(last.x[from]) != stage.NX || len(last.y[from]) != stage.NY {
			for j := range v {
				lo, hi := stage.Span(j, stage.Modes)
				v[j] = (lo + hi) / 2
			}
			continue
		}
		mode := last.modes[from]
		if !stage.Modes.Has(mode) {
			mode = stage.Modes.First()
		}
		s.guess = append(s.guess, mode)
		box := &stage.Boxes[mode]
		copy(v, last.x[from])
		copy(v[stage.NX:], last.y[from])
		for j := range v {
			v[j] = vec.Clip(stage.Units.FromOwn(j, v[j]), box.Lo[j], box.Hi[j])
		}
	}
}

// tolerance returns the gap that is allowed at a cost of the model.
func (s *search) tolerance(cost float64) float64 { return s.gap * s.model.Magnitude(cost) }

// leastTolerance returns the gap that is allowed wherever the optimum turns out to be.
func (s *search) leastTolerance() float64 {
	nearestZero := vec.Clip(0, s.model.Own(s.tree.bound()), s.objective)
	return s.gap * max(math.Abs(nearestZero), 1) / s.model.Scale
}

// accuracy is how well each relaxation is solved: well within the gap, and no
// worse for a gap that is wide.
func (s *search) accuracy() float64 { return accuracyShare * min(s.gap, defaultGap) }

// offer takes the QP's last solution, with each stage in its heaviest mode, as
// the best solution if it is feasible and better.
func (s *search) offer() {
	m := s.model
	for t := range m.Stages {
		stage, v := &m.Stages[t], s.qp.Point(t)
		mode, _ := relax.Heaviest(stage, v, stage.Modes)
		s.trial.setStage(s.problem, m, t, mode, v)
	}
	if cost := s.trial.cost(s.problem); cost < s.objective && s.trial.satisfies(s.problem) {
		s.best, s.trial, s.objective, s.rough = s.trial, s.best, cost, s.qp.Underpays()
		s.cutoff = (cost - m.Offset) / m.Scale
		s.cutoff -= 0.99 * s.tolerance(s.cutoff) // the rest is for the change of units
	}
}

// try solves the problem with the modes in leaf, and offers the solution.
func (s *search) try(cutoff float64) {
	copy(s.prices, s.qp.Prices())
	whole := relax.Window{To: len(s.leaf), Modes: s.leaf, Cutoff: cutoff, Accuracy: s.accuracy()}
	if _, outcome := s.qp.Solve(whole); outcome == chain.Solved {
		s.offer()
	}
	copy(s.qp.Prices(), s.prices) // the tree resumes where it was
}

// polish makes a rough solution the exact optimum of its modes. It is within the
// gap already, but its controls may be off by the square root of that.
func (s *search) polish() {
	if !s.rough {
		return
	}
	for t, mode := range s.best.modes {
		s.leaf[t] = hcp.Only(mode)
	}
	s.try(math.Inf(1))
}

func (s *search) report(r *Result) {
	bound := s.model.Own(s.bound())
	r.Objective, r.Nodes = s.objective, s.nodes
	r.Bound, r.RootBound = min(bound, s.objective), min(s.model.Own(s.rootBound), s.objective)
	r.Size.Variables += s.added.Variables
	r.Size.Constraints += s.added.Constraints
	found := !math.IsInf(s.objective, 1)
	if s.warm = found; found {
		s.last, s.best = s.best, s.last
		r.X, r.Y, r.Modes = s.last.x, s.last.y, s.last.modes
	}
	switch {
	case found && s.objective-bound <= s.gap*max(math.Abs(s.objective), 1):
		r.Status = Optimal
	case math.IsInf(bound, 1):
		r.Status = Infeasible
	case s.limits.met:
		r.Status = Limit
	default:
		r.Status = Failed
	}
}
