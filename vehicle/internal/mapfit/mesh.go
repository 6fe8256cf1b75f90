package mapfit

import (
	"math"
	"math/rand/v2"
	"sort"

	"gonum.org/v1/gonum/blas"
	"gonum.org/v1/gonum/blas/blas64"
	"gonum.org/v1/gonum/lapack/lapack64"
)

// A mesh fits the correction r at the nodes of a table, as a thin-plate spline in
// tension (Smith and Wessel, 1990). With both axes scaled to [0, 1], it minimises
//
//	mean of weight · (r − residual)² + λ ∬ r_xx² + 2 r_xy² + r_yy² + (r_x² + r_y²) / ℓ²
//
// The stiffness λ trades following the points against bending. The last term is the
// tension, which levels r off within about ℓ of the outermost points.
type mesh struct {
	speeds, torques []float64
	bending         band // the integral, as a quadratic form of the nodes' values
}

const (
	// tensionLength is ℓ: about one step of a test bench's grid.
	tensionLength = 0.1

	// The stiffnesses that are tried. r bends within λ^¼ of an axis, so they range
	// from far below one cell to the whole map.
	leastStiffness    = 1e-11
	greatestStiffness = 1.0
)

// A sample is a point with its place on the mesh.
type sample struct {
	Point
	index    int // among the points as they were given
	corners  stencil
	weight   float64
	residual float64 // ln(value / model)
}

// miss returns by how much a correction, which may be nil, falls short of the sample.
func (s *sample) miss(correction []float64) float64 {
	if correction == nil {
		return s.residual
	}
	miss := s.residual
	for _, t := range s.corners {
		miss -= t.factor * correction[t.node]
	}
	return miss
}

// A stencil is a linear combination of the values at some nodes.
type stencil []term

type term struct {
	node   int
	factor float64
}

func (m *mesh) node(i, j int) int { return i*len(m.torques) + j }

// sample interpolates bilinearly between the corners of p's cell.
func (m *mesh) sample(p Point, index int) sample {
	i, u := locate(m.speeds, p.Speed)
	j, v := locate(m.torques, p.Torque)
	return sample{Point: p, index: index, weight: 1, corners: stencil{
		{m.node(i, j), (1 - u) * (1 - v)}, {m.node(i, j+1), (1 - u) * v}, {m.node(i+1, j), u * (1 - v)}, {m.node(i+1, j+1), u * v},
	}}
}

// locate returns the interval that holds x, and the position within it from 0 to 1.
func locate(axis []float64, x float64) (int, float64) {
	i := min(max(sort.SearchFloat64s(axis, x)-1, 0), len(axis)-2)
	return i, min(max((x-axis[i])/(axis[i+1]-axis[i]), 0), 1)
}

func newMesh(speeds, torques []float64) *mesh {
	m := &mesh{speeds: speeds, torques: torques}
	m.bending = newBand(len(speeds)*len(torques), 2*len(torques))
	x, y := differences(speeds), differences(torques)
	for _, part := range []struct {
		alongX, alongY int // the order of the derivative
		weight         float64
	}{{2, 0, 1}, {1, 1, 2}, {0, 2, 1}, {1, 0, 1 / square(tensionLength)}, {0, 1, 1 / square(tensionLength)}} {
		for _, dx := range x[part.alongX] {
			for _, dy := range y[part.alongY] {
				var product stencil
				for _, a := range dx.stencil {
					for _, b := range dy.stencil {
						product = append(product, term{m.node(a.node, b.node), a.factor * b.factor})
					}
				}
				m.bending.addSquare(product, part.weight*dx.width*dy.width)
			}
		}
	}
	return m
}

// A difference is a derivative along one axis, with the width of axis for which it stands.
type difference struct {
	stencil
	width float64
}

// differences returns the finite differences of order 0, 1 and 2 along an axis scaled to [0, 1].
func differences(axis []float64) (orders [3][]difference) {
	n := len(axis)
	step := func(i int) float64 {
		if i < 0 || i >= n-1 {
			return 0
		}
		return (axis[i+1] - axis[i]) / (axis[n-1] - axis[0])
	}
	for i := range n {
		before, after := step(i-1), step(i)
		width := (before + after) / 2
		orders[0] = append(orders[0], difference{stencil{{i, 1}}, width})
		if after > 0 {
			orders[1] = append(orders[1], difference{stencil{{i, -1 / after}, {i + 1, 1 / after}}, after})
		}
		if before > 0 && after > 0 {
			left, right := 1/(before*width), 1/(after*width)
			orders[2] = append(orders[2], difference{stencil{{i - 1, left}, {i, -left - right}, {i + 1, right}}, width})
		}
	}
	return orders
}

// A band is a symmetric matrix whose entries lie near the diagonal.
type band struct{ blas64.SymmetricBand }

func newBand(n, width int) band {
	return band{blas64.SymmetricBand{Uplo: blas.Upper, N: n, K: width, Stride: width + 1, Data: make([]float64, n*(width+1))}}
}

// addSquare adds weight · s² to the quadratic form.
func (b band) addSquare(s stencil, weight float64) {
	for _, row := range s {
		for _, column := range s {
			if column.node >= row.node {
				b.Data[row.node*b.Stride+column.node-row.node] += weight * row.factor * column.factor
			}
		}
	}
}

// solve returns the correction at each node.
func (m *mesh) solve(samples []sample, stiffness float64) []float64 {
	normal := newBand(m.bending.N, m.bending.K)
	for i, x := range m.bending.Data {
		normal.Data[i] = stiffness * x
	}
	correction := make([]float64, normal.N)
	for _, s := range samples {
		weight := s.weight / float64(len(samples))
		normal.addSquare(s.corners, weight)
		for _, t := range s.corners {
			correction[t.node] += weight * t.factor * s.residual
		}
	}
	factor, ok := lapack64.Pbtrf(normal.SymmetricBand)
	if !ok { // Only rounding can do this, with so little stiffness that more does no harm.
		return m.solve(samples, 10*stiffness)
	}
	lapack64.Pbtrs(factor, blas64.General{Rows: normal.N, Cols: 1, Stride: 1, Data: correction})
	return correction
}

// crossValidate returns the stiffness that best predicts points from the others, by
// k-fold cross-validation, and the standard deviation of the noise. The surface follows
// some of the noise, so its own points miss it by too little and those held out by too much,
// both by the same factor (Craven and Wahba's generalized cross-validation). The noise is
// therefore the geometric mean of the two.
func (m *mesh) crossValidate(samples []sample) (best, noise float64) {
	const folds = 8
	var training, held [folds][]sample
	for i, rank := range rand.New(rand.NewPCG(1, 1)).Perm(len(samples)) {
		for fold := range folds {
			if rank%folds == fold {
				held[fold] = append(held[fold], samples[i])
			} else {
				training[fold] = append(training[fold], samples[i])
			}
		}
	}
	least := math.Inf(1)
	for stiffness := greatestStiffness; stiffness > leastStiffness/2; stiffness /= 10 {
		sum := 0.0
		for fold := range folds {
			correction := m.solve(training[fold], stiffness)
			for _, s := range held[fold] {
				sum += square(s.miss(correction))
			}
		}
		if sum < least {
			best, least = stiffness, sum
		}
	}
	return best, math.Sqrt(math.Sqrt(least/float64(len(samples))) * scatter(samples, m.solve(samples, best)))
}
