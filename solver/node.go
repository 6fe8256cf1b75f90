package solver

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// Caps on the rounds of cuts at a node.
const (
	plainRootRounds = 500 // the loop ends by the paper's rule well before
	plainNodeRounds = 1
	rootRounds      = 4  // after these, branching is cheaper
	wholeRounds     = 20 // more, while the modes are whole and only the cuts fall short
)

// relax bounds the node in hand, sets the weights of its modes, and offers the
// solutions that it comes across.
func (t *tree) relax(root bool) float64 {
	var bound float64
	leaf := !slices.ContainsFunc(t.modes, func(m hcp.ModeSet) bool { return m.Len() > 1 })
	if t.lifts && !leaf {
		bound = t.relaxConic(root)
	} else {
		bound = t.cutLoop(root)
	}
	if bound < t.cutoff && !leaf && (root || t.whole()) {
		t.round()
	}
	if bound < t.cutoff && root && len(t.guess) == len(t.leaf) {
		t.tryGuess()
	}
	return bound
}

func (t *tree) relaxConic(root bool) float64 {
	bound := t.conic.Solve(t.modes, t.cutoff, t.accuracy(), t.weights)
	if root {
		variables, rows := t.conic.Size()
		own := t.problem.size()
		t.added = Size{Variables: variables - own.Variables, Constraints: rows - own.Constraints}
	}
	return bound
}

// cutLoop solves the QP relaxation and adds cuts, in turn.
func (t *tree) cutLoop(root bool) float64 {
	rounds := 0
	switch {
	case root && t.plain:
		rounds = plainRootRounds
	case root:
		rounds = rootRounds
	case t.plain:
		rounds = plainNodeRounds
	}
	best := math.Inf(-1)
	for round := 0; ; round++ {
		bound, outcome := t.qp.Solve(relax.Window{To: len(t.modes), Modes: t.modes, Cutoff: t.cutoff, Accuracy: t.accuracy()})
		best = max(best, bound)
		if outcome != chain.Solved {
			t.spreadWeights()
			break
		}
		t.readWeights()
		whole := t.whole()
		if whole {
			t.offer()
		}
		spent := round >= rounds && !whole || round >= rounds+wholeRounds
		if spent || best >= t.cutoff || !t.qp.Separate(t.leastGain(root, best)) {
			break
		}
	}
	if root {
		t.added.Variables, t.added.Constraints = t.qp.Added()
	}
	return best
}

// leastGain returns by how much a gradient cut must raise a stage's cost.
func (t *tree) leastGain(root bool, bound float64) float64 {
	const papersRule = 1e-6
	n := float64(len(t.modes))
	gain := t.tolerance(bound) / (4 * n)
	if root && t.plain {
		return min(gain, papersRule/t.model.Scale)
	}
	if !math.IsInf(t.cutoff, 1) {
		gain = max(gain, 0.1*(t.cutoff-bound)/n) // less would leave the node open anyway
	}
	return gain
}

func (t *tree) readWeights() {
	for i, weights := range t.weights {
		for mode := range weights {
			weights[mode] = t.model.Stages[i].Weight(t.qp.Point(i), mode)
		}
	}
}

// spreadWeights stands in for the weights of a relaxation that was not solved.
func (t *tree) spreadWeights() {
	for i, weights := range t.weights {
		for mode := range weights {
			weights[mode] = 1 / float64(t.modes[i].Len())
		}
	}
}

// whole reports whether every stage has all its weight in one mode.
func (t *tree) whole() bool {
	for i, modes := range t.modes {
		if t.weights[i][heaviest(t.weights[i], modes)] < 1-relax.Integral {
			return false
		}
	}
	return true
}

// round tries the modes that follow the weights most closely over time: what a
// stage rounds away is carried to the next one.
func (t *tree) round() {
	var owed [hcp.MaxModes]float64
	for i, modes := range t.modes {
		weights := t.weights[i]
		mode := heaviest(weights, modes)
		if weights[mode] < 1-relax.Integral {
			for k, weight := range weights {
				owed[k] += weight
			}
			mode = heaviest(owed[:], modes)
			owed[mode]--
		}
		t.leaf[i] = hcp.Only(mode)
	}
	t.try(t.cutoff)
}

// tryGuess tries the last solve's modes, unless rounding has just tried them.
func (t *tree) tryGuess() {
	differs := false
	for i, mode := range t.guess[:len(t.guess)-1] { // the last period is new
		differs = differs || t.leaf[i] != hcp.Only(mode)
		t.leaf[i] = hcp.Only(mode)
	}
	if differs {
		t.try(t.cutoff)
	}
}
