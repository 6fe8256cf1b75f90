package drivecycles

import (
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/internal/fault"
)

func TestChainKeepsPhasesSoaksAndParts(t *testing.T) {
	ftp, hwfet := mustBuiltin(t, "ftp75"), mustBuiltin(t, "hwfet")
	c, notes, err := Chain(2, ftp, hwfet)
	if err != nil || notes != nil {
		t.Fatal(notes, err)
	}
	const lap = 1874 + 765
	if c.Name != "ftp75+hwfet, 2 laps" || c.Duration() != 2*lap || c.Grade != nil || math.Abs(c.Distance()-2*(ftp.Distance()+hwfet.Distance())) > 1e-6 {
		t.Errorf("got %s, %g s, %g m", c.Name, c.Duration(), c.Distance())
	}
	if want := []Phase{{"lap 2, ftp75, hot transient", lap + 1369, lap + 1874}, {"lap 2, hwfet", lap + 1874, 2 * lap}}; !slices.Equal(c.Phases[6:], want) {
		t.Errorf("got %v", c.Phases)
	}
	if !slices.Equal(c.Soaks, []Soak{{1369, 600}, {lap + 1369, 600}}) {
		t.Errorf("got %v", c.Soaks)
	}
	if c, err = c.Slice(2000, lap+1400); err == nil {
		c, err = c.Resample(0.7)
	}
	if err != nil || !slices.Equal(c.Soaks, []Soak{{639 + 1369, 600}}) || !slices.Equal(c.Parts, []Part{{"hwfet", 0, 639, 126}, {"ftp75", 639, 2039, 0}}) {
		t.Errorf("sliced and resampled: got %v, %v, %v", c.Soaks, c.Parts, err)
	}
}

func TestChainJoinsUnequalEnds(t *testing.T) {
	hill := &Cycle{Name: "hill", Time: []float64{0, 100}, Speed: []float64{10, 12.5}, Grade: []float64{0.05, 0.05}}
	c, notes, err := Chain(1, hill, hill, hill)
	if err != nil || len(notes) != 1 || !strings.Contains(notes[0], "45.0 km/h") {
		t.Fatal(notes, err)
	}
	if want := []Phase{{"hill 1", 0, 100}, {"transition", 100, 103}, {"hill 2", 103, 203}}; !slices.Equal(c.Phases[:3], want) || c.Parts != nil {
		t.Errorf("got %v, %v", c.Phases, c.Parts)
	}
	for at, want := range map[float64][2]float64{100: {12.5, 0.05}, 101.5: {11.25, 0}, 104: {10.025, 0.05}} {
		if speed, grade := c.At(at); !near([]float64{speed, grade}, want[:]) {
			t.Errorf("at %g s: got %g m/s and %g, want %v", at, speed, grade, want)
		}
	}
}

func TestChainLimits(t *testing.T) {
	wltc := mustBuiltin(t, "wltc3b")
	for laps, want := range map[int]string{0: "1 to 1000", math.MaxInt: "1 to 1000", 700: "1260000 s"} {
		if _, _, err := Chain(laps, wltc); !fault.Is(err) || !strings.Contains(err.Error(), want) {
			t.Errorf("%d laps: got %v, want %q", laps, err, want)
		}
	}
	if c, _, err := Chain(1, wltc); c != wltc || err != nil {
		t.Errorf("one lap of one cycle is another cycle: %v", err)
	}
}
