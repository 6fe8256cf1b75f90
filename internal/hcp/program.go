package hcp

import "slices"

// Program is a conic program:
//
//	minimise Σ Cost × variable
//	subject to each equality = 0, each inequality ≤ 0, and
//	           Σ root² ≤ weight × epigraph for each cone.
//
// Variables should be added in the order of the periods, which then carries over
// to the factorization and keeps it linear in their number.
type Program struct {
	Variables    []Variable
	Equalities   []Expr
	Inequalities []Expr
	Cones        []Cone

	// Points[t] is v of period t, whose z are the weights of its modes.
	Points [][]Expr
}

// Variable is one unknown of a Program. The constraints must imply its bounds
// for some optimal solution; they serve to make the dual bound rigorous.
type Variable struct{ Lo, Hi, Cost float64 }

// Cone is the constraint Σ Roots² ≤ Weight × Epigraph, with both factors at least 0.
type Cone struct {
	Weight, Epigraph Expr
	Roots            []Expr
}

// Expr is an affine function of a Program's variables. A variable may appear in
// several terms.
type Expr struct {
	Terms []Term
	Const float64
}

// Term is Coef × the variable.
type Term struct {
	Variable int
	Coef     float64
}

// Add adds c × g to e.
func (e *Expr) Add(c float64, g Expr) {
	if c == 0 {
		return
	}
	e.Const += c * g.Const
	for _, term := range g.Terms {
		e.Terms = append(e.Terms, Term{term.Variable, c * term.Coef})
	}
}

// Plus returns e + c × g, and leaves e as it is.
func (e Expr) Plus(c float64, g Expr) Expr {
	e.Terms = slices.Clip(e.Terms)
	e.Add(c, g)
	return e
}

// Merge sums the terms of each variable into one.
func (e *Expr) Merge() {
	terms := slices.Clone(e.Terms) // other expressions may share them
	slices.SortStableFunc(terms, func(a, b Term) int { return a.Variable - b.Variable })
	merged := terms[:0]
	for _, term := range terms {
		if last := len(merged) - 1; last >= 0 && merged[last].Variable == term.Variable {
			merged[last].Coef += term.Coef
		} else {
			merged = append(merged, term)
		}
	}
	e.Terms = slices.Clone(merged)
}

// At returns the value of e at x.
func (e Expr) At(x []float64) float64 {
	sum := e.Const
	for _, term := range e.Terms {
		sum += term.Coef * x[term.Variable]
	}
	return sum
}

// NewVariable adds a variable to p, and returns it as an expression.
func (p *Program) NewVariable(lo, hi float64) Expr {
	p.Variables = append(p.Variables, Variable{Lo: lo, Hi: hi})
	return Expr{Terms: []Term{{len(p.Variables) - 1, 1}}}
}
