package hcp

import (
	"slices"

	"github.com/hevsim/hevsim/internal/arena"
)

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

	// Gradient looks for a cut on a square of the cost. It returns the best lower
	// bound on the square at v. If that is above threshold, it sets cut to a form
	// that is at most the square at every feasible point, and equals the bound at v.
	Gradient(s *Period, square *Square, v []float64, threshold float64, cut *Form) float64

	// Centres reports whether a square should be centred over some modes, rather than cut.
	Centres(s *Period, square *Square, modes ModeSet) bool

	// Centre rewrites a square so that its relaxation over some modes is stronger. That is tightest
	// where each mode is at the point of its box that is nearest to centre. It adds to c.
	Centre(s *Period, square *Square, modes ModeSet, centre []float64, c *Centred)
}

// Centred is Σ Roots² + Cost + the greatest of 0 and the Excesses. In each mode it equals the
// square and the linear cost that it stands for.
type Centred struct {
	Cost            Form
	Roots, Excesses []Form
}

// AddRoot gives c one more root, of a zero form.
func (c *Centred) AddRoot() *Form { return appendZero(&c.Roots, len(c.Cost.Coef)) }

// AddExcess gives c one more excess, of a zero form.
func (c *Centred) AddExcess() *Form { return appendZero(&c.Excesses, len(c.Cost.Coef)) }

// appendZero appends a zero form of n variables. It reuses the memory of one that was there before.
func appendZero(forms *[]Form, n int) *Form {
	i := len(*forms)
	*forms = slices.Grow(*forms, 1)[:i+1]
	f := &(*forms)[i]
	*f = Form{Coef: arena.Resize(f.Coef, n)}
	return f
}

// Lifter writes a conic relaxation of m, with period t held to modes[t], into p.
type Lifter func(m *Model, modes []ModeSet, p *Program)
