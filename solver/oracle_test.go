package solver_test

import (
	"math"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/hevsim/hevsim/solver"
)

// The oracle shares nothing with the solver. It tries every sequence of modes,
// eliminates the states, and solves each dense QP by a textbook interior-point method.

// enumerate returns the optimum of p, or +Inf. It is not sure of a problem that
// is within rounding of being infeasible.
func enumerate(p *solver.Problem) (optimum float64, sure bool) {
	optimum, doubt := math.Inf(1), math.Inf(1)
	modes := make([]int, len(p.Periods))
	for t := 0; t < len(modes); {
		switch cost, violation := condense(p, modes).solve(); {
		case violation < 1e-9:
			optimum = min(optimum, cost)
		case !(violation > 1e-4):
			doubt = min(doubt, cost)
		}
		for t = 0; t < len(modes); t++ {
			if modes[t] = (modes[t] + 1) % (len(p.Periods[t].S) + 1); modes[t] > 0 {
				break
			}
		}
	}
	return optimum, doubt >= optimum
}

// An affine holds the coefficients of a function of u, and then its constant.
type affine []float64

// denseQP minimises [u 1]ᵀ cost [u 1] subject to each row ≤ 0.
type denseQP struct {
	n    int
	cost *mat.Dense
	rows []affine
}

func condense(p *solver.Problem, modes []int) *denseQP {
	q := &denseQP{n: len(p.States[0].Lower)}
	for _, period := range p.Periods {
		q.n += len(period.R)
	}
	q.cost = mat.NewDense(q.n+1, q.n+1, nil)
	q.addProduct(p.Constant, q.constant(1), q.constant(1))
	used := 0
	variables := func(count int) (list []affine) {
		for range count {
			u := q.constant(0)
			u[used], used = 1, used+1
			list = append(list, u)
		}
		return list
	}
	x := variables(len(p.States[0].Lower))
	for t, s := range p.States {
		q.addCost(s.Q, s.Ref, s.Linear, x)
		for i := range x {
			q.addBounds(x[i], s.Lower[i], s.Upper[i])
		}
		q.addRows(s.Rows, 0, x, nil)
		if t < len(modes) {
			x = q.addPeriod(&p.Periods[t], modes[t], x, variables(len(p.Periods[t].R)))
		}
	}
	return q
}

// inMode returns coefᵀz, or off in mode 0.
func inMode(coef []float64, mode int, off float64) float64 {
	if mode == 0 {
		return off
	}
	return at(coef, mode-1)
}

func at(v []float64, i int) float64 {
	if v == nil {
		return 0
	}
	return v[i]
}

func rowAt(m [][]float64, i int) []float64 {
	if len(m) == 0 {
		return nil
	}
	return m[i]
}

func (q *denseQP) addPeriod(p *solver.Period, mode int, x, y []affine) (next []affine) {
	q.addCost(p.R, p.Ref, p.Linear, y)
	q.addProduct(inMode(p.S, mode, 0), q.constant(1), q.constant(1))
	for j := range y {
		q.addBounds(y[j], inMode(p.G[j], mode, at(p.G0, j)), inMode(p.H[j], mode, at(p.H0, j)))
	}
	q.addRows(p.Rows, mode, x, y)
	d := dynamicsIn(p, mode)
	for i := range d.A {
		next = append(next, q.constant(at(d.F, i)).plus(d.A[i], x).plus(d.B[i], y))
	}
	return next
}

// dynamicsIn returns the dynamics of a period in one mode.
func dynamicsIn(p *solver.Period, mode int) solver.Dynamics {
	if p.Dynamics != nil {
		return p.Dynamics[mode]
	}
	f := make([]float64, max(len(p.A), len(p.B), len(p.C), len(p.F)))
	for i := range f {
		f[i] = at(p.F, i) + inMode(rowAt(p.C, i), mode, 0)
	}
	return solver.Dynamics{A: p.A, B: p.B, F: f}
}

// limitsIn returns the limits of a row in a mode, which are infinite if it has none there.
func limitsIn(row solver.Row, mode int) (lo, hi float64) {
	lo, hi = math.Inf(-1), math.Inf(1)
	if row.Mode != nil && *row.Mode != mode {
		return lo, hi
	}
	if row.Min != nil {
		lo = *row.Min
	}
	return lo, row.Max
}

func (q *denseQP) addRows(rows []solver.Row, mode int, x, y []affine) {
	for _, row := range rows {
		lo, hi := limitsIn(row, mode)
		q.addBounds(q.constant(inMode(row.Z, mode, 0)).plus(row.X, x).plus(row.Y, y), lo, hi)
	}
}

func (q *denseQP) constant(c float64) affine { return append(make(affine, q.n), c) }

func (a affine) plus(coef []float64, terms []affine) affine {
	for i, c := range coef {
		floats.AddScaled(a, c, terms[i])
	}
	return a
}

func (q *denseQP) addBounds(a affine, lo, hi float64) {
	if !math.IsInf(hi, 1) {
		q.rows = append(q.rows, q.constant(-hi).plus([]float64{1}, []affine{a}))
	}
	if !math.IsInf(lo, -1) {
		q.rows = append(q.rows, q.constant(lo).plus([]float64{-1}, []affine{a}))
	}
}

func (q *denseQP) addProduct(c float64, a, b affine) {
	q.cost.RankOne(q.cost, c/2, mat.NewVecDense(len(a), a), mat.NewVecDense(len(b), b))
	q.cost.RankOne(q.cost, c/2, mat.NewVecDense(len(b), b), mat.NewVecDense(len(a), a))
}

func (q *denseQP) addCost(m [][]float64, ref, linear []float64, v []affine) {
	offset := func(i int) affine { return q.constant(-at(ref, i)).plus([]float64{1}, v[i:]) }
	for i := range v {
		q.addProduct(at(linear, i), v[i], q.constant(1))
		for j := range v {
			q.addProduct(m[i][j], offset(i), offset(j))
		}
	}
}

// solve lets every row be violated by one more variable, at a high penalty, so
// that there always is an interior. It returns the cost and that violation.
func (q *denseQP) solve() (cost, violation float64) {
	const penalty = 1e5
	n, m := q.n+1, len(q.rows)+1 // the violation takes the constant's place
	hessian, gradient := mat.NewDense(n, n, nil), make([]float64, n)
	for i := range q.n {
		gradient[i] = 2 * q.cost.At(i, q.n)
		for j := range q.n {
			hessian.Set(i, j, 2*q.cost.At(i, j))
		}
	}
	gradient[q.n] = penalty
	rows, slack := make([][]float64, m), make([]float64, m)
	for i, row := range append(q.rows, q.constant(0)) {
		rows[i], slack[i] = append(slices.Clone(row[:q.n]), -1), -row[q.n]
	}
	u := make([]float64, n)
	u[q.n] = 1 - floats.Min(slack)
	floats.AddConst(u[q.n], slack)
	dual := slices.Repeat([]float64{penalty / float64(m)}, m)
	for range 200 {
		if floats.Dot(slack, dual) < 1e-8 || !interiorStep(hessian, gradient, rows, u, slack, dual) {
			break
		}
	}
	violation, u[q.n] = u[q.n], 1
	v := mat.NewVecDense(n, u)
	return mat.Inner(v, q.cost, v), violation
}

// interiorStep takes a Newton step toward a tenth of the duality gap.
func interiorStep(hessian *mat.Dense, gradient []float64, rows [][]float64, u, slack, dual []float64) bool {
	n, mu := len(u), 0.1*floats.Dot(slack, dual)/float64(len(rows))
	normal, rhs := mat.NewSymDense(n, slices.Clone(hessian.RawMatrix().Data)), mat.NewVecDense(n, nil)
	rhs.MulVec(hessian, mat.NewVecDense(n, u))
	floats.Add(rhs.RawVector().Data, gradient)
	for i, row := range rows {
		normal.SymRankOne(normal, dual[i]/slack[i], mat.NewVecDense(n, row))
		floats.AddScaled(rhs.RawVector().Data, mu/slack[i], row)
	}
	for i := range n {
		normal.SetSym(i, i, normal.At(i, i)*(1+1e-15)+1e-12)
	}
	var factor mat.Cholesky
	if !factor.Factorize(normal) {
		return false
	}
	_ = factor.SolveVecTo(rhs, rhs) // its only error is a warning of a poor condition, which is usual near the end
	down, length := rhs.RawVector().Data, 1.0
	dSlack, dDual := make([]float64, len(rows)), make([]float64, len(rows))
	for i, row := range rows {
		dSlack[i] = floats.Dot(row, down)
		dDual[i] = (mu-dual[i]*dSlack[i])/slack[i] - dual[i]
		length = min(length, 0.95*slack[i]/max(-dSlack[i], 0), 0.95*dual[i]/max(-dDual[i], 0))
	}
	floats.AddScaled(u, -length, down)
	floats.AddScaled(slack, length, dSlack)
	floats.AddScaled(dual, length, dDual)
	return true
}

// checkSolution holds a result's solution against the problem as written.
func checkSolution(t *testing.T, p *solver.Problem, r *solver.Result) {
	t.Helper()
	within := func(what string, period int, lo, hi float64, terms ...float64) {
		t.Helper()
		if excess := max(lo-floats.Sum(terms), floats.Sum(terms)-hi); !(excess <= 1e-6*(1+floats.Norm(terms, 1))) {
			t.Errorf("period %d: %s is violated by %g", period, what, excess)
		}
	}
	checkRows := func(rows []solver.Row, period, mode int, x, y []float64) {
		t.Helper()
		for _, row := range rows {
			if size := floats.Norm(slices.Concat(row.X, row.Y, row.Z), 1); size > 0 {
				lo, hi := limitsIn(row, mode)
				terms := slices.Concat(products(row.X, x), products(row.Y, y), []float64{inMode(row.Z, mode, 0)})
				within("a row", period, lo/size, hi/size, scaled(terms, 1/size)...)
			}
		}
	}
	for i, s := range p.States {
		for j, x := range r.X[i] {
			within("a state's bound", i, s.Lower[j], s.Upper[j], x)
		}
		checkRows(s.Rows, i, 0, r.X[i], nil)
	}
	for i, period := range p.Periods {
		x, y, mode := r.X[i], r.Y[i], r.Modes[i]
		for j := range y {
			within("a control's bound", i, inMode(rowAt(period.G, j), mode, at(period.G0, j)), inMode(rowAt(period.H, j), mode, at(period.H0, j)), y[j])
		}
		d := dynamicsIn(&period, mode)
		for j, next := range r.X[i+1] {
			within("the dynamics", i, 0, 0, slices.Concat(products(rowAt(d.A, j), x), products(rowAt(d.B, j), y), []float64{at(d.F, j), -next})...)
		}
		checkRows(period.Rows, i, mode, x, y)
	}
	if cost := costOf(p, r); !near(cost, r.Objective, 1e-9+1e-15*math.Abs(p.Constant)) {
		t.Errorf("the solution costs %.12g, but the objective is %.12g", cost, r.Objective)
	}
}

func costOf(p *solver.Problem, r *solver.Result) float64 {
	cost := p.Constant
	for i, s := range p.States {
		cost += quadraticCost(s.Q, s.Ref, s.Linear, r.X[i])
	}
	for i, period := range p.Periods {
		cost += quadraticCost(period.R, period.Ref, period.Linear, r.Y[i]) + inMode(period.S, r.Modes[i], 0)
	}
	return cost
}

func products(coef, v []float64) []float64 {
	if coef == nil {
		return nil
	}
	return floats.MulTo(make([]float64, len(v)), coef, v)
}

func quadraticCost(m [][]float64, ref, linear, v []float64) float64 {
	cost := floats.Sum(products(linear, v))
	for i := range m {
		for j := range m {
			cost += m[i][j] * (v[i] - at(ref, i)) * (v[j] - at(ref, j))
		}
	}
	return cost
}

func near(a, b, tolerance float64) bool {
	return a == b || math.Abs(a-b) <= tolerance*max(1, min(math.Abs(a), math.Abs(b)))
}
