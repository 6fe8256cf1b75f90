// Package conic solves second-order cone programs, by a primal-dual
// interior-point method on their homogeneous self-dual embedding, with
// Nesterov–Todd scaling and Mehrotra's corrector. The embedding needs neither a
// feasible start nor an interior, and it proves infeasibility.
package conic

import (
	"math"
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
	"github.com/hevsim/hevsim/internal/vec"
)

const (
	maxIterations = 100
	patience      = 8    // iterations near the end that may fail to raise the bound
	toBoundary    = 0.99 // the part of the way to the cones' boundary that a step may go
	feasible      = 1e-7 // the residual at which the primal cost is believed
)

// Goal says when to stop.
type Goal struct {
	Cutoff      float64                    // a bound that is high enough
	Accuracy    func(cost float64) float64 // how far below the optimum the bound may be
	Interrupted func() bool
}

// Solution is the outcome of a solve.
type Solution struct {
	// Bound is a lower bound on the optimum, however far the method got. It is
	// +Inf for an infeasible program.
	Bound float64
	X     []float64 // the last iterate
	Flops int       // a count of the work done

	Solved bool // the bound has the goal's accuracy
}

// iterate is the state of the method. A solution is v/τ; as τ goes to 0 with κ
// above 0, v becomes a proof of infeasibility.
type iterate struct {
	*system
	v          []float64 // (z, x, y)
	s          []float64
	tau, kappa float64

	product  []float64 // (Mx, Mᵀz + Aᵀy, Ax)
	residual []float64 // (Mx + s − hτ, Mᵀz + Aᵀy + cτ, Ax − bτ)
	gap      float64   // κ + hᵀz + cᵀx + bᵀy

	lambda []float64 // W z
	scaled []float64 // (W⁻¹h, c, b)
	perTau []float64 // the step for each unit that τ changes
	step   direction
}

// A direction holds its changes of z and s scaled: W dz and W⁻¹ ds.
type direction struct {
	v, s       []float64
	tau, kappa float64
}

// Solve solves a program.
func Solve(program *hcp.Program, goal Goal) Solution {
	it := newIterate(newSystem(program))
	solution := Solution{Bound: math.Inf(-1), X: make([]float64, len(it.variables))}
	for count, idle := 0, 0; count < maxIterations && idle < patience; count++ {
		it.measure()
		if it.dualBound(0) > 0 {
			solution.Bound = math.Inf(1)
			break
		}
		cost, violation := it.primal(solution.X)
		if bound := it.dualBound(it.tau) / it.tau; bound > solution.Bound {
			solution.Bound, idle = bound, 0
		} else if violation < feasible {
			idle++
		}
		solution.Solved = violation < feasible && math.Abs(cost-solution.Bound) <= goal.Accuracy(cost)
		if solution.Solved || solution.Bound >= goal.Cutoff || goal.Interrupted() || !it.advance() {
			break
		}
		solution.Flops += it.kkt.flops
	}
	return solution
}

func newIterate(p *system) *iterate {
	vector := func() []float64 { return make([]float64, len(p.data)) }
	it := &iterate{
		system: p, v: vector(), s: vector()[:p.rows], tau: 1, kappa: 1,
		product: vector(), residual: vector(), lambda: vector()[:p.rows], scaled: slices.Clone(p.data), perTau: vector(),
		step: direction{v: vector(), s: vector()[:p.rows]},
	}
	for _, c := range p.cones {
		it.v[c.first], it.s[c.first] = 1, 1
	}
	it.rescale()
	return it
}

// measure sets the residuals.
func (it *iterate) measure() {
	it.multiply(it.product, it.v)
	for i, d := range it.data {
		it.residual[i] = it.product[i] - d*it.tau
	}
	for i, s := range it.s {
		it.residual[i] += s
	}
	for j, c := range it.x(it.data) {
		it.x(it.residual)[j] = it.x(it.product)[j] + c*it.tau
	}
	it.gap = it.kappa + vec.Dot(it.data, it.v)
}

// primal sets x to the iterate, and returns its cost and its largest residual.
func (it *iterate) primal(x []float64) (cost, violation float64) {
	for j, xj := range it.x(it.v) {
		x[j] = xj / it.tau
	}
	violation = max(vec.Largest(it.residual[:it.rows]), vec.Largest(it.residual[it.rows+len(x):]))
	return vec.Dot(it.x(it.data), x), violation / it.tau
}

// dualBound returns the least of weight × cᵀx + zᵀ(Mx − h) + yᵀ(Ax − b) over the
// variables' bounds. At a feasible x that is at most weight × its cost, whatever
// the dual residual is. With no weight, a positive value proves infeasibility.
func (it *iterate) dualBound(weight float64) float64 {
	bound, size := 0.0, 0.0
	for i, d := range it.data {
		if i < it.rows || i >= it.rows+len(it.variables) {
			bound, size = bound-d*it.v[i], size+math.Abs(it.v[i])*(1+math.Abs(d))
		}
	}
	for j, v := range it.variables {
		slope := it.x(it.product)[j] + weight*v.Cost
		bound += min(slope*v.Lo, slope*v.Hi)
		size += (math.Abs(it.x(it.product)[j]) + weight*math.Abs(v.Cost)) * max(-v.Lo, v.Hi)
	}
	// A program that is infeasible by less than the QP's tolerance has a solution that would
	// be accepted, and multipliers that grow without end. No bound may exclude that solution.
	const tolerance, usualSize = 1e-9, 1e5
	return bound - tol.Rounding*size - tolerance*max(size-usualSize*weight, 0)
}

// advance takes one step, and reports whether it could.
func (it *iterate) advance() bool {
	it.prepare()
	mu := (vec.Dot(it.lambda, it.lambda) + it.tau*it.kappa) / float64(len(it.cones)+1)

	// The predictor aims at the solution, and shows how much to centre.
	clear(it.step.v)
	clear(it.step.s)
	it.step.tau, it.step.kappa = 0, 0
	it.aim(0, mu)
	sigma := math.Pow(1-min(it.longest(), 1), 3)

	it.aim(sigma, mu)
	length := min(toBoundary*it.longest(), 1)
	if !(length > 1e-6) {
		return false
	}
	d := &it.step
	for i := range it.cones {
		c := &it.cones[i]
		c.unscale(c.of(d.v), c.of(d.v))
		c.scale(c.of(d.s), c.of(d.s))
	}
	for i, dv := range d.v {
		it.v[i] += length * dv
	}
	for i, ds := range d.s {
		it.s[i] += length * ds
	}
	it.tau, it.kappa = it.tau+length*d.tau, it.kappa+length*d.kappa
	return it.rescale()
}

// rescale sets the cones' scalings, and reports whether s and z are inside the cones.
func (it *iterate) rescale() bool {
	for i := range it.cones {
		if c := &it.cones[i]; !c.rescale(c.of(it.s), c.of(it.v)) {
			return false
		}
	}
	return true
}

// prepare factors the KKT matrix, and solves for the part of a step that goes with τ.
func (it *iterate) prepare() {
	for i := range it.cones {
		c := &it.cones[i]
		c.scale(c.of(it.lambda), c.of(it.v))
		c.unscale(c.of(it.scaled), c.of(it.data))
	}
	it.factor(it.perTau)
	copy(it.perTau, it.scaled)
	for j, c := range it.x(it.data) {
		it.x(it.perTau)[j] = -c
	}
	it.kkt.solve(it.perTau)
}

// aim sets the step toward the central point at σμ, corrected for the
// second-order term of the step before.
func (it *iterate) aim(sigma, mu float64) {
	d, shrink := &it.step, 1-sigma
	target := it.product[:it.rows] // free until the next measure

	// λ ∘ (W dz + W⁻¹ds) = σμ e − λ ∘ λ − (the last W dz) ∘ (the last W⁻¹ds)
	clear(target)
	for i := range it.cones {
		c := &it.cones[i]
		u, lambda := c.of(target), c.of(it.lambda)
		u[0] = sigma * mu
		subtractProduct(u, lambda, lambda)
		subtractProduct(u, c.of(d.v), c.of(d.s))
		divide(u, lambda)
	}
	targetKappa := sigma*mu - it.tau*it.kappa - d.tau*d.kappa

	for i, r := range it.residual {
		d.v[i] = -shrink * r
	}
	for i := range it.cones {
		c := &it.cones[i]
		c.unscale(c.of(d.v), c.of(d.v))
	}
	for i, u := range target {
		d.v[i] -= u
	}
	it.kkt.solve(d.v)

	d.tau = (shrink*it.gap + targetKappa/it.tau + vec.Dot(it.scaled, d.v)) / (it.kappa/it.tau - vec.Dot(it.scaled, it.perTau))
	d.kappa = (targetKappa - it.kappa*d.tau) / it.tau
	for i, per := range it.perTau {
		d.v[i] += d.tau * per
	}
	for i, u := range target {
		d.s[i] = u - d.v[i]
	}
}

// longest returns the longest step that stays in the cones.
func (it *iterate) longest() float64 {
	d := &it.step
	fastest := max(0, -d.tau/it.tau, -d.kappa/it.kappa)
	for i := range it.cones {
		c := &it.cones[i]
		fastest = max(fastest, approach(c.of(it.lambda), c.of(d.v)), approach(c.of(it.lambda), c.of(d.s)))
	}
	return 1 / fastest
}
