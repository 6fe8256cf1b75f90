package baseline

import (
	"context"
	"math"
	"slices"

	"github.com/hevsim/hevsim/mpc"
	"github.com/hevsim/hevsim/vehicle"
)

// Penalties, as multiples of the vehicle's price of charge.
const (
	// What a miss of the final SOC costs for each unit.
	gentle = 1.0
	steep  = 40.0

	// What charge below the window costs. It stands for a trace miss, and is the
	// dearest so that the speed is never given up to meet the final SOC.
	overdraft = 100.0
)

// blockCells is how many grid points' costs are held at once, in 32 MB. A longer trip
// is solved in blocks, each from a checkpoint, for twice the time.
const blockCells = 2 << 20

// program is the dynamic program of one trip.
type program struct {
	trip         *mpc.Trip
	lower, upper float64
	perSOC       float64        // grid intervals in a unit of SOC
	packs        []vehicle.Pack // at each grid point
	speeds       []float64      // the reference, as far as the car can follow it
	menu         *menu
	block        int // steps

	progress   func(done, steps int) // may be nil
	done, work int                   // steps backed up, and in all
}

// costToGo is the fuel still to burn from each grid point, with the engine off and on.
type costToGo struct{ off, on []float64 }

func newProgram(trip *mpc.Trip, grid int) *program {
	v := trip.Vehicle
	lower, _, upper := v.SOCWindow()
	p := &program{
		trip: trip, lower: lower, upper: upper, perSOC: float64(grid) / (upper - lower),
		packs: make([]vehicle.Pack, grid+1), speeds: make([]float64, trip.Steps()+1),
		block: max(blockCells/grid, int(math.Sqrt(float64(trip.Steps())))),
	}
	weakest := v.Pack(lower)
	for i := range p.packs {
		if p.packs[i] = v.Pack(p.soc(i)); p.packs[i].MaxPower < weakest.MaxPower {
			weakest = p.packs[i]
		}
	}
	p.menu = newMenu(v, p.packs, grid)
	p.speeds[0] = trip.Start().Speed
	for k := range trip.Steps() {
		target, grade := trip.Target(k)
		p.speeds[k+1] = v.Reach(p.speeds[k], target, grade, trip.Ts, &weakest)
	}
	return p
}

func (p *program) soc(i int) float64 { return p.lower + float64(i)/p.perSOC }

func (p *program) newCost() costToGo {
	return costToGo{make([]float64, len(p.packs)), make([]float64, len(p.packs))}
}

// solve returns the commands of the cheapest way to drive the trip, and the SOC
// at which they leave the plant.
func (p *program) solve(ctx context.Context, end, steepness float64) ([]vehicle.Command, float64, error) {
	steps := p.trip.Steps()
	p.done, p.work = 0, 2*steps-min(p.block, steps)  // All blocks but the first are swept twice.
	costs := make([]costToGo, min(p.block, steps)+1) // of one block
	for i := range costs {
		costs[i] = p.newCost()
	}
	// checkpoints[b] is the cost at the end of block b.
	checkpoints := make([]costToGo, (steps+p.block-1)/p.block)
	checkpoints[len(checkpoints)-1] = p.finalCost(end, steepness)
	for b := len(checkpoints) - 1; b > 0; b-- {
		if err := p.sweep(ctx, b, checkpoints[b], costs); err != nil {
			return nil, 0, err
		}
		checkpoints[b-1] = costToGo{slices.Clone(costs[0].off), slices.Clone(costs[0].on)}
	}

	commands, state := make([]vehicle.Command, steps), p.trip.Start()
	for k := range commands {
		if b := k / p.block; k%p.block == 0 {
			if err := p.sweep(ctx, b, checkpoints[b], costs); err != nil {
				return nil, 0, err
			}
		}
		commands[k], state = p.choose(k, state, costs[k%p.block+1])
	}
	return commands, state.SOC, nil
}

// finalCost credits charge at the vehicle's price, and adds a penalty for missing
// the end. The first half of endTolerance is free: interpolation blurs the SOC by
// about that much, and the plan would otherwise spend an engine start on the blur.
func (p *program) finalCost(end, steepness float64) costToGo {
	c := p.newCost()
	for i := range c.off {
		miss := p.soc(i) - end
		c.off[i] = p.trip.Vehicle.ChargePrice() * (steepness*max(math.Abs(miss)-endTolerance/2, 0) - miss)
	}
	copy(c.on, c.off)
	return c
}

// sweep fills costs for block b, backwards from the cost at its end.
func (p *program) sweep(ctx context.Context, b int, atEnd costToGo, costs []costToGo) error {
	first := b * p.block
	n := min(p.block, p.trip.Steps()-first)
	copy(costs[n].off, atEnd.off)
	copy(costs[n].on, atEnd.on)
	for i := n - 1; i >= 0; i-- {
		if err := ctx.Err(); err != nil {
			return err
		}
		p.backUp(first+i, costs[i], costs[i+1])
		if p.done++; p.progress != nil {
			p.progress(p.done, p.work)
		}
	}
	return nil
}

// backUp is Bellman's equation for step k.
func (p *program) backUp(k int, now, next costToGo) {
	v, ts := p.trip.Vehicle, p.trip.Ts
	_, grade := p.trip.Target(k)
	duty := v.Duty(p.speeds[k], p.speeds[k+1], grade, ts)
	options := p.menu.options(&duty)
	offPower, offOK := duty.Power(off)
	for i := range p.packs {
		pack, soc := &p.packs[i], p.soc(i)
		stay, run := math.Inf(1), math.Inf(1)
		if offOK && offPower <= pack.MaxPower {
			stay = p.at(next.off, soc+ts*pack.Rate(offPower))
		}
		for j := range options {
			o := &options[j]
			if j > 0 && o.power > pack.MaxPower {
				break // The first stands for the plant's best effort, whatever it needs.
			}
			if cost := ts*o.fuelRate + p.at(next.on, soc+ts*pack.Rate(min(o.power, pack.MaxPower))); cost < run {
				run = cost
			}
		}
		now.off[i], now.on[i] = min(stay, run+v.StartFuel()), min(stay, run)
	}
}

// at interpolates a cost. Charge above the window is shed, as the plant does.
func (p *program) at(cost []float64, soc float64) float64 {
	x := (soc - p.lower) * p.perSOC
	i := int(x)
	switch {
	case x < 0:
		return cost[0] + overdraft*p.trip.Vehicle.ChargePrice()*(p.lower-soc)
	case i >= len(cost)-1:
		return cost[len(cost)-1]
	}
	return cost[i] + (x-float64(i))*(cost[i+1]-cost[i])
}

// choose returns the cheapest command for step k from a state off the grid, and
// the state that the plant then reaches.
func (p *program) choose(k int, s vehicle.State, next costToGo) (vehicle.Command, vehicle.State) {
	v, ts := p.trip.Vehicle, p.trip.Ts
	duty, pack := p.trip.Duty(k, s), v.Pack(s.SOC)
	best, least := duty.Strongest(), math.Inf(1)
	try := func(e vehicle.EnginePoint) {
		power, ok := duty.Power(e)
		if !ok || power > pack.MaxPower {
			return
		}
		cost, future := ts*v.FuelRate(e), next.off
		if e.On() {
			if future = next.on; !s.EngineOn {
				cost += v.StartFuel()
			}
		}
		if cost += p.at(future, s.SOC+ts*pack.Rate(power)); cost < least {
			best, least = e, cost
		}
	}
	try(off)
	for _, o := range p.menu.options(&duty) {
		try(o.point)
	}
	command := follow(p.trip, k, best)
	_, grade := p.trip.Target(k)
	return command, v.Step(s, command, grade, ts).To
}
