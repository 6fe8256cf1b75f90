package solver

// Problem is a hybrid control problem over n periods:
//
//	minimise   Σ states  (x − Ref)ᵀ Q (x − Ref) + Linearᵀx
//	         + Σ periods (y − Ref)ᵀ R (y − Ref) + Linearᵀy + Sᵀz  + Constant
//	subject to x[t+1] = A x[t] + B y[t] + C z[t] + F
//	           z binary, Σz ≤ 1            (z = 0 is mode 0, "off")
//	           G0 (1 − Σz) + G z ≤ y ≤ H0 (1 − Σz) + H z
//	           Lower ≤ x ≤ Upper, and every Row.
//
// Matrices are lists of rows. A nil vector or matrix is zero, except where a
// field says that it sets a dimension. Dimensions may differ between periods.
type Problem struct {
	Name    string
	States  []State  // n + 1 of these
	Periods []Period // n of these

	// Constant is added to the cost. It moves no solution, but relative gaps
	// are taken on the cost that includes it. The hcp/1 format omits it.
	Constant float64
}

// State holds the cost and the box of one state vector x.
type State struct {
	Q      [][]float64 // symmetric positive semidefinite
	Ref    []float64
	Linear []float64

	// Lower and Upper set the dimension of x. They are equal where x is fixed.
	Lower, Upper []float64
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
}

// Row is the side constraint Xᵀx + Yᵀy + Zᵀz ≤ Max, where x is the state at the
// start of the row's period.
type Row struct {
	X, Y, Z []float64
	Max     float64
}
