package costtogo

// Step is the seconds between two states of a [Preview].
const Step = step

// A Preview carries the cost-to-go backwards along a stretch of road that is known, from its far end.
// It is the same dynamic program, with the road's own moves in place of the driver's.
type Preview struct {
	c      *CostToGo
	table  table[float64] // with a state for each Step of the stretch
	states int            // of the last Solve
	menu   menu
}

// NewPreview returns a preview for a stretch of up to some states.
func (c *CostToGo) NewPreview(states int) *Preview {
	return &Preview{c: c, table: newTable[float64](states, len(c.program.grid))}
}

// Solve takes the car's state at each Step of the stretch, apart from its SOC and its engine. A
// state's grade is the mean over the Step before it.
func (p *Preview) Solve(road []State) {
	program, last := p.c.program, len(road)-1
	p.states = len(road)
	p.finish(road[last], p.table.row(last, resting), p.table.row(last, running))
	for k := last - 1; k >= 0; k-- {
		program.powertrain.write(&p.menu, program.powertrain.between(road[k].Speed, road[k+1].Speed, road[k+1].Grade))
		program.decide(&p.menu, p.table.row(k+1, resting), p.table.row(k+1, running))
		for engine, decided := range program.decided {
			copy(p.table.row(k, engine), decided)
		}
	}
}

// finish sets the values at the stretch's end, as the integral of the slope that the cost-to-go has there.
func (p *Preview) finish(end State, rested, ran []float64) {
	g, value := p.c.program.grid, 0.0
	for i, energy := range g {
		before := g[max(i-1, 0)]
		end.SOC = p.c.store.soc((before + energy) / 2)
		w := p.c.At(end)
		value -= (energy - before) * w.Factor
		rested[i], ran[i] = value, value-w.Running*p.c.program.start
	}
}

// At returns the worth in a state, some seconds into the stretch. Beyond it, that is the cost-to-go's own.
func (p *Preview) At(seconds float64, s State) Worth {
	k := int(max(seconds, 0) / step)
	if k+1 >= p.states {
		return p.c.At(s)
	}
	energy, through := p.c.store.energy(s.SOC), max(seconds, 0)/step-float64(k)
	var sum slopes
	at := p.c.program.grid.around(energy)
	addSlopes(&sum, p.table, k, s.engine(), at, 1-through)
	addSlopes(&sum, p.table, k+1, s.engine(), at, through)
	return p.c.worthOf(sum, energy)
}
