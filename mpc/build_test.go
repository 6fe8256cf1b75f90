package mpc

import (
	"testing"

	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/vehicle"
)

// building returns a function that linearizes and builds the next step of UDDS.
func building(tb testing.TB, mode linearize.Mode) func() {
	v, _ := vehicle.Builtin("prius-2010")
	cycle, _ := drivecycles.Builtin("udds")
	preset, _ := LookupPreset("economy")
	preset.Settings.Linearization = mode
	trip, _ := NewTrip(v, cycle, 1)
	c, _ := New(preset.Settings, nil)
	if err := c.Start(tb.Context(), trip); err != nil {
		tb.Fatal(err)
	}
	c.stepper.engine = vehicle.EnginePoint{Speed: 150, Torque: 90}
	k := 0
	return func() {
		for t := range c.stepper.road {
			c.stepper.road[t].Speed, _ = trip.Target(k + t)
		}
		s := vehicle.State{Speed: trip.Cycle.Speed[k], SOC: 0.6}
		c.stepper.linearize(s)
		c.stepper.build(s, 0)
		k = (k + 1) % trip.Steps()
	}
}

var modes = []linearize.Mode{linearize.Horizon, linearize.Point, linearize.Paper}

func TestBuildingAllocatesNothing(t *testing.T) {
	for _, mode := range modes {
		step := building(t, mode)
		cycle := func() {
			for range 400 {
				step()
			}
		}
		if n := testing.AllocsPerRun(2, cycle); n > 0 {
			t.Errorf("%v: %g allocations", mode, n)
		}
	}
}

// BenchmarkBuild times the part of a step that is not the solver's.
func BenchmarkBuild(b *testing.B) {
	for _, mode := range modes {
		b.Run(mode.String(), func(b *testing.B) {
			step := building(b, mode)
			b.ReportAllocs()
			for b.Loop() {
				step()
			}
		})
	}
}
