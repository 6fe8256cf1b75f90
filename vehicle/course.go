package vehicle

import (
	"math"

	"github.com/hevsim/hevsim/internal/course"
)

// DutyOn returns the duty of one command that is held over a course. It first lowers the course's
// speeds to those that the car can reach. The duty refers to the course from then on.
//
// Over several legs, [Duty.Try] and [Duty.Best] drive each of them as the plant would. The
// other methods take the course as one.
func (v *Vehicle) DutyOn(c *course.Course, p *Pack) Duty {
	speed, legs := c.From, c.Legs()
	for i := range legs {
		speed = v.Reach(speed, legs[i].Speed, legs[i].Grade, legs[i].Duration, p)
		legs[i].Speed = speed
	}
	whole := c.Whole()
	if len(legs) == 1 {
		return v.ablestDuty(c.From, speed, whole.Grade, whole.Duration, p)
	}
	d := v.dutyIn(v.fastestRow, c.From, speed, whole.Grade, whole.Duration)
	d.course = c
	lowest, highest := v.Gears()
	for gear := highest; gear >= lowest && highest > lowest; gear-- {
		// Where no gear drives every leg, the lowest does best, since the plant shifts up if it must.
		inGear, engages := d.InGear(gear)
		if !engages {
			continue
		}
		d = inGear
		if d.Try(d.Strongest(), p).Met {
			break
		}
	}
	return d
}

// tryCourse is [Duty.Try] over several legs. Its figures are means over the time.
func (d *Duty) tryCourse(e EnginePoint, p *Pack) Outcome {
	v, from := d.v, d.from
	o, m := Outcome{Engine: e, Met: true}, move{v: v, pack: *p}
	soc, lacking := p.soc, 0.0
	for _, leg := range d.course.Legs() {
		row := d.row
		if !v.engages(row, from, leg.Speed) {
			row = v.nearestRow(from, leg.Speed, e.Speed)
		}
		if p.windowed {
			m.pack = v.PackOver(soc, leg.Duration)
		}
		m.duty = v.dutyIn(row, from, leg.Speed, leg.Grade, leg.Duration)
		m.duty.fuelFactor, m.duty.crankPower, m.duty.shiftPower = d.fuelFactor, d.crankPower, d.shiftPower
		limit := m.apply(e)
		part, share := Outcome{Engine: m.engine, Power: m.power}, leg.Duration/d.dt
		m.duty.price(&part, &m.pack)
		o.Met = o.Met && limit == NoLimit && m.engine.On() == e.On()
		o.Cost, o.Fuel, o.Rate = o.Cost+share*part.Cost, o.Fuel+share*part.Fuel, o.Rate+share*part.Rate
		lacking += share * max(m.power-m.pack.MaxPower, 0)
		from, soc = leg.Speed, soc+leg.Duration*part.Rate
	}
	// This is the steady power that would use as much charge.
	o.Power = p.power(p.currentOf(o.Rate)) + lacking
	return o
}

// Drive holds a command over a course, and returns the whole as one step. The course's speeds take
// the place of the command's. Visit, which may be nil, receives the step of each leg.
func (v *Vehicle) Drive(from State, c Command, over *course.Course, visit func(*Step)) Step {
	var whole Step
	for i, leg := range over.Legs() {
		c.Speed = leg.Speed
		part := v.Step(from, c, leg.Grade, leg.Duration)
		if visit != nil {
			visit(&part)
		}
		from = part.To
		if i == 0 {
			whole = part
		} else {
			whole.extend(v, &part, c)
		}
	}
	return whole
}

// extend joins the step that follows under the same command.
func (s *Step) extend(v *Vehicle, next *Step, c Command) {
	var audit Audit
	audit.Add(v, s)
	audit.Add(v, next)
	s.joined, s.audit = true, audit

	share := next.Duration / (s.Duration + next.Duration)
	for _, mean := range [...][2]*float64{
		{&s.Grade, &next.Grade}, {&s.MotorSpeed, &next.MotorSpeed}, {&s.MotorTorque, &next.MotorTorque},
		{&s.GeneratorSpeed, &next.GeneratorSpeed}, {&s.GeneratorTorque, &next.GeneratorTorque},
		{&s.WheelPower, &next.WheelPower}, {&s.BrakePower, &next.BrakePower}, {&s.AccessoryPower, &next.AccessoryPower},
		{&s.ClimatePower, &next.ClimatePower}, {&s.BatteryPower, &next.BatteryPower},
		{&s.BatteryCurrent, &next.BatteryCurrent}, {&s.BatteryVoltage, &next.BatteryVoltage},
	} {
		*mean[0] += share * (*mean[1] - *mean[0])
	}
	s.To, s.Limit, s.Wear = next.To, next.Limit, s.Wear+next.Wear
	s.Duration, s.Distance, s.Fuel = s.Duration+next.Duration, s.Distance+next.Distance, s.Fuel+next.Fuel
	s.Started, s.Shifted = s.Started || next.Started, s.Shifted || next.Shifted

	// The engine's point and the gear are the nearest to the command that the plant came.
	// Given as a command, they therefore drive the same step again.
	nearer := func(wanted, a, b float64) float64 {
		if math.Abs(b-wanted) < math.Abs(a-wanted) {
			return b
		}
		return a
	}
	switch {
	case s.Engine.On() && next.Engine.On():
		s.Engine.Speed = nearer(c.Engine.Speed, s.Engine.Speed, next.Engine.Speed)
		s.Engine.Torque = nearer(c.Engine.Torque, s.Engine.Torque, next.Engine.Torque)
	case next.Engine.On() == c.Engine.On():
		s.Engine = next.Engine
	}
	if s.Gear != c.Gear {
		s.Gear = next.Gear
	}
}
