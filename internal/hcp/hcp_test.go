package hcp

import (
	"math"
	"math/rand/v2"
	"slices"
	"testing"

	"github.com/hevsim/hevsim/internal/vec"
)

const nx, ny = 2, 2

// switching draws a model of one period whose A and B differ in some of their columns. It has
// a w for each coordinate, and a row for one mode. A mode's box may fix a control.
func switching(r *rand.Rand) *Model {
	between := func(lo, hi float64) float64 { return lo + (hi-lo)*r.Float64() }
	m := new(Model)
	m.Reset(1)
	m.SetState(0, []float64{-1, 100}, []float64{2, 101})
	m.SetState(1, []float64{-300, -300}, []float64{300, 300})
	s := m.Shape(0, ny+nx, 1+r.IntN(4), 1)
	m.AddNextIn(s)
	for k, box := range s.Boxes {
		for j := range nx + ny {
			same := k > 0 && r.IntN(3) > 0
			for i := range nx {
				s.NextIn[k][i].Coef[j], s.NextIn[k][i].Const = between(-1, 1), between(-1, 1)
				if same {
					s.NextIn[k][i].Coef[j] = s.NextIn[k-1][i].Coef[j]
				}
			}
			if j >= nx {
				lo := between(-1, 1)
				box.Set(j, lo, lo+float64(r.IntN(3)))
			}
		}
		for i := range nx {
			box.Set(nx+ny+i, -300, 300)
		}
	}
	for i := range nx {
		s.Next[i].Add(1, &s.NextIn[0][i])
		s.Next[i].Coef[nx+ny+i], s.Switched = 1, append(s.Switched, i)
	}
	row := m.AddRow(s, Only(r.IntN(len(s.Boxes))))
	for j := range s.N() {
		s.Cost.Coef[j], row.Coef[j] = between(-1, 1), between(-1, 1)
	}
	m.AddNextSquare(s, []float64{between(-1, 1), between(-1, 1)}, between(-1, 1))
	return m
}

// pointOf draws a point of a mode of a model from switching, with each w as the mode has it.
func pointOf(r *rand.Rand, s *Period, mode int) []float64 {
	box := &s.Boxes[mode]
	v := slices.Clone(box.Lo)
	for j := range nx + ny {
		v[j] += (box.Hi[j] - box.Lo[j]) * vec.Clip(3*r.Float64()-1, 0, 1)
	}
	for i := range nx {
		v[nx+ny+i] = s.NextIn[mode][i].At(v) - s.NextIn[0][i].At(v)
	}
	return v
}

func costAt(s *Period, v []float64) float64 {
	cost := s.Cost.At(v)
	for i := range s.Squares {
		cost += math.Pow(s.Squares[i].At(v), 2)
	}
	return cost
}

func near(a, b float64) bool { return math.Abs(a-b) <= 1e-9*max(1, math.Abs(b)) }

// forPoints calls check with a new model, a mode, and a point of that mode, many times.
func forPoints(check func(m *Model, mode int, v []float64)) {
	r := rand.New(rand.NewPCG(1, 2))
	for range 2000 {
		m := switching(r)
		mode := r.IntN(len(m.Periods[0].Boxes))
		check(m, mode, pointOf(r, &m.Periods[0], mode))
	}
}

func TestTightenKeepsEveryFeasiblePoint(t *testing.T) {
	shrunk := 0
	forPoints(func(m *Model, mode int, v []float64) {
		s := &m.Periods[0]
		s.Rows[0].Const -= s.Rows[0].At(v) // the point meets the row, and the next state's bound, exactly
		m.States[1].Hi[0] = s.Next[0].At(v)
		before := m.logVolume()
		if !m.Tighten() || !s.Modes.Has(mode) || s.Violation(v, mode) > 1e-12 {
			t.Fatalf("it removed %v, of mode %d", v, mode)
		}
		if m.logVolume() < before {
			shrunk++
		}
	})
	if shrunk < 500 {
		t.Errorf("it shrank only %d models", shrunk)
	}
}

func TestNormalizeChangesOnlyTheUnits(t *testing.T) {
	forPoints(func(m *Model, mode int, v []float64) {
		s := &m.Periods[0]
		cost, next, excess := costAt(s, v), s.Next[1].At(v), s.Rows[0].At(v)
		feasible := excess <= 0 || !s.Rows[0].Modes.Has(mode)
		m.Normalize()
		for j := range v {
			v[j] = s.Units.FromOwn(j, v[j])
		}
		if got := m.Own(costAt(s, v)); !near(got, cost) {
			t.Fatalf("the cost is %g, want %g", got, cost)
		}
		if got := m.Units[1].ToOwn(1, s.Next[1].At(v)); !near(got, next) {
			t.Fatalf("the next state is %g, want %g", got, next)
		}
		if violation := s.Violation(v, mode); (violation < 1e-12) != feasible {
			t.Fatalf("the violation is %g, of a row that was %g", violation, excess)
		}
	})
}

func TestDisaggregateKeepsEachModeAsItWas(t *testing.T) {
	forPoints(func(m *Model, mode int, v []float64) {
		old := m.Periods[0]
		m.Disaggregate(true)
		s := &m.Periods[0]
		if s.NextIn != nil {
			t.Fatal("the period was not rewritten")
		}
		u := slices.Clone(s.Boxes[mode].Lo)
		copy(u, v[:nx+ny])
		for i, one := range m.copier.copies {
			if one.modes.Has(mode) {
				u[nx+ny+i] = v[one.of] - one.origin
			}
		}
		if got, want := costAt(s, u), costAt(&old, v); !near(got, want) {
			t.Fatalf("the cost is %g, want %g", got, want)
		}
		for i := range nx {
			if got, want := s.Next[i].At(u), old.NextIn[mode][i].At(v); !near(got, want) {
				t.Fatalf("the next state is %g, want %g", got, want)
			}
		}
		if got, want := s.Violation(u, mode), old.Violation(v, mode); !near(got, want) {
			t.Fatalf("the violation is %g, want %g", got, want)
		}
	})
}

func TestARegionDwarfsOnlyAModelWithNothingFarOut(t *testing.T) {
	for _, c := range []struct {
		name              string
		least, slope, fee float64 // the control's lower bound and cost in mode 1, and that mode's own cost
		want              bool
	}{
		{"ordinary", 0, -1, 5, true},
		{"a mode that starts far out", 1e15, -1, 5, false},
		{"a fee that only a far control pays back", 0, -1e-9, 5, false},
	} {
		var m Model
		m.Reset(1)
		m.SetState(0, nil, nil)
		m.SetState(1, nil, nil)
		s := m.Shape(0, 1, 1, 0)
		s.Boxes[1].Set(0, c.least, math.Inf(1))
		copy(s.Cost.Coef, []float64{c.slope, c.fee})
		var frame Frame
		frame.Fit(&m, 1e4)
		if got := (Region{&frame, 1e8}).Dwarfs(&m); got != c.want {
			t.Errorf("%s: got %v", c.name, got)
		}
	}
}
