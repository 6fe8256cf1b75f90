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
	rootRounds      = 4   // after these, branching is cheaper
	nodeRounds      = 1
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
	if bound >= t.cutoff || leaf || !root && !t.whole() {
		return bound
	}
	t.round()
	if root && bound < t.cutoff && len(t.guess) == len(t.leaf) {
		t.tryGuess()
	}
	if root && !t.hasIncumbent() {
		t.roundUp()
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
	rounds := nodeRounds
	switch {
	case root && t.plain:
		rounds = plainRootRounds
	case root:
		rounds = rootRounds
	}
	best := math.Inf(-1)
	for round := 0; ; round++ {
		bound, outcome := t.qp.Solve(relax.Window{To: len(t.modes), Modes: t.modes, Cutoff: t.cutoff, Accuracy: t.accuracy()})
		best = max(best, bound)
		if t.solved = outcome == chain.Solved; !t.solved {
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
		t.qp.NoteCostates()
		t.added.Variables, t.added.Constraints = t.qp.Added()
	}
	return best
}

// leastGain returns by how much a gradient cut must raise a period's cost.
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
			weights[mode] = t.model.Periods[i].Weight(t.qp.Point(i), mode)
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

// whole reports whether every period has all its weight in one mode.
func (t *tree) whole() bool {
	for i, modes := range t.modes {
		if t.weights[i][heaviest(t.weights[i], modes)] < 1-relax.Integral {
			return false
		}
	}
	return true
}
