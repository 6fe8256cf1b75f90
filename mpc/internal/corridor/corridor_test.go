package corridor

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/linearize"
)

func TestProfileGivesTheMeanGradeOfAPlace(t *testing.T) {
	var p Profile
	p.Extend(100, 0.02)
	p.Extend(0, 0.5) // The traffic stands.
	p.Extend(50, -0.04)
	p.Extend(50, 0.1)
	for _, c := range []struct{ from, to, want float64 }{
		{10, 20, 0.02}, {120, 120, -0.04}, {90, 110, -0.01}, {50, 200, 4.0 / 150}, {-30, -10, 0.02}, {190, 400, 0.1},
	} {
		if got := p.Grade(c.from, c.to); math.Abs(got-c.want) > 1e-12 {
			t.Errorf("from %g m to %g m: %g, want %g", c.from, c.to, got, c.want)
		}
	}
	p.keep(120, 150)
	if len(p.stretches) != 1 || p.End() != 150 || p.Grade(120, 150) != -0.04 {
		t.Errorf("kept %+v", p)
	}
}

// With short steps, the safe speed is that of the continuous stopping distances.
func TestSafeSpeedIsThatOfTheStoppingDistances(t *testing.T) {
	const braking, lag, traffic = 4.0, 30.0, 20.0
	want := math.Sqrt(2 * braking * (lag + traffic*traffic/(2*trafficBraking)))
	view := View{Ts: 0.01, Speed: want, Lag: lag, Traffic: traffic, Ahead: []linearize.Road{{Speed: traffic}}, Known: 1}
	if got := view.SafeSpeed(30, braking); math.Abs(got-want) > 0.01 {
		t.Errorf("safe speed %g, want %g", got, want)
	}
}

// A driver who always wants full speed is held back by the safe speed alone.
func TestSafeSpeedNeverPasses(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for draw := range 300 {
		ts, braking, known := []float64{0.1, 0.5, 1, 3}[draw%4], 2+10*random.Float64(), 1+random.IntN(5)
		traffic, stopping := make([]linearize.Road, 200), false
		for k := 1; k < len(traffic); k++ {
			change := 3 * random.Float64()
			if stopping = traffic[k-1].Speed > 0 && (stopping || random.Float64() < 0.08*ts); stopping {
				change = -trafficBraking
			}
			traffic[k].Speed = clamp(traffic[k-1].Speed+change*ts, 0, 40)
		}
		speed, lag, fastest := 0.0, 0.0, 0.0
		for k := range len(traffic) - known {
			view := View{Ts: ts, Speed: speed, Lag: lag, Traffic: traffic[k].Speed, Ahead: traffic[k+1:], Known: known}
			next := view.SafeSpeed(50, braking)
			lag += view.advance(0) - distance(speed, next, ts)
			if lag < -1e-6 || next < speed-braking*ts-1e-9 {
				t.Fatalf("draw %d, step %d: lag %g m, from %g to %g m/s", draw, k, lag, speed, next)
			}
			speed, fastest = next, max(fastest, next)
		}
		if fastest < 1 {
			t.Errorf("draw %d: the car was never let go", draw)
		}
	}
}

func TestFollowerSettlesInTheMiddle(t *testing.T) {
	b := Bounds{Metres: 10, Seconds: 2, TopSpeed: 30}
	for _, ts := range []float64{0.1, 1, 4, 10} {
		view := View{Ts: ts, Speed: 15, Traffic: 15, Ahead: []linearize.Road{{Speed: 15}}, Known: 1}
		for range int(400 / ts) {
			speed := b.Follow(&view, 9)
			view.Lag, view.Speed = view.Lag+view.advance(0)-distance(view.Speed, speed, ts), speed
		}
		if math.Abs(view.Lag-20) > 0.01 || math.Abs(view.Speed-15) > 0.01 {
			t.Errorf("Ts = %g s: %g m behind at %g m/s, want 20 and 15", ts, view.Lag, view.Speed)
		}
	}
}
