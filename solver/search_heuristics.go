package solver

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// This file guesses modes from a node's weights. A good early solution lets the
// tree close nodes, and is what a search that meets its limit has to show.

// guessAtRoot tries the heuristics in turn, the cheapest first.
func (t *tree) guessAtRoot(bound float64) {
	t.round()
	if bound < t.cutoff && t.follows() {
		t.tryGuess()
	}
	if !t.hasIncumbent() {
		t.roundUp()
	}
	if !t.hasIncumbent() {
		t.dive()
	}
}

// round is sum-up rounding (Sager 2005). It tries the modes that follow the weights
// most closely over time: what a period rounds away is carried to the next one.
func (t *tree) round() {
	var owed [hcp.MaxModes]float64
	for i, modes := range t.modes {
		weights := t.weights[i]
		mode := heaviest(weights, modes)
		if weights[mode] < 1-tol.Integral {
			for k, weight := range weights {
				owed[k] += weight
			}
			mode = heaviest(owed[:], modes)
			owed[mode]--
		}
		t.leaf[i] = hcp.Only(mode)
	}
	t.try()
}

// roundUp tries to leave no period off that is partly on. That costs more, but
// keeps the controls that the relaxation needed.
func (t *tree) roundUp() {
	for i, modes := range t.modes {
		if on := modes &^ hcp.Only(0); on != 0 && t.weights[i][0] < 1-tol.Integral {
			modes = on
		}
		t.leaf[i] = hcp.Only(heaviest(t.weights[i], modes))
	}
	t.try()
}

// tryGuess tries the last solve's modes, with the new period as round left it.
func (t *tree) tryGuess() {
	differs := false
	for i, mode := range t.guess[:len(t.guess)-1] {
		differs = differs || t.leaf[i] != hcp.Only(mode)
		t.leaf[i] = hcp.Only(mode)
	}
	if differs {
		t.try()
	}
}

// solvesPerPeriod caps a dive: one QP for each period, and two more for wrong guesses.
const solvesPerPeriod = 3

// dive looks for a first solution below the node in hand, where rounding has found
// none. It is a diving heuristic (Berthold 2006) in time order: it fixes the first
// period that is fractional, solves the QP again, and backtracks if that is infeasible.
// The modes before a period decide its state, and the state mostly decides its mode.
func (t *tree) dive() {
	copy(t.costates, t.qp.Costates())
	copy(t.leaf, t.modes)
	t.solvesLeft = solvesPerPeriod*len(t.leaf) + hcp.MaxModes
	t.diveOn()
	copy(t.qp.Costates(), t.costates) // the tree resumes where it was
}

// diveOn searches below the modes in leaf, and reports whether the dive is over.
func (t *tree) diveOn() bool {
	t.solvesLeft--
	if t.solvesLeft < 0 || t.limits.interrupted() {
		return true
	}
	if _, outcome := t.qp.Solve(t.window(t.leaf)); outcome != chain.Solved {
		return false
	}
	t.qp.SnapToModes()
	for i, modes := range t.leaf {
		period, v := &t.model.Periods[i], t.qp.Point(i)
		if _, weight := period.Heaviest(v, modes); weight > 1-tol.Integral {
			continue
		}
		var fit [hcp.MaxModes]float64
		for rest := modes; rest != 0; rest = rest.Rest() {
			fit[rest.First()] = fitness(period, v, rest.First())
		}
		for rest := modes; rest != 0; {
			mode := heaviest(fit[:], rest)
			t.leaf[i], rest = hcp.Only(mode), rest&^hcp.Only(mode)
			if t.diveOn() {
				return true
			}
		}
		t.leaf[i] = modes
		return false
	}
	t.offer()
	return t.hasIncumbent()
}

// fitness says how well a mode suits the state and the controls of v. The mode's
// weight only breaks ties, since a big M lets a tiny weight do the work of a whole mode.
func fitness(s *hcp.Period, v []float64, mode int) float64 {
	const tieBreak = 1e-6
	return tieBreak*s.Weight(v, mode) - s.Violation(v, mode)
}
