package mpc

import (
	"math"

	"github.com/hevsim/hevsim/mpc/internal/costtogo"
)

// beyond is the cost-to-go of a long, true preview. Dynamic programming takes the road from the horizon's
// end back to where the plan begins to hand over, so that the plan knows what the rest of the horizon is worth.
type beyond struct {
	preview *costtogo.Preview
	road    []costtogo.State // at each costtogo.Step from sureTime on
	ts      float64
	age     float64 // s since the preview was solved
}

// newBeyond returns nil if the horizon is too short to need it, or the forecast too poor.
func newBeyond(c *costtogo.CostToGo, ts float64, weights []float64) *beyond {
	steps := int((float64(len(weights))*ts - sureTime) / costtogo.Step)
	if steps < 2 || weights[int(sureTime/ts)] < 1 {
		return nil
	}
	return &beyond{preview: c.NewPreview(steps + 1), road: make([]costtogo.State, steps+1), ts: ts, age: math.Inf(1)}
}

// update takes the state at the end of each period of a new step. It
// solves again once the horizon has moved on far enough.
func (b *beyond) update(ends []costtogo.State) {
	b.age += b.ts
	if b.age < costtogo.Step {
		return
	}
	b.age = 0
	t, rise := 0, 0.0
	for k := range b.road {
		// The periods whose ends lie before and after this time.
		at := (sureTime+float64(k)*costtogo.Step)/b.ts - 1
		before, after := int(at), min(int(math.Ceil(at)), len(ends)-1)
		grades, periods := 0.0, 0
		for ; t <= after; t++ {
			grades, periods, rise = grades+ends[t].Grade, periods+1, rise+ends[t].Grade*ends[t].Speed*b.ts
		}
		s := ends[after]
		s.Rise, s.Speed = rise, ends[before].Speed+(at-float64(before))*(s.Speed-ends[before].Speed)
		if periods > 0 {
			s.Grade = grades / float64(periods)
		}
		b.road[k] = s
	}
	b.preview.Solve(b.road)
}

func (b *beyond) worth(t int, end costtogo.State) costtogo.Worth {
	return b.preview.At(float64(t+1)*b.ts+b.age-sureTime, end)
}
