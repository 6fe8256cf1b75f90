package vehicle

import "math"

// seeds are the points of the efficient line from which Best starts. They are
// closest at low power, where most driving is done.
var seeds = [...]int{0, 3, 6, 9, 12, 16, 21, 27, 34, 42, 52}

// In a gear, Best starts from this many torques instead.
const torqueSeeds = 5

// Best refines its point in steps that start at these shares of the engine's
// speed and torque ranges, and halve searchLevels times.
const (
	firstSpeedStep  = 1.0 / 32
	firstTorqueStep = 1.0 / 20
	searchLevels    = 3
	searchMoves     = 24 // caps the moves at each level
)

// Best returns the running engine point that meets the duty at the least cost,
// which is the fuel rate plus an equivalence factor, in grams for a unit of SOC,
// times the rate at which the SOC falls. If no point meets the duty, Best returns
// the strongest one and an infinite cost.
func (d *Duty) Best(p *Pack, factor float64) (e EnginePoint, cost float64) {
	s := search{duty: d, pack: p, factor: factor, point: d.Strongest()}
	s.cost = d.Cost(s.point, p, factor)
	if d.row.locked() {
		for i := range torqueSeeds {
			s.try(EnginePoint{s.point.Speed, d.leastTorque + (d.v.peakTorque-d.leastTorque)*float64(i)/torqueSeeds})
		}
	} else {
		for _, i := range seeds {
			s.try(d.v.line[i])
		}
	}
	engine := &d.v.spec.Engine
	speedStep := firstSpeedStep * (last(engine.Speed) - engine.Speed[0])
	torqueStep := firstTorqueStep * last(engine.Torque)
	for range searchLevels {
		if d.slowest < d.fastest {
			s.descend(EnginePoint{Speed: speedStep})
		}
		s.descend(EnginePoint{Torque: torqueStep})
		speedStep, torqueStep = speedStep/2, torqueStep/2
	}
	return s.point, s.cost
}

// Towards returns the running point nearest to aim that the duty allows. If that does not meet the duty, it
// takes more torque, then revs up more slowly, and failing that takes the point of [Duty.Best].
//
// It never slows an engine that aims to go faster. That would meet the duty from the engine's
// inertia, for a moment, and the engine would never reach the speed at which it has the power.
func (d *Duty) Towards(aim EnginePoint, p *Pack, factor float64) EnginePoint {
	met := func(e EnginePoint) bool { return d.Try(e, p).Met }
	fullLoad := func(speed float64) EnginePoint { return d.Nearest(EnginePoint{speed, math.Inf(1)}) }
	e := d.Nearest(aim)
	switch {
	case met(e):
	case met(fullLoad(e.Speed)):
		enough := func(torque float64) bool { return met(EnginePoint{e.Speed, torque}) }
		e.Torque, _ = bisect(fullLoad(e.Speed).Torque, e.Torque, enough)
	case d.spin == 0 || e.Speed <= d.fromSpeed:
		e, _ = d.Best(p, factor)
	case met(fullLoad(d.fromSpeed)):
		speed, _ := bisect(d.fromSpeed, e.Speed, func(speed float64) bool { return met(fullLoad(speed)) })
		e = fullLoad(speed)
	default:
		e = fullLoad(e.Speed)
	}
	return e
}

// Cost returns the cost that [Duty.Best] minimises, for an engine that is off or
// at a result of [Duty.Nearest]. It is infinite if the duty is not met.
func (d *Duty) Cost(e EnginePoint, p *Pack, factor float64) float64 {
	var o Outcome
	d.try(&o, e, p)
	return o.Equivalent(factor)
}

// search is a coordinate search for the cheapest engine point.
type search struct {
	duty   *Duty
	pack   *Pack
	factor float64

	point EnginePoint // the best so far
	cost  float64
}

// try moves to the allowed point nearest e if that is cheaper.
func (s *search) try(e EnginePoint) (moved bool) {
	e = s.duty.Nearest(e)
	if e == s.point {
		return false
	}
	cost := s.duty.Cost(e, s.pack, s.factor)
	if cost >= s.cost {
		return false
	}
	s.point, s.cost = e, cost
	return true
}

// descend takes the step, or else its opposite, for as long as that pays.
func (s *search) descend(step EnginePoint) {
	for _, sign := range [2]float64{1, -1} {
		moves := 0
		for moves < searchMoves && s.try(EnginePoint{s.point.Speed + sign*step.Speed, s.point.Torque + sign*step.Torque}) {
			moves++
		}
		if moves > 0 {
			return
		}
	}
}
