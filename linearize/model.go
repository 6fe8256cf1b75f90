// Package linearize gives the plant's affine model over a horizon, around the
// current state of charge and the demand ([vehicle.Duty]) of each period.
//
// Engine power is speed times torque, so a tangent plane is badly wrong far from
// its point, and an optimiser goes exactly there. The modes [Horizon] and [Point]
// therefore keep the engine in a trust region around its point, and are exact at
// that point with the engine both on and off.
package linearize

import (
	"slices"

	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/vehicle"
)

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

// Period is the model of one time step, in one gear.
type Period struct {
	// Speed is the mean road speed that follows the reference as closely as the
	// car can, and Short says that it cannot follow it exactly.
	Speed float64
	Short bool

	Origin   vehicle.EnginePoint
	NextSOC  Affine
	FuelRate Affine // g/s

	// OtherCost is the rest of the stage cost, in g/s; see [vehicle.Outcome]. The mode [Paper] has none.
	OtherCost Affine

	// Start is added to NextSOC if the engine starts in this period. It is the
	// battery's share in cranking the engine and spinning it up.
	Start float64

	// Bounds on the controls. Those of the engine hold while it runs.
	SpeedRange, EngineSpeedRange, EngineTorqueRange Range

	MustRun bool     // the battery cannot drive the period alone, or the engine must rev up for a later one
	Limits  []Affine // each is at most zero; limits that cannot bind are left out

	// The outcomes with the engine off, with a steady one at its best point, and at Origin, which
	// is as near to that as the engine gets from the period before. The mode [Paper] has none.
	Resting, Steady, AtOrigin vehicle.Outcome

	Gear int // see [vehicle.Vehicle.Gears]

	// Lasting is the grams that it is expected to cost to be left in this gear, and not in
	// the period's best, where nothing is known of the road beyond.
	Lasting float64
}

// Road is what lies ahead in one period.
type Road struct {
	Speed float64 // the reference at the period's end
	Grade float64 // rise over run
}

// Model is the affine model of a vehicle over a horizon.
type Model struct {
	// Periods has each period in one gear: that of the cheapest sequence of gears. Others has each
	// period in the further gears that are worth a choice, of which a car without gears has none.
	Periods []Period
	Others  [][]Period

	// KeptOff is the number of periods for which a least time keeps the engine off.
	KeptOff int

	// Weights may give the chance, above zero, that a plan still stands at the start of each period. The gears
	// are then chosen for the least expected cost. Nil means that it stands to the horizon's end.
	Weights []float64

	// Courses may give the first periods in more detail, where they are longer than a step of the plant.
	Courses []course.Course

	v          *vehicle.Vehicle
	mode       Mode
	ts         float64
	stages     []*stage
	lowestGear int
	gearbox    *gearbox // nil if there is no gear to choose
	transient  bool     // the engine has inertia, a rate limit or a cost of cranking

	// Of the last update.
	state           vehicle.State
	needsHeat       bool // the engine must run for the cabin
	pack, firstPack vehicle.Pack
	rounds          int // of relinearizing since then
}

// New returns a model of horizon periods of ts seconds. [Model.Update] fills it.
func New(v *vehicle.Vehicle, mode Mode, ts float64, horizon int) *Model {
	lowest, highest := v.Gears()
	m := &Model{
		Periods: newPeriods(horizon), Others: make([][]Period, horizon), v: v, mode: mode, ts: ts, lowestGear: lowest,
		transient: v.StartEnergy() > 0 || v.Spec().Engine.MaxSpeedRate > 0,
	}
	if highest > lowest {
		m.gearbox = newGearbox(v, ts, horizon)
	}
	for t := range horizon {
		s := &stage{anchors: make([]anchor, highest-lowest+1), chosen: make([]*anchor, 0, m.Choices())}
		m.stages = append(m.stages, s)
		m.Others[t] = newPeriods(m.Choices() - 1)[:0]
	}
	return m
}

func newPeriods(n int) []Period {
	periods := make([]Period, n)
	for i := range periods {
		periods[i].Limits = make([]Affine, 0, MaxLimits)
	}
	return periods
}

// Update linearizes at state s, for one entry of road in each period. It
// allocates nothing.
//
// Current is the engine's present point, or its last one if it is off; it is the
// zero value if the engine has not yet run. Engine points are chosen as if a unit
// of SOC were worth gramsPerSOC of fuel.
func (m *Model) Update(s vehicle.State, current vehicle.EnginePoint, road []Road, gramsPerSOC float64) {
	m.pack = m.v.Pack(s.SOC)
	if m.mode == Paper {
		m.updatePaper(s, current, road, &m.pack)
		return
	}
	m.state, m.rounds, m.firstPack = s, 0, m.v.PackOver(s.SOC, min(m.ts, 1))
	if m.mode != Point {
		current = vehicle.EnginePoint{}
	}

	// The search for an engine point is the costly part. A period keeps the point
	// that it got on entering the horizon, until it is the first and is driven.
	driven := m.stages[0]
	driven.placed = false
	m.stages = append(slices.Delete(m.stages, 0, 1), driven)
	speed := s.Speed
	for t, stage := range m.stages {
		if t == 0 || m.mode == Point || !stage.serves(speed, road[t], &m.pack) {
			m.place(t, speed, road[t], current, gramsPerSOC)
		}
		speed = stage.to
	}
	if m.gearbox != nil {
		m.chooseGears(gramsPerSOC)
	}
	if m.transient {
		m.revUpInTime()
	}
	trust := m.mode.Trust()
	for t, stage := range m.stages {
		for _, a := range stage.chosen {
			a.trust, a.move, a.fitted = trust, vehicle.EnginePoint{}, a.fitted && a.trust == trust
		}
		m.linearize(t, s.SOC, m.packOf(t))
	}
}

// linearize writes period t, in each of its gears, at a state of charge. The earlier periods come first.
func (m *Model) linearize(t int, soc float64, pack *vehicle.Pack) {
	s := m.stages[t]
	m.Others[t] = m.Others[t][:len(s.chosen)-1]
	for i, a := range s.chosen {
		p := &m.Periods[t]
		if i > 0 {
			p = &m.Others[t][i-1]
		}
		if m.transient || m.state.EngineKelvin != 0 {
			m.follow(t, a, pack)
		} else if !a.fitted {
			a.fit(&a.duty, a.aim, pack)
		}
		a.fill(p, s, soc, pack, m.ts)
		if m.transient {
			p.Start = m.startCharge(t, a, pack)
		}
	}
}

// Try returns the outcome of an engine point in the first period, on the nonlinear plant. It is that of
// a steady engine, whose kinetic energy is then no saving, but the engine must meet the duty from its state,
// and the battery wears as it then does.
func (m *Model) Try(gear int, e vehicle.EnginePoint) vehicle.Outcome {
	a := &m.stages[0].anchors[gear-m.lowestGear]
	o := a.duty.Try(a.duty.Nearest(e), &m.firstPack)
	if m.transient {
		duty := m.dutyOf(0, a)
		moving := duty.Try(duty.Nearest(e), &m.firstPack)
		o.Met, o.Cost = o.Met && moving.Met, o.Fuel+(moving.Cost-moving.Fuel)
	}
	return o
}
