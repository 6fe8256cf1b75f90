package mpc_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

func TestEveryCycleRunsAndBothFormulationsAgree(t *testing.T) {
	slow(t)
	for _, name := range drivecycles.Names() {
		miqp, wcg := drive(t, prius(name), economy(), "miqp").Summary, drive(t, prius(name), economy(), "wcg").Summary
		near(t, name+": MIQP's fuel", miqp.FuelCorrected, wcg.FuelCorrected, 0.005*wcg.FuelCorrected)
		near(t, name+": trace miss", wcg.TraceMiss, 0, 0)
		if least, ok := triptest.LeastFuel[name]; ok {
			near(t, name+": fuel", wcg.FuelCorrected, least, 0.02*least)
			s := economy()
			s.Linearization = linearize.Point
			near(t, name+": fuel at one point", drive(t, prius(name), s, "wcg").Summary.FuelCorrected, least, 0.05*least)
		}
	}
}

func TestR1TradesSpeedError(t *testing.T) {
	slow(t)
	loose, tight := economy(), economy()
	loose.R1, tight.R1 = 1, 100
	a, b := drive(t, prius("hwfet"), loose, "wcg").Summary, drive(t, prius("hwfet"), tight, "wcg").Summary
	if b.SpeedErrorRMS >= a.SpeedErrorRMS/3 {
		t.Errorf("speed error %g at r1 = 1, and %g at 100", a.SpeedErrorRMS, b.SpeedErrorRMS)
	}
}

func TestASmallR1DoesNotSetTheCarSurging(t *testing.T) {
	slow(t)
	trip := udds(0, 505)
	trip = triptest.Must(mpc.NewTrip(trip.Vehicle, trip.Cycle, 0.5))
	usual, s := drive(t, trip, economy(), "wcg"), economy()
	for _, s.R1 = range []float64{0.1, 0.01} {
		if above, _ := drive(t, trip, s, "wcg").FuelAbove(usual); above > 0.01 {
			t.Errorf("r1 = %g burns %.1f %% more", s.R1, 100*above)
		}
	}
}

func TestHalfTheStepKeepsTheFuel(t *testing.T) {
	slow(t)
	for _, name := range []string{"udds", "hwfet"} {
		trip := prius(name)
		whole := drive(t, trip, economy(), "wcg").Summary
		half := drive(t, triptest.Must(mpc.NewTrip(trip.Vehicle, trip.Cycle, 0.5)), economy(), "wcg").Summary
		near(t, "steps", float64(half.Solver.Steps), 2*float64(whole.Solver.Steps), 0)
		near(t, name+": fuel", half.FuelCorrected, whole.FuelCorrected, 0.02*whole.FuelCorrected)
	}
}

func TestEveryKnobActsAndHasARange(t *testing.T) {
	if testing.Short() {
		t.Skip("too slow for the short run")
	}
	usual := drive(t, udds(0, 130), economy(), "wcg").Summary
	for field := range reflect.TypeFor[mpc.Settings]().Fields() {
		s, key := economy(), field.Tag.Get("toml")
		knob := reflect.ValueOf(&s).Elem().FieldByIndex(field.Index)
		var set func(x float64)
		switch {
		case strings.HasPrefix(key, "forecast_"):
			continue // They act on the noisy forecast alone.
		case key == "comfort_weight":
			continue // It acts in a corridor alone; see TestComfortSmoothsTheRide.
		case key == "q1": // It weighs the square of a few hundredths.
			set = knob.SetFloat
			set(preset("quadratic").Q1)
		case knob.CanFloat():
			set = knob.SetFloat
			set(1.5*knob.Float() + 0.02)
		case knob.CanInt():
			set = func(x float64) { knob.SetInt(int64(x)) }
			set(1)
		default:
			continue // Plain changes the search, not its result; see TestCutsPay.
		}
		got := drive(t, udds(0, 130), s, "wcg").Summary
		change := math.Abs(got.Fuel-usual.Fuel) + math.Abs(got.SpeedErrorRMS-usual.SpeedErrorRMS)
		if change < 1e-4 && key != "node_limit" { // WC-G needs one node; see TestOneNodeStillFinishes.
			t.Errorf("%s changes nothing", key)
		}
		for _, x := range []float64{-1, 1e10} {
			set(x)
			if _, err := mpc.New(s, nil); !fault.Is(err) || !strings.HasPrefix(err.Error(), key) {
				t.Errorf("%s = %g: %v", key, x, err)
			}
		}
	}
	if _, err := mpc.LookupPreset("econmy"); !fault.Is(err) {
		t.Errorf("a wrong preset: %v", err)
	}
}

func TestCutsPay(t *testing.T) {
	s := preset("quadratic")
	s.Gamma, s.Plain = 0.01, true
	miqp, wcg := drive(t, udds(0, 130), s, "miqp").Summary.Solver, drive(t, udds(0, 130), s, "wcg").Summary.Solver
	if wcg.RootGapMean > miqp.RootGapMean/10 || wcg.NodesMax > miqp.NodesMax/10 {
		t.Errorf("MIQP %+v\nWC-G %+v", miqp, wcg)
	}
}

func TestPaperPresetShowsThePapersPattern(t *testing.T) {
	p := triptest.Must(mpc.LookupPreset("paper"))
	trip := triptest.Trip(p.Vehicle, triptest.Must(triptest.Cycle(p.Cycle).Slice(p.From, p.To)))
	trip, p.Settings.Plain = triptest.Must(trip.From(p.SOCStart)), true
	miqp, wcg := drive(t, trip, p.Settings, "miqp").Summary.Solver, drive(t, trip, p.Settings, "wcg").Summary.Solver
	if miqp.Steps != 100 || miqp.RootGapMax < 0.5 || wcg.RootGapMax > 0.001 {
		t.Errorf("MIQP %+v\nWC-G %+v", miqp, wcg)
	}
}

func TestHardDrivingNeedsNoFallback(t *testing.T) {
	slow(t)
	point := economy()
	point.Linearization = linearize.Point
	for _, car := range triptest.Cars() {
		for name, cycle := range triptest.Hard() {
			t.Run(car.Name()+"/"+name, func(t *testing.T) {
				for _, s := range []mpc.Settings{economy(), point, preset("quadratic"), preset("road")} {
					for _, miss := range drive(t, triptest.Must(mpc.NewTrip(car, cycle, 1)), s, "wcg").Misses {
						if miss.Limit == vehicle.NoLimit {
							t.Errorf("a miss without a limit %v", miss)
						}
					}
				}
			})
		}
	}
}

func TestAFailedStepFallsBackAndTheNextSolves(t *testing.T) {
	c := controller(economy(), "wcg")
	var undo func()
	c.OnProblem = func(k int, p *solver.Problem) error {
		if wasOn := &p.States[5]; k%10 == 5 { // Make the problem infeasible.
			wasOn.Lower[2], wasOn.Upper[2] = 2, 3
			undo = func() { wasOn.Lower[2], wasOn.Upper[2] = 0, 1 }
		} else if undo != nil {
			undo()
		}
		return nil
	}
	r := triptest.Run(t, udds(160, 260), c)
	for k, step := range r.Solves {
		if step.Fallback != (k%10 == 5) {
			t.Errorf("step %d: %+v", k, step)
		}
	}
	if r.Summary.FallbackSteps != 10 || r.Summary.SpeedErrorRMS > 0.05 {
		t.Errorf("%+v", r.Summary)
	}

	full := errors.New("disk full")
	c.OnProblem = func(int, *solver.Problem) error { return full }
	if _, err := mpc.Run(t.Context(), udds(0, 10), c, mpc.RunOptions{}); !errors.Is(err, full) {
		t.Errorf("the hook's error came back as %v", err)
	}
}

func TestOneNodeStillFinishes(t *testing.T) {
	slow(t)
	s := preset("quadratic")
	s.NodeLimit, s.Plain = 1, true
	got := triptest.Run(t, prius("udds"), controller(s, "miqp")).Summary
	if got.Solver.NodesMax != 1 || got.Solver.LimitSteps == 0 || got.TraceMiss > 0 {
		t.Errorf("%+v, %+v", got, got.Solver)
	}
}

func TestAControllerRepeatsItself(t *testing.T) {
	c := controller(economy(), "wcg")
	first := triptest.Run(t, udds(0, 400), c)
	triptest.Run(t, prius("us06"), c)
	if again := triptest.Run(t, udds(0, 400), c); !slices.Equal(first.Trace, again.Trace) {
		t.Error("the second run differs")
	}
}
