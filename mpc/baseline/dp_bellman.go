package baseline

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle"
)

// stretches is the number of parts into which the SOC grid is cut. Within one, the
// battery is taken to be that of its middle, so that an option moves every point
// by the same number of cells.
const stretches = 25

// move is what an option does to the states of one stretch and one layer.
type move struct {
	fuel        float64 // g
	shift       float64 // cells
	temperature between
}

// bellman holds the working memory of [program.backUp].
type bellman struct {
	moves           [][]move // [layer][option]
	costs, cheapest []float64
	useless         []bool
	run             [][]float64 // the cost-to-go of running the engine, by [layer][SOC]
}

// backUp is Bellman's equation for step k. With a gear engaged for the step,
//
//	stay(x) = next.off(x after a step on the battery)
//	run(x)  = min over the options of fuel + next.on(x after the option)
//	now.on  = min(stay, run)
//	now.off = min(stay, start's fuel + run(x less the start's charge))
//
// and from each gear the car may shift to the cheapest, at the cost of a shift.
func (p *program) backUp(k int, now, next *costToGo) {
	now.bottom = p.grid.bottoms[k]
	p.enter(k)
	ablest := p.duty(k)
	for i := range now.gears {
		duty, engages := ablest.InGear(p.lowestGear + i)
		var options []option
		if isAblest := duty.Gear() == ablest.Gear(); engages || isAblest {
			options = p.menu.options(&duty, isAblest)
		}
		if len(options) > 0 {
			p.backUpInGear(&duty, options, now, next)
			continue
		}
		for l := range p.layers {
			for x := range now.gears[i].on[l] {
				now.gears[i].off[l][x], now.gears[i].on[l][x] = math.Inf(1), math.Inf(1)
			}
		}
	}
	if len(now.gears) > 1 {
		p.shift(now)
	}
	if seconds := p.trip.Parked(k); seconds > 0 {
		for i := range now.gears {
			p.park(&now.gears[i], seconds)
		}
	}
}

// shift lowers the cost in each gear to that of a shift into the cheapest.
func (p *program) shift(c *costToGo) {
	v := p.trip.Vehicle
	size, cost := len(c.all)/len(c.gears), v.ShiftCost(v.ChargePrice())
	cheapest := append(p.bellman.cheapest[:0], c.all[:size]...)
	for ofGear := range slices.Chunk(c.all[size:], size) {
		for i, x := range ofGear {
			if x < cheapest[i] {
				cheapest[i] = x
			}
		}
	}
	for ofGear := range slices.Chunk(c.all, size) {
		for i, x := range cheapest {
			if x+cost < ofGear[i] {
				ofGear[i] = x + cost
			}
		}
	}
	p.bellman.cheapest = cheapest
}

// backUpInGear sets the cost of a step that is driven in the duty's gear.
func (p *program) backUpInGear(duty *vehicle.Duty, options []option, before, after *costToGo) {
	v, ts, g, b := p.present, p.trip.Ts, &p.grid, &p.bellman
	now, next := &before.gears[duty.Gear()-p.lowestGear], &after.gears[duty.Gear()-p.lowestGear]
	rest := p.menu.optionAt(off)
	p.listMoves(duty, options)
	counted := min(v.Pack(p.weakest).MaxPower, options[0].Power)
	offset := (before.bottom - after.bottom) / g.cell
	for from, length := 0, g.cells/stretches+1; from <= g.cells; from += length {
		to := min(from+length, g.cells+1)
		pack := v.Pack(before.bottom + g.cell*float64(from+to-1)/2)
		shift := func(power float64) float64 { return offset + ts*pack.Rate(min(power, pack.MaxPower))/g.cell }
		// The first option stands for the plant's best effort, whatever power it needs. But
		// where the battery gives less than the speeds count on, what it lacks is an overdraft.
		n, lack := 0, overdraft*v.FuelPerEnergy()*ts*max(counted-pack.MaxPower, 0)
		for ; n < len(options) && (n == 0 || options[n].Power <= pack.MaxPower); n++ {
			cells := shift(options[n].Power)
			for l := range b.moves {
				b.moves[l][n].shift = cells
			}
		}
		for l := range p.layers {
			stay, run := now.off[l], b.run[l]
			for i := from; i < to; i++ {
				stay[i], run[i] = math.Inf(1), math.Inf(1)
			}
			if rest.Met && rest.Power <= pack.MaxPower {
				resting := move{ts * rest.Cost, shift(rest.Power), p.layers.locate(p.cooled[l])}
				g.lowerTo(stay, from, to, next.off, resting)
			}
			moves := b.moves[l][:n]
			b.markUseless(g, moves, next.on, l, from, to)
			for j, m := range moves {
				if !b.useless[j] {
					m.fuel += lack
					g.lowerTo(run, from, to, next.on, m)
				}
			}
		}
	}
	for l := range p.layers {
		p.switchEngine(now.off[l], now.on[l], b.run[l], p.mayRest[l])
	}
}

// listMoves sets the fuel and the next temperature of each option in each layer.
func (p *program) listMoves(duty *vehicle.Duty, options []option) {
	b := &p.bellman
	for l, kelvin := range p.layers {
		cold := duty.After(vehicle.State{EngineOn: true, EngineKelvin: kelvin})
		factor, e := 1.0, options[0].Engine
		if warm := duty.FuelRate(e); warm > 0 {
			factor = cold.FuelRate(e) / warm
		}
		b.moves[l] = b.moves[l][:0]
		for _, o := range options {
			fuel := factor * o.Fuel * p.trip.Ts
			cost := fuel + (o.Cost-o.Fuel)*p.trip.Ts
			b.moves[l] = append(b.moves[l], move{fuel: cost, temperature: p.heated(p.cooled[l], fuel, o.Engine)})
		}
	}
}

// heated returns where on the grid the engine's temperature lies after a step at
// e on some grams of fuel, if it would have cooled to a given one without them.
func (p *program) heated(cooled, fuel float64, e vehicle.EnginePoint) between {
	if len(p.layers) == 1 {
		return between{}
	}
	return p.layers.locate(p.trip.Vehicle.Heated(cooled, fuel*p.joulesPerGram-e.Power()*p.trip.Ts))
}

// markUseless marks the moves that are cheapest nowhere in a stretch. The moves
// come by falling shift. If the slope of the cost-to-go lies between steepest and
// flattest wherever they lead, then a move with more charge beats one with less if
// it does so at the flattest slope, and one with less if it does so at the steepest.
func (b *bellman) markUseless(g *socGrid, moves []move, next [][]float64, layer, from, to int) {
	row := next[layer]
	steepest, flattest := g.slopes(row, float64(from)+moves[len(moves)-1].shift, float64(to-1)+moves[0].shift)
	b.costs, b.useless = b.costs[:0], b.useless[:0]
	middle, least := (from+to)/2, math.Inf(1)
	for _, m := range moves {
		// The worth of the move's heat hardly varies over the stretch.
		cost, t := m.fuel+next[m.temperature.layer][middle]-row[middle], m.temperature
		if t.weight > 0 {
			cost += t.weight * (next[t.layer+1][middle] - next[t.layer][middle])
		}
		total := cost + flattest*m.shift
		b.costs, b.useless = append(b.costs, cost), append(b.useless, total > least)
		if total < least {
			least = total
		}
	}
	least = math.Inf(1)
	for j := len(moves) - 1; j >= 0; j-- {
		if total := b.costs[j] + steepest*moves[j].shift; total > least {
			b.useless[j] = true
		} else {
			least = total
		}
	}
}

// slopes returns the least and the greatest slope of a row between two places, in cells.
func (g *socGrid) slopes(row []float64, from, to float64) (least, most float64) {
	least, most = math.Inf(1), math.Inf(-1)
	if from < 0 {
		least, most = -g.overdraft, -g.overdraft
	}
	if to >= float64(g.cells) {
		least, most = min(least, 0), max(most, 0)
	}
	for i := max(int(from), 0); i <= min(int(to), g.cells-1); i++ {
		slope := row[i+1] - row[i]
		if slope < least {
			least = slope
		}
		if slope > most {
			most = slope
		}
	}
	return least, most
}

// lowerTo lowers best[from:to] to the cost of a move and of what follows it,
// wherever that is less. Most of dp's time is spent here.
func (g *socGrid) lowerTo(best []float64, from, to int, next [][]float64, m move) {
	// The points from first up to last land within the grid, all at the same place in their cells.
	whole := math.Floor(m.shift)
	cells, part := int(whole), m.shift-whole
	first := min(max(from, -cells), to)
	last := max(min(to, g.cells-cells), first)
	for _, edge := range [2][2]int{{from, first}, {last, to}} {
		for i := edge[0]; i < edge[1]; i++ {
			if cost := m.fuel + g.blend(next, m.temperature, float64(i)+m.shift); cost < best[i] {
				best[i] = cost
			}
		}
	}
	if first == last {
		return
	}
	best = best[first:last]
	corners := func(layer int) (left, right []float64) {
		row := next[layer][first+cells:]
		return row[:len(best)], row[1:][:len(best)]
	}
	left, right := corners(m.temperature.layer)
	w := m.temperature.weight
	if w == 0 {
		for i := range best {
			if cost := m.fuel + left[i] + part*(right[i]-left[i]); cost < best[i] {
				best[i] = cost
			}
		}
		return
	}
	warmLeft, warmRight := corners(m.temperature.layer + 1)
	a, b, c, d := (1-w)*(1-part), (1-w)*part, w*(1-part), w*part
	for i := range best {
		if cost := m.fuel + a*left[i] + b*right[i] + c*warmLeft[i] + d*warmRight[i]; cost < best[i] {
			best[i] = cost
		}
	}
}

// switchEngine takes the cost of staying off, in wasOff, and that of running. It
// leaves the cost-to-go of an engine that was off, and of one that was on.
func (p *program) switchEngine(wasOff, wasOn, run []float64, mayRest restLeave) {
	v, g := p.trip.Vehicle, &p.grid
	cranking := p.startSOC / g.cell
	for i, stay := range wasOff {
		start := run[i]
		if x := float64(i) - cranking; x < 0 { // The engine gives that charge back within the step.
			start = run[0] - x*g.cell*v.ChargePrice()
		} else if cranking > 0 {
			start = g.at(run, x)
		}
		wasOff[i], wasOn[i] = stay, stay
		if run[i] < stay || !mayRest.wasOn {
			wasOn[i] = run[i]
		}
		if start += v.StartFuel(); start < stay || !mayRest.wasOff {
			wasOff[i] = start
		}
	}
}

// park turns the cost-to-go after a soak into that before it: the engine stops and cools.
func (p *program) park(c *engineRows, seconds float64) {
	for l := range p.layers {
		t := p.layers.locate(p.cooledBy(p.layers[l], seconds))
		for i := range c.on[l] {
			c.on[l][i] = p.grid.blend(c.off, t, float64(i))
		}
	}
	for l := range p.layers {
		copy(c.off[l], c.on[l])
	}
}
