package linearize

import (
	"math"

	"github.com/hevsim/hevsim/vehicle"
)

const (
	// A plan obeys the plant if, in each period, the model's errors in fuel and in charge
	// are together worth less than this share of the fuel that an idling engine burns.
	obedience = 0.005

	// patientRounds is the round after which every trust region is halved each time. It
	// leaves an engine point the room to cross its whole map first.
	patientRounds = 20
)

// Relinearize takes the engine point of each period of a plan, which is zero where the
// engine is off, and drives them through the nonlinear plant at the reference speed. It
// reports whether the model foretold that. If not, the model is taken anew along the
// plan, and the problem is to be solved again. It is not for the mode [Paper].
//
// This is successive linearization with move limits (Griffith and Stewart, 1961): a
// period's trust region is halved whenever its point turns back.
func (m *Model) Relinearize(plan []vehicle.EnginePoint) (obeys bool) {
	if m.obeys(plan) {
		return true
	}
	m.rounds++
	m.drive(plan, func(t int, e vehicle.EnginePoint, soc float64, pack vehicle.Pack, _, _ float64) {
		if e.On() {
			m.stages[t].chosen[0].moveTo(e, m.rounds > patientRounds)
		}
		m.linearize(t, soc, &pack)
	})
	return false
}

func (m *Model) obeys(plan []vehicle.EnginePoint) bool {
	idle, _ := m.v.EngineRange()
	allowed, all := obedience*m.v.FuelRate(idle), true
	m.drive(plan, func(t int, _ vehicle.EnginePoint, soc float64, _ vehicle.Pack, fuelRate, nextSOC float64) {
		p := &m.Periods[t]
		foretold := p.at(p.NextSOC, soc, p.Speed, plan[t])
		if plan[t].On() && t > 0 && !plan[t-1].On() {
			foretold += p.Start
		}
		fuelError, socError := p.at(p.FuelRate, soc, p.Speed, plan[t])-fuelRate, foretold-nextSOC
		all = all && math.Abs(fuelError)+m.v.ChargePrice()*math.Abs(socError)/m.ts <= allowed
	})
	return all
}

// drive takes the nonlinear plant through a plan. For each period it hands visit the
// engine point that the plant allows, the battery before it, and the outcome.
func (m *Model) drive(plan []vehicle.EnginePoint, visit func(t int, e vehicle.EnginePoint, soc float64, pack vehicle.Pack, fuelRate, nextSOC float64)) {
	from, soc := m.state, m.state.SOC
	from.Gear = m.Periods[0].Gear
	for t, e := range plan {
		pack, duty := m.v.Pack(soc), m.stages[t].chosen[0].duty.After(from)
		if t == 0 {
			pack = m.firstPack
		}
		if e.On() {
			e = duty.Nearest(e)
		}
		o := duty.Try(e, &pack)
		next := soc + m.ts*o.Rate
		visit(t, e, soc, pack, o.Fuel, next)
		from, soc = m.running(e.Speed), next
		from.EngineOn = e.On()
	}
}

// moveTo aims the anchor at a plan's point.
func (a *anchor) moveTo(e vehicle.EnginePoint, shrink bool) {
	move := vehicle.EnginePoint{Speed: e.Speed - a.point.Speed, Torque: e.Torque - a.point.Torque}
	if shrink || move.Speed*a.move.Speed < 0 {
		a.trust.Speed /= 2
	}
	if shrink || move.Torque*a.move.Torque < 0 {
		a.trust.Torque /= 2
	}
	a.aim, a.move, a.fitted = e, move, false
}

// at evaluates f for an engine point that is measured from zero.
func (p *Period) at(f Affine, soc, speed float64, e vehicle.EnginePoint) float64 {
	sum := f.Constant + f.SOC*soc + f.Speed*speed
	if e.On() {
		sum += f.On + f.EngineSpeed*(e.Speed-p.Origin.Speed) + f.EngineTorque*(e.Torque-p.Origin.Torque)
	}
	return sum
}
