package costtogo

import (
	"math"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/vehicle"
)

// prius returns the 2010 Prius, with a battery of some times the capacity.
func prius(t *testing.T, capacity float64) *vehicle.Vehicle {
	t.Helper()
	v, err := vehicle.Builtin("prius-2010")
	if err == nil {
		spec := v.Spec()
		spec.Battery.Capacity *= capacity
		v, err = vehicle.New(spec)
	}
	if err != nil {
		t.Fatal(err)
	}
	return v
}

var grams = Cost{Fuel: 1, Start: 1, Charge: 1, Spread: 0.25, Target: 0.6}

// inTown returns the factor of a car that cruises at 40 km/h.
func inTown(c *CostToGo, soc float64) float64 { return c.At(State{SOC: soc, Speed: 11}).Factor }

func TestTheFactorFallsWithTheSOCAndIsNearOneAtTheTarget(t *testing.T) {
	for _, capacity := range []float64{0.5, 1, 10} {
		c, last := New(prius(t, capacity), grams, nil), math.Inf(1)
		for soc := 0.4; soc <= 0.8; soc += 0.002 {
			factor := inTown(c, soc)
			if !(factor <= last+1e-5 && factor >= 0) {
				t.Fatalf("capacity × %g: the factor goes from %g to %g at SOC %g", capacity, last, factor, soc)
			}
			last = factor
		}
		empty, target, full := inTown(c, 0.4), inTown(c, 0.6), inTown(c, 0.8)
		if empty < 1.1*target || math.Abs(target-1) > 0.05 || full > 0.5 {
			t.Errorf("capacity × %g: the factor is %g when empty, %g at the target and %g when full", capacity, empty, target, full)
		}
	}
}

func TestTheFactorDependsOnEnergyAndNotOnTheWindow(t *testing.T) {
	small, large := New(prius(t, 3), grams, nil), New(prius(t, 9), grams, nil)
	for _, by := range []float64{-0.03, 0.03} {
		if a, b := inTown(small, 0.6+by), inTown(large, 0.6+by/3); math.Abs(a-b) > 0.01 || (a-inTown(small, 0.6))*by >= 0 {
			t.Errorf("the same energy, %g of the small battery, has the factors %g and %g", by, a, b)
		}
	}
}

func TestRoomIsKeptForAStopFromThePresentSpeed(t *testing.T) {
	c := New(prius(t, 1), grams, nil)
	at := func(speed, acceleration float64) float64 {
		return c.At(State{SOC: 0.74, Speed: speed, Acceleration: acceleration}).Factor
	}
	if slow, fast, braking := at(5, 0), at(33, 0), at(33, -1.5); !(fast < slow-0.05 && braking < fast-0.05) {
		t.Errorf("the factor is %.2f when slow, %.2f when fast, and %.2f when braking from there", slow, fast, braking)
	}
}

func TestARunningEngineSavesAStartOnlyWhereItIsNeeded(t *testing.T) {
	c := New(prius(t, 1), grams, nil)
	standing, motorway := c.At(State{SOC: 0.6}).Running, c.At(State{SOC: 0.6, Speed: 25, Acceleration: 0.5}).Running
	if standing > 0.1 || motorway < 0.6 {
		t.Errorf("it saves %.2f of a start when standing, and %.2f when speeding up on a motorway", standing, motorway)
	}
}

func TestAClimbLowersTheFactorUntilTheRoadHasStayedUp(t *testing.T) {
	c := New(prius(t, 1), grams, nil)
	drive := func(km int, grade float64) {
		for range 10 * km {
			c.Drive(5, 20, grade)
		}
	}
	level := inTown(c, 0.6)
	drive(10, 0.06)
	if factor := inTown(c, 0.6); factor > 0.7*level {
		t.Errorf("after a climb the factor is %g, and %g on the level", factor, level)
	}
	if factor := inTown(c, c.store.soc(0.01*c.store.window())); factor < level {
		t.Errorf("a nearly empty battery has the factor %g after a climb", factor)
	}
	drive(60, 0)
	if factor := inTown(c, 0.6); math.Abs(factor-level) > 0.01 {
		t.Errorf("on a plateau the factor is %g, and %g on the level", factor, level)
	}
}

func TestTheReserveStaysBelowALowTarget(t *testing.T) {
	if s := newStore(prius(t, 0.5), reserve*mostFuelOverCharge*mostFuelOverCharge, 0.41); s.energy(0.41) <= 0 || s.energy(0.4) >= 0 {
		t.Errorf("the reserve reaches SOC %g", s.soc(0))
	}
}

func TestTheUnitOfCostDoesNotMoveTheFactor(t *testing.T) {
	v, dear := prius(t, 1), grams
	dear.Fuel, dear.Start, dear.Charge = 1000, 1000, 1000
	a, b := New(v, grams, nil), New(v, dear, nil)
	if math.Abs(inTown(a, 0.5)-inTown(b, 0.5)) > 1e-9 || math.Abs(b.CostOfGram/a.CostOfGram-1000) > 1e-6 {
		t.Errorf("factors %g and %g; a gram costs %g and %g", inTown(a, 0.5), inTown(b, 0.5), a.CostOfGram, b.CostOfGram)
	}
}

func TestAStartThatOutweighsAllElseLeavesTheWorthFinite(t *testing.T) {
	c := New(prius(t, 1), Cost{Start: 1, Charge: 1e-40, Target: 0.6}, nil)
	if w := c.At(State{SOC: 0.6, Speed: 20}); !(w.Factor < math.Inf(1) && w.Running <= 1) {
		t.Errorf("got %+v", w)
	}
}

func TestSegmentsHoldOnlyMeans(t *testing.T) {
	// 400 m at 20 m/s and 2 %, a stop of 30 s, and 800 m at 10 m/s and −3 %.
	const instant = 1e-9
	got := Segments(&drivecycles.Cycle{
		Time:  []float64{0, 20, 20 + instant, 50, 50 + instant, 130},
		Speed: []float64{20, 20, 0, 0, 10, 10},
		Grade: []float64{0.02, 0.02, 0.5, 0.5, -0.03, -0.03},
	})
	want := []Segment{{500, 60, 0.01}, {500, 50, -0.03}, {200, 20, -0.03}}
	if len(got) != len(want) {
		t.Fatalf("got %v, want %v", got, want)
	}
	for i, w := range want {
		if g := got[i]; math.Abs(g.Length-w.Length)+math.Abs(g.Duration-w.Duration)+math.Abs(g.Grade-w.Grade) > 1e-6 {
			t.Errorf("segment %d is %v, want %v", i, g, w)
		}
	}
}

func TestFewGradesKeepTheAltitude(t *testing.T) {
	route := make([]Segment, 200)
	for k := range route {
		route[k] = Segment{segmentLength, 20, 0.0007 + 0.01*math.Sin(float64(k)/9)}
	}
	drift, grades := 0.0, map[float64]bool{}
	for k, s := range withFewGrades(route) {
		if drift, grades[s.Grade] = drift+s.Length*(s.Grade-route[k].Grade), true; math.Abs(drift) > 0.5 {
			t.Fatalf("the altitude is %g m off after segment %d", drift, k)
		}
	}
	if len(grades) > 15 {
		t.Errorf("%d grades", len(grades))
	}
}

func TestOddRoutesHaveFiniteFactors(t *testing.T) {
	for name, route := range map[string][]Segment{
		"parked": {{0, 600, 0}}, "a wall": {{500, 60, 0.5}, {0, 0, 0}}, "a cliff": {{500, 20, -0.5}}, "too fast": {{500, 4, 0}, {1, 0.01, 0}},
	} {
		c := New(prius(t, 1), grams, route)
		for _, distance := range []float64{0, 250, 500, 1e6} {
			if factor := c.At(State{Ahead: distance, SOC: 0.6, Speed: 10}).Factor; !(factor >= 0 && factor <= emptyFactor+1e-3) {
				t.Errorf("%s, at %g m: the factor is %g", name, distance, factor)
			}
		}
		c.Plan(0.6, 0, func(time, soc float64) {
			if !(soc >= 0.4 && soc <= 0.8+1e-9) {
				t.Errorf("%s: the plan has SOC %g at %g s", name, soc, time)
			}
		})
	}
}
