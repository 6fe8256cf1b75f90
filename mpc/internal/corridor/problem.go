package corridor

import (
	"github.com/hevsim/hevsim/mpc/internal/program"
	"github.com/hevsim/hevsim/vehicle"
)

// The states of the problem. The counters of [program.Switching] follow.
const (
	xSOC = iota // first, as in the problem that follows the cycle
	xSpeed
	xLag
	xWasOn
)

// The controls. All but the last two are forces, and none is negative. Each [piece] of each mode
// has its own, which is zero in the other mode. That is where the cuts take hold.
const (
	yDriveOff = iota
	yRegenOff
	yDriveOn
	yRegenOn
	yBrake
	yExcess // m of lag beyond the corridor
	yStart
)

// The rows that each period begins with.
const (
	rowLag = iota
	rowMode
	ownRows
)

// These were tuned for fuel on SC03, HWFET and US06. The weights are in grams.
const (
	// trust weighs each second's squared distance from the last plan's speed, where the model is exact.
	trust = 0.002

	// Where the traffic is unseen, the lag is drawn to restingShare of the corridor's width. From there
	// the car has room for whatever comes. Each second of a forecast costs forecastPull × the squared
	// distance from that lag. The horizon's end costs endPull / (the horizon's seconds) × the same
	// for the lag that endSeconds more at the last speeds would give.
	restingShare          = 0.6
	forecastPull, endPull = 0.0004, 0.01
	endSeconds            = 4

	// kineticShare is the share of its cost at which kinetic energy is credited at the horizon's
	// end. The rest will go into the brakes.
	kineticShare = 0.9
)

// edgeMargin is the metres that a plan keeps inside the corridor's far edge, for the model's error.
const edgeMargin = 0.2

func (p *Planner) allocate(horizon int) {
	nx, ny := xWasOn+p.switching.Size(), yStart+p.switching.Size()
	p.problem.States = append(p.problem.States, program.NewState(nx))
	for range horizon {
		period, next := program.NewPeriod(nx, ny, 1, ownRows+program.SwitchingRows), program.NewState(nx)
		for range ownRows {
			program.AddRow(&period)
		}
		p.switching.Constrain(&period, &next)
		period.A[xSOC][xSOC], period.A[xLag][xLag] = 1, 1
		// The SOC's box is out of reach, as its price and [Planner.pack] keep it in its window.
		next.Lower[xSOC], next.Upper[xSOC] = -1e3, 1e3
		next.Q[xSOC][xSOC], next.Ref[xSOC] = p.ts*p.weights.SOC, p.weights.Stage.Target
		p.problem.Periods, p.problem.States = append(p.problem.Periods, period), append(p.problem.States, next)
	}
}

// write fills the problem. Each period follows the car's motion
//
//	v⁺ = v + Ts (force − resistance(v̄)),    lag⁺ = lag + the traffic's advance − Ts v̄,
//
// where v̄ = (v + v⁺)/2, and the resistance is linearized. A mode's cost is its [curve] at the last
// plan's v̄, plus its slope in v̄. The product of the changes in force and in v̄ is left out. At one
// price of work it sums to a change in the final kinetic energy, which is left out of its credit too.
func (p *Planner) write(view *View, s vehicle.State, prices Prices, held int) {
	p.setStart(view, s)
	place := p.position - view.Lag
	for t := range p.problem.Periods {
		metres, both := p.meanSpeed(t)*p.ts, p.curves.at(p.meanSpeed(t))
		mayRest, mayRun := both[off].possible || !both[on].possible, both[on].possible
		if t < held && mayRest && mayRun {
			mayRest, mayRun = !s.EngineOn, s.EngineOn
		}
		resistance := p.resistance(t, p.profile.Grade(place, place+metres), &both, mayRun)
		p.setMotion(t, view, resistance)
		p.setPowertrain(t, &both, resistance.force, prices.CostPerSOC)
		p.setModes(t, mayRest, mayRun)
		place += metres
	}
	p.setCorridor(view)
	p.setEnd(view, prices)
}

// setStart fixes the first state, and clears the costs that the other methods add to.
func (p *Planner) setStart(view *View, s vehicle.State) {
	p.problem.Constant = 0
	for _, x := range p.problem.States {
		clear(x.Linear)
		clear(x.Q[xSpeed])
		clear(x.Q[xLag])
	}
	x := &p.problem.States[0]
	x.Lower[xSOC], x.Lower[xSpeed], x.Lower[xLag], x.Lower[xWasOn] = s.SOC, view.Speed, view.Lag, 0
	if s.EngineOn {
		x.Lower[xWasOn] = 1
	}
	copy(x.Upper, x.Lower)
}

// A tangent is the road's resistance near a mean speed.
type tangent struct{ speed, force, slope float64 }

// resistance returns the tangent of period t. On a climb that the car cannot hold its speed on, it
// is cut to what the car can hold. The plan then asks for all the force there is, and always exists.
func (p *Planner) resistance(t int, grade float64, both *[modes]curve, mayRun bool) tangent {
	speed, most := p.meanSpeed(t), both[off].drive.most
	if mayRun {
		most = both[on].drive.most
	}
	force := p.curves.resistance(speed, grade)
	slope := (p.curves.resistance(speed+curveSpacing, grade) - force) / curveSpacing
	return tangent{speed, min(force, 0.99*most), max(slope, 0)}
}

// directions has the sign of each control that is a force.
var directions = [...]float64{yDriveOff: 1, yRegenOff: -1, yDriveOn: 1, yRegenOn: -1, yBrake: -1}

// setMotion writes the dynamics of the speed and the lag in period t, and the costs of the speed at its end.
func (p *Planner) setMotion(t int, view *View, r tangent) {
	q, half := &p.problem.Periods[t], p.ts/2
	gain := p.ts / (1 + half*r.slope) // of speed for a force, since v⁺ stands on both sides
	q.A[xSpeed][xSpeed], q.F[xSpeed] = 1-gain*r.slope, gain*(r.slope*r.speed-r.force)
	q.A[xLag][xSpeed], q.F[xLag] = -half*(1+q.A[xSpeed][xSpeed]), view.advance(t)-half*q.F[xSpeed]
	for y, sign := range directions {
		q.B[xSpeed][y], q.B[xLag][y] = sign*gain, -half*sign*gain
	}
	// The brakes can give the car's greatest deceleration at any speed, even downhill.
	q.H0[yBrake] = p.curves.braking + max(r.slope*r.speed-r.force, 0) + half*r.slope*p.curves.braking
	q.H[yBrake][0] = q.H0[yBrake]

	p.addSquare(t+1, p.ts*p.gram*trust, 1, 0, p.speeds[t+1])
	p.addSquare(t+1, p.ts*p.weights.Speed, 1, 0, view.traffic(t+1))
}

// setPowertrain writes the costs, the limits and the charge of the forces in period t.
//
// Comfort weighs (force − resistance)². The forces act one at a time, but for the brakes, which come
// on top of all the regeneration. So that square has no cross terms, and R stays diagonal.
func (p *Planner) setPowertrain(t int, both *[modes]curve, resistance, price float64) {
	q, ts, comfort := &p.problem.Periods[t], p.ts, p.weights.Comfort
	rest, run := &both[off], &both[on]
	brakes := piece{linear: 2 * comfort * max(rest.regen.most, run.regen.most)}
	for y, piece := range [...]piece{rest.drive, rest.regen, run.drive, run.regen, brakes} {
		q.R[y][y], q.Linear[y] = ts*(piece.square+comfort), ts*(piece.linear-2*comfort*directions[y]*resistance)
		q.B[xSOC][y] = ts * piece.soc
	}
	q.H0[yDriveOff], q.H0[yRegenOff] = rest.drive.most, rest.regen.most
	q.H[yDriveOn][0], q.H[yRegenOn][0] = run.drive.most, run.regen.most
	q.F[xSOC], q.C[xSOC][0], q.S[0] = ts*rest.soc, ts*(run.soc-rest.soc), ts*(run.cost-rest.cost)
	startCost, startSOC := p.curves.start()
	q.Linear[yStart], q.B[xSOC][yStart] = startCost, -startSOC

	from, to := p.speeds[t], p.speeds[t+1]
	force, mode := (to-from)/ts+resistance, p.modes[t]
	if !rest.possible || force > rest.drive.most {
		mode = on
	}
	perSpeed := ts / 2 * p.curves.perSpeed(mode, p.meanSpeed(t), force, price)
	p.problem.States[t].Linear[xSpeed] += perSpeed
	p.problem.States[t+1].Linear[xSpeed] += perSpeed
	p.problem.Constant += ts*(rest.cost+comfort*resistance*resistance) - perSpeed*(from+to)
}

// setModes says what the engine may do in period t.
func (p *Planner) setModes(t int, mayRest, mayRun bool) {
	row := &p.problem.Periods[t].Rows[rowMode]
	row.Z[0], row.Max = 1, 1
	if !mayRest {
		row.Z[0], row.Max = -1, -1
	} else if !mayRun {
		row.Max = 0
	}
}

// setCorridor bounds the speeds and the lags, so that a plan always exists: full braking.
//
// The lag must not be negative, unless a forecast leaves no other way, and the first speed must be
// safe. The far edge is soft, at a cost that outweighs all else. It narrows to half the lag that
// the car could still make up at its top speed, and so closes at the trip's end.
func (p *Planner) setCorridor(view *View) {
	const slack = 1e-6
	strict := p.ts * (p.gram + 10*(p.weights.Speed+p.weights.Comfort))
	slowest, braked, left := view.Speed, view.Lag, view.MetresLeft
	for t := range p.problem.Periods {
		q, next, traffic := &p.problem.Periods[t], &p.problem.States[t+1], view.traffic(t+1)
		slower := max(slowest-p.curves.braking*p.ts, 0)
		slowest, braked, left = slower, braked+view.advance(t)-distance(slowest, slower, p.ts), left-view.advance(t)
		next.Lower[xSpeed], next.Upper[xSpeed] = slowest, max(p.bounds.TopSpeed, slowest)
		next.Lower[xLag], next.Upper[xLag] = min(0, braked-slack), braked+slack

		most := p.bounds.MostLag(traffic)
		if t >= view.Known {
			p.addSquare(t+1, p.ts*p.pullUnit()*forecastPull, 0, 1, restingShare*most)
		}
		most -= min(edgeMargin, most/4)
		if view.closed(t + 1) {
			most = 0
			p.addSquare(t+1, 10*strict, 1, 0, traffic)
		} else if view.PeriodsLeft > 0 {
			most = clamp((p.bounds.TopSpeed*float64(view.PeriodsLeft-t-1)*p.ts-left)/2, 0, most)
		}
		row := &q.Rows[rowLag] // lag⁺ − excess ≤ most
		copy(row.X, q.A[xLag])
		copy(row.Y, q.B[xLag])
		row.Y[yExcess], row.Max = -1, most-q.F[xLag]
		q.Linear[yExcess], q.R[yExcess][yExcess] = strict, strict
		q.H0[yExcess] = max(braked-most, 0) + 2*slack
		q.H[yExcess][0] = q.H0[yExcess]
	}
	first := &p.problem.States[1]
	first.Upper[xSpeed] = view.SafeSpeed(first.Upper[xSpeed], p.curves.braking)
}

// setEnd values the last state. Charge and a running engine have their prices. Kinetic energy is
// credited at the price of work, or else every plan would end by coasting. A metre of lag costs
// the work that makes it up, which is the slope of the road load's power in the speed.
func (p *Planner) setEnd(view *View, prices Prices) {
	n := len(p.problem.Periods)
	first, last := &p.problem.States[0], &p.problem.States[n]
	last.Linear[xSOC] = -prices.CostPerSOC
	last.Linear[xWasOn] = -prices.Running * p.problem.Periods[0].Linear[yStart]
	p.problem.Constant += prices.CostPerSOC * first.Lower[xSOC]
	if view.closed(n) {
		return
	}
	speed, traffic := p.speeds[n], view.traffic(n)
	work := p.curves.workPrice(speed, prices.CostPerSOC)
	power := func(speed float64) float64 { return speed * p.curves.resistance(speed, 0) }
	last.Linear[xSpeed] -= kineticShare * work * speed
	last.Linear[xLag] += work * (power(traffic+0.5) - power(traffic-0.5))
	p.problem.Constant += kineticShare * work * speed * speed
	pull := p.pullUnit() * endPull / max(float64(n)*p.ts, 1)
	p.addSquare(n, pull, -endSeconds, 1, restingShare*p.bounds.MostLag(traffic)-endSeconds*traffic)
}

// pullUnit returns the unit of forecastPull and endPull. To run out of room costs both fuel and comfort.
func (p *Planner) pullUnit() float64 { return p.gram + p.weights.Comfort }

// addSquare adds weight × (a × speed + b × lag − aim)² to the cost of state t.
func (p *Planner) addSquare(t int, weight, a, b, aim float64) {
	x := &p.problem.States[t]
	x.Q[xSpeed][xSpeed] += weight * a * a
	x.Q[xSpeed][xLag] += weight * a * b
	x.Q[xLag][xSpeed] += weight * a * b
	x.Q[xLag][xLag] += weight * b * b
	x.Linear[xSpeed] -= 2 * weight * a * aim
	x.Linear[xLag] -= 2 * weight * b * aim
	p.problem.Constant += weight * aim * aim
}
