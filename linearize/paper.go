package linearize

import "github.com/hevsim/hevsim/vehicle"

// The paper's appendix gives the first engine point and the top speed.
var paperStart = vehicle.EnginePoint{Speed: 300, Torque: 80}

const paperTopSpeed = 35.486 // m/s

// updatePaper takes one tangent plane, at the first period's duty and the current
// engine point. Later periods differ only in the force that they demand.
//
// The plane's constants hold with the engine off as well. That of the fuel rate
// is mostly negative, so the fuel's lower bound of zero forces the engine on.
func (m *Model) updatePaper(s vehicle.State, e vehicle.EnginePoint, road []Road, pack *vehicle.Pack) {
	first := m.v.Duty(s.Speed, road[0].Speed, road[0].Grade, m.ts)
	if !e.On() {
		e = first.Nearest(paperStart)
	}
	power, fuel := first.Tangents(e)
	rate, perWatt, perSOC := pack.RateSlopes(min(power.Value, pack.MaxPower))
	offset := -power.Speed*first.Speed - power.EngineSpeed*e.Speed - power.EngineTorque*e.Torque
	least, most := m.v.EngineRange()

	speed := s.Speed
	for t := range m.Periods {
		duty := m.v.Duty(speed, road[t].Speed, road[t].Grade, m.ts)
		m.Periods[t] = Period{
			Speed: duty.Speed,
			NextSOC: Affine{
				Constant:     m.ts * (rate - perSOC*s.SOC + perWatt*(offset+power.Force*(duty.Force-first.Force))),
				SOC:          1 + m.ts*perSOC,
				Speed:        m.ts * perWatt * power.Speed,
				EngineSpeed:  m.ts * perWatt * power.EngineSpeed,
				EngineTorque: m.ts * perWatt * power.EngineTorque,
			},
			FuelRate: Affine{
				Constant:     fuel.Value - fuel.EngineSpeed*e.Speed - fuel.EngineTorque*e.Torque,
				EngineSpeed:  fuel.EngineSpeed,
				EngineTorque: fuel.EngineTorque,
			},
			SpeedRange:        Range{0, max(paperTopSpeed, duty.Speed)},
			EngineSpeedRange:  Range{least.Speed, most.Speed},
			EngineTorqueRange: Range{least.Torque, most.Torque},
		}
		speed = road[t].Speed
	}
}
