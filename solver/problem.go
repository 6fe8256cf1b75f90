package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
)

// Problem is a hybrid control problem over n periods:
//
//	minimise   Σ states  (x − Ref)ᵀ Q (x − Ref) + Linearᵀx
//	         + Σ periods (y − Ref)ᵀ R (y − Ref) + Linearᵀy + Sᵀz  + Constant
//	subject to x[t+1] = A x[t] + B y[t] + C z[t] + F
//	           z binary, Σz ≤ 1            (z = 0 is mode 0, "off")
//	           G0 (1 − Σz) + G z ≤ y ≤ H0 (1 − Σz) + H z
//	           Lower ≤ x ≤ Upper, and every Row.
//
// A period may give each mode dynamics of its own. A bound that is infinite, or
// 1e30 in size, is no limit.
//
// Matrices are lists of rows. A nil vector or matrix is zero, except where a
// field says that it sets a dimension. Dimensions may differ between periods.
type Problem struct {
	Name    string
	States  []State  // n + 1 of these
	Periods []Period // n of these

	// Constant is added to the cost. It moves no solution, but relative gaps
	// are taken on the cost that includes it. The file formats omit it.
	Constant float64
}

// State holds the cost and the box of one state vector x.
type State struct {
	Q      [][]float64 // symmetric positive semidefinite
	Ref    []float64
	Linear []float64

	// Lower and Upper set the dimension of x. They are equal where x is fixed.
	Lower, Upper []float64

	// Rows confine x further, as to a terminal set. They have no Y, Z or Mode.
	Rows []Row
}

// Period holds the dynamics, the cost and the limits of one period.
type Period struct {
	A, B, C [][]float64
	F       []float64

	R      [][]float64 // symmetric positive semidefinite; sets the dimension of y
	Ref    []float64
	Linear []float64
	S      []float64 // the cost of each mode but "off"; sets the dimension of z

	G, H   [][]float64 // column k bounds y in mode k+1
	G0, H0 []float64   // bounds on y in mode 0
	Rows   []Row

	// Dynamics, if not nil, has one entry for each mode, "off" first. A, B, C and F
	// must then be nil.
	Dynamics []Dynamics
}

// Dynamics is x[t+1] = A x[t] + B y[t] + F, in one mode of a piecewise-affine system.
type Dynamics struct {
	A, B [][]float64
	F    []float64
}

// Row is the side constraint Min ≤ Xᵀx + Yᵀy + Zᵀz ≤ Max, where x is the state at
// the start of the row's period.
type Row struct {
	X, Y, Z []float64
	Max     float64  // +Inf for none
	Min     *float64 // nil for none; equal to Max in an equality
	Mode    *int     // the one mode in which the row holds, 0 being "off"; nil for all
}

// limits returns the two ends of the row. One that is none is infinite.
func (r *Row) limits() (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if r.Min != nil && *r.Min > -hcp.NoLimit {
		lo = *r.Min
	}
	if r.Max < hcp.NoLimit {
		hi = r.Max
	}
	return lo, hi
}

// holdsIn reports whether the row is a constraint in a mode.
func (r *Row) holdsIn(mode int) bool { return r.Mode == nil || *r.Mode == mode }

// next returns coordinate i of the next state in a mode, as aᵀx + bᵀy + f.
func (p *Period) next(i, mode int) (a, b []float64, f float64) {
	if p.Dynamics != nil {
		d := &p.Dynamics[mode]
		return rowOf(d.A, i), rowOf(d.B, i), entry(d.F, i)
	}
	return rowOf(p.A, i), rowOf(p.B, i), entry(p.F, i) + inMode(rowOf(p.C, i), mode)
}

// controlBounds returns the bounds on control j in a mode.
func (p *Period) controlBounds(j, mode int) (lo, hi float64) {
	lower, upper := p.G0, p.H0
	if mode > 0 {
		lower, upper, j = rowOf(p.G, j), rowOf(p.H, j), mode-1
	}
	return entry(lower, j), entry(upper, j)
}

// inMode returns coefᵀz in a mode.
func inMode(coef []float64, mode int) float64 {
	if mode == 0 {
		return 0
	}
	return entry(coef, mode-1)
}

// entry returns v[i], where a nil vector is zero.
func entry(v []float64, i int) float64 {
	if uint(i) < uint(len(v)) {
		return v[i]
	}
	return 0
}

// rowOf returns m[i], where a nil matrix is zero.
func rowOf(m [][]float64, i int) []float64 {
	if uint(i) < uint(len(m)) {
		return m[i]
	}
	return nil
}
