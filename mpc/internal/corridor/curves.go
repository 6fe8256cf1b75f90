package corridor

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

// A piece is the cost of a force in one direction, over that of no force at all. With u the size
// of the force, from 0 to most, a second costs linear × u + square × u², and adds soc × u to the SOC.
// The cost leaves out the worth of that SOC.
type piece struct {
	most, linear, square, soc float64
}

// A curve is the cost of a second in one mode and at one speed, as a convex function of the force.
// Beyond the end of the piece regen, the friction brakes act at no cost.
type curve struct {
	possible     bool
	cost, soc    float64 // with no force
	drive, regen piece
}

// curveSpacing is the m/s between the speeds at which curves are fitted.
const curveSpacing = 0.5

// curves fits the powertrain's curves as they are needed, and keeps them while the prices and the
// battery's limits stay about the same. A fit takes a few dozen searches for an engine point.
type curves struct {
	powertrain
	nodes []node
	load  float64 // W that the standing car drew when they were fitted
}

type node struct {
	fitted bool
	modes  [modes]curve
}

func newCurves(p powertrain) curves {
	const fastest = 150 // m/s, which is beyond any cycle
	return curves{powertrain: p, nodes: make([]node, int(min(p.v.TopSpeed(), fastest)/curveSpacing)+2)}
}

// update takes the battery and the prices of a step.
func (c *curves) update(pack vehicle.Pack, prices Prices) {
	const drift = 0.03
	near := func(a, b float64) bool { return math.Abs(a-b) <= drift*math.Abs(b) }
	if near(prices.GramsPerSOC, c.prices.GramsPerSOC) && near(prices.CostPerSOC, c.prices.CostPerSOC) &&
		near(pack.MaxPower, c.pack.MaxPower) && near(pack.MinPower, c.pack.MinPower) {
		return
	}
	c.pack, c.prices = pack, prices
	clear(c.nodes)
}

// setWeather takes the car as it is in a state, and fits the curves anew once its standing load has moved.
// They are those of an engine that may rest, so it reports whether the cabin needs the engine's heat.
func (c *curves) setWeather(s vehicle.State) (needsHeat bool) {
	const drift = 100 // W
	_, needsHeat = c.v.Heater(s)
	s.EngineKelvin = 0
	c.v = c.v.In(s)
	standing := c.v.Duty(0, 0, 0, 1)
	if load, _ := standing.Power(vehicle.EnginePoint{}); math.Abs(load-c.load) > drift {
		c.load = load
		clear(c.nodes)
	}
	return needsHeat
}

func (c *curves) node(i int) *[modes]curve {
	n := &c.nodes[i]
	if !n.fitted {
		speed := max(float64(i)*curveSpacing, creep)
		*n = node{true, [modes]curve{c.fit(off, speed), c.fit(on, speed)}}
	}
	return &n.modes
}

// at returns the curves of both modes at a speed.
func (c *curves) at(speed float64) (both [modes]curve) {
	i := min(int(speed/curveSpacing), len(c.nodes)-2)
	slower, faster, share := c.node(i), c.node(i+1), min(speed/curveSpacing-float64(i), 1)
	mix := func(a, b float64) float64 { return a + share*(b-a) }
	mixPieces := func(a, b piece) piece {
		return piece{mix(a.most, b.most), mix(a.linear, b.linear), mix(a.square, b.square), mix(a.soc, b.soc)}
	}
	for mode := range both {
		a, b := &slower[mode], &faster[mode]
		if a.possible && b.possible {
			both[mode] = curve{
				possible: true, cost: mix(a.cost, b.cost), soc: mix(a.soc, b.soc),
				drive: mixPieces(a.drive, b.drive), regen: mixPieces(a.regen, b.regen),
			}
		}
	}
	return both
}

// rate returns the cost of a second with a force, with the charge at a price.
func (c *curve) rate(force, price float64) float64 {
	p, u := &c.drive, force
	if force < 0 {
		p, u = &c.regen, min(-force, c.regen.most)
	}
	return c.cost - price*c.soc + u*(p.linear-price*p.soc+u*p.square)
}

// perSpeed returns the slope of a mode's cost in the speed, at a fixed force. It is a secant over
// some m/s, since a local slope would make too much of a change of gear or of a fuel cut.
func (c *curves) perSpeed(mode int, speed, force, price float64) float64 {
	const reach = 2 // m/s
	slower, faster := max(speed-reach, 0), min(speed+reach, c.v.TopSpeed())
	a, b := c.at(slower)[mode], c.at(faster)[mode]
	if !a.possible || !b.possible {
		return force * c.workPrice(speed, price)
	}
	force = min(force, a.drive.most)
	return (b.rate(force, price) - a.rate(force, price)) / (faster - slower)
}

// workPrice returns the cost of a J/kg of work at the wheels, in the cheapest way to do it
// near a speed. For the engine that is at the force over which its idling is best spread.
func (c *curves) workPrice(speed, price float64) float64 {
	const slowest = 8 // m/s. Below it the losses belong to the force, and say little of the work.
	speed = min(max(speed, slowest), c.v.TopSpeed())
	both, least := c.at(speed), math.Inf(1)
	base := both[on].rate(0, price)
	if both[off].possible {
		base = min(base, both[off].rate(0, price))
	}
	for _, curve := range both {
		for _, share := range [...]float64{0.1, 0.2, 0.3, 0.45} {
			if force := share * curve.drive.most; force > 0 {
				least = min(least, (curve.rate(force, price)-base)/(force*speed))
			}
		}
	}
	if math.IsInf(least, 1) {
		return 0 // The car cannot drive at all.
	}
	return least
}

// fitted has the shares of a mode's greatest force at which its piece drive is exact. They
// lie where most driving is done.
var fitted = [modes][2]float64{off: {0.15, 0.6}, on: {0.2, 0.45}}

// fit returns the curve of a mode at a speed. Each piece is a parabola through two of the plant's points.
func (p *powertrain) fit(mode int, speed float64) curve {
	idle := p.try(mode, speed, 0)
	if !idle.Met {
		return curve{}
	}
	base := p.rate(idle)
	through := func(sign, most float64, shares [2]float64) piece {
		near, far := shares[0]*most, shares[1]*most
		a, b := p.try(mode, speed, sign*near), p.try(mode, speed, sign*far)
		if !a.Met || !b.Met || most == 0 {
			return piece{}
		}
		nearSlope, farSlope := (p.rate(a)-base)/near, (p.rate(b)-base)/far
		square, soc := max(farSlope-nearSlope, 0)/(far-near), (a.Rate-idle.Rate)/near
		return piece{most, nearSlope - square*near + p.prices.CostPerSOC*soc, square, soc}
	}
	const reserve = 0.02 // of the greatest force, since a plan's speeds differ a little from those of its curves
	c := curve{possible: true, cost: p.cost.Rate(idle), soc: idle.Rate}
	c.drive = through(1, (1-reserve)*p.mostForce(mode, speed), fitted[mode])

	// Regeneration ends where harder braking gains next to nothing more.
	gain := func(force float64) float64 { return base - p.rate(p.try(mode, speed, -force)) }
	if whole := gain(p.braking); whole > 0 {
		most := bisect(p.braking, 0, 9, func(force float64) bool { return gain(force) >= 0.99*whole })
		c.regen = through(-1, most, [2]float64{0.25, 0.9})
	}
	return c
}
