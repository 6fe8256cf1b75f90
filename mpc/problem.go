package mpc

import (
	"github.com/hevsim/hevsim/linearize"
	"github.com/hevsim/hevsim/solver"
)

// The states of the problem. The last exists only where starts have a cost.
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

// maxRows is the most rows of a period: the limits, a start, and a forced engine.
const maxRows = linearize.MaxLimits + 2

// builder writes each step's hybrid control problem in place, without allocating.
type builder struct {
	problem solver.Problem

	s         Settings
	ts        float64
	starts    bool
	curvature [2]float64 // on the engine's speed and torque
}

// newBuilder allocates the problem and sets all that is the same at every step.
// Costs are per second, so that the weights mean the same at any Ts.
func newBuilder(s Settings, setup Setup, socRef float64) *builder {
	startCost := s.Start * setup.Vehicle.StartFuel()
	ts, trust := setup.Ts, s.Linearization.Trust()
	b := &builder{s: s, ts: ts, starts: startCost > 0}
	b.curvature = [2]float64{s.Curvature / (trust.Speed * trust.Speed), s.Curvature / (trust.Torque * trust.Torque)}
	nx, ny := xWasOn, yStart
	if b.starts {
		nx, ny = nx+1, ny+1
	}

	b.problem.States = make([]solver.State, s.Horizon+1)
	for t := range b.problem.States {
		x := solver.State{Q: matrix(nx, nx), Ref: vector(nx), Linear: vector(nx), Lower: vector(nx), Upper: vector(nx)}
		x.Q[xSOC][xSOC], x.Ref[xSOC] = ts*s.Q1, socRef
		x.Q[xFuelRate][xFuelRate] = ts * s.Q2
		if t > 0 {
			x.Linear[xFuelRate] = ts * s.Fuel
		}
		if b.starts {
			x.Upper[xWasOn] = 1
		}
		b.problem.States[t] = x
	}

	b.problem.Periods = make([]solver.Period, s.Horizon)
	for t := range b.problem.Periods {
		p := newPeriod(nx, ny)
		p.A[xFuelRate][xFuelRate] = s.Gamma
		p.R[ySpeed][ySpeed] = ts * s.R1
		p.R[yEngineSpeed][yEngineSpeed] = ts * (s.R2 + b.curvature[0])
		p.R[yEngineTorque][yEngineTorque] = ts * (s.R3 + b.curvature[1])
		if b.starts {
			p.C[xWasOn][0], p.H[yStart][0], p.Linear[yStart] = 1, 1, startCost
			row := addRow(&p) // z − wasOn ≤ start
			row.Z[0], row.X[xWasOn], row.Y[yStart] = 1, -1, -1
		}
		b.problem.Periods[t] = p
	}
	return b
}

func newPeriod(nx, ny int) solver.Period {
	rows := make([]solver.Row, maxRows)
	for i := range rows {
		rows[i] = solver.Row{X: vector(nx), Y: vector(ny), Z: vector(1)}
	}
	return solver.Period{
		A: matrix(nx, nx), B: matrix(nx, ny), C: matrix(nx, 1), F: vector(nx),
		R: matrix(ny, ny), Ref: vector(ny), Linear: vector(ny), S: vector(1),
		G: matrix(ny, 1), H: matrix(ny, 1), G0: vector(ny), H0: vector(ny),
		Rows: rows[:0],
	}
}

// setStart fixes the first state.
func (b *builder) setStart(soc, fuelRate float64, engineOn bool) {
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

	// With ω = origin × z + y, and y = 0 unless z = 1, ω² = origin² z + 2 origin y + y².
	p.Ref[ySpeed] = m.Speed
	p.Linear[yEngineSpeed], p.Linear[yEngineTorque] = 2*b.ts*s.R2*e.Speed, 2*b.ts*s.R3*e.Torque
	p.S[0] = b.ts * (s.S + s.R2*e.Speed*e.Speed + s.R3*e.Torque*e.Torque)

	p.G0[ySpeed], p.H0[ySpeed] = m.SpeedRange.Lower, m.SpeedRange.Upper
	for j, r := range [...]linearize.Range{ySpeed: m.SpeedRange, yEngineSpeed: m.EngineSpeedRange, yEngineTorque: m.EngineTorqueRange} {
		p.G[j][0], p.H[j][0] = r.Lower, r.Upper
	}

	p.Rows = p.Rows[:0]
	if b.starts {
		p.Rows = p.Rows[:1]
	}
	for i := range m.Limits {
		limit, row := &m.Limits[i], addRow(p)
		row.Y[yEngineSpeed], row.Y[yEngineTorque], row.Z[0] = limit.EngineSpeed, limit.EngineTorque, limit.On
	}
	if m.MustRun {
		row := addRow(p)
		row.Z[0], row.Max = -1, -1
	}
}

func setDynamics(p *solver.Period, x int, f *linearize.Affine) {
	row := p.B[x]
	row[ySpeed], row[yEngineSpeed], row[yEngineTorque] = f.Speed, f.EngineSpeed, f.EngineTorque
	p.C[x][0], p.F[x] = f.On, f.Constant
}

// addRow appends a row of zeros, from the period's spare capacity.
func addRow(p *solver.Period) *solver.Row {
	p.Rows = p.Rows[:len(p.Rows)+1]
	row := &p.Rows[len(p.Rows)-1]
	clear(row.Y)
	row.Z[0], row.Max = 0, 0
	return row
}

// setFinalPrice credits the SOC gained over the horizon, and not the SOC itself, so
// that the objective is the horizon's corrected fuel and its gaps mean something.
func (b *builder) setFinalPrice(price float64) {
	states := b.problem.States
	states[len(states)-1].Linear[xSOC] = -b.s.Charge * price
	b.problem.Constant = b.s.Charge * price * states[0].Lower[xSOC]
}

const (
	// socMargin keeps the plan this share of the window above its lower limit,
	// since the plant would answer the model's error there by slowing the car.
	socMargin = 0.01

	// boxSlack pads bounds that merely follow from the dynamics, so that they are
	// never active.
	boxSlack = 1e-4

	paperMaxFuelRate = 45.45 // g/s, from the paper's appendix
)

// setBoxes bounds the states after the first as tightly as the model allows.
//
// The SOC window must not make the problem infeasible. Its upper limit needs no
// bound, since the plant sheds what the battery cannot take and the price of charge
// falls there. The lower one gives way to a plan that always exists: the engine at
// its point whenever it must run or would charge.
func (b *builder) setBoxes(periods []linearize.Period, lower, upper float64) {
	lower += socMargin * (upper - lower)
	safe := b.problem.States[0].Lower[xSOC]
	for t := range periods {
		m, x, next := &periods[t], &b.problem.States[t], &b.problem.States[t+1]
		f := &m.NextSOC
		safe = f.Constant + f.SOC*safe + f.Speed*m.Speed
		if m.MustRun || f.On > 0 {
			safe += f.On
		}
		// Off differs from on, at the engine's point, by f.On.
		least := m.Running(f, x.Lower[xSOC]).Lower - max(f.On, 0)
		most := m.Running(f, x.Upper[xSOC]).Upper - min(f.On, 0)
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

func vector(n int) []float64 { return make([]float64, n) }

func matrix(rows, columns int) [][]float64 {
	m, cells := make([][]float64, rows), vector(rows*columns)
	for i := range m {
		m[i] = cells[i*columns : (i+1)*columns : (i+1)*columns]
	}
	return m
}
