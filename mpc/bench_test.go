package mpc_test

import (
	"fmt"
	"runtime"
	"slices"
	"testing"
	"time"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/triptest"
)

// BenchmarkStep times the default controller once it is warm, with the plant's step.
func BenchmarkStep(b *testing.B) {
	trip, c := prius("udds"), controller(economy(), "wcg")
	state, k := trip.Start(), trip.Steps()
	step := func() {
		command := triptest.Must(c.Control(b.Context(), k, state))
		state, k = trip.Vehicle.Step(state, command, 0, trip.Ts).To, k+1
	}
	b.ReportAllocs()
	for b.Loop() {
		if k == trip.Steps() {
			b.StopTimer()
			if err := c.Start(b.Context(), trip); err != nil {
				b.Fatal(err)
			}
			for state, k = trip.Start(), 0; k < 100; {
				step()
			}
			b.StartTimer()
		}
		step()
	}
}

// BenchmarkHorizon shows how a step's time grows with the horizon.
func BenchmarkHorizon(b *testing.B) {
	for _, c := range longLookAheads() {
		for _, horizon := range []int{20, 40, 80, 160} {
			b.Run(fmt.Sprint(c.name, "/", horizon), func(b *testing.B) {
				c.settings.Horizon = horizon
				benchmarkRun(b, c.trip, controller(c.settings, "wcg"))
			})
		}
	}
}

// BenchmarkGears sets a six-speed parallel hybrid beside the Prius, and WC-G beside MIQP on it.
func BenchmarkGears(b *testing.B) {
	sixSpeed := tripOf(triptest.WithShiftCosts(triptest.Rebuilt("parallel")), udds(0, 400).Cycle, 1)
	b.Run("prius", func(b *testing.B) { benchmarkRun(b, udds(0, 400), controller(economy(), "wcg")) })
	b.Run("economy", func(b *testing.B) { benchmarkRun(b, sixSpeed, controller(economy(), "wcg")) })
	for _, formulation := range []string{"wcg", "miqp"} {
		b.Run("quadratic/"+formulation, func(b *testing.B) { benchmarkRun(b, sixSpeed, controller(preset("quadratic"), formulation)) })
	}
}

// BenchmarkPreset drives each preset. The longest step is the least of each step's times
// over the runs, which leaves out the pauses of the machine.
func BenchmarkPreset(b *testing.B) {
	for _, name := range []string{"economy", "road"} {
		b.Run(name, func(b *testing.B) {
			trip, c := presetTrip(name, triptest.Cycle("udds")), controller(preset(name), "wcg")
			least := slices.Repeat([]time.Duration{time.Hour}, trip.Steps())
			for b.Loop() {
				for k, step := range triptest.Must(mpc.Run(b.Context(), trip, c, mpc.RunOptions{})).Solves {
					least[k] = min(least[k], step.Time)
				}
			}
			var sum time.Duration
			for _, d := range least {
				sum += d
			}
			b.ReportMetric(float64(sum.Microseconds())/float64(len(least)), "µs/step")
			b.ReportMetric(float64(slices.Max(least).Microseconds()), "µs/longest")
		})
	}
}

// BenchmarkRoute sets the planning of 210 km beside the drive that follows it.
func BenchmarkRoute(b *testing.B) {
	trip, c := triptest.Trip("prius-2010", route("hills")), controller(withRoute(), "wcg")
	b.Run("plan", func(b *testing.B) {
		for b.Loop() {
			triptest.Must(c.Stepper(trip.Setup()))
		}
	})
	b.Run("plan and drive", func(b *testing.B) { benchmarkRun(b, trip, c) })
}

// BenchmarkLength shows how time and memory grow with the cycle. 27 times UDDS
// is a little over ten hours.
func BenchmarkLength(b *testing.B) {
	for _, times := range []int{1, 10, 27} {
		b.Run(fmt.Sprintf("udds×%d", times), func(b *testing.B) {
			once, long := triptest.Cycle("udds"), &drivecycles.Cycle{}
			steps := len(once.Speed) - 1
			for k := range times*steps + 1 {
				long.Time, long.Speed = append(long.Time, float64(k)), append(long.Speed, once.Speed[k%steps])
			}
			benchmarkRun(b, triptest.Trip("prius-2010", long), controller(economy(), "wcg"))
			var memory runtime.MemStats
			runtime.ReadMemStats(&memory)
			b.ReportMetric(float64(memory.Sys)/1e6, "process-MB")
		})
	}
}

func benchmarkRun(b *testing.B, trip *mpc.Trip, c mpc.Controller) {
	b.ReportAllocs()
	for b.Loop() {
		triptest.Must(mpc.Run(b.Context(), trip, c, mpc.RunOptions{}))
	}
	b.ReportMetric(float64(b.Elapsed().Microseconds())/float64(b.N*trip.Steps()), "µs/step")
}
