package mpc_test

import (
	"context"
	"math/rand/v2"
	"runtime"
	"strings"
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/baseline"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
	"github.com/hevsim/hevsim/vehicle"
)

// bestKnown is the corrected fuel of prius-2010 within 10 m and 2 s, from an independent dynamic program.
var bestKnown = map[string]float64{"hwfet": 393.4, "us06": 407.5, "sc03": 112.8, "nycc": 43.4}

func inCorridor(trip *mpc.Trip) *mpc.Trip {
	return triptest.Must(trip.InCorridor(mpc.Corridor{LagMetres: 10, LagSeconds: 2}))
}

// ecoWith returns the preset eco with a change.
func ecoWith(change func(*mpc.Settings)) mpc.Settings {
	s := preset("eco")
	change(&s)
	return s
}

func coarseDP() mpc.Controller { return triptest.Must(baseline.NewDP(baseline.DPSettings{Grid: 200})) }

// checkCorridor fails the test if a run leaves its corridor, by a lag that it reckons from the speeds alone.
// It returns the last lag.
func checkCorridor(t *testing.T, r *mpc.Result) (lag float64) {
	t.Helper()
	c, top := r.Trip.Corridor(), r.Trip.Cycle.TopSpeed()
	for k := 1; k < len(r.Trace); k++ {
		from, to := r.Trace[k-1], r.Trace[k]
		lag += (from.SpeedRef + to.SpeedRef - from.Speed - to.Speed) / 2 * r.Trip.Ts
		if lag < -0.01 || lag > c.LagMetres+c.LagSeconds*to.SpeedRef+0.05 || to.Speed > top+1e-6 {
			t.Fatalf("%s on %s at %g s: %g m behind, at %g m/s",
				r.Controller, r.Trip.Cycle.Name, to.Time, lag, to.Speed)
		}
	}
	near(t, "the distance short", r.Summary.DistanceShort, lag, 0.05)
	if len(r.Misses) > 0 || r.Summary.FallbackSteps > 0 {
		t.Errorf("%s: misses %v, and %d fallback steps", r.Controller, r.Misses, r.Summary.FallbackSteps)
	}
	return lag
}

// arrive drives a trip in a corridor, and fails the test unless the car stays in it and ends with the traffic.
func arrive(t *testing.T, trip *mpc.Trip, c mpc.Controller) *mpc.Result {
	t.Helper()
	r := triptest.Run(t, trip, c)
	end := r.Trace[trip.Steps()]
	near(t, c.Name()+": the last lag", checkCorridor(t, r), 0, 0.5)
	near(t, c.Name()+": the last speed", end.Speed, end.SpeedRef, 0.2)
	return r
}

func TestEcoDrivingComesNearTheBestKnown(t *testing.T) {
	slow(t)
	free, mean := ecoWith(func(s *mpc.Settings) { s.R1, s.Comfort = 0, 0 }), 0.0
	for name, best := range bestKnown {
		trip := inCorridor(prius(name))
		mean += (arrive(t, trip, controller(free, "wcg")).Summary.FuelCorrected/best - 1) / float64(len(bestKnown))
		near(t, "dp on "+name, arrive(t, trip, coarseDP()).Summary.FuelCorrected, 0.995*best, 0.015*best)
	}
	near(t, "the mean share above the best known", mean, 0, 0.015)
}

func TestR1TradesFuelAgainstFollowing(t *testing.T) {
	slow(t)
	trip := udds(0, 505)
	following := drive(t, trip, economy(), "wcg").Summary
	var last mpc.Summary
	for i, r1 := range []float64{100, 0.1, 0.01, 0.001} {
		s := arrive(t, inCorridor(trip), controller(ecoWith(func(s *mpc.Settings) { s.R1 = r1 }), "wcg")).Summary
		if i == 0 {
			near(t, "the fuel at r1 = 100", s.FuelCorrected, following.FuelCorrected, 0.005*following.FuelCorrected)
		} else if s.FuelCorrected >= last.FuelCorrected || s.SpeedErrorRMS <= last.SpeedErrorRMS {
			t.Errorf("r1 = %g: %g g at %g m/s off, after %g at %g",
				r1, s.FuelCorrected, s.SpeedErrorRMS, last.FuelCorrected, last.SpeedErrorRMS)
		}
		last = s
	}
	if last.FuelCorrected > 0.94*following.FuelCorrected || last.AccelerationRMS >= following.AccelerationRMS {
		t.Errorf("the preset: %g g at %g m/s², against %g at %g",
			last.FuelCorrected, last.AccelerationRMS, following.FuelCorrected, following.AccelerationRMS)
	}
}

func TestComfortSmoothsTheRide(t *testing.T) {
	slow(t)
	rms := func(weight float64) float64 {
		s := ecoWith(func(s *mpc.Settings) { s.Comfort, s.Horizon = weight, 12 })
		return arrive(t, inCorridor(udds(340, 400)), controller(s, "wcg")).Summary.AccelerationRMS
	}
	rough := rms(0)
	for _, weight := range []float64{0.1, 1e9} {
		if smooth := rms(weight); smooth > 0.98*rough {
			t.Errorf("comfort_weight = %g: %g m/s², and without it %g", weight, smooth, rough)
		}
	}
}

func TestWithoutAPreviewTheMPCBeatsThePlainFollower(t *testing.T) {
	slow(t)
	trip, trend := prius("sc03"), ecoWith(func(s *mpc.Settings) { s.Forecast = mpc.Trend })
	own, follower := drive(t, inCorridor(trip), trend, "wcg"), triptest.Run(t, inCorridor(trip), ecms())
	checkCorridor(t, own)
	checkCorridor(t, follower)
	saving := -percentAbove(own, drive(t, trip, forecasting(mpc.Trend), "wcg"))
	if plain := -percentAbove(follower, triptest.Run(t, trip, ecms())); saving < 4 || plain < 2 || saving <= plain {
		t.Errorf("the MPC saves %.1f %%, and the follower %.1f %%", saving, plain)
	}
}

// suddenStops returns traffic that speeds up, and without warning stops at 4 to 10 m/s².
func suddenStops(random *rand.Rand, seconds int) *drivecycles.Cycle {
	c := &drivecycles.Cycle{Name: "sudden stops", Time: []float64{0}, Speed: []float64{30 * random.Float64()}}
	braking := 0.0
	for k := 1; k <= seconds; k++ {
		speed := c.Speed[k-1]
		if speed == 0 {
			braking = 0
		} else if braking == 0 && random.Float64() < 0.1 {
			braking = 4 + 6*random.Float64()
		}
		if braking > 0 {
			speed = max(speed-braking, 0)
		} else {
			speed += 2.5 * random.Float64() * (1 - speed/35)
		}
		c.Time, c.Speed = append(c.Time, float64(k)), append(c.Speed, speed)
	}
	return c
}

func TestTheCarNeverPassesInSuddenStops(t *testing.T) {
	random, draws := rand.New(rand.NewPCG(26, 1)), 40
	if testing.Short() {
		draws = 4
	}
	for draw := range draws {
		spec := triptest.Must(vehicle.Builtin("prius-2010")).Spec()
		spec.Chassis.MaxBraking = []float64{9, 4}[random.IntN(2)]
		cycle := suddenStops(random, 50)
		// From the traffic's own place and speed, brakes that are weaker than its cannot be safe at once.
		cycle.Speed[0], cycle.Speed[1] = 0, min(cycle.Speed[1], 2)
		ts := []float64{0.5, 1, 2}[random.IntN(3)]
		trip := triptest.Must(mpc.NewTrip(triptest.Must(vehicle.New(spec)), cycle, ts))
		room := mpc.Corridor{LagMetres: 20 * random.Float64(), LagSeconds: 2 * random.Float64()}
		trip = triptest.Must(trip.InCorridor(room))
		s := ecoWith(func(s *mpc.Settings) {
			s.Forecast, s.R1, s.Horizon = mpc.Forecast(draw%4), []float64{0, 100}[random.IntN(2)], 1+random.IntN(10)
		})
		for _, c := range []mpc.Controller{controller(s, "wcg"), rule()} {
			r := triptest.Run(t, trip, c)
			for _, sample := range r.Trace {
				if sample.Lag < -1e-6 || r.Summary.FallbackSteps > 0 {
					t.Fatalf("draw %d, %s at %g s: lag %g m, %d fallbacks",
						draw, c.Name(), sample.Time, sample.Lag, r.Summary.FallbackSteps)
				}
			}
		}
	}
}

func TestACarThatCannotKeepUpHasAMiss(t *testing.T) {
	trip := inCorridor(triptest.Trip("prius-2010", triptest.Hard()["plateau"]))
	for _, c := range []mpc.Controller{controller(preset("eco"), "wcg"), coarseDP(), ecms()} {
		r := triptest.Run(t, trip, c)
		s := r.Summary
		if len(r.Misses) != 1 || s.CorridorMiss < 50 || s.FallbackSteps > 0 || s.LagMax < 100 || s.DistanceShort > 10 {
			t.Fatalf("%s: %v, %+v", c.Name(), r.Misses, s)
		}
		text := r.Misses[0].String()
		if !strings.Contains(text, "m behind the corridor") || strings.Contains(text, "asked") {
			t.Errorf("%s: %s", c.Name(), text)
		}
	}
}

// The road is level, but for a climb that begins 300 m on. The car meets it there, and later than the traffic.
func TestAGradeBelongsToAPlace(t *testing.T) {
	cycle := &drivecycles.Cycle{
		Time: []float64{0, 30, 30.001, 60}, Speed: []float64{10, 10, 10, 10}, Grade: []float64{0, 0, 0.05, 0.05},
	}
	r, position := triptest.Run(t, inCorridor(triptest.Trip("prius-2010", cycle)), rule()), 0.0
	for _, s := range r.Trace[:60] {
		if position+s.Distance <= 300 {
			near(t, "the grade before the climb", s.Grade, 0, 1e-12)
		} else if position >= 310 {
			near(t, "the grade on it", s.Grade, 0.05, 1e-12)
		}
		position += s.Distance
	}
	near(t, "the lag at its foot", r.Trace[30].Lag, 15, 1)
}

func TestEveryCarAndStepSavesInACorridor(t *testing.T) {
	slow(t)
	town := triptest.Must(triptest.Hilly("sc03", 0.03, 700).Slice(0, 200))
	trips := map[string]*mpc.Trip{
		"long steps": triptest.Must(mpc.NewTrip(prius("udds").Vehicle, town, 2.5)),
		"half steps": triptest.Must(mpc.NewTrip(prius("udds").Vehicle, town, 0.5)),
		"road":       presetTrip("road", town),
		"plug-in":    triptest.Must(triptest.Trip("prius-prime-2017", town).From(0.16)),
	}
	for _, architecture := range triptest.Architectures {
		car := triptest.Must(vehicle.New(triptest.WithShiftCosts(triptest.Rebuilt(architecture))))
		trips[architecture] = triptest.Must(mpc.NewTrip(car, town, 1))
	}
	for name, trip := range trips {
		t.Run(name, func(t *testing.T) {
			following := drive(t, trip, economy(), "wcg")
			routed := controller(ecoWith(func(s *mpc.Settings) { s.Route = name == "road" }), "wcg")
			own, best := arrive(t, inCorridor(trip), routed), arrive(t, inCorridor(trip), coarseDP())
			if percentAbove(own, following) > -4 || percentAbove(best, following) > -6 {
				t.Errorf("%g g, and dp %g, against %g on the cycle",
					own.Summary.FuelCorrected, best.Summary.FuelCorrected, following.Summary.FuelCorrected)
			}
			on, off := triptest.ShortestSpells(own)
			if float64(on)*trip.Ts < trip.MinOn || float64(off)*trip.Ts < trip.MinOff {
				t.Errorf("the engine ran for %d steps, and rested for %d", on, off)
			}
		})
	}
}

// Traffic that stays at its top speed leaves no way to make up a lag.
func TestTheCorridorClosesAtTheTopSpeed(t *testing.T) {
	trip := inCorridor(triptest.Trip("prius-2010", triptest.Steady(30, 90, 0)))
	arrive(t, trip, controller(ecoWith(func(s *mpc.Settings) { s.Horizon = 6 }), "wcg"))
	arrive(t, trip, coarseDP())
}

func TestDPStopsWithTheTrafficWhereTheCorridorHasNoWidth(t *testing.T) {
	slow(t)
	arrive(t, triptest.Must(prius("nycc").InCorridor(mpc.Corridor{LagSeconds: 2})), coarseDP())
}

func TestAllFormulationsDriveACorridorAlike(t *testing.T) {
	slow(t)
	trip, s := inCorridor(udds(160, 180)), ecoWith(func(s *mpc.Settings) { s.Horizon = 5 })
	want := arrive(t, trip, controller(s, "miqp")).Summary.FuelCorrected
	for _, formulation := range []string{"wcg", "wcnl", "spp"} {
		near(t, formulation, arrive(t, trip, controller(s, formulation)).Summary.FuelCorrected, want, 0.01)
	}
}

// The solver's memory grows with the hardest step so far, so the last of three laps is the warm one.
func TestAWarmStepInACorridorAllocatesNothing(t *testing.T) {
	if testing.Short() { // It counts for the whole process, and so cannot run beside others.
		t.Skip("drives three laps")
	}
	lap := triptest.Must(triptest.Hilly("udds", 0.02, 300).Slice(15, 135))
	laps, _, err := drivecycles.Chain(3, lap)
	trip := inCorridor(triptest.Trip("prius-2010", triptest.Must(laps, err)))
	c := &counting{MPC: controller(ecoWith(func(s *mpc.Settings) { s.Horizon = 10 }), "wcg"), from: 240}
	triptest.Run(t, trip, c)
	if c.allocating > 0 {
		t.Errorf("%d of the last 120 steps allocate", c.allocating)
	}
}

// counting counts the steps, from one on, in which an MPC allocates.
type counting struct {
	*mpc.MPC
	from, allocating int
}

func (c *counting) Control(ctx context.Context, k int, s vehicle.State) (command vehicle.Command, err error) {
	if k < c.from {
		return c.MPC.Control(ctx, k, s)
	}
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(1)) // as testing.AllocsPerRun does
	var before, after runtime.MemStats
	runtime.ReadMemStats(&before)
	command, err = c.MPC.Control(ctx, k, s)
	runtime.ReadMemStats(&after)
	if after.Mallocs > before.Mallocs {
		c.allocating++
	}
	return command, err
}

// The preview is the traffic's, so its filter must not start from the car's own speed.
func TestANoisyPreviewOfTheTrafficKeepsMostOfTheSaving(t *testing.T) {
	slow(t)
	trip, noisy := prius("sc03"), ecoWith(func(s *mpc.Settings) { s.Forecast = mpc.Noisy })
	r := drive(t, inCorridor(trip), noisy, "wcg")
	if saving := -percentAbove(r, drive(t, trip, economy(), "wcg")); saving < 10.5 {
		t.Errorf("it saves %.1f %%", saving)
	}
}
