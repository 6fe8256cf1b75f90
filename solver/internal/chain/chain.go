// Package chain solves a convex QP that is a chain of small blocks, in which the
// outputs of each block must equal the inputs of the next.
//
// It is a dual active-set method. Each link has a costate, and at given costates the
// blocks are independent. The method takes turns:
//
//  1. each block adds its violated rows, on its own small factorization;
//  2. Newton steps on the costates close the links, and drop the rows whose
//     multipliers reach zero.
//
// Both raise the dual function, so the method ends, and it can stop as soon as
// the bound passes a cutoff. Any costates are a valid start: after a cut, a branch
// or an exchange of blocks, it resumes from the last ones. No state is ever
// eliminated, so unstable dynamics cost no digits, and an iteration is linear in
// the length of the chain.
package chain

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// The data should be scaled so that variables, rows and costs are about 1.
const (
	// far is the size of a point beyond which its rounding errors matter.
	far = 1e3
	// definite is the part of a Hessian's diagonal that is added to it, so that a
	// singular one still has a factor.
	definite = 1e-12
	// damping keeps a Newton step finite where the dual function is flat, as it is
	// along a run of unstable dynamics with no control. It is lowered in a solve
	// in which it keeps a link from closing.
	damping = 1e-12
)

// padding is how far beyond its own part of the step a block may read, to multiply by zero.
const padding = 3

// Chain is a QP and the state of its solution. The zero Chain needs a Reset.
type Chain struct {
	// Interrupted, if set, is asked now and then whether to give up a solve.
	Interrupted func() bool
	// Exact makes bounds hold only for points that meet the rows and the links exactly.
	Exact bool

	blocks   []*Block
	start    []int     // link t, before block t, has the costates from start[t] to start[t+1]
	costates []float64 // of all links, the two ends included
	step     []float64 // a Newton step of the costates
	null     []float64 // a null vector of a flat; zero between uses
	passages []passage // of the blocks, along step

	from, to int // the window being solved
	stages   []stage
	factored int // the stages of the periods before this one are up to date

	tolerance   float64 // of the solve in hand
	proximity   float64 // the weight of the proximal term
	linearScale float64 // 1/√proximity: the length of the basis vector of a variable with no curvature
	damping     float64 // added to the curvature of the dual function
	dependence  float64 // the squared length, in the free vectors, of a rounding error

	enough float64 // the rise at which to stop closing the links, as it reaches the cutoff
	rise   float64 // of the dual function since the last bound; an estimate

	clock  int32 // counts solves
	effort int
	polled int // the effort when Interrupted was last asked
	halted bool

	memory memory
	work   workspace
}

// Reset frees all blocks, and sets the number of costates on each link. There is
// one more link than there are blocks. The proximal weight should be small
// beside the costs; it changes the work and the rounding errors, not the answer.
func (c *Chain) Reset(links []int, proximity float64) {
	m := &c.memory
	m.blocks.Reset()
	m.floats.Reset()
	m.indices.Reset()
	m.rows.Reset()

	n := len(links) - 1
	c.blocks, c.stages, c.start = arena.Resize(c.blocks, n), arena.Resize(c.stages, n), arena.Resize(c.start, n+2)
	c.passages = arena.Resize(c.passages, n)
	for t, size := range links {
		c.start[t+1] = c.start[t] + size
	}
	for t := range n {
		size := links[t] + links[t+1]
		c.stages[t].triangle = m.floats.Take(size * size)
	}
	all := c.start[n+1]
	c.costates, c.step, c.null = m.floats.Take(all), m.floats.Take(all+padding), m.floats.Take(all+padding)
	c.factored, c.clock, c.polled, c.halted = 0, 0, c.effort, false
	c.proximity, c.linearScale, c.dependence = proximity, 1/math.Sqrt(proximity), 1e-28/proximity
}

// Use puts b into the chain as block t.
func (c *Chain) Use(t int, b *Block) {
	if c.blocks[t] != b {
		c.blocks[t], b.changed = b, true
	}
}

// Costates returns the costates of all links, which the caller may change.
func (c *Chain) Costates() []float64 { return c.costates }

// Link returns the part of costates that belongs to link t.
func (c *Chain) Link(costates []float64, t int) []float64 { return costates[c.start[t]:c.start[t+1]] }

// Effort returns a count of the work done so far. Unlike time, it is the same on every run.
func (c *Chain) Effort() int { return c.effort }

// Outcome is how a solve ended.
type Outcome int

const (
	// Solved means that the points are feasible, and cost what the bound says.
	Solved Outcome = iota
	// CutOff means that the bound reached the cutoff. It is +Inf for an infeasible chain.
	CutOff
	// Stalled means that rounding errors or an interruption stopped the method. The bound is valid.
	Stalled
)

// Goal says which blocks to solve, and how well.
type Goal struct {
	From, To int     // the window of blocks; the costates at its two ends stay as they are
	Cutoff   float64 // stop once the bound is this high
	Accuracy float64 // the bound may be this far below the optimum...
	Relative float64 // ...or this share of the optimum plus Offset, if that is more
	Offset   float64
	Fine     bool // meet the rows and the links to rounding, which may well fail
}

// allowed returns how far below the optimum a bound may be.
func (g *Goal) allowed(bound float64) float64 {
	return vec.Max(g.Accuracy, g.Relative*math.Abs(bound+g.Offset))
}

// accepts reports whether a bound is accurate enough. Within limits it forgives
// the rounding errors that high costates bring, as no polish would remove those.
func (g *Goal) accepts(bound, slack, margin float64) bool {
	const (
		ofMargin  = 10  // the margin estimates the errors of one sum, and the point has come through several
		ofAllowed = 200 // beyond this, another proximal weight is likely to do better
	)
	allowed := g.allowed(bound)
	return slack <= allowed+min(ofMargin*margin, ofAllowed*allowed)
}

// Caps and thresholds of a solve.
const (
	maxPolishes = 30 // each shrinks the proximal term's pull by a large factor, so a few mostly do
	// The bound is of use at the end, near the cutoff, and to show that the chain is
	// infeasible. While the links close, that is looked for only every few rounds.
	boundInterval = 4
	// Costates this large are seldom needed where the data is about 1.
	strayed = 1e6
	// The dual function rises in exact arithmetic. After so many bounds without a
	// new high, rounding errors have taken over. A Fine goal is optional, and is
	// mostly met with no setback at all, so it is given up sooner.
	maxSetbacks, maxFineSetbacks = 40, 8
)

// Solve returns a lower bound on the cost of a window, that holds whatever the
// outcome and the rounding errors of the iteration.
func (c *Chain) Solve(g Goal) (bound float64, outcome Outcome) {
	patience := maxSetbacks
	c.tolerance = tol.QP
	if g.Fine {
		c.tolerance, patience = tol.FineQP, maxFineSetbacks
	}
	c.begin(g.From, g.To)
	bound = math.Inf(-1)
	polishes, setbacks, restarted, closed := 0, 0, false, c.tolerance/100
	now, highest := 0.0, bound
	c.rise, c.enough = 0, math.Inf(1)
	watching := !math.IsInf(g.Cutoff, 1) // for the rise that reaches it
	if watching {
		now, _, _ = c.bound()
	}
	for round := range c.maxRounds() {
		if slices.ContainsFunc(c.blocks[g.From:g.To], (*Block).isEmpty) {
			return math.Inf(1), CutOff
		}
		if watching {
			c.enough = g.Cutoff - now + g.allowed(now)
		}
		mismatch := c.link(closed)
		if c.rise > c.enough { // so the links may have been left open
			now, _, _ = c.bound()
			bound, c.rise, c.enough, watching = vec.Max(bound, now-c.leeway()), 0, math.Inf(1), false
			if bound >= g.Cutoff {
				return bound, CutOff
			}
			continue
		}
		if mismatch > c.tolerance && c.damping > c.dependence {
			c.damping, c.factored = c.damping/1000, 0
		}
		suspect := mismatch > c.tolerance || (round+1)%boundInterval == 0
		early := !suspect && (now+c.rise < g.Cutoff || math.IsInf(g.Cutoff, 1))
		if early && c.enforceAny() {
			continue
		}
		var slack, margin float64
		now, slack, margin = c.bound()
		bound, c.rise = vec.Max(bound, now-c.leeway()), 0
		setbacks++
		if now > highest {
			highest, setbacks = now, 0
		}
		switch {
		case suspect && now > c.ceiling():
			return math.Inf(1), CutOff
		case bound >= g.Cutoff:
			return bound, CutOff
		case c.interrupted() || setbacks > patience:
			return bound, Stalled
		case !early && c.enforceAny():
		case !restarted && margin > g.allowed(now) && vec.Largest(c.innerCostates()) > strayed:
			restarted, highest = true, math.Inf(-1)
			c.restart()
		case mismatch <= 10*c.tolerance && c.sharp() && g.accepts(now, slack, margin):
			return now, Solved
		case polishes == maxPolishes:
			return bound, Stalled
		default:
			least := 0.0
			if polishes == 0 { // mostly a few blocks hold all the slack
				least = g.allowed(now) / float64(2*(g.To-g.From))
			}
			polishes, closed = polishes+1, tol.Rounding // a high costate makes any mismatch dear
			c.polish(least)
		}
	}
	return bound, Stalled
}

// maxRounds caps a solve. It allows for a round in which only one row enters, twice for each.
func (c *Chain) maxRounds() int {
	rounds := 100
	for _, b := range c.blocks[c.from:c.to] {
		rounds += 2 * (len(b.rows) + b.n)
	}
	return rounds
}

func (c *Chain) interrupted() bool {
	const interval = 10_000 // about a millisecond
	if c.Interrupted != nil && c.effort >= c.polled+interval {
		c.polled, c.halted = c.effort, c.Interrupted()
	}
	return c.halted
}

func (b *Block) shapedAs(other *Block) bool { return b.n == other.n && len(b.rows) == len(other.rows) }

func (b *Block) isEmpty() bool { return b.empty }

// begin solves every block of a window at the chain's costates. One with no working set
// starts from that of the block before, if that has its shape: neighbours are much alike.
func (c *Chain) begin(from, to int) {
	if from != c.from || c.damping != damping {
		c.damping, c.factored = damping, 0
	} else if to != c.to {
		c.factored = min(c.factored, to-1, c.to-1)
	}
	c.from, c.to = from, to
	c.clock++
	for t := from; t < to; t++ {
		b, costates := c.blocks[t], c.costates[c.start[t]:c.start[t+2]]
		if b.fresh || !slices.Equal(b.costate, costates) {
			b.fresh = b.fresh || vec.Largest(b.costate) > far
			copy(b.costate, costates)
			if t > from && len(b.active) == 0 && b.fresh && b.shapedAs(c.blocks[t-1]) {
				c.Seed(b, c.blocks[t-1].active)
			}
			c.refresh(b)
		}
		c.enforceIn(t, Cut)
	}
	c.effort += to - from
}

// enforceAny enforces the ordinary rows or, if they hold, the late ones. It reports
// whether a working set changed.
func (c *Chain) enforceAny() bool { return c.enforceAll(Cut) || c.enforceAll(Late) }

// enforceAll enforces the rows of kind up to last in every block, and reports
// whether a working set changed. A pass for Late rows follows one that changed nothing.
func (c *Chain) enforceAll(last Kind) (changed bool) {
	for t := c.from; t < c.to; t++ {
		if last != Late || c.blocks[t].violatesLate {
			changed = c.enforceIn(t, last) || changed
		}
	}
	c.effort += c.to - c.from
	return changed
}

// enforceIn is enforceAll for block t.
func (c *Chain) enforceIn(t int, last Kind) (changed bool) {
	if t == c.from {
		last = Entry
	}
	p, violation := c.mostViolated(c.blocks[t], last)
	return p >= 0 && c.enforce(c.blocks[t], p, violation, last)
}

// sharp reports whether no point has been far enough to lose digits.
func (c *Chain) sharp() bool {
	for _, b := range c.blocks[c.from:c.to] {
		if !(b.drift <= far*vec.Max(1, vec.Largest(b.Point()))) {
			return false
		}
	}
	return true
}

func (c *Chain) innerCostates() []float64 { return c.costates[c.start[c.from+1]:c.start[c.to]] }

// restart begins again from costates of zero. Where more rows are tight than there are
// variables, the optimal costates form an unbounded set. The method may have strayed far
// into it, where their rounding errors spoil the bound. So this time the damping starts
// high, which keeps the steps short while the rows are found.
func (c *Chain) restart() {
	clear(c.innerCostates())
	c.damping, c.factored = 1, 0
	for t := c.from; t < c.to; t++ {
		b := c.blocks[t]
		copy(b.costate, c.costates[c.start[t]:])
		c.Factor(b)
	}
	c.polish(0)
	c.enforceAll(Cut)
}

// polish removes rounding errors, and moves the centre of the proximal term to
// the point, which removes its pull. It passes over blocks with less than some slack.
func (c *Chain) polish(least float64) {
	for _, b := range c.blocks[c.from:c.to] {
		if b.slack < least && b.drift < far {
			continue
		}
		for j, v := range b.Point() {
			b.centre[j] = min(max(v, b.lo[j]), b.hi[j])
		}
		c.refresh(b)
	}
}
