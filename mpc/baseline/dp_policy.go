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

// choice is the search for the cheapest engine point of one step, from the plant's
// own state, which lies off the grids.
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

// choose returns the cheapest engine point for step k from state s.
func (p *program) choose(k int, s vehicle.State, next *costToGo) vehicle.EnginePoint {
	v := p.trip.Vehicle
	c := choice{p: p, from: s, next: next, duty: p.trip.Duty(k, s), pack: v.Pack(s.SOC), least: math.Inf(1)}
	c.steady, c.cooled = c.duty.After(vehicle.State{EngineOn: true}), p.cooledBy(v.EngineKelvin(s), p.trip.Ts)
	c.best = c.duty.Strongest()
	for _, o := range p.menu.options(&c.steady) {
		c.try(o.Engine)
	}
	_, most := v.EngineRange()
	step := vehicle.EnginePoint{Speed: refineSpeed * most.Speed, Torque: refineTorque * most.Torque}
	for range refineLevels {
		for _, way := range [...][2]float64{{1, 0}, {-1, 0}, {0, 1}, {0, -1}} {
			for c.try(c.duty.Nearest(vehicle.EnginePoint{Speed: c.best.Speed + way[0]*step.Speed, Torque: c.best.Torque + way[1]*step.Torque})) {
			}
		}
		step.Speed, step.Torque = step.Speed/2, step.Torque/2
	}
	c.try(off)
	return c.best
}

// try takes e if it meets the duty and is the cheapest so far.
func (c *choice) try(e vehicle.EnginePoint) (taken bool) {
	p, ts := c.p, c.p.trip.Ts
	o := c.duty.Try(e, &c.pack)
	if !o.Met {
		return false
	}
	fuel, soc, future := ts*o.Cost, c.from.SOC+ts*o.Rate, c.next.off
	temperature := p.heated(c.cooled, ts*o.Fuel, e)
	if e.On() {
		future = c.next.on
	}
	if e.On() && !c.from.EngineOn {
		fuel += p.trip.Vehicle.StartFuel()
		if p.startSOC > 0 { // A short step draws only part of the start's charge, but commits to all of it.
			soc = min(soc, c.from.SOC+ts*c.steady.Try(e, &c.pack).Rate-p.startSOC)
		}
	}
	cost := fuel + p.grid.blend(future, temperature, (soc-c.next.bottom)/p.grid.cell)
	if taken = cost < c.least; taken {
		c.best, c.least = e, cost
	}
	return taken
}
