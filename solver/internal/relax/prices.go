package relax

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// Prices returns the prices of the states, which the caller may change.
func (q *QP) Prices() []float64 { return q.chain.Prices() }

// Link returns the part of prices that belongs to state t.
func (q *QP) Link(prices []float64, t int) []float64 { return q.chain.Link(prices, t) }

// A surprise is by how much the price of a coordinate of a state differed from
// its guess, in the problem's own units. It is the constraints' part of the price.
type surprise struct {
	state, coordinate int
	amount            float64
}

// GuessPrices sets the prices to start from. The caller first sets the points to
// a guess at the solution. If the model follows on from the last one, a period
// later, the guess is corrected by the errors that NotePrices found in that one's.
func (q *QP) GuessPrices(follows bool) {
	for t := len(q.points) - 1; t > 0; t-- {
		q.guessPrice(t)
	}
	q.guessed = append(q.guessed[:0], q.Prices()...)
	if !follows {
		q.surprises = q.surprises[:0]
	}
	for _, s := range q.surprises {
		t := s.state - 1
		if t < 1 || t >= len(q.points) {
			continue
		}
		if i := slices.Index(q.live[t], s.coordinate); i >= 0 {
			q.Link(q.Prices(), t)[i] += s.amount * q.model.Units[t].Size[s.coordinate] / q.model.Scale
		}
	}
}

// guessPrice sets the price of state t to the slope of the cost to go, as if no
// constraint bound. Where the dynamics would magnify a price it is damped, since
// in a solution the controls must be holding the state back.
func (q *QP) guessPrice(t int) {
	s, slope := &q.model.Stages[t], hcp.Form{Coef: q.coef[:len(q.points[t])]}
	copy(slope.Coef, s.Cost.Coef)
	for i := range s.Squares {
		slope.Add(2*s.Squares[i].At(q.points[t]), &s.Squares[i].Form)
	}
	for i, price := range q.Link(q.Prices(), t+1) {
		next, gain := &s.Next[q.live[t+1][i]], 0.0
		for _, j := range q.live[t] {
			gain += math.Abs(next.Coef[j])
		}
		slope.Add(price/vec.Max(gain, 1), next)
	}
	for i, j := range q.live[t] {
		q.Link(q.Prices(), t)[i] = slope.Coef[j]
	}
}

// NotePrices keeps the errors of the guess, for the next model.
func (q *QP) NotePrices() {
	q.surprises = q.surprises[:0]
	for t := range q.points {
		prices, guessed := q.Link(q.Prices(), t), q.Link(q.guessed, t)
		for i, j := range q.live[t] {
			q.surprises = append(q.surprises, surprise{t, j, (prices[i] - guessed[i]) * q.model.Scale / q.model.Units[t].Size[j]})
		}
	}
}
