package program

import (
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/solver"
)

// Switching is the part of a program that starts the engine, and keeps its least on and off times.
// It takes [Switching.Size] states from WasOn on, and as many controls from Start on.
type Switching struct {
	WasOn int // the state that is 1 if the engine ran in the period before
	Start int // the control that is 1 in a period that starts the engine

	running  int // the engine runs under the first so many indicators of modes
	counters []counter
}

// SwitchingRows is the most rows that [Switching.Constrain] adds.
const SwitchingRows = 5

// NewSwitching returns the switching of an engine that runs under the first few indicators of modes.
func NewSwitching(wasOn, start, running int, least dwell.Timer, horizon int) Switching {
	s := Switching{WasOn: wasOn, Start: start, running: running}
	for _, c := range []counter{{on: true, periods: least.MinOn}, {on: false, periods: least.MinOff}} {
		c.periods, c.x, c.y = min(c.periods, horizon), wasOn+s.Size(), start+s.Size()
		if c.periods > 1 {
			s.counters = append(s.counters, c)
		}
	}
	return s
}

// Size returns the number of its states, which is also that of its controls.
func (s *Switching) Size() int { return 1 + len(s.counters) }

// Constrain writes the switching into a period and the state after it. The cost of a start is left to the caller.
func (s *Switching) Constrain(p *solver.Period, next *solver.State) {
	next.Upper[s.WasOn] = 1
	row := AddRow(p) // on − wasOn ≤ start
	row.X[s.WasOn], row.Y[s.Start] = -1, -1
	for z := range s.running {
		row.Z[z], p.C[s.WasOn][z], p.H[s.Start][z] = 1, 1, 1
	}
	for _, c := range s.counters {
		s.count(c, p, next)
	}
}

// A counter holds the plan to a least time in one state of the engine: the minimum up or
// down time of unit commitment. It is a state c, the periods still owed, and a
// control u, which pays them off:
//
//	c⁺ = c + (periods − 1) enter − u
//	u ≤ in − enter
//	c ≤ (periods − 1) in
//
// where in is 1 in that state, and enter is 1 in the period that switches to it. Each
// line is homogeneous in them, so a fraction of a start owes its fraction of the time,
// and the relaxation stays tight. One state serves a least time of any length.
//
// What is owed from before the horizon is not in c: those periods' modes are fixed.
type counter struct {
	on      bool // the engine's state
	periods int
	x, y    int // the places of c and u
}

func (s *Switching) count(c counter, p *solver.Period, next *solver.State) {
	owed := float64(c.periods - 1)
	next.Upper[c.x] = owed
	p.A[c.x][c.x], p.B[c.x][s.Start], p.B[c.x][c.y] = 1, owed, -1
	pay, stay := AddRow(p), AddRow(p)
	pay.Y[c.y], pay.Y[s.Start], stay.X[c.x] = 1, 1, 1
	if c.on { // in = on, and enter = start
		for z := range s.running {
			p.H[c.y][z], pay.Z[z], stay.Z[z] = 1, -1, -owed
		}
		return
	}
	// in = 1 − on, and enter = start − on + wasOn
	p.A[c.x][s.WasOn], p.H0[c.y] = owed, 1
	pay.X[s.WasOn], pay.Max, stay.Max = 1, 1, owed
	for z := range p.S {
		if z < s.running {
			p.C[c.x][z], stay.Z[z] = -owed, owed
		} else {
			p.H[c.y][z] = 1
		}
	}
}
