package solver

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

// This file guesses modes from a node's weights. A good early solution lets the
// tree close nodes, and is what a search that meets its limit has to show.

// guessAtRoot tries the heuristics in turn, the cheapest first.
func (t *tree) guessAtRoot(bound float64) {
	t.round()
	if bound < t.cutoff && len(t.guess) == len(t.leaf) {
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
		if weights[mode] < 1-relax.Integral {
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
		if on := modes &^ hcp.Only(0); on != 0 && t.weights[i][0] < 1-relax.Integral {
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
