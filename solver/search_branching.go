package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
)

// history chooses the period to branch on, by pseudo-costs: how much the bound
// has risen, for each unit of weight moved, when a period was held to a mode.
// The rises are in the problem's own units.
type history struct {
	gains []mean // by period, and then by mode
	modes int    // of the period that has most
	all   mean
}

type mean struct{ sum, count float64 }

func (m *mean) fade(share float64) {
	m.sum, m.count = share*m.sum, share*m.count
	if m.count < tol.Rounding { // or it would end as a denormal number, which is slow
		*m = mean{}
	}
}

// reset starts on a model. If that follows on from the last one, the pseudo-costs are kept
// where they are: they depend more on a period's place in the horizon than on its data.
func (h *history) reset(m *hcp.Model, follows bool) {
	const remembered = 0.9 // of the observations, at each step
	modes := 0
	for t := range m.Periods {
		modes = max(modes, m.Periods[t].NZ+1)
	}
	if !follows || modes != h.modes || len(h.gains) != modes*len(m.Periods) {
		*h = history{gains: arena.Resize(h.gains, modes*len(m.Periods)), modes: modes}
		return
	}
	h.all.fade(remembered)
	for i := range h.gains {
		h.gains[i].fade(remembered)
	}
}

func (h *history) gain(period, mode int) *mean { return &h.gains[period*h.modes+mode] }

func (h *history) record(b branch, moved, rise float64) {
	const least = 1e-3 // a smaller move says nothing of the slope
	if moved < least || !(rise >= 0) || math.IsInf(rise, 0) {
		return
	}
	for _, m := range [...]*mean{h.gain(int(b.period), int(b.mode)), &h.all} {
		m.sum, m.count = m.sum+rise/moved, m.count+1
	}
}

// choose returns the period whose two heaviest modes promise the greatest product
// of rises. If every weight is integral it returns the first period with a choice of
// modes, or −1 if there is none.
func (h *history) choose(modes []hcp.ModeSet, weights [][]float64) int {
	usual := 1.0
	if h.all.sum > 0 {
		usual = h.all.sum / h.all.count
	}
	chosen, best := -1, -1.0
	for t, set := range modes {
		if set.Len() == 1 {
			continue
		}
		score := 0.0
		if first := heaviest(weights[t], set); weights[t][first] < 1-tol.Integral {
			score = 1
			for _, mode := range [...]int{first, heaviest(weights[t], set&^hcp.Only(first))} {
				const prior = 0.2 // the usual gain counts as this many observations
				m := h.gain(t, mode)
				score *= (m.sum + prior*usual) / (m.count + prior) * (1 - weights[t][mode])
			}
		}
		if score > best {
			chosen, best = t, score
		}
	}
	return chosen
}

// heaviest returns the mode of a set that has the most weight.
func heaviest(weights []float64, modes hcp.ModeSet) int {
	best := modes.First()
	for rest := modes.Rest(); rest != 0; rest = rest.Rest() {
		if weights[rest.First()] > weights[best] {
			best = rest.First()
		}
	}
	return best
}
