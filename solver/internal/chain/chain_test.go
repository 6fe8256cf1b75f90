package chain

import (
	"math"
	"math/rand/v2"
	"testing"

	"github.com/hevsim/hevsim/internal/vec"
)

// plant fills c with n blocks whose optimum is known, and returns its cost. It
// draws the solution, the costates and the multipliers, and then the data that make
// them meet the KKT conditions. The dynamics are unstable, each Hessian has rank
// 1, and more rows are tight than there are variables.
func plant(c *Chain, r *rand.Rand, n int) (optimum float64) {
	const states, variables = 2, 5
	draw := func(n int, size float64) []float64 {
		v := make([]float64, n)
		for i := range v {
			v[i] = size * (2*r.Float64() - 1)
		}
		return v
	}
	links := make([]int, n+1)
	for t := 1; t < n; t++ {
		links[t] = states
	}
	c.Reset(links, 1e-9)
	v, costate := draw(variables, 0.9), []float64(nil)
	for t := range n {
		b := c.NewBlock(Shape{Variables: variables, Ins: links[t], Outs: links[t+1]})
		for j := range variables {
			b.AddVariable(-1, 1, 0)
			c.AddBound(b, j, 1, 1, Late)
			c.AddBound(b, j, -1, 1, Always)
		}
		gradient, root := make([]float64, variables), draw(variables, 1)
		b.AddSquare(root)
		vec.Axpy(-2*vec.Dot(root, v), root, gradient)
		vec.Axpy(1, costate, gradient)
		next, nextCostate := draw(variables, 0.9), draw(links[t+1], 3)
		for i, p := range nextCostate {
			out := draw(variables, 1)
			out[i] += 3
			b.SetOutput(i, out, next[i]-vec.Dot(out, v))
			vec.Axpy(-p, out, gradient)
		}
		for range r.IntN(8) {
			row := draw(variables, 1)
			c.AddRow(b, row, vec.Dot(row, v), Always)
			vec.Axpy(-max(2*r.Float64()-1, 0), row, gradient)
		}
		b.AddLinear(gradient, 0)
		c.Factor(b)
		c.Use(t, b)
		optimum += vec.Dot(gradient, v) + math.Pow(vec.Dot(root, v), 2)
		v, costate = next, nextCostate
	}
	return optimum
}

func TestFindsAPlantedOptimum(t *testing.T) {
	var c Chain
	seeds := uint64(300)
	if testing.Short() {
		seeds = 30
	}
	for seed := range seeds {
		r := rand.New(rand.NewPCG(seed, 0))
		n := 1 + r.IntN(40)
		optimum := plant(&c, r, n)
		goal := Goal{To: n, Cutoff: optimum - 0.5, Accuracy: 1e-7}
		if bound, outcome := c.Solve(goal); outcome != CutOff || bound < goal.Cutoff || bound > optimum+1e-9 {
			t.Errorf("seed %d: outcome %d at %.10g; want a cutoff below %.10g", seed, outcome, bound, optimum)
		}
		goal.Cutoff = math.Inf(1)
		if bound, outcome := c.Solve(goal); outcome != Solved || bound < optimum-1e-6 || bound > optimum+1e-9 {
			t.Errorf("seed %d: outcome %d at %.10g; want %.10g", seed, outcome, bound, optimum)
		}
	}
}
