package mpc

import (
	"github.com/hevsim/hevsim/mpc/internal/dwell"
	"github.com/hevsim/hevsim/solver"
)

// A counter holds the plan to a least time in one mode of the engine: the minimum up or
// down time of unit commitment. It is a state c, the periods still owed to that mode, and a
// control u, which pays them off:
//
//	c⁺ = c + (periods − 1) enter − u
//	u ≤ in − enter
//	c ≤ (periods − 1) in
//
// where in is 1 in that mode, and enter is 1 in the period that switches to it. Each
// line is homogeneous in them, so a fraction of a start owes its fraction of the time,
// and the relaxation stays tight. One state serves a least time of any length.
//
// What is owed from before the horizon is not in c: those periods' modes are fixed.
type counter struct {
	on      bool // the mode
	periods int
	x, y    int // the places of c and u
}

// countersFor returns a counter for each least time that is longer than one period.
func countersFor(least dwell.Timer, horizon int) []counter {
	var counters []counter
	for _, c := range []counter{{on: true, periods: least.MinOn}, {on: false, periods: least.MinOff}} {
		if c.periods = min(c.periods, horizon); c.periods > 1 {
			c.x, c.y = xWasOn+1+len(counters), yStart+1+len(counters)
			counters = append(counters, c)
		}
	}
	return counters
}

// constrain writes the counter into a period and the state after it.
func (c counter) constrain(p *solver.Period, next *solver.State) {
	owed := float64(c.periods - 1)
	next.Upper[c.x] = owed
	p.A[c.x][c.x], p.B[c.x][yStart], p.B[c.x][c.y] = 1, owed, -1
	pay, stay := addRow(p), addRow(p)
	pay.Y[c.y], pay.Y[yStart], stay.X[c.x] = 1, 1, 1
	if c.on { // in = z, and enter = start
		p.H[c.y][0], pay.Z[0], stay.Z[0] = 1, -1, -owed
		return
	}
	// in = 1 − z, and enter = start − z + wasOn
	p.C[c.x][0], p.A[c.x][xWasOn] = -owed, owed
	p.H0[c.y], pay.X[xWasOn], pay.Max = 1, 1, 1
	stay.Z[0], stay.Max = owed, owed
}
