package costtogo

import (
	"cmp"
	"math"
	"slices"

	"github.com/hevsim/hevsim/vehicle"
)

// An option is one way to drive a move. Fuel is counted as the charge that it is worth at a
// factor of 1, so both figures are in J/kg.
type option struct {
	fuel float64 // the stage cost over the step
	gain float64 // of stored energy
}

// A menu holds the ways to drive one move.
type menu struct {
	electric bool   // the engine may rest
	rest     option // if it does

	// The running options rise in gain, and each further joule takes more fuel than the last.
	running []option

	// Controllers place the engine's point for the least fuel, whatever their weights. The
	// weights decide whether it runs: overhead is what the stage cost adds to its fuel.
	overhead float64
}

// A powertrain writes the menus of one car under one stage cost.
type powertrain struct {
	v    *vehicle.Vehicle
	cost *Cost
	pack vehicle.Pack
	line []vehicle.EnginePoint

	perGram, perSOC float64 // J/kg
	costOfGram      float64 // the stage cost that comes with a gram of fuel

	outcomes []vehicle.Outcome // workspace
}

func newPowertrain(v *vehicle.Vehicle, cost *Cost) *powertrain {
	perGram := 1 / (v.FuelPerEnergy() * v.Spec().Chassis.Mass)
	store := newStore(v, 0, cost.Target)
	p := &powertrain{v: v, cost: cost, pack: v.Pack(cost.Target), line: v.EfficientLine(), perGram: perGram, perSOC: store.perSOC(cost.Target)}
	p.costOfGram = p.meanCostOfGram()
	return p
}

// meanCostOfGram returns the stage cost over the fuel, at the points where the engine
// would cruise and accelerate up to the speed of a country road.
func (p *powertrain) meanCostOfGram() float64 {
	const fastest = 18 // m/s
	var cost, fuel float64
	d := newDriver(fastest)
	for _, m := range d.moves {
		if m.to >= max(m.from, 1) {
			duty := p.duty(d, m, 0)
			e, _ := duty.Best(&p.pack, p.v.ChargePrice())
			o := duty.Try(e, &p.pack)
			cost, fuel = cost+p.cost.Rate(o), fuel+o.Cost
		}
	}
	return cost / fuel
}

// wearFactor returns the weighted wear that comes with moving charge, over that charge's worth at a
// factor of 1. It is taken at the current of a cruise in town.
func (p *powertrain) wearFactor() float64 {
	const speed = 12 // m/s
	duty := p.v.Duty(speed, speed, 0, step)
	o := duty.Try(vehicle.EnginePoint{}, &p.pack)
	if o.Rate == 0 {
		return 0
	}
	return o.Cost / math.Abs(o.Rate*p.v.ChargePrice())
}

// start returns what an engine start costs, with the battery's share in it.
func (p *powertrain) start() float64 {
	const dearest = 1e9 // J/kg. It rules out a start as well as any more would, and keeps the tables finite.
	return min(p.cost.Start*p.v.StartFuel()/p.costOfGram*p.perGram, dearest) + p.v.StartEnergy()/p.v.Spec().Chassis.Mass
}

// duty returns what a move asks of the car, as far as the car can follow it.
func (p *powertrain) duty(d *driver, m move, grade float64) vehicle.Duty {
	return p.between(d.speeds[m.from], d.speeds[m.to], grade)
}

func (p *powertrain) between(from, to, grade float64) vehicle.Duty {
	from = min(from, p.v.TopSpeed())
	return p.v.Duty(from, p.v.Reach(from, to, grade, step, &p.pack), grade, step)
}

// write fills a menu with the points of the engine's efficient line that meet a duty, in any
// gear, and with the strongest point in any case. It takes shifts to be free.
func (p *powertrain) write(m *menu, duty vehicle.Duty) {
	price := p.v.ChargePrice()
	rest, strongest := duty.Try(vehicle.EnginePoint{}, &p.pack), duty.Try(duty.Strongest(), &p.pack)
	p.outcomes = append(p.outcomes[:0], strongest)
	lowest, highest := p.v.Gears()
	for gear := lowest; gear <= highest; gear++ {
		d, engages := duty.InGear(gear)
		if !engages {
			continue
		}
		if o := d.Try(vehicle.EnginePoint{}, &p.pack); o.Equivalent(price) < rest.Equivalent(price) {
			rest = o
		}
		for i := 0; i < len(p.line); i += 1 + i/12 { // Most driving is done at low power.
			e := p.line[i]
			if speed, _ := d.SpeedRange(); gear > 0 {
				e.Torque = e.Power() / speed
			}
			if o := d.Try(d.Nearest(e), &p.pack); o.Met {
				p.outcomes = append(p.outcomes, o)
			}
		}
	}
	m.rest, m.electric, m.running = p.option(rest), rest.Met, m.running[:0]

	slices.SortFunc(p.outcomes, func(a, b vehicle.Outcome) int {
		return cmp.Or(cmp.Compare(a.Rate, b.Rate), cmp.Compare(a.Cost, b.Cost))
	})
	least := math.Inf(1)
	for _, outcome := range p.outcomes {
		o := p.option(outcome)
		m.add(o)
		if o.fuel-o.gain < least { // the point for a factor of 1
			least, m.overhead = o.fuel-o.gain, step*p.cost.Rate(outcome)/p.costOfGram*p.perGram-o.fuel
		}
	}
}

// option returns an outcome over one step, in the program's units.
func (p *powertrain) option(o vehicle.Outcome) option {
	return option{fuel: step * o.Cost * p.perGram, gain: step * o.Rate * p.perSOC}
}

// add keeps the running options on their lower convex hull, as in Andrew's monotone chain.
// An option that stores no more than the last is dropped.
func (m *menu) add(o option) {
	n := len(m.running)
	if n > 0 && o.gain <= m.running[n-1].gain {
		return
	}
	for ; n > 1; n-- {
		a, b := m.running[n-2], m.running[n-1]
		if (b.fuel-a.fuel)*(o.gain-b.gain) < (o.fuel-b.fuel)*(b.gain-a.gain) {
			break
		}
	}
	m.running = append(m.running[:n], o)
}
