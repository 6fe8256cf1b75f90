package relax

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// Costates returns the costates of the states, which the caller may change.
func (q *QP) Costates() []float64 { return q.chain.Costates() }

// Link returns the part of costates that belongs to state t.
func (q *QP) Link(costates []float64, t int) []float64 { return q.chain.Link(costates, t) }

// A correction is by how much the costate of a coordinate of a state differed from
// its guess, in the problem's own units. It is the constraints' part of the costate.
type correction struct {
	state, coordinate int
	amount            float64
}

// GuessCostates sets the costates to start from. The caller first sets the points to
// a guess at the solution. If the model follows on from the last one, a period
// later, the guess is corrected by the errors that NoteCostates found in that one's.
func (q *QP) GuessCostates(follows bool) {
	for t := len(q.points) - 1; t > 0; t-- {
		q.guessCostate(t)
	}
	q.guessed = append(q.guessed[:0], q.Costates()...)
	q.seeds = follows
	if !follows {
		q.corrections, q.workingSets = q.corrections[:0], q.workingSets[:0]
	}
	for _, s := range q.corrections {
		t := s.state - 1
		if t < 1 || t >= len(q.points) {
			continue
		}
		if i := slices.Index(q.live[t], s.coordinate); i >= 0 {
			q.Link(q.Costates(), t)[i] += s.amount * q.model.Units[t].Size[s.coordinate] / q.model.Scale
		}
	}
}

// guessCostate sets the costate of state t to the slope of the cost to go, as if no
// constraint bound. Where the dynamics would magnify a costate it is damped, since
// in a solution the controls must be holding the state back.
func (q *QP) guessCostate(t int) {
	s, live, own := &q.model.Periods[t], q.live[t], q.Link(q.Costates(), t)
	for k, j := range live {
		own[k] = s.Cost.Coef[j]
		for i := range s.Squares {
			if square := &s.Squares[i]; square.Coef[j] != 0 {
				own[k] += 2 * square.At(q.points[t]) * square.Coef[j]
			}
		}
	}
	for i, costate := range q.Link(q.Costates(), t+1) {
		next, gain := &s.Next[q.live[t+1][i]], 0.0
		for _, j := range live {
			gain += math.Abs(next.Coef[j])
		}
		for k, j := range live {
			own[k] += costate / vec.Max(gain, 1) * next.Coef[j]
		}
	}
}

// NoteCostates keeps the errors of the guess, for the next model.
func (q *QP) NoteCostates() {
	q.corrections = q.corrections[:0]
	for t := range q.points {
		costates, guessed := q.Link(q.Costates(), t), q.Link(q.guessed, t)
		for i, j := range q.live[t] {
			amount := (costates[i] - guessed[i]) * q.model.Scale / q.model.Units[t].Size[j]
			q.corrections = append(q.corrections, correction{t, j, amount})
		}
	}
}

// A workingSet is that of a period's block in the last model.
type workingSet struct {
	modes     hcp.ModeSet
	variables int
	rows      []int32
}

// NoteWorkingSets keeps those of the last solve, for the next model.
func (q *QP) NoteWorkingSets() {
	q.workingSets = q.workingSets[:0]
	q.workingRows.Reset()
	for _, p := range q.current {
		rows := p.block.WorkingSet()
		kept := q.workingRows.Take(len(p.entries) + p.excesses)[:0]
		q.workingSets = append(q.workingSets, workingSet{p.modes, len(p.entries), append(kept, rows...)})
	}
	q.seeds = false
}

// seed starts a new piece of period t from the working set that the same time had in
// the last model, if that piece was of the same shape.
func (q *QP) seed(t int, p *piece) {
	if !q.seeds || t+1 >= len(q.workingSets) {
		return
	}
	if last := &q.workingSets[t+1]; last.modes == p.modes && last.variables == len(p.entries) {
		q.chain.Seed(p.block, last.rows)
	}
}
