package relax_test

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/solver/internal/chain"
	"github.com/hevsim/hevsim/solver/internal/relax"
)

const periods = 3

// filling has a tank that must gain 3 in three periods. A pump delivers y in [0, 8] while it
// runs, at a cost of y² + 4. The plain relaxation has y = 1 and z = 1/8 in each period, and costs 4.5.
// The hull pays y²/z + 4z, which is 4 for each unit at z = y/2, and so costs 12.
func filling() *hcp.Model {
	m := new(hcp.Model)
	m.Reset(periods)
	m.SetState(0, []float64{0}, []float64{0})
	for t := 1; t < periods; t++ {
		m.SetState(t, []float64{0}, []float64{100})
	}
	m.SetState(periods, []float64{3}, []float64{100})
	for t := range periods {
		s := m.Shape(t, 1, 1, 0)
		s.Boxes[1].Set(1, 0, 8)
		copy(s.Next[0].Coef, []float64{1, 1, 0})
		s.AddSquare().Coef[1], s.Cost.Coef[2] = 1, 4
	}
	m.Normalize()
	m.Substitute()
	return m
}

func never() bool { return false }

func newQP(m *hcp.Model, separator hcp.Separator, centring bool) *relax.QP {
	q := new(relax.QP)
	q.Reset(m, separator, never)
	q.PlanCentring(centring, false)
	return q
}

var off, on, either = hcp.Only(0), hcp.Only(1), hcp.Only(0) | hcp.Only(1)

func window(modes ...hcp.ModeSet) relax.Window {
	return relax.Window{To: periods, Modes: modes, Cutoff: math.Inf(1), Accuracy: 1e-8}
}

func TestTheQPIsExactInOneModeAndRelaxedInSeveral(t *testing.T) {
	m := filling()
	q := newQP(m, nil, false)
	for _, c := range []struct {
		modes []hcp.ModeSet
		want  float64
	}{
		{[]hcp.ModeSet{either, either, either}, 4.5},
		{[]hcp.ModeSet{on, off, off}, 9 + 4},
		{[]hcp.ModeSet{off, off, off}, math.Inf(1)},
		{[]hcp.ModeSet{on, off, on}, 2 * (1.5*1.5 + 4)},
	} {
		bound, _ := q.Solve(window(c.modes...))
		if got := m.Own(bound); got != c.want && !(math.Abs(got-c.want) < 1e-6) {
			t.Errorf("in the modes %v the bound is %g, want %g", c.modes, got, c.want)
		}
	}
}

func TestASolveStopsAtItsCutoffWithAValidBound(t *testing.T) {
	m, w := filling(), window(on, off, on)
	w.Cutoff = (10 - m.Offset) / m.Scale
	bound, outcome := newQP(m, nil, false).Solve(w)
	if got := m.Own(bound); outcome != chain.CutOff || got < 10 || got > 12.5 {
		t.Errorf("got the outcome %v at %g, want a cutoff from 10 to 12.5", outcome, got)
	}
}

// Gradient cuts reach it with a variable for each square, and centring with none.
func TestCutsAndCentringBothClimbToTheHull(t *testing.T) {
	for _, centring := range []bool{false, true} {
		m := filling()
		q := newQP(m, cuts.WCG.Strengthening().Separator, centring)
		got := 0.0
		for range 100 {
			bound, _ := q.Solve(window(either, either, either))
			got = m.Own(bound)
			if got > 12+1e-6 {
				t.Fatalf("centring=%v: the bound %g is above the hull's", centring, got)
			}
			if !q.Separate(1e-7/m.Scale, true) {
				break
			}
		}
		variables, _ := q.Added()
		if got < 12-1e-3 || (variables == 0) != centring {
			t.Errorf("centring=%v: the bound is %g with %d more variables, want 12", centring, got, variables)
		}
	}
}

func TestTheConicRelaxationIsTheHull(t *testing.T) {
	m := filling()
	var c relax.Conic
	c.Reset(m, cuts.WCNL.Strengthening().Lifter, never)
	weights := [][]float64{{0, 0}, {0, 0}, {0, 0}}
	bound, solved := c.Solve([]hcp.ModeSet{either, either, either}, math.Inf(1), 1e-7, weights)
	if !solved || math.Abs(m.Own(bound)-12) > 1e-5 {
		t.Errorf("solved=%v at %g, want 12", solved, m.Own(bound))
	}
}
