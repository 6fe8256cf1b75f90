package mpc_test

import (
	"errors"
	"math"
	"reflect"
	"slices"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/cuts"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

func preset(name string) mpc.Settings { return triptest.Must(mpc.LookupPreset(name)).Settings }

func economy() mpc.Settings { return preset("economy") }

func controller(s mpc.Settings, formulation string) *mpc.MPC {
	return triptest.Must(mpc.New(s, triptest.Must(cuts.Parse(formulation))))
}

func prius(cycle string) *mpc.Trip { return triptest.Trip("prius-2010", triptest.Cycle(cycle)) }

// udds returns some seconds of that cycle.
func udds(from, to float64) *mpc.Trip {
	return triptest.Trip("prius-2010", triptest.Must(triptest.Cycle("udds").Slice(from, to)))
}

// drive runs a trip, and fails the test if any step falls back.
func drive(t *testing.T, trip *mpc.Trip, s mpc.Settings, formulation string) *mpc.Result {
	t.Helper()
	r := triptest.Run(t, trip, controller(s, formulation))
	if n := r.Summary.FallbackSteps; n > 0 {
		t.Errorf("%s on %s: %d fallback steps", formulation, trip.Cycle.Name, n)
	}
	return r
}

func TestEveryCycleRunsAndBothFormulationsAgree(t *testing.T) {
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

func TestWarmOptimaAreThoseOfAColdMIQP(t *testing.T) {
	for _, name := range mpc.PresetNames() {
		for _, formulation := range cuts.Names() {
			s := preset(name)
			s.Gamma, s.Horizon = 0.01, 10
			c := controller(s, formulation)
			var optima []float64
			c.OnProblem = func(_ int, p *solver.Problem) error {
				r, err := solver.Solve(t.Context(), p, solver.Options{})
				if err == nil {
					optima = append(optima, r.Objective)
				}
				return err
			}
			for k, step := range triptest.Run(t, udds(160, 220), c).Solves {
				near(t, name+", "+formulation+": optimum", step.Objective, optima[k], 1e-5*max(1, math.Abs(optima[k])))
			}
		}
	}
}

func TestEconomyIsNearTheOptimum(t *testing.T) {
	for _, c := range []struct {
		trip  *mpc.Trip
		above float64
	}{
		{prius("udds"), 0.015}, {prius("hwfet"), 0.015}, {prius("us06"), 0.015},
		{prius("wltc3b"), 0.015}, {prius("nedc"), 0.015}, {prius("la92"), 0.015},
		{triptest.Trip("prius-1998", triptest.Cycle("udds")), 0.03},
		{triptest.Trip("prius-1998", triptest.Cycle("us06")), 0.03},
		{triptest.Trip("prius-2010", triptest.Hilly("sc03", 0.05, 1900)), 0.03},
		{triptest.Trip("prius-2010", triptest.Hilly("la92", 0.055, 14000)), 0.03}, // a pass that would overfill the battery
	} {
		name := c.trip.Vehicle.Name() + " on " + c.trip.Cycle.Name
		r := drive(t, c.trip, economy(), "wcg")
		dp := triptest.Run(t, c.trip, triptest.Must(baseline.NewDP(baseline.DPSettings{SOCEnd: r.Summary.SOCEnd, Grid: 300})))
		if above, _ := r.FuelAbove(dp); above > c.above || above < -0.003 {
			t.Errorf("%s: %.2f %% above dp", name, 100*above)
		}
		if above, _ := r.FuelAbove(triptest.Run(t, c.trip, rule())); above >= 0 {
			t.Errorf("%s: %.2f %% above rule", name, 100*above)
		}
		if got, least := r.Summary.EngineStarts, dp.Summary.EngineStarts; 2*got > 3*least {
			t.Errorf("%s: %d starts, and dp %d", name, got, least)
		}
	}
}

func TestASteadyCruiseDoesNotSetTheEngineChattering(t *testing.T) {
	for _, c := range []struct {
		car string
		kmh float64
	}{{"prius-2010", 30}, {"prius-2010", 60}, {"prius-2010", 80}, {"prius-1998", 50}} {
		trip := triptest.Trip(c.car, triptest.Steady(900, c.kmh, 0))
		r := drive(t, trip, economy(), "wcg")
		dp := triptest.Run(t, trip, triptest.Must(baseline.NewDP(baseline.DPSettings{SOCEnd: r.Summary.SOCEnd, Grid: 300})))
		if above, _ := r.FuelAbove(dp); above > 0.02 || r.Summary.EngineStarts > 5 {
			t.Errorf("%s at %g km/h: %.2f %% above dp, with %d starts", c.car, c.kmh, 100*above, r.Summary.EngineStarts)
		}
	}
}

func TestR1TradesSpeedError(t *testing.T) {
	loose, tight := economy(), economy()
	loose.R1, tight.R1 = 1, 100
	a, b := drive(t, prius("hwfet"), loose, "wcg").Summary, drive(t, prius("hwfet"), tight, "wcg").Summary
	if b.SpeedErrorRMS >= a.SpeedErrorRMS/3 {
		t.Errorf("speed error %g at r1 = 1, and %g at 100", a.SpeedErrorRMS, b.SpeedErrorRMS)
	}
}

func TestASmallR1DoesNotSetTheCarSurging(t *testing.T) {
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
	for _, name := range []string{"udds", "hwfet"} {
		trip := prius(name)
		whole := drive(t, trip, economy(), "wcg").Summary
		half := drive(t, triptest.Must(mpc.NewTrip(trip.Vehicle, trip.Cycle, 0.5)), economy(), "wcg").Summary
		near(t, "steps", float64(half.Solver.Steps), 2*float64(whole.Solver.Steps), 0)
		near(t, name+": fuel", half.FuelCorrected, whole.FuelCorrected, 0.02*whole.FuelCorrected)
	}
}

func TestEveryKnobActsAndHasARange(t *testing.T) {
	usual := drive(t, udds(0, 130), economy(), "wcg").Summary
	for field := range reflect.TypeFor[mpc.Settings]().Fields() {
		s, key := economy(), field.Tag.Get("toml")
		knob := reflect.ValueOf(&s).Elem().FieldByIndex(field.Index)
		var set func(x float64)
		switch {
		case strings.HasPrefix(key, "forecast_"):
			continue // They act on the noisy forecast alone.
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
	point := economy()
	point.Linearization = linearize.Point
	for _, car := range vehicle.Names() {
		for name, cycle := range triptest.Hard() {
			t.Run(car+"/"+name, func(t *testing.T) {
				for _, s := range []mpc.Settings{economy(), point, preset("quadratic")} {
					for _, miss := range drive(t, triptest.Trip(car, cycle), s, "wcg").Misses {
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
