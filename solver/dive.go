package solver

import (
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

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
	if t.solvesLeft--; t.solvesLeft < 0 || t.limits.interrupted() {
		return true
	}
	if _, outcome := t.qp.Solve(t.window(t.leaf)); outcome != chain.Solved {
		return false
	}
	t.qp.SnapToModes()
	for i, modes := range t.leaf {
		period, v := &t.model.Periods[i], t.qp.Point(i)
		if _, weight := period.Heaviest(v, modes); weight > 1-relax.Integral {
			continue
		}
		var fit [hcp.MaxModes]float64
		for rest := modes; rest != 0; rest = rest.Rest() {
			fit[rest.First()] = fitness(period, v, rest.First())
		}
		for rest := modes; rest != 0; {
			mode := heaviest(fit[:], rest)
			if t.leaf[i], rest = hcp.Only(mode), rest&^hcp.Only(mode); t.diveOn() {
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
