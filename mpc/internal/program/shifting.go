package program

import "github.com/hevsim/hevsim/solver"

// Modes numbers the modes of a period that offers so many gears, each with the engine off or on.
// Mode 0 is the first gear with the engine off. Then come the running modes, and then the other resting ones.
// The gears are counted as the period offers them, so the same place may be another gear in the next.
type Modes int

// Gears returns the number of gears.
func (m Modes) Gears() int { return int(m) }

// Indicators returns the number of indicators z, which is one less than that of the modes.
func (m Modes) Indicators() int { return 2*m.Gears() - 1 }

// On returns the indicator of gear i with the engine running.
func (m Modes) On(i int) int { return i }

// Off returns the indicator of gear i with the engine at rest. The first gear has none.
func (m Modes) Off(i int) int { return m.Gears() + i - 1 }

// Decode returns the gear and the engine's state of a mode in a solution.
func (m Modes) Decode(mode int) (i int, on bool) {
	if mode == 0 || mode > m.Gears() {
		return max(mode-m.Gears(), 0), false
	}
	return mode - 1, true
}

// Restrict rules out the modes of gear i that are not allowed, with up to two rows.
func (m Modes) Restrict(p *solver.Period, i int, mayRest, mayRun bool) {
	if !mayRun {
		AddRow(p).Z[m.On(i)] = 1 // z ≤ 0
	}
	switch {
	case mayRest:
	case i > 0:
		AddRow(p).Z[m.Off(i)] = 1
	default:
		row := AddRow(p) // Σz ≥ 1
		row.Max = -1
		for z := range row.Z {
			row.Z[z] = -1
		}
	}
}

// Shifting is the part of a program that changes gear, and keeps the least time in gear.
//
// A state for each gear but the first is 1 if the period before was driven in it. The least time
// is a counter like those of [Switching], of the periods c that must still pass without a shift:
//
//	c⁺ = c + (periods − 1) shift − u
//	u ≤ 1 − shift
//	c ≤ (periods − 1) (1 − shift)
type Shifting struct {
	Shift int // the control that is 1 in a period that changes gear

	modes   Modes
	x       int // the place of the first state
	periods int
}

// ShiftingRows is the most rows that [Shifting.Constrain] adds.
const ShiftingRows = 2

// NewShifting returns a shifting whose states begin at x and whose
// controls begin at y. It keeps each gear for some periods.
func NewShifting(x, y int, modes Modes, periods int) *Shifting {
	return &Shifting{Shift: y, modes: modes, x: x, periods: periods}
}

// States returns the number of its states.
func (s *Shifting) States() int { return s.modes.Gears() - 2 + s.Controls() }

// Controls returns the number of its controls.
func (s *Shifting) Controls() int { return min(max(s.periods, 1), 2) }

// wasIn returns the state of gear i, which is not the first.
func (s *Shifting) wasIn(i int) int { return s.x + i - 1 }

// Constrain writes what is the same at every step into a period and the state after it.
func (s *Shifting) Constrain(p *solver.Period, next *solver.State) {
	for i := 1; i < s.modes.Gears(); i++ {
		x := s.wasIn(i)
		next.Upper[x], p.C[x][s.modes.On(i)], p.C[x][s.modes.Off(i)] = 1, 1, 1
	}
	for y := s.Shift; y < s.Shift+s.Controls(); y++ {
		p.H0[y] = 1
		for z := range p.S {
			p.H[y][z] = 1
		}
	}
	if s.periods < 2 {
		return
	}
	c, u, owed := s.wasIn(s.modes.Gears()), s.Shift+1, float64(s.periods-1)
	next.Upper[c] = owed
	p.A[c][c], p.B[c][s.Shift], p.B[c][u] = 1, owed, -1
	pay, stay := AddRow(p), AddRow(p)
	pay.Y[u], pay.Y[s.Shift], pay.Max = 1, 1, 1
	stay.X[c], stay.Y[s.Shift], stay.Max = 1, owed, owed
}

// Link adds the row that makes a shift of entering gear i, which the period before offered as
// its gear before, or as −1 if it did not offer it:
//
//	in(i) − was in(before) ≤ shift
func (s *Shifting) Link(p *solver.Period, i, before int) {
	row := AddRow(p)
	row.Y[s.Shift] = -1
	// The first gear has neither a state nor indicators of its own. It is 1 less all the others.
	for other := 1; other < s.modes.Gears(); other++ {
		in, wasIn := member(i, other), member(before, other)
		row.Z[s.modes.On(other)], row.Z[s.modes.Off(other)], row.X[s.wasIn(other)] = in, in, -wasIn
	}
	if i == 0 {
		row.Max--
	}
	if before == 0 {
		row.Max++
	}
}

// member returns the coefficient of another gear in the expression for being in gear i.
func member(i, other int) float64 {
	switch i {
	case 0:
		return -1
	case other:
		return 1
	}
	return 0
}
