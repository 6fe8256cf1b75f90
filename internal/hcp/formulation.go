package hcp

// Formulation is a way to relax a Model. With neither a Separator nor a Lifter,
// it is the problem as written with z relaxed to [0, 1].
type Formulation interface {
	// String returns the formulation's name.
	String() string
	// Strengthening returns what the formulation adds to the problem as written.
	Strengthening() Strengthening
}

// Strengthening has a Separator, a Lifter or neither.
type Strengthening struct {
	Separator Separator
	Lifter    Lifter
	Span      int // the Lifter makes a piece for each choice of modes in this many consecutive periods
}

// Separator finds linear cuts in the variables of a period. It holds no state.
type Separator interface {
	// Feasibility looks for a cut on coordinate i of the next state. It returns
	// the violation at v. If that is above threshold, it sets cut to a form that
	// is at most 0 at every feasible point, and equals the violation at v.
	Feasibility(s *Period, i int, v []float64, threshold float64, cut *Form) float64

	// Gradient looks for a cut on square i of the cost. It returns the best lower
	// bound on the square at v. If that is above threshold, it sets cut to a form
	// that is at most the square at every feasible point, and equals the bound at v.
	Gradient(s *Period, i int, v []float64, threshold float64, cut *Form) float64
}

// Lifter writes a conic relaxation of m, with period t held to modes[t], into p.
type Lifter func(m *Model, modes []ModeSet, p *Program)
