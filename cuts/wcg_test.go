package cuts

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/vec"
)

// randomPeriod draws a period with one next state, whose square is a cost, and one
// square of its controls. Its controls are zero in some modes, and shared by others.
func randomPeriod(r *rand.Rand) *hcp.Period {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
	var m hcp.Model
	m.Reset(1)
	m.SetState(0, []float64{between(-2, 0), 1}, []float64{between(0, 2), between(1, 2)})
	m.SetState(1, []float64{between(-3, 0)}, []float64{between(0.5, 3)})
	s := m.Shape(0, 1+r.IntN(3), 1+r.IntN(7), 0)
	s.AddSquare()
	for j := range s.N() {
		s.Next[0].Coef[j] = between(-1, 1)
		if j >= s.NX && j < s.NX+s.NY {
			s.Squares[0].Coef[j] = between(-1, 1)
			for _, box := range s.Boxes {
				if r.IntN(2) == 0 {
					box.Lo[j] = between(-2, 1)
					box.Hi[j] = box.Lo[j] + between(0, 3)
				}
			}
		}
	}
	s.Next[0].Const = between(-1, 1)
	m.AddNextSquare(s, []float64{between(0.5, 2)}, between(-1, 1))
	m.Normalize()
	return s
}

// pointIn draws a point of a mode's box, often a corner of it.
func pointIn(r *rand.Rand, box hcp.Box) []float64 {
	v := make([]float64, len(box.Lo))
	for j := range v {
		v[j] = box.Lo[j] + (box.Hi[j]-box.Lo[j])*vec.Clip(3*r.Float64()-1, 0, 1)
	}
	return v
}

// mixed draws a point of the plain relaxation. Some weights are tiny, or zero.
func mixed(r *rand.Rand, s *hcp.Period) []float64 {
	v, total := make([]float64, s.N()), 0.0
	for k, box := range s.Boxes {
		weight := r.Float64()
		if k > 0 {
			weight *= []float64{1, 1, 1, 1e-10, 0, 1e10}[r.IntN(6)]
		}
		for j, x := range pointIn(r, box) {
			v[j] += weight * x
		}
		total += weight
	}
	for j := range v {
		v[j] /= total
	}
	return v
}

func TestNoCutRemovesAFeasiblePoint(t *testing.T) {
	r, always := rand.New(rand.NewPCG(1, 2)), math.Inf(-1)
	violated, stronger := 0, 0
	for trial := range 3000 {
		s := randomPeriod(r)
		v := mixed(r, s)
		var cuts [3]hcp.Form
		for i := range cuts {
			cuts[i].Coef = make([]float64, s.N())
		}
		values := [3]float64{
			separator{}.Gradient(s, &s.Squares[0], v, always, &cuts[0]),
			separator{}.Gradient(s, &s.Squares[1], v, always, &cuts[1]),
			separator{}.Feasibility(s, 0, v, always, &cuts[2]),
		}
		limits := func(v []float64) [3]float64 {
			return [3]float64{math.Pow(s.Squares[0].At(v), 2), math.Pow(s.Squares[1].At(v), 2), 0}
		}
		for i, value := range values {
			if got := cuts[i].At(v); math.Abs(got-value) > 1e-9 {
				t.Fatalf("trial %d: cut %d is %g at its point, not the %g reported", trial, i, got, value)
			}
		}
		if values[2] > 1e-3 {
			violated++
		} else if values[1] > limits(v)[1]+1e-3 {
			stronger++
		}
		for range 100 {
			point := pointIn(r, s.Boxes[r.IntN(len(s.Boxes))])
			if next := s.Next[0].At(point); next < s.NextBox.Lo[0] || next > s.NextBox.Hi[0] {
				continue
			}
			for i, limit := range limits(point) {
				if excess := cuts[i].At(point) - limit; excess > 1e-9 {
					t.Fatalf("trial %d: cut %d removes %v, by %g", trial, i, point, excess)
				}
			}
		}
	}
	if violated < 100 || stronger < 100 {
		t.Errorf("only %d feasibility cuts and %d gradient cuts were violated", violated, stronger)
	}
}

// The gradient cut as the paper prints it demands 2.34375 at a feasible point
// that costs 2.25. Here x' = 1.5 x + y, both states are in [1, 2], and |y| ≤ 2z.
func TestThePapersCounterexample(t *testing.T) {
	var m hcp.Model
	m.Reset(1)
	m.SetState(0, []float64{1}, []float64{2})
	m.SetState(1, []float64{1}, []float64{2})
	s := m.Shape(0, 1, 1, 0)
	s.Boxes[1].Lo[1], s.Boxes[1].Hi[1] = -2, 2
	copy(s.Next[0].Coef, []float64{1.5, 1, 0})
	m.AddNextSquare(s, []float64{1}, 0)
	s.Squares[0].Lo, s.Squares[0].Hi = 1, 2

	cut := hcp.Form{Coef: make([]float64, 3)}
	envelope := separator{}.Gradient(s, &s.Squares[0], []float64{1, -0.125, 0.25}, 0, &cut)
	if want := 0.75*1.5*1.5 + 0.25*1*1; math.Abs(envelope-want) > 1e-12 {
		t.Errorf("the envelope is %g, want %g", envelope, want)
	}
	if got := cut.At([]float64{1, 0, 0}); got > 2.25+1e-12 {
		t.Errorf("the cut demands %g at a point that costs 2.25", got)
	}
}

// gearbox has a state in [0, 1], and a control in [−1, 1] for each of four modes but "off".
// Its square is of gamma × the state + the mode's fuel rate.
func gearbox(gamma float64) *hcp.Period {
	var m hcp.Model
	m.Reset(1)
	m.SetState(0, []float64{0}, []float64{1})
	m.SetState(1, nil, nil)
	s := m.Shape(0, 4, 4, 0)
	for k := 1; k <= 4; k++ {
		s.Boxes[k].Set(k, -1, 1)
	}
	square := s.AddSquare()
	square.Lo, square.Hi = math.Inf(-1), math.Inf(1)
	copy(square.Coef, []float64{gamma, 0.4, 0.3, 0.2, 0.1, 4, 3, 2, 1})
	return s
}

// The envelope is the least mean of f² over the ways to write a point as a mixture. Only the
// state can be shared out, and the best way gives it to the modes with the least fuel rate first.
func TestTheGradientCutReachesTheHullOverAllModes(t *testing.T) {
	r := rand.New(rand.NewPCG(5, 6))
	for trial := range 300 {
		gamma := []float64{0, 0.02, 0.3}[trial%3]
		s := gearbox(gamma)
		v, hull := mixed(r, s), 0.0
		left := v[0]
		for _, k := range []int{0, 4, 3, 2, 1} {
			weight, part := s.Weight(v, k), 0.0
			if k > 0 {
				part = s.Squares[0].Coef[k]*v[k] + s.Squares[0].Coef[4+k]*weight
			}
			state := min(left, weight)
			left, part = left-state, part+gamma*state
			if weight > 1e-9 {
				hull += part * part / weight
			}
		}
		cut := hcp.Form{Coef: make([]float64, s.N())}
		if got := (separator{}).Gradient(s, &s.Squares[0], v, -1, &cut); math.Abs(got-hull) > 1e-6 {
			t.Fatalf("trial %d: the cut is %g at %v, where the hull is %g", trial, got, v, hull)
		}
	}
}

// The next state is x + 1 in modes 0 and 1, and x in modes 2 and 3. With x in [0, 1] and the next state
// in [0, 1.25], the first two need x ≤ 0.25. At even weights, only their group shows that x ≤ 0.625.
func TestFeasibilityCutsSplitIntoAnyTwoGroups(t *testing.T) {
	var m hcp.Model
	m.Reset(1)
	m.SetState(0, []float64{0}, []float64{1})
	m.SetState(1, []float64{0}, []float64{1.25})
	s := m.Shape(0, 0, 3, 0)
	s.Next[0] = hcp.Form{Coef: []float64{1, 0, -1, -1}, Const: 1}
	cut := hcp.Form{Coef: make([]float64, 4)}
	if got := (separator{}).Feasibility(s, 0, []float64{0.7, 0.25, 0.25, 0.25}, 0, &cut); math.Abs(got-0.075) > 1e-12 {
		t.Errorf("the violation is %g, want 0.075", got)
	}
}
