package costtogo

// A branch is the part of all possible drives that is in one state of the driver and the engine.
type branch struct {
	chance float64
	energy float64 // the mean J/kg in store, times the chance
}

// Plan drives the route from a SOC and a speed as the program expects, and calls visit with the
// time and the mean SOC at the start and after each segment. Without a route it does nothing.
func (c *CostToGo) Plan(soc, speed float64, visit func(time, soc float64)) {
	if len(c.route) == 0 {
		return
	}
	states := c.program.driver.states()
	now, next := make([][engineStates]branch, states), make([][engineStates]branch, states)
	for _, s := range c.program.driver.locate(speed, 0) {
		now[s.state][resting] = branch{s.weight, s.weight * c.store.energy(soc)}
	}
	visit(0, soc)
	time, left := 0.0, 0.0
	for k, segment := range c.route {
		c.enter(k)
		for left += segment.Duration; left > step/2; left -= step {
			c.propagate(next, now, k, min(max(1-(left-step)/segment.Duration, 0), 1))
			now, next = next, now
		}
		mean := 0.0
		for _, b := range now {
			mean += b[resting].energy + b[running].energy
		}
		time += segment.Duration
		visit(time, c.store.soc(mean))
	}
}

// propagate takes every branch through one step, which ends a share of the way through a segment.
func (c *CostToGo) propagate(next, now [][engineStates]branch, segment int, through float64) {
	const negligible = 1e-9
	p := c.program
	clear(next)
	for k, m := range p.driver.moves {
		for engine := range engineStates {
			var chance, energy float64
			for phase := range phases {
				b, taken := now[state(m.from, phase)][engine], p.driver.chances[k][phase]
				chance, energy = chance+taken*b.chance, energy+taken*b.energy
			}
			if chance < negligible {
				continue
			}
			energy /= chance
			to := state(m.to, m.phase)
			w := c.worth(segment, through, []weighted{{to, 1}}, engine, energy)
			gain, after := p.menus[k].choose(w.Factor, p.start*(float64(running-engine)-w.Running))
			b := &next[to][after]
			b.chance += chance
			b.energy += chance * min(max(energy+gain, min(energy, 0)), c.store.window())
		}
	}
}

// choose returns the gain and the engine's state of the option that is cheapest at a factor,
// where running has some extra cost.
func (m *menu) choose(factor, extra float64) (gain float64, engine int) {
	best := m.running[0]
	for _, o := range m.running[1:] {
		if o.fuel-factor*o.gain < best.fuel-factor*best.gain {
			best = o
		}
	}
	if m.electric && best.fuel-m.rest.fuel+m.overhead+extra >= factor*(best.gain-m.rest.gain) {
		return m.rest.gain, resting
	}
	return best.gain, running
}
