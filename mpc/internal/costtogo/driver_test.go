package costtogo

import (
	"math"
	"path/filepath"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
)

// manner is what some seconds of driving add up to.
type manner struct {
	seconds, metres, standing float64
	scatter                   float64 // the squares of the speed's distance from its mean
}

func (m *manner) add(seconds, mean, from, to float64) {
	m.seconds, m.metres, m.scatter = m.seconds+seconds, m.metres+seconds*(from+to)/2, m.scatter+seconds*(from-mean)*(from-mean)
	if max(from, to) < 1 {
		m.standing += seconds
	}
}

// mannerOf returns one second of the driver's stationary distribution at a mean speed.
func mannerOf(d *driver, mean float64) (m manner) {
	d.expectMean(mean)
	now := make([]float64, d.states())
	now[state(0, holding)] = 1
	for range 300 {
		next := make([]float64, len(now))
		m = manner{}
		for k, move := range d.moves {
			for p := range phases {
				chance := now[state(move.from, p)] * d.chances[k][p]
				next[state(move.to, move.phase)] += chance
				m.add(chance, mean, d.speeds[move.from], d.speeds[move.to])
			}
		}
		now = next
	}
	return m
}

func TestTheDriverKeepsTheMeanSpeed(t *testing.T) {
	d := newDriver(45)
	for _, mean := range []float64{0, 1, 3, 6, 10, 14, 18, 22, 27, 33, 40} {
		if m := mannerOf(d, mean); math.Abs(m.seconds-1) > 1e-9 || math.Abs(m.metres-mean) > 0.03*mean+0.5 {
			t.Errorf("at %g m/s, the chances add up to %g, and the mean speed is %.2f", mean, m.seconds, m.metres)
		}
	}
}

func TestTheDriverStandsAndScattersLikeRealOnes(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	const band = 5 // m/s of mean speed
	var drives [6]manner
	files, _ := filepath.Glob("../../../examples/routes/*.csv")
	for _, file := range files {
		c, _, err := drivecycles.ReadFile(file, drivecycles.Options{})
		if err == nil {
			c, err = c.Resample(1)
		}
		if err != nil {
			t.Fatal(err)
		}
		route, metres := Segments(c), 0.0
		for i := range len(c.Speed) - step {
			mean := route[min(int(metres/segmentLength), len(route)-1)].speed()
			drives[min(int(mean/band), len(drives)-1)].add(1, mean, c.Speed[i], c.Speed[i+step])
			metres += (c.Speed[i] + c.Speed[i+1]) / 2
		}
	}
	for _, want := range drives {
		mean := want.metres / want.seconds
		got := mannerOf(newDriver(40), mean)
		check := func(what string, got, want, tolerance float64) {
			if !(math.Abs(got-want) <= tolerance) {
				t.Errorf("at %.1f m/s, %s is %.2f, and %.2f in real drives", mean, what, got, want)
			}
		}
		check("the share of standing", got.standing, want.standing/want.seconds, 0.05)
		check("the speed's deviation", math.Sqrt(got.scatter), math.Sqrt(want.scatter/want.seconds), 1.6)
	}
}

func TestLocateKeepsTheKineticEnergy(t *testing.T) {
	d := newDriver(30)
	for speed := 0.0; speed < 30; speed += 0.7 {
		for _, acceleration := range []float64{-5, -0.4, 0, 0.2, 5} {
			var whole, squared float64
			for _, s := range d.locate(speed, acceleration) {
				v := d.speeds[s.state/int(phases)]
				whole, squared = whole+math.Abs(s.weight), squared+s.weight*v*v
			}
			if math.Abs(whole-1) > 1e-12 || math.Abs(squared-speed*speed) > 1e-9 {
				t.Fatalf("%g m/s and %g m/s²: the weights add up to %g, and give %g m/s", speed, acceleration, whole, math.Sqrt(squared))
			}
		}
	}
}

// Hardly any 500 m of a motorway hold a stop, but each drive on one ends.
func TestAnUnknownMotorwayMayEndInAStop(t *testing.T) {
	d := newDriver(motorwaySpeed)
	if d.expectMean(30); d.goals[0] > 0.01 {
		t.Errorf("at a known mean of 30 m/s, a goal is a stop with the chance %g", d.goals[0])
	}
	if d.expectEveryday(); d.goals[0] < 0.05 { // The last goals are those of the highest level.
		t.Errorf("on an unknown road, that chance is %g", d.goals[0])
	}
}
