package mpc

import (
	"github.com/hevsim/hevsim/internal/course"
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/costtogo"
	"github.com/hevsim/hevsim/mpc/internal/program"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// The first states of the problem. Those of [program.Switching] follow where starts
// matter, and then those of [program.Shifting] in a car with gears.
const (
	xSOC = iota
	xFuelRate
	xWasOn
)

// The first controls. The engine's are measured from the period's origin. There is a torque for
// each gear that a period offers, and then come the controls of switching and shifting.
const (
	ySpeed = iota
	yEngineSpeed
	yEngineTorque
)

// builder writes each step's hybrid control problem in place, without allocating.
// That is the paper's linearized MPC (section V-B). It adds the engine's trust region, the
// limits of power, engine starts, gears, least times, and their costs; see [Settings].
//
// A period offers some gears, each with the engine off or on; [program.Modes] numbers those.
type builder struct {
	problem solver.Problem

	model     *linearize.Model
	s         Settings
	cost      costtogo.Cost
	ts        float64
	weights   []float64 // of each period's costs
	modes     program.Modes
	switching *program.Switching // nil if starts do not matter
	shifting  *program.Shifting  // nil if there is no gear to choose
	startCost float64
	fixedRows int     // of each period, which are the same at every step
	inertia   float64 // kg m², of the engine
	margin    float64 // SOC that the plan keeps above its lower limit

	// Of the present step.
	from       vehicle.State
	engineHeld int // periods for which the engine must stay as it is
	gearHeld   int // likewise
}

// newBuilder allocates the problem and sets all that is the same at every step.
// Costs are per second, so that the weights mean the same at any Ts.
func newBuilder(s Settings, setup Setup, model *linearize.Model, cost costtogo.Cost, weights []float64) *builder {
	v, ts := setup.Vehicle, setup.Ts
	lower, _, upper := v.SOCWindow()
	spec := v.Spec()
	b := &builder{model: model, cost: cost, s: s, ts: ts, weights: weights, modes: program.Modes(model.Choices())}
	b.startCost = s.Start * v.StartFuel()
	b.margin = (upper - lower) * min(socMargin, energyMargin*spec.Chassis.Mass/v.StoredEnergy(lower, upper))
	if s.Linearization != linearize.Paper {
		b.inertia = spec.Engine.Inertia
	}

	nx, ny := xWasOn, yEngineTorque+b.modes.Gears()
	switching := program.NewSwitching(nx, ny, b.modes.Gears(), setup.leastTimes(), s.Horizon)
	if v.Parts().Motor && (b.startCost > 0 || switching.Size() > 1 || v.StartEnergy() > 0) {
		b.switching, nx, ny = &switching, nx+switching.Size(), ny+switching.Size()
	}
	if b.modes > 1 {
		b.shifting = program.NewShifting(nx, ny, b.modes, min(course.Steps(v.MinGearTime(), ts), s.Horizon))
		nx, ny = nx+b.shifting.States(), ny+b.shifting.Controls()
	}

	b.problem.States = make([]solver.State, s.Horizon+1)
	for t := range b.problem.States {
		x, seconds := program.NewState(nx), ts*weights[max(t-1, 0)]
		x.Q[xSOC][xSOC], x.Ref[xSOC] = seconds*s.Q1, cost.Target
		x.Q[xFuelRate][xFuelRate] = seconds * s.Q2
		if t > 0 {
			x.Linear[xFuelRate] = seconds * s.Fuel
		}
		b.problem.States[t] = x
	}
	b.problem.Periods = make([]solver.Period, s.Horizon)
	for t := range b.problem.Periods {
		b.problem.Periods[t] = b.newPeriod(t, nx, ny)
		b.fixedRows = len(b.problem.Periods[t].Rows)
	}
	return b
}

func (b *builder) newPeriod(t, nx, ny int) solver.Period {
	// Each gear has its limits, a shift into it and two modes that may be ruled out.
	mostRows := b.modes.Gears()*(linearize.MaxLimits+3) + program.SwitchingRows + program.ShiftingRows
	p := program.NewPeriod(nx, ny, b.modes.Indicators(), mostRows)
	s, seconds, trust := &b.s, b.ts*b.weights[t], b.s.Linearization.Trust()
	p.A[xFuelRate][xFuelRate] = s.Gamma
	p.R[ySpeed][ySpeed] = seconds * s.R1
	p.R[yEngineSpeed][yEngineSpeed] = seconds * (s.R2 + s.Curvature/(trust.Speed*trust.Speed))
	for y := yEngineTorque; y < yEngineTorque+b.modes.Gears(); y++ {
		p.R[y][y] = seconds * (s.R3 + s.Curvature/(trust.Torque*trust.Torque))
	}
	if b.switching != nil {
		b.switching.Constrain(&p, &b.problem.States[t+1])
		p.Linear[b.switching.Start] = b.weights[t] * b.startCost
	}
	if b.shifting != nil {
		b.shifting.Constrain(&p, &b.problem.States[t+1])
	}
	return p
}

// setStart fixes the first state, and the periods for which the engine is held as it is.
func (b *builder) setStart(s vehicle.State, fuelRate float64, engineHeld int) {
	b.from, b.engineHeld, b.gearHeld = s, engineHeld, course.Steps(s.GearHeld(), b.ts)
	x := &b.problem.States[0]
	x.Lower[xSOC], x.Lower[xFuelRate] = s.SOC, fuelRate
	if b.switching != nil {
		x.Lower[xWasOn] = 0
		if s.EngineOn {
			x.Lower[xWasOn] = 1
		}
	}
	copy(x.Upper, x.Lower)
}

// offered returns the model of period t in the i-th gear that it offers, or nil if it offers fewer.
func (b *builder) offered(t, i int) *linearize.Period {
	switch {
	case i == 0:
		return &b.model.Periods[t]
	case i <= len(b.model.Others[t]):
		return &b.model.Others[t][i-1]
	}
	return nil
}

// setPeriod writes the dynamics, the costs and the limits of period t. The first gear gives what all share.
func (b *builder) setPeriod(t int) {
	p, first := &b.problem.Periods[t], b.offered(t, 0)
	p.A[xSOC][xSOC], p.B[xSOC][ySpeed] = first.NextSOC.SOC, first.NextSOC.Speed
	p.F[xSOC], p.F[xFuelRate] = first.NextSOC.Constant, first.FuelRate.Constant
	if b.switching != nil {
		p.B[xSOC][b.switching.Start] = first.Start
	}
	p.Ref[ySpeed], p.G0[ySpeed], p.H0[ySpeed] = first.Speed, first.SpeedRange.Lower, first.SpeedRange.Upper
	for z := range p.S {
		p.G[ySpeed][z], p.H[ySpeed][z] = first.SpeedRange.Lower, first.SpeedRange.Upper
	}
	p.B[xSOC][yEngineSpeed], p.B[xFuelRate][yEngineSpeed], p.Linear[yEngineSpeed] = 0, 0, 0

	p.Rows = p.Rows[:b.fixedRows]
	for i := range b.modes.Gears() {
		mayRest, mayRun := false, false
		if m := b.offered(t, i); m != nil {
			b.setGear(t, i, m)
			mayRest, mayRun = b.allowed(t, m)
		}
		b.modes.Restrict(p, i, mayRest, mayRun)
	}
	if b.shifting != nil {
		b.setShifts(t)
	}
}

// setGear writes the two modes of the i-th gear that period t offers.
func (b *builder) setGear(t, i int, m *linearize.Period) {
	p, s, e, seconds := &b.problem.Periods[t], &b.s, m.Origin, b.ts*b.weights[t]
	on, torque := b.modes.On(i), yEngineTorque+i

	// The gears differ in what the battery gives with the engine off, and then in what running adds.
	resting := b.restingSOC(m) - b.restingSOC(b.offered(t, 0))
	p.C[xSOC][on], p.C[xFuelRate][on] = resting+m.NextSOC.On, m.FuelRate.On
	if i > 0 {
		p.C[xSOC][b.modes.Off(i)], p.S[b.modes.Off(i)] = resting, 0
	}
	p.B[xSOC][torque], p.B[xFuelRate][torque] = m.NextSOC.EngineTorque, m.FuelRate.EngineTorque
	p.G[torque][on], p.H[torque][on] = m.EngineTorqueRange.Lower, m.EngineTorqueRange.Upper

	// With ω = origin × z + y, and y = 0 unless z = 1, ω² = origin² z + 2 origin y + y².
	p.Linear[torque] = 2 * seconds * s.R3 * e.Torque
	p.S[on] = seconds * (s.S + s.R2*e.Speed*e.Speed + s.R3*e.Torque*e.Torque)
	p.G[yEngineSpeed][on], p.H[yEngineSpeed][on] = m.EngineSpeedRange.Lower, m.EngineSpeedRange.Upper
	if m.Gear == 0 { // Only then is the engine's speed free.
		p.B[xSOC][yEngineSpeed], p.B[xFuelRate][yEngineSpeed] = b.socPerEngineSpeed(m), m.FuelRate.EngineSpeed
		p.Linear[yEngineSpeed] = 2 * seconds * s.R2 * e.Speed
	}

	for _, limit := range m.Limits {
		row := program.AddRow(p)
		row.Y[torque], row.Z[on] = limit.EngineTorque, limit.On
		if m.Gear == 0 {
			row.Y[yEngineSpeed] = limit.EngineSpeed
		}
	}
}

// restingSOC returns the SOC that a period leaves with the engine off, from the present SOC and at the reference speed.
func (b *builder) restingSOC(m *linearize.Period) float64 {
	return m.NextSOC.Constant + m.NextSOC.SOC*b.from.SOC + m.NextSOC.Speed*m.Speed
}

// socPerEngineSpeed returns the slope of the next SOC in the engine's speed. Running faster takes a
// torque of J/Ts for each rad/s, which the next period gets back. Without this credit, the plan
// would slow the engine to spend its kinetic energy.
func (b *builder) socPerEngineSpeed(m *linearize.Period) float64 {
	return m.NextSOC.EngineSpeed + b.inertia/b.ts*m.NextSOC.EngineTorque
}

// allowed returns what the engine may do in a gear of period t. A least time that is running
// prevails over the period's demand.
func (b *builder) allowed(t int, m *linearize.Period) (mayRest, mayRun bool) {
	switch {
	case t < b.gearHeld && m != b.offered(t, 0):
		return false, false
	case t >= b.engineHeld:
		return !m.MustRun, true
	case b.from.EngineOn:
		return false, true
	}
	return true, false
}

// setShifts ties each gear that period t offers to the gear before.
func (b *builder) setShifts(t int) {
	for i := 0; b.offered(t, i) != nil; i++ {
		gear, before := b.offered(t, i).Gear, -1
		if t == 0 && (gear == b.from.Gear || !b.from.HasGear()) {
			continue
		}
		for j := 0; t > 0 && b.offered(t-1, j) != nil; j++ {
			if b.offered(t-1, j).Gear == gear {
				before = j
			}
		}
		b.shifting.Link(&b.problem.Periods[t], i, before)
	}
}

// addOtherCost adds to period t the part of the stage cost that is not fuel. Its grams weigh as those of fuel.
func (b *builder) addOtherCost(t int, costOfGram float64) {
	p, weight, shared := &b.problem.Periods[t], costOfGram*b.ts*b.weights[t], b.offered(t, 0).OtherCost.Constant
	b.problem.Constant += weight * shared
	for i := 0; b.offered(t, i) != nil; i++ {
		m := b.offered(t, i)
		resting := m.OtherCost.Constant - shared
		p.S[b.modes.On(i)] += weight * (resting + m.OtherCost.On)
		if i > 0 {
			p.S[b.modes.Off(i)] += weight * resting
		}
		p.Linear[yEngineTorque+i] += weight * m.OtherCost.EngineTorque
		p.Linear[yEngineSpeed] += weight * m.OtherCost.EngineSpeed // Only one gear has a free speed.
	}
}
