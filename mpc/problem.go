package mpc

import (
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/mpc/internal/program"
	"github.com/hevsim/hevsim/solver"
	"github.com/hevsim/hevsim/vehicle"
)

// The states of the problem. The last exists only where starts matter, and
// the counters of least engine times come after it.
const (
	xSOC = iota
	xFuelRate
	xWasOn
)

// The controls. The engine's are measured from the period's origin, and the last,
// which is 1 in a period that starts the engine, exists only with xWasOn.
const (
	ySpeed = iota
	yEngineSpeed
	yEngineTorque
	yStart
)

// maxRows is the most rows of a period: the limits, the switching and a forced mode.
const maxRows = linearize.MaxLimits + program.SwitchingRows + 1

// builder writes each step's hybrid control problem in place, without allocating.
// That is the paper's linearized MPC (section V-B). It adds the engine's trust region, the
// limits of power, engine starts and least on and off times, and their costs; see [Settings].
type builder struct {
	problem solver.Problem

	s         Settings
	ts        float64
	starts    bool
	fixedRows int     // of each period, which are the same at every step
	inertia   float64 // kg m², of the engine
	margin    float64 // SOC that the plan keeps above its lower limit
	held      int     // periods for which the engine must stay as it is
	wasOn     bool
}

// newBuilder allocates the problem and sets all that is the same at every step.
// Costs are per second, so that the weights mean the same at any Ts.
func newBuilder(s Settings, v *vehicle.Vehicle, ts, socRef float64, least dwell.Timer) *builder {
	engine, trust := v.Spec().Engine, s.Linearization.Trust()
	startCost, switching := s.Start*engine.StartFuel, program.NewSwitching(xWasOn, yStart, 1, least, s.Horizon)
	lower, _, upper := v.SOCWindow()
	b := &builder{s: s, ts: ts, inertia: engine.Inertia}
	b.margin = (upper - lower) * min(socMargin, energyMargin*v.Spec().Chassis.Mass/v.StoredEnergy(lower, upper))
	b.starts = startCost > 0 || switching.Size() > 1 || v.StartEnergy() > 0
	nx, ny := xWasOn, yStart
	if b.starts {
		nx, ny = nx+switching.Size(), ny+switching.Size()
	}

	b.problem.States = make([]solver.State, s.Horizon+1)
	for t := range b.problem.States {
		x := program.NewState(nx)
		x.Q[xSOC][xSOC], x.Ref[xSOC] = ts*s.Q1, socRef
		x.Q[xFuelRate][xFuelRate] = ts * s.Q2
		if t > 0 {
			x.Linear[xFuelRate] = ts * s.Fuel
		}
		b.problem.States[t] = x
	}

	b.problem.Periods = make([]solver.Period, s.Horizon)
	for t := range b.problem.Periods {
		p := program.NewPeriod(nx, ny, 1, maxRows)
		p.A[xFuelRate][xFuelRate] = s.Gamma
		p.R[ySpeed][ySpeed] = ts * s.R1
		p.R[yEngineSpeed][yEngineSpeed] = ts * (s.R2 + s.Curvature/(trust.Speed*trust.Speed))
		p.R[yEngineTorque][yEngineTorque] = ts * (s.R3 + s.Curvature/(trust.Torque*trust.Torque))
		if b.starts {
			switching.Constrain(&p, &b.problem.States[t+1])
			p.Linear[yStart] = startCost
		}
		b.problem.Periods[t], b.fixedRows = p, len(p.Rows)
	}
	return b
}

// setStart fixes the first state, and the periods for which the engine is held as it is.
func (b *builder) setStart(soc, fuelRate float64, engineOn bool, held int) {
	b.wasOn, b.held = engineOn, held
	x := &b.problem.States[0]
	x.Lower[xSOC], x.Lower[xFuelRate] = soc, fuelRate
	if b.starts {
		x.Lower[xWasOn] = 0
		if engineOn {
			x.Lower[xWasOn] = 1
		}
	}
	copy(x.Upper, x.Lower)
}

// setPeriod writes the dynamics, the costs and the limits of period t.
func (b *builder) setPeriod(t int, m *linearize.Period) {
	p, s, e := &b.problem.Periods[t], &b.s, m.Origin
	p.A[xSOC][xSOC] = m.NextSOC.SOC
	setDynamics(p, xSOC, &m.NextSOC)
	setDynamics(p, xFuelRate, &m.FuelRate)
	if b.starts {
		p.B[xSOC][yStart] = m.Start
	}
	// Running faster takes a torque of J/Ts for each rad/s, which the next period gets back.
	// Without this credit, the plan would slow the engine to spend its kinetic energy.
	if b.s.Linearization != linearize.Paper {
		p.B[xSOC][yEngineSpeed] += b.inertia / b.ts * m.NextSOC.EngineTorque
	}

	// With ω = origin × z + y, and y = 0 unless z = 1, ω² = origin² z + 2 origin y + y².
	p.Ref[ySpeed] = m.Speed
	p.Linear[yEngineSpeed], p.Linear[yEngineTorque] = 2*b.ts*s.R2*e.Speed, 2*b.ts*s.R3*e.Torque
	p.S[0] = b.ts * (s.S + s.R2*e.Speed*e.Speed + s.R3*e.Torque*e.Torque)

	p.G0[ySpeed], p.H0[ySpeed] = m.SpeedRange.Lower, m.SpeedRange.Upper
	for j, r := range [...]linearize.Range{ySpeed: m.SpeedRange, yEngineSpeed: m.EngineSpeedRange, yEngineTorque: m.EngineTorqueRange} {
		p.G[j][0], p.H[j][0] = r.Lower, r.Upper
	}

	p.Rows = p.Rows[:b.fixedRows]
	for i := range m.Limits {
		limit, row := &m.Limits[i], program.AddRow(p)
		row.Y[yEngineSpeed], row.Y[yEngineTorque], row.Z[0] = limit.EngineSpeed, limit.EngineTorque, limit.On
	}
	if mayRest, mayRun := b.modes(t, m); !mayRest {
		row := program.AddRow(p) // z ≥ 1
		row.Z[0], row.Max = -1, -1
	} else if !mayRun {
		program.AddRow(p).Z[0] = 1 // z ≤ 0
	}
}

// modes returns what the engine may do in period t. A least time that is running
// prevails over the period's demand.
func (b *builder) modes(t int, m *linearize.Period) (mayRest, mayRun bool) {
	if t < b.held {
		return !b.wasOn, b.wasOn
	}
	return !m.MustRun, true
}

func setDynamics(p *solver.Period, x int, f *linearize.Affine) {
	row := p.B[x]
	row[ySpeed], row[yEngineSpeed], row[yEngineTorque] = f.Speed, f.EngineSpeed, f.EngineTorque
	p.C[x][0], p.F[x] = f.On, f.Constant
}

// setTerminalCost credits the SOC gained over the horizon, at a valuation. It
// does not credit the SOC itself, so that the objective is about the horizon's corrected
// fuel, and its gaps mean something. An engine that runs at the end gets back a share of a start's cost.
func (b *builder) setTerminalCost(v valuation) {
	first, last := &b.problem.States[0], &b.problem.States[len(b.problem.Periods)]
	last.Linear[xSOC], b.problem.Constant = -v.slope, v.slope*first.Lower[xSOC]
	if b.starts {
		last.Linear[xWasOn] = -v.running * b.problem.Periods[0].Linear[yStart]
	}
}

const (
	// The plan stays above the SOC's lower limit, since the plant would answer the
	// model's error there by slowing the car. The margin is the smaller of these, which
	// are about equal for a Prius and cover that error with room to spare.
	socMargin    = 0.01 // of the window
	energyMargin = 14   // J for each kg of the car

	// boxSlack pads bounds that merely follow from the dynamics, so that they are
	// never active.
	boxSlack = 1e-4

	paperMaxFuelRate = 45.45 // g/s, from the paper's appendix
)

// setBoxes bounds the states after the first as tightly as the model allows.
//
// The SOC window must not make the problem infeasible. Its upper limit needs no
// bound, since the plant sheds what the battery cannot take and the equivalence
// factor falls there. The lower one gives way to a plan that always exists: the engine at
// its point whenever it may run.
func (b *builder) setBoxes(periods []linearize.Period, lower, upper float64) {
	lower += b.margin
	safe, wasOn := b.problem.States[0].Lower[xSOC], b.wasOn
	for t := range periods {
		m, x, next := &periods[t], &b.problem.States[t], &b.problem.States[t+1]
		f := m.NextSOC
		f.EngineSpeed = b.problem.Periods[t].B[xSOC][yEngineSpeed] // with the credit for inertia
		safe = f.Constant + f.SOC*safe + f.Speed*m.Speed
		_, on := b.modes(t, m)
		if on {
			safe += f.On
		}
		if on && !wasOn {
			safe += m.Start
		}
		wasOn = on
		// Off differs from on, at the engine's point, by f.On.
		least := m.Running(&f, x.Lower[xSOC]).Lower - max(f.On, 0) + m.Start
		most := m.Running(&f, x.Upper[xSOC]).Upper - min(f.On, 0)
		next.Lower[xSOC] = min(max(lower, least-boxSlack), safe-boxSlack)
		next.Upper[xSOC] = most + boxSlack

		fuel := m.Running(&m.FuelRate, 0)
		next.Lower[xFuelRate] = min(0, b.s.Gamma*x.Lower[xFuelRate]+fuel.Lower)
		next.Upper[xFuelRate] = b.s.Gamma*x.Upper[xFuelRate] + fuel.Upper + boxSlack
	}
}

// setPaperBoxes bounds the states as the paper does.
func (b *builder) setPaperBoxes(lower, upper float64) {
	for t := range b.problem.Periods {
		x := &b.problem.States[t+1]
		x.Lower[xSOC], x.Upper[xSOC], x.Upper[xFuelRate] = lower, upper, paperMaxFuelRate
	}
}
