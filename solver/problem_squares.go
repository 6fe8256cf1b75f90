package solver

import (
	"math"

	"github.com/hevsim/hevsim/internal/arena"
	"github.com/hevsim/hevsim/internal/tol"
)

// squareFactor writes a semidefinite matrix M as a sum of squares,
// xᵀMx = Σ (lᵢᵀx)², by a Cholesky factorization with pivoting.
type squareFactor struct {
	n, rank int
	rows    []float64 // the lᵢ
	rest    []float64 // M less the squares so far
}

func (f *squareFactor) row(i int) []float64 { return f.rows[i*f.n:][:f.n] }

// factor reports whether m is positive semidefinite.
func (f *squareFactor) factor(m [][]float64) bool {
	n := len(m)
	f.n, f.rank = n, 0
	f.rows = arena.Resize(f.rows, n*n)
	if f.factorDiagonal(m) {
		return true
	}
	f.rank, f.rest = 0, arena.Resize(f.rest, n*n)
	for i, row := range m {
		copy(f.rest[i*n:], row)
	}
	for f.rank < n {
		pivot := f.pivot(m)
		if pivot < 0 {
			break
		}
		f.eliminate(pivot)
	}
	for i := range n {
		for j, left := range f.rest[i*n:][:i+1] {
			if left != 0 && !(math.Abs(left) <= tol.Semidefinite*math.Sqrt(m[i][i]*m[j][j])) {
				return false
			}
		}
	}
	return true
}

// factorDiagonal is the short way for the usual matrix. It reports whether m is
// diagonal and semidefinite.
func (f *squareFactor) factorDiagonal(m [][]float64) bool {
	for i, row := range m {
		for j, a := range row {
			if a == 0 {
				continue
			}
			if j != i || a < 0 {
				return false
			}
			f.rows[f.rank*f.n+i] = math.Sqrt(a)
			f.rank++
		}
	}
	return true
}

// pivot returns the coordinate with the largest share of its diagonal entry
// left, or -1 if only rounding errors are left.
func (f *squareFactor) pivot(m [][]float64) int {
	best, share := -1, tol.LongRounding
	for i := range f.n {
		if left := f.rest[i*f.n+i]; m[i][i] > 0 && left > share*m[i][i] && f.dominates(i, m) {
			best, share = i, left/m[i][i]
		}
	}
	return best
}

// dominates reports whether a pivot on i keeps the other diagonal entries from
// going negative by more than the slack.
func (f *squareFactor) dominates(i int, m [][]float64) bool {
	row := f.rest[i*f.n:][:f.n]
	for j, a := range row {
		if j != i && a*a > row[i]*(f.rest[j*f.n+j]+tol.Semidefinite*m[j][j]) {
			return false
		}
	}
	return true
}

func (f *squareFactor) eliminate(pivot int) {
	n, l := f.n, f.row(f.rank)
	root := math.Sqrt(f.rest[pivot*n+pivot])
	for j := range l {
		l[j] = f.rest[pivot*n+j] / root
	}
	for i, li := range l {
		if li != 0 {
			for j, lj := range l {
				f.rest[i*n+j] -= li * lj
			}
		}
	}
	for j := range l {
		f.rest[pivot*n+j], f.rest[j*n+pivot] = 0, 0
	}
	f.rank++
}
