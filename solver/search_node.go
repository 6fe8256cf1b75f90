package solver

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/solver/internal/chain"
)

// Caps on the rounds of cuts at a node.
const (
	plainRootRounds = 500 // the loop ends by the paper's rule well before
	rootRounds      = 4   // after these, branching is cheaper
	nodeRounds      = 1
	integralRounds  = 20 // more, while the modes are integral and only the cuts fall short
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
	switch {
	case bound >= t.cutoff || leaf:
	case root:
		t.guessAtRoot(bound)
	case t.integral():
		t.round()
	}
	return bound
}

// relaxConic bounds the node by its conic program. In boxes far wider than the solution
// the interior-point method runs out of digits, and the QP may then have the better bound.
func (t *tree) relaxConic(root bool) float64 {
	bound, solved := t.conic.Solve(t.modes, t.cutoff, t.accuracy(), t.weights)
	if root {
		variables, rows := t.conic.Size()
		own := t.problem.size()
		t.added = Size{Variables: variables - own.Variables, Constraints: rows - own.Constraints}
	}
	if solved || bound >= t.cutoff {
		return bound
	}
	qp, outcome := t.qp.Solve(t.window(t.modes))
	if qp > bound && outcome == chain.Solved {
		t.readWeights()
	}
	return max(bound, qp)
}

// cutLoop solves the QP relaxation and strengthens it, in turn.
func (t *tree) cutLoop(root bool) float64 {
	rounds := nodeRounds
	switch {
	case root && t.plain:
		rounds = plainRootRounds
	case root:
		rounds = rootRounds
	}
	best, atOptimum := math.Inf(-1), false
	for round := 0; ; round++ {
		bound, outcome := t.qp.Solve(t.window(t.modes))
		stalled := bound <= best+tol.DefaultGap*t.model.Magnitude(bound) && !t.plain
		best = max(best, bound)
		t.solved = outcome == chain.Solved
		if !t.solved {
			t.spreadWeights()
			break
		}
		t.readWeights()
		if root && round == 0 {
			t.qp.NoteWorkingSets()
			t.qp.NoteCostates()
		}
		integral := t.integral()
		if integral && !atOptimum && round < rounds+integralRounds && t.qp.EpigraphBelowSquare() {
			atOptimum = true
			t.cutAtOptimum()
			if best >= t.cutoff {
				break
			}
			continue
		}
		atOptimum = false
		if integral {
			t.offer()
		}
		spent := (round >= rounds || stalled) && !integral || round >= rounds+integralRounds
		if spent || best >= t.cutoff || !t.qp.Separate(t.leastGain(root, best), root) {
			break
		}
	}
	if root {
		t.added.Variables, t.added.Constraints = t.qp.Added()
		t.qp.NoteCentres()
	}
	return best
}

// cutAtOptimum is a step of outer approximation (Duran and Grossmann 1986), for integral
// modes whose cuts fall short of the squares. It solves those modes exactly, and cuts
// at that solution. Cuts at the relaxation's would only halve the distance each round.
func (t *tree) cutAtOptimum() {
	for i, modes := range t.modes {
		t.leaf[i] = modes
		if t.qp.HasEpigraph(i) {
			t.leaf[i] = hcp.Only(heaviest(t.weights[i], modes))
		}
	}
	exact := t.window(t.leaf)
	exact.Cutoff = math.Inf(1)
	if _, outcome := t.qp.Solve(exact); outcome != chain.Solved {
		return
	}
	if t.qp.IsIntegral() {
		t.offer()
	}
	t.qp.CutAtPoints(t.modes)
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
	if !t.plain {
		t.qp.SnapToModes()
	}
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

// integral reports whether every period has all its weight in one mode.
func (t *tree) integral() bool {
	for i, modes := range t.modes {
		if t.weights[i][heaviest(t.weights[i], modes)] < 1-tol.Integral {
			return false
		}
	}
	return true
}
