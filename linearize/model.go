// Package linearize gives the plant's affine model over a horizon, around the
// current state of charge and the demand ([vehicle.Duty]) of each period.
//
// Engine power is speed times torque, so a tangent plane is badly wrong far from
// its point, and an optimiser goes exactly there. The modes [Horizon] and [Point]
// therefore keep the engine in a trust region around its point, and are exact at
// that point with the engine both on and off.
package linearize

import "github.com/hevsim/hevsim/vehicle"

// Affine is a function of one period's state and controls. The engine's speed
// and torque are measured from [Period.Origin], and are zero while it is off.
type Affine struct {
	Constant                  float64
	SOC                       float64
	Speed                     float64 // per m/s of mean road speed
	EngineSpeed, EngineTorque float64
	On                        float64 // added while the engine runs
}

// Range is a closed interval.
type Range struct{ Lower, Upper float64 }

// Period is the model of one time step.
type Period struct {
	// Speed is the mean road speed that follows the reference as closely as the
	// car can, and Short says that it cannot follow it exactly.
	Speed float64
	Short bool

	Origin   vehicle.EnginePoint
	NextSOC  Affine
	FuelRate Affine // g/s

	// Start is added to NextSOC if the engine starts in this period. It is the
	// battery's share in cranking the engine and spinning it up.
	Start float64

	// Bounds on the controls. Those of the engine hold while it runs.
	SpeedRange, EngineSpeedRange, EngineTorqueRange Range

	MustRun bool     // the battery cannot drive the period alone, or the engine must rev up for a later one
	Limits  []Affine // each is at most zero; limits that cannot bind are left out
}

// Road is what lies ahead in one period.
type Road struct {
	Speed float64 // the reference at the period's end
	Grade float64 // rise over run
}

// Model is the affine model of a vehicle over a horizon.
type Model struct {
	Periods []Period

	v       *vehicle.Vehicle
	mode    Mode
	ts      float64
	anchors []anchor

	transient bool // the engine has inertia, a rate limit or a cost of cranking

	state  vehicle.State // of the last update
	rounds int           // of relinearizing since then
}

// New returns a model of horizon periods of ts seconds. [Model.Update] fills it.
func New(v *vehicle.Vehicle, mode Mode, ts float64, horizon int) *Model {
	m := &Model{Periods: make([]Period, horizon), v: v, mode: mode, ts: ts, anchors: make([]anchor, horizon)}
	m.transient = v.StartEnergy() > 0 || v.Spec().Engine.MaxSpeedRate > 0
	for t := range m.Periods {
		m.Periods[t].Limits = make([]Affine, 0, MaxLimits)
	}
	return m
}

// Update linearizes at state s, for one entry of road in each period. It
// allocates nothing.
//
// Current is the engine's present point, or its last one if it is off; it is the
// zero value if the engine has not yet run. Engine points are chosen as if a unit
// of SOC were worth gramsPerSOC of fuel.
func (m *Model) Update(s vehicle.State, current vehicle.EnginePoint, road []Road, gramsPerSOC float64) {
	pack := m.v.Pack(s.SOC)
	if m.mode == Paper {
		m.updatePaper(s, current, road, &pack)
		return
	}
	m.state, m.rounds = s, 0
	speed := s.Speed
	for t := range m.anchors {
		a := &m.anchors[t]
		// The search for an engine point is the costly part. A period keeps the point
		// that it got on entering the horizon, until it is the first and is driven.
		if next := t + 1; m.mode != Point && t > 0 && next < len(m.anchors) && m.anchors[next].serves(speed, road[t], &pack) {
			*a = m.anchors[next]
		} else {
			m.place(a, speed, road[t], current, &pack, gramsPerSOC)
		}
		if trust := m.mode.Trust(); a.trust != trust {
			a.trust, a.fitted = trust, false
		}
		a.move = vehicle.EnginePoint{}
		speed = a.to
	}
	if m.transient {
		m.revUpInTime(&pack)
	}
	for t := range m.anchors {
		m.linearize(t, s.SOC, &pack)
	}
}

// linearize writes period t at a state of charge. The earlier periods come first.
func (m *Model) linearize(t int, soc float64, pack *vehicle.Pack) {
	a, p := &m.anchors[t], &m.Periods[t]
	if m.transient || m.state.EngineKelvin != 0 {
		m.follow(t, pack)
	} else if !a.fitted {
		a.fit(&a.duty, a.aim)
	}
	a.fill(p, soc, pack, m.ts)
	if m.transient {
		p.Start = m.startCharge(a, pack)
	}
}
