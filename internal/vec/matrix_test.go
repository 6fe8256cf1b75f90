package vec

import (
	"math/rand/v2"
	"slices"
	"testing"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"
)

// A kernel is a function on a matrix, a vector along its rows and one down its columns.
type kernel func(along, m []float64, stride int, down []float64)

var kernels = []struct {
	name           string
	fast, portable kernel
	gonum          func(along *mat.VecDense, m *mat.Dense, down *mat.VecDense)
}{
	{
		"Products",
		func(x, m []float64, stride int, c []float64) { Products(c, m, stride, x) },
		func(x, m []float64, stride int, c []float64) { products(c, m, stride, x) },
		func(x *mat.VecDense, m *mat.Dense, c *mat.VecDense) { c.MulVec(m, x) },
	},
	{
		"Combine",
		func(x, m []float64, stride int, c []float64) { Combine(x, m, stride, c, 0.3) },
		func(x, m []float64, stride int, c []float64) { combine(x, m, stride, c, 0.3) },
		func(x *mat.VecDense, m *mat.Dense, c *mat.VecDense) {
			var sum mat.VecDense
			sum.MulVec(m.T(), c)
			x.AddScaledVec(x, 0.3, &sum)
		},
	},
	{
		"AddOuter",
		func(x, m []float64, stride int, c []float64) { AddOuter(x, m, stride, c, 0.3) },
		func(x, m []float64, stride int, c []float64) { addOuter(x, m, stride, c, 0.3) },
		func(x *mat.VecDense, m *mat.Dense, c *mat.VecDense) { m.RankOne(m, 0.3, c, x) },
	},
	{
		"Mix",
		func(x, m []float64, _ int, _ []float64) { Mix(x, m, 0.3, 0.7, 0, 1.1) },
		func(x, m []float64, _ int, _ []float64) { mix(x, m, 0.3, 0.7, 0, 1.1) },
		func(x *mat.VecDense, m *mat.Dense, _ *mat.VecDense) {
			x.ScaleVec(0.3, x)
			x.AddScaledVec(x, 0.7, m.RowView(0))
			floats.Scale(1.1, m.RawRowView(0))
		},
	},
}

// forEachShape calls check with random data, and a function that runs a kernel on a copy
// and returns that. The operands lie side by side, so a stray write shows too.
func forEachShape(check func(rows, columns int, run func(kernel) []float64)) {
	r := rand.New(rand.NewPCG(1, 0))
	for rows := 1; rows <= 11; rows++ {
		for columns := 4; columns <= 16; columns += 4 {
			stride := columns + 4*r.IntN(2)
			data := make([]float64, columns+rows*stride+rows+4)
			for i := range data {
				data[i] = float64(r.IntN(4)) * r.NormFloat64()
			}
			check(rows, columns, func(k kernel) []float64 {
				all := slices.Clone(data)
				k(all[:columns], all[columns:][:rows*stride], stride, all[columns+rows*stride:][:rows])
				return all
			})
		}
	}
}

func TestKernelsAgreeWithGonum(t *testing.T) {
	for _, k := range kernels {
		forEachShape(func(rows, columns int, run func(kernel) []float64) {
			want := run(func(x, m []float64, stride int, c []float64) {
				k.gonum(mat.NewVecDense(columns, x), mat.NewDense(rows, stride, m).Slice(0, rows, 0, columns).(*mat.Dense), mat.NewVecDense(rows, c))
			})
			if !floats.EqualApprox(run(k.fast), want, 1e-13) || !floats.EqualApprox(run(k.portable), want, 1e-13) {
				t.Errorf("%s, %d × %d: got %v, want %v", k.name, rows, columns, run(k.fast), want)
			}
		})
	}
}

func TestKernelsCheckTheirBounds(t *testing.T) {
	for _, k := range kernels {
		t.Run(k.name, func(t *testing.T) {
			defer func() {
				if recover() == nil {
					t.Error("a matrix that is one entry short caused no panic")
				}
			}()
			k.fast(make([]float64, 8), make([]float64, 7), 8, []float64{1})
		})
	}
}
