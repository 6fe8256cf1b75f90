package relax

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

// SnapToModes makes integral the weights that are fractional for no gain. If a mode
// admits a period's state and controls, at the same next state and no more cost, the
// point is as good in that mode, and to cut or to branch there would achieve nothing.
func (q *QP) SnapToModes() {
	for t, p := range q.current {
		s, v := p.period, q.points[t]
		if p.modes.Len() == 1 || p.hasCuts {
			continue
		}
		if _, weight := s.Heaviest(v, p.modes); weight > 1-tol.Integral {
			continue
		}
		for modes := p.modes; modes != 0; modes = modes.Rest() {
			if mode := modes.First(); changeInMode(s, v, mode) <= tol.Implied && s.Violation(v, mode) <= tol.Implied {
				copy(v[s.NX+s.NY:], s.Boxes[mode].Lo[s.NX+s.NY:])
				break
			}
		}
	}
}

// changeInMode returns by how much a mode's indicators, in place of those in v, would move
// the next state or raise the cost. The squares hold z only through the next state.
func changeInMode(s *hcp.Period, v []float64, mode int) float64 {
	change := func(f *hcp.Form) (sum float64) {
		for j := s.NX + s.NY; j < len(v); j++ {
			sum += f.Coef[j] * (s.Boxes[mode].Lo[j] - v[j])
		}
		return sum
	}
	most := change(&s.Cost)
	for i := range s.Next {
		most = vec.Max(most, math.Abs(change(&s.Next[i])))
	}
	return most
}
