package baseline

import (
	"cmp"
	"context"
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/mpc/internal/loop"
	"github.com/hevsim/hevsim/vehicle"
)

const (
	// blockPoints is how many grid points' costs are held at once, in 32 MB. A longer
	// trip is solved in blocks, each from a checkpoint, for twice the time.
	blockPoints = 2 << 20

	// corridorTime is the most charge that the final grid may cover, in seconds of the
	// engine's greatest power. The windows of the 1998 and the 2010 Prius hold 47 and 28 s.
	corridorTime = 50

	// narrowing is the most by which one pass narrows the corridor. Its half-width is
	// then 50 cells of the default grid before it, well beyond that grid's error.
	narrowing = 8
)

// program is the dynamic program of one trip (Bellman, 1957), on the gear and on grids of
// the SOC and of the engine's temperature, with linear interpolation between their points.
//
// A large battery would need a grid of many thousand points. It is solved in passes
// instead, each with a finer grid in a narrower corridor around the last solution,
// as in iterative dynamic programming (Luus, 2000).
type program struct {
	trip              *mpc.Trip
	speeds            []float64 // the reference, as far as the car can follow it
	weakest           float64   // the SOC at which the battery must still follow those speeds
	lowestGear, gears int
	menu              *menu
	startSOC          float64 // that one engine start takes
	joulesPerGram     float64

	cells  int
	shares []float64 // of the SOC window that each pass covers
	grid   socGrid   // of the current pass
	layers layers
	cooled []float64 // what each layer cools to in a step
	block  int       // steps

	// The weather, and what it makes of the step that is being backed up.
	forecast forecast
	present  *vehicle.Vehicle
	mayRest  []restLeave // by layer

	bellman bellman

	progress   func(done, steps int) // may be nil
	done, work int                   // steps backed up, and in all
}

// plan is a way to drive the trip.
type plan struct {
	commands []vehicle.Command
	socs     []float64 // before each step, and at the end
}

func (p plan) end() float64 { return p.socs[len(p.socs)-1] }

func newProgram(trip *mpc.Trip, weather forecast, cells int, layers layers) *program {
	v, spec := trip.Vehicle, trip.Vehicle.Spec()
	lower, target, upper := v.SOCWindow()
	lowest, highest := v.Gears()
	gears := highest - lowest + 1
	p := &program{
		lowestGear: lowest, gears: gears, forecast: weather, present: v,
		trip: trip, cells: cells, layers: layers, joulesPerGram: spec.Fuel.HeatingValue / 1000,
		startSOC: v.StartEnergy() * v.FuelPerEnergy() / v.ChargePrice(),
		block:    max(blockPoints/(cells*len(layers)*gears), int(math.Sqrt(float64(trip.Steps())))),
	}
	for _, kelvin := range layers {
		p.cooled = append(p.cooled, p.cooledBy(kelvin, trip.Ts))
		p.mayRest = append(p.mayRest, restLeave{true, true})
	}

	p.bellman = bellman{moves: make([][]move, len(layers)), run: p.newCostToGo().gears[0].on}

	socs := floats.Span(make([]float64, cells+1), lower, upper)
	first := p.car(0)
	p.weakest = slices.MinFunc(socs, func(a, b float64) int {
		return cmp.Compare(first.Pack(a).MaxPower, first.Pack(b).MaxPower)
	})
	if len(spec.Battery.DischargeShare) > 0 { // A limit that fades out must not slow the whole trip.
		p.weakest = target
	}
	p.menu = newMenu(first, socs, cells)
	p.speeds = append(make([]float64, 0, trip.Steps()+1), trip.Start().Speed)
	for k := range trip.Steps() {
		c := trip.Course(k)
		p.dutyOn(k, &c)
		p.speeds = append(p.speeds, c.Whole().Speed)
	}

	narrowest := corridorTime * p.menu.peak / v.StoredEnergy(lower, upper)
	for p.shares = []float64{1}; p.shares[len(p.shares)-1] > narrowest; {
		p.shares = append(p.shares, max(p.shares[len(p.shares)-1]/narrowing, narrowest))
	}
	return p
}

// duty returns the steady duty of step k, in a gear that can drive it.
func (p *program) duty(k int) vehicle.Duty {
	c := p.trip.Course(k)
	return p.dutyOn(k, &c)
}

// dutyOn is duty for the step's course, whose speeds it lowers to those that the car can reach.
func (p *program) dutyOn(k int, c *course.Course) vehicle.Duty {
	v := p.car(k)
	pack := v.Pack(p.weakest)
	c.From = p.speeds[k]
	return v.DutyOn(c, &pack)
}

// cooledBy returns the temperature to which a resting engine cools in some seconds.
func (p *program) cooledBy(kelvin, seconds float64) float64 {
	s := p.trip.Start()
	s.EngineKelvin = kelvin
	return p.trip.Vehicle.Park(s, seconds).EngineKelvin
}

// solve returns the cheapest way to drive the trip, with a cost on its final SOC.
func (p *program) solve(ctx context.Context, final terminalCost) (best plan, err error) {
	steps := p.trip.Steps()
	sweeps := 2*steps - min(p.block, steps) // All blocks but the first are swept twice.
	p.done, p.work = 0, len(p.shares)*sweeps
	costs := make([]costToGo, min(p.block, steps)+1) // of one block
	for i := range costs {
		costs[i] = p.newCostToGo()
	}
	for _, share := range p.shares {
		p.grid = p.newSOCGrid(share, best.socs)
		if best, err = p.pass(ctx, final, costs); err != nil {
			return plan{}, err
		}
	}
	return best, nil
}

// pass solves the program on the current grid, and drives the plant by the result.
func (p *program) pass(ctx context.Context, final terminalCost, costs []costToGo) (plan, error) {
	steps := p.trip.Steps()
	checkpoints := make([]costToGo, (steps+p.block-1)/p.block) // the cost-to-go at the end of each block
	for b := range checkpoints {
		checkpoints[b] = p.newCostToGo()
	}
	final.fill(&checkpoints[len(checkpoints)-1], &p.grid, steps)
	for b := len(checkpoints) - 1; b > 0; b-- {
		if err := p.sweep(ctx, b, &checkpoints[b], costs); err != nil {
			return plan{}, err
		}
		checkpoints[b-1].copyFrom(&costs[0])
	}

	driven := plan{make([]vehicle.Command, steps), make([]float64, steps+1)}
	control := func(k int, s vehicle.State) (vehicle.Command, error) {
		if b := k / p.block; k%p.block == 0 {
			if err := p.sweep(ctx, b, &checkpoints[b], costs); err != nil {
				return vehicle.Command{}, err
			}
		}
		driven.commands[k], driven.socs[k] = p.choose(k, s, &costs[k%p.block+1]), s.SOC
		return driven.commands[k], nil
	}
	last, err := loop.Loop{Vehicle: p.trip.Vehicle, Control: control}.Drive(p.trip)
	driven.socs[steps] = last.SOC
	return driven, err
}

// sweep fills costs for block b, backwards from the cost-to-go at its end.
func (p *program) sweep(ctx context.Context, b int, atEnd *costToGo, costs []costToGo) error {
	first := b * p.block
	n := min(p.block, p.trip.Steps()-first)
	costs[n].copyFrom(atEnd)
	for i := n - 1; i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.backUp(first+i, &costs[i], &costs[i+1])
		if p.done++; p.progress != nil {
			p.progress(p.done, p.work)
		}
	}
	return nil
}

// terminalCost credits the final charge at the vehicle's equivalence factor λ, and
// adds a penalty for missing an SOC:
//
//	λ × (steepness × |soc − end| − (soc − end))
//
// A hard constraint would put infinite costs on the grid, and interpolation would
// spread them into states that are fine.
type terminalCost struct {
	end          float64
	factor       float64 // λ, in g for a unit of SOC
	below, above float64 // the steepness on either side
}

// Steepnesses of the terminal cost. The gentle one distorts least: charge above
// the end is then worth nothing, and a lack costs double. The steep one is for an
// end at the edge of what can be reached.
const (
	gentle = 1.0
	steep  = 40.0
)

// fill writes the cost at the end of a trip of some steps. A miss of two cells is
// free: interpolation blurs the SOC by about that much, and the plan would
// otherwise spend an engine start on the blur.
func (t terminalCost) fill(c *costToGo, g *socGrid, steps int) {
	c.bottom = g.bottoms[steps]
	free := min(2*g.cell, endTolerance/2)
	for i := range g.cells + 1 {
		miss := c.bottom + g.cell*float64(i) - t.end
		cost := t.factor * (t.below*max(-miss-free, 0) + t.above*max(miss-free, 0) - miss)
		for at := i; at < len(c.all); at += g.cells + 1 {
			c.all[at] = cost
		}
	}
}
