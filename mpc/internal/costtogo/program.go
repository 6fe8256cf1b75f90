package costtogo

// The engine's state, as an index.
const (
	resting = iota
	running
	engineStates // their number
)

// A table holds the cost-to-go at one time, for each state of the driver and of the engine,
// and each stored energy on the grid. Its unit is the J/kg of charge at a factor of 1, so its
// fall with the energy is the equivalence factor.
type table[F float32 | float64] struct {
	points int // of the grid
	values []F
}

func newTable[F float32 | float64](states, points int) table[F] {
	return table[F]{points, make([]F, states*engineStates*points)}
}

func (t table[F]) row(state, engine int) []F {
	return t.values[(state*engineStates+engine)*t.points:][:t.points]
}

// A program steps the cost-to-go backwards in time.
type program struct {
	driver     *driver
	powertrain *powertrain
	grid       grid
	start      float64 // the cost of an engine start

	menus   []menu // one for each of the driver's moves, on the present grade
	onGrade map[float64][]menu

	now, later table[float64]
	decided    [engineStates][]float64 // workspace
}

func newProgram(d *driver, p *powertrain, g grid) *program {
	return &program{
		driver: d, powertrain: p, grid: g, start: p.start(), onGrade: map[float64][]menu{},
		now: newTable[float64](d.states(), len(g)), later: newTable[float64](d.states(), len(g)),
		decided: [...][]float64{make([]float64, len(g)), make([]float64, len(g))},
	}
}

// setGrade takes the menus of a grade, which are written when it is first met.
func (p *program) setGrade(grade float64) {
	if p.menus = p.onGrade[grade]; p.menus != nil {
		return
	}
	p.menus = make([]menu, len(p.driver.moves))
	p.onGrade[grade] = p.menus
	for k, m := range p.driver.moves {
		p.powertrain.write(&p.menus[k], p.powertrain.duty(p.driver, m, grade))
	}
}

// finish sets the cost-to-go at the end of a trip. The car brakes to a stop, and the
// energy that it then has is worth the integral of a factor.
func (p *program) finish(factor func(energy float64) float64) {
	stopped := p.now.row(0, resting)
	for i := 1; i < len(p.grid); i++ {
		stopped[i] = stopped[i-1] - (p.grid[i]-p.grid[i-1])*factor((p.grid[i-1]+p.grid[i])/2)
	}
	for level := range p.driver.speeds {
		row := p.now.row(state(level, slowing), resting)
		if hardest := p.driver.first[level]; level > 0 {
			slower := p.now.row(state(p.driver.moves[hardest].to, slowing), resting)
			for i, energy := range p.grid {
				row[i] = valueAt(slower, p.grid.findFrom(i, energy+p.menus[hardest].rest.gain))
			}
		}
		for phase := range phases {
			copy(p.now.row(state(level, phase), resting), row)
			copy(p.now.row(state(level, phase), running), row)
		}
	}
}

// backUp is Bellman's equation over one step. The controller sees the driver's move, and then decides:
//
//	V(state, engine, E) = Σ chance(move) × min [cost(option) + V_later(state′, engine′, E + gain(option))]
func (p *program) backUp() {
	p.now, p.later = p.later, p.now
	clear(p.now.values)
	for k, m := range p.driver.moves {
		next := state(m.to, m.phase)
		p.decide(&p.menus[k], p.later.row(next, resting), p.later.row(next, running))
		for phase := range phases {
			if chance := p.driver.chances[k][phase]; chance > 0 {
				for engine, decided := range p.decided {
					row := p.now.row(state(m.from, phase), engine)[:len(decided)]
					for i, cost := range decided {
						row[i] += chance * cost
					}
				}
			}
		}
	}
}

// decide finds the least cost-to-go of a move, from that after it with the engine off and on. The best
// running option changes little from one energy to the next, so it is found by a descent from the last.
func (p *program) decide(m *menu, rested, ran []float64) {
	best := len(m.running) - 1
	for i, energy := range p.grid {
		cost := func(k int) float64 {
			return m.running[k].fuel + valueAt(ran, p.grid.findFrom(i, energy+m.running[k].gain))
		}
		least, from := cost(best), best
		for ; best > 0; best-- {
			weaker := cost(best - 1)
			if weaker > least {
				break
			}
			least = weaker
		}
		for ; best >= from && best+1 < len(m.running); best++ {
			stronger := cost(best + 1)
			if stronger >= least {
				break
			}
			least = stronger
		}

		least += m.overhead
		fromRest, fromRunning := least+p.start, least
		if m.electric {
			rest := m.rest.fuel + valueAt(rested, p.grid.findFrom(i, energy+m.rest.gain))
			fromRest, fromRunning = min(fromRest, rest), min(fromRunning, rest)
		}
		p.decided[resting][i], p.decided[running][i] = fromRest, fromRunning
	}
}

// snapshot returns the cost-to-go in half the memory, since a route keeps one for each
// segment. Only differences within a state of the driver matter, so those keep the digits.
func (p *program) snapshot() table[float32] {
	t := newTable[float32](p.driver.states(), len(p.grid))
	for state := range p.driver.states() {
		base := p.now.row(state, resting)[0]
		for engine := range engineStates {
			row := t.row(state, engine)
			for i, cost := range p.now.row(state, engine) {
				row[i] = float32(cost - base)
			}
		}
	}
	return t
}
