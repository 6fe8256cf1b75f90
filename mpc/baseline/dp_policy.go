package baseline

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// The best point of the menu is refined by a compass search, whose steps start at
// these shares of the engine's greatest speed and torque, about half the menu's
// spacing, and halve refineLevels times.
const (
	refineSpeed  = 1.0 / 128
	refineTorque = 1.0 / 40
	refineLevels = 3
)

// choice is the search for the cheapest engine point of one step in one gear, from the
// plant's own state, which lies off the grids.
type choice struct {
	p            *program
	from         vehicle.State
	next         *costToGo
	duty, steady vehicle.Duty
	pack         vehicle.Pack
	cooled       float64 // K, after the step, without the engine's heat

	best  vehicle.EnginePoint
	least float64 // g, of the step and the cost-to-go
}

// choose returns the cheapest command for step k from state s.
func (p *program) choose(k int, s vehicle.State, next *costToGo) vehicle.Command {
	step := stepOf(p.trip, k, s)
	cooled := p.cooledIn(s)
	p.menu.widen(p.trip.Vehicle.In(s))
	ablest := step.Ablest().After(s)
	gear, engine, least := ablest.Gear(), ablest.Strongest(), math.Inf(1)
	for _, steady := range step.Duties {
		c := choice{p: p, from: s, next: next, duty: steady.After(s), steady: steady, pack: step.Pack, cooled: cooled}
		c.search()
		if c.least < least {
			gear, engine, least = steady.Gear(), c.best, c.least
		}
	}
	return follow(p.trip, k, s, gear, engine)
}

func (c *choice) search() {
	c.best, c.least = c.duty.Strongest(), math.Inf(1)
	for _, o := range c.p.menu.options(&c.steady, true) {
		c.try(c.duty.Nearest(o.Engine))
	}
	_, most := c.p.trip.Vehicle.EngineRange()
	speed, torque := refineSpeed*most.Speed, refineTorque*most.Torque
	for range refineLevels {
		for _, way := range [...][2]float64{{speed, 0}, {-speed, 0}, {0, torque}, {0, -torque}} {
			for moved := true; moved; {
				e := vehicle.EnginePoint{Speed: c.best.Speed + way[0], Torque: c.best.Torque + way[1]}
				moved = c.try(c.duty.Nearest(e))
			}
		}
		speed, torque = speed/2, torque/2
	}
	c.try(off)
}

// try takes e if it meets the duty and is the cheapest so far.
func (c *choice) try(e vehicle.EnginePoint) (taken bool) {
	p, ts := c.p, c.p.trip.Ts
	o := c.duty.Try(e, &c.pack)
	if !o.Met {
		return false
	}
	rows := &c.next.gears[c.duty.Gear()-p.lowestGear]
	fuel, soc, future := ts*o.Cost, c.from.SOC+ts*o.Rate, rows.off
	temperature := p.heated(c.cooled, ts*o.Fuel, e)
	if e.On() {
		future = rows.on
	}
	if e.On() && !c.from.EngineOn {
		fuel += p.trip.Vehicle.StartFuel()
		if p.startSOC > 0 { // A short step draws only part of the start's charge, but commits to all of it.
			soc = min(soc, c.from.SOC+ts*c.steady.Try(e, &c.pack).Rate-p.startSOC)
		}
	}
	cost := fuel + p.grid.blend(future, temperature, (soc-c.next.bottom)/p.grid.cell)
	taken = cost < c.least
	if taken {
		c.best, c.least = e, cost
	}
	return taken
}
