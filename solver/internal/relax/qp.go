// Package relax solves the relaxations of a model: as a QP with linear cuts, or
// as a conic program.
package relax

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// proximities are the weights of the chain's proximal term, in the order that
// they are tried. The first is so small that it rarely needs correcting; the
// others are for problems on which it stalls.
var proximities = [...]float64{1e-9, 1e-6, 1e-12, 1e-4}

// QP is the relaxation of a model in its own variables, with z in [0, 1] and the
// cuts of a separator. A period that is held to one mode has its exact cost and
// needs no cut. Cuts are valid for the whole model, and are kept.
type QP struct {
	model     *hcp.Model
	separator hcp.Separator
	chain     chain.Chain
	last      Window
	attempt   int // the index of the proximal weight

	live    [][]int  // of each state, the coordinates that are solved for
	built   []*piece // by period, a list of the pieces so far
	current []*piece
	points  [][]float64
	saved   []float64 // the costates before the solve in hand

	guessed     []float64 // the costates at the start
	corrections []correction
	workingSets []workingSet // by period of the last model
	workingRows arena.Arena[int32]
	seeds       bool // new pieces start from workingSets

	cuts     int   // the number added
	found    []cut // in the period being separated
	keptCuts arena.Arena[cut]

	centring centring
	forms    arena.Arena[hcp.Form]
	centred  hcp.Centred
	excesses []excess // of the piece being built

	links     []int
	seedRows  []int32
	coef      []float64
	cut       hcp.Form
	pieces    arena.Arena[piece]
	epigraphs arena.Arena[epigraph]
	floats    arena.Arena[float64]
	ints      arena.Arena[int]
}

// Reset makes q the relaxation of m. The separator may be nil. A solve gives up
// once interrupted reports true.
func (q *QP) Reset(m *hcp.Model, separator hcp.Separator, interrupted func() bool) {
	q.model, q.separator, q.chain.Interrupted = m, separator, interrupted
	q.attempt, q.cuts = 0, 0
	q.keptCuts.Reset()
	q.pieces.Reset()
	q.epigraphs.Reset()
	q.floats.Reset()
	q.forms.Reset()
	q.ints.Reset()

	n, widest := len(m.Periods), 0
	q.live, q.links = arena.Resize(q.live, n+1), arena.Resize(q.links, n+1)
	q.built, q.current, q.points = arena.Resize(q.built, n), arena.Resize(q.current, n), arena.Resize(q.points, n)
	for t := range m.Periods {
		s := &m.Periods[t]
		q.live[t] = q.ints.Take(s.NX)[:0]
		for j := range s.NX {
			if s.Live[j] {
				q.live[t] = append(q.live[t], j)
			}
		}
		q.links[t], q.points[t] = len(q.live[t]), q.floats.Take(s.N())
		widest = max(widest, s.N()+2*len(s.Squares))
	}
	q.coef, q.cut.Coef = q.floats.Take(widest), q.floats.Take(widest)
	q.chain.Reset(q.links, proximities[0])
	q.saved = q.floats.Take(len(q.chain.Costates()))
}

// SetExact says whether bounds need hold only for points that meet the constraints exactly.
func (q *QP) SetExact(exact bool) { q.chain.Exact = exact }

// Window is a run of periods, and how well to solve it. Its first state is free
// in its box. The costates at its ends are part of its cost: it is paid for its
// first state, and pays for its last.
type Window struct {
	From, To int
	Modes    []hcp.ModeSet // by period of the whole model

	Cutoff   float64 // stop once the bound is this high
	Accuracy float64 // relative to the model's Magnitude of the cost
	Fine     bool    // meet the constraints to rounding, or give up at once
}

// Solve returns a lower bound on the cost of a window, in the model's units.
func (q *QP) Solve(w Window) (float64, chain.Outcome) {
	q.last = w
	costates := q.chain.Costates()
	copy(q.saved, costates)
	best := math.Inf(-1)
	for tries := 1; ; tries++ {
		bound, outcome := q.chain.Solve(q.arrange(w))
		if outcome == chain.Solved {
			q.expand(w.From, w.To)
			return bound, outcome
		}
		best = vec.Max(best, bound)
		copy(q.chain.Costates(), q.saved) // the last ones may be huge
		if outcome == chain.CutOff || w.Fine || tries == len(proximities) || q.chain.Interrupted() {
			return best, outcome
		}
		q.attempt, q.seeds = (q.attempt+1)%len(proximities), false
		q.chain.Reset(q.links, proximities[q.attempt])
		copy(q.chain.Costates(), q.saved)
		clear(q.built)
		clear(q.current)
	}
}

// expand sets the points of a window from its blocks. A coordinate of a state that is
// neither solved for nor fixed follows from the period before.
func (q *QP) expand(from, to int) {
	m := q.model
	for t := from; t < to; t++ {
		v := q.points[t]
		q.current[t].expand(v)
		for j, live := range m.Periods[t].Live[:m.Periods[t].NX] {
			if !live && t > from && !m.States[t].Fixed(j) {
				v[j] = m.Periods[t-1].Next[j].At(q.points[t-1])
			}
		}
	}
}

// Refine solves the last window again, to rounding, and reports whether it could.
func (q *QP) Refine() bool {
	w := q.last
	w.Fine = true
	_, outcome := q.Solve(w)
	return outcome == chain.Solved
}

// arrange puts the window's pieces into the chain.
func (q *QP) arrange(w Window) chain.Goal {
	m := q.model
	for t := w.From; t < w.To; t++ {
		p := q.current[t]
		if p == nil || p.modes != w.Modes[t] {
			p = q.piece(t, w.Modes[t])
			q.current[t] = p
			q.chain.Use(t, p.block)
		}
	}
	return chain.Goal{
		From: w.From, To: w.To, Cutoff: w.Cutoff, Fine: w.Fine,
		Accuracy: w.Accuracy * m.LeastMagnitude / m.Scale, Relative: w.Accuracy, Offset: m.Offset / m.Scale,
	}
}

func (q *QP) piece(t int, modes hcp.ModeSet) *piece {
	for p := q.built[t]; p != nil; p = p.next {
		if p.modes == modes {
			return p
		}
	}
	p := q.newPiece(t, modes)
	q.seed(t, p)
	p.next, q.built[t] = q.built[t], p
	return p
}

// Point returns v of period t in the last window solved.
func (q *QP) Point(t int) []float64 { return q.points[t] }

// Effort returns a count of the work done, which is the same on every run.
func (q *QP) Effort() int { return q.chain.Effort() }
