// Package label drives a car through the tests of a certification procedure, and works out its label.
// The arithmetic is in package formula.
package label

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/drivecycles"
	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// A test is laps of a built-in cycle under set conditions.
type test struct {
	key, title string // in label.json and as a plot's name; in the table
	cycle      string

	// soaks holds, for each lap, the seconds for which the car is switched off before it.
	soaks []float64

	// warmUp is the number of laps that are not measured. They warm the engine, or before a night's
	// soak they leave the battery where the controller keeps it.
	warmUp int

	celsius      float64  // of the air, and of the engine at the start
	conditions   []string // further keys of the scenario, as --set takes them
	moreRoadLoad float64  // the share by which the dynamometer's load is raised
}

// The soaks of the procedures, in seconds.
const (
	shortSoak = 600
	overnight = 12 * 3600
)

// ownKeys are the keys of a scenario that a procedure sets itself.
var ownKeys = []string{
	"cycle", "cycle_start_s", "cycle_end_s", "laps", "soc_start", "engine_start_C", "ambient_C",
	"climate", "sun_W_m2", "cabin_start_C", "battery_start_C",
}

// roadLoadKeys are those that give a road load in other terms than its coefficients in SI units.
var roadLoadKeys = []string{
	"car.chassis.road_load_a_lbf", "car.chassis.road_load_b_lbf_per_mph", "car.chassis.road_load_c_lbf_per_mph2",
	"car.chassis.rolling_resistance", "car.chassis.drag_area_m2", "car.chassis.air_density_kg_m3",
}

// A Cell is a car and its controller on the dynamometer. It is not safe for concurrent use.
type Cell struct {
	// Progress, if it is set, follows each run.
	Progress func(done, steps int)

	study   *scenario.Study
	run     *scenario.Run // the study's own, which is never driven
	ignored []string      // the study's keys that give way to the procedure's
}

// NewCell checks a study, and returns its car and controller ready for tests.
func NewCell(study *scenario.Study) (*Cell, error) {
	c := new(Cell)
	c.study, c.ignored = study.Without(ownKeys...)
	var err error
	if c.run, err = c.study.Run(); err != nil {
		return nil, err
	}
	if c.run.Trip().Corridor() != nil {
		return nil, fault.At("", "corridor", "a label's tests follow their cycles; leave out [corridor] and the preset eco")
	}
	if !slices.Contains(scenario.Controllers(), c.run.Controller()) {
		return nil, fault.At("", "controller", "a trace replays one cycle, and a label needs several; name one of %s",
			strings.Join(scenario.Controllers(), ", "))
	}
	return c, nil
}

// Run returns the study's own run, whose keys all tests share.
func (c *Cell) Run() *scenario.Run { return c.run }

func (c *Cell) car() *vehicle.Vehicle { return c.run.Vehicle() }

// schedule returns the test's laps as one cycle, with its soaks.
func (t test) schedule() (*drivecycles.Cycle, error) {
	lap, err := drivecycles.Builtin(t.cycle)
	if err != nil {
		return nil, err
	}
	all, _, err := drivecycles.Chain(len(t.soaks), lap)
	if err != nil {
		return nil, err
	}
	all.Name = fmt.Sprintf("%s (%d × %s)", t.title, len(t.soaks), t.cycle)
	for i, seconds := range t.soaks {
		if seconds > 0 {
			all.Soaks = append(all.Soaks, drivecycles.Soak{Time: float64(i) * lap.Duration(), Duration: seconds})
		}
	}
	return all, nil
}

// A drive is a test that has been driven.
type drive struct {
	test
	result *mpc.Result
}

// drive does a test. A plug-in starts at the state of charge soc, and any other car at its target.
func (c *Cell) drive(ctx context.Context, t test, soc float64) (*drive, error) {
	schedule, err := t.schedule()
	if err != nil {
		return nil, err
	}
	study := c.study.On(schedule)
	if t.moreRoadLoad > 0 {
		study, _ = study.Without(roadLoadKeys...)
	}
	for _, assignment := range c.settings(t, soc) {
		if err := study.Set(assignment); err != nil {
			return nil, err
		}
	}
	run, err := study.Run()
	if err != nil {
		return nil, err
	}
	result, err := run.Drive(ctx, scenario.Hooks{Progress: c.Progress})
	if err != nil {
		return nil, fmt.Errorf("%s: %w", t.title, err)
	}
	return &drive{t, result}, nil
}

// settings returns the keys of the scenario that give a test its conditions.
func (c *Cell) settings(t test, soc float64) []string {
	all := append([]string{
		fmt.Sprint("ambient_C=", t.celsius), fmt.Sprint("engine_start_C=", t.celsius),
	}, t.conditions...)
	if chassis, factor := c.car().Spec().Chassis, 1+t.moreRoadLoad; factor > 1 {
		all = append(all, fmt.Sprint("car.chassis.road_load_a_N=", factor*chassis.RoadLoadA),
			fmt.Sprint("car.chassis.road_load_b_N_per_m_s=", factor*chassis.RoadLoadB),
			fmt.Sprint("car.chassis.road_load_c_N_per_m2_s2=", factor*chassis.RoadLoadC))
	}
	if c.car().PlugIn() {
		// A balanced run would neither deplete the battery nor stay at its target.
		all = append(all, fmt.Sprint("soc_start=", soc), "charge_balance=false")
	}
	return all
}

// laps returns the phases of each lap, with those of the warm-up.
func (d *drive) laps() [][]mpc.Phase {
	phases := d.result.Phases
	if phases == nil { // One lap of a cycle that is not divided.
		phases = []mpc.Phase{{Name: d.cycle, End: d.result.Summary.Duration, Figures: d.result.Summary.Figures}}
	}
	return slices.Collect(slices.Chunk(phases, len(phases)/len(d.soaks)))
}

// measured returns the phases that count.
func (d *drive) measured() []mpc.Phase { return slices.Concat(d.laps()[d.warmUp:]...) }

// warnings returns what a user must know before trusting the test.
func (d *drive) warnings() (warnings []string) {
	warn := func(format string, args ...any) {
		warnings = append(warnings, d.title+": "+fmt.Sprintf(format, args...))
	}
	start, missed, first := d.measured()[0].Start, 0.0, ""
	for _, miss := range d.result.Misses {
		if miss.Time >= start {
			missed, first = missed+miss.Duration, cmp.Or(first, miss.String())
		}
	}
	if missed > 0 {
		warn("the car misses the trace for %.4g s, so it drives an easier test; first %s", missed, first)
	}
	if n := d.result.Summary.FallbackSteps; n > 0 {
		warn("%d steps had no solution and took the safe fallback action", n)
	}
	return warnings
}
