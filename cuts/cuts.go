// Package cuts holds the four formulations of a hybrid control problem in Lee,
// Im and Atamtürk, "Strong Formulations for Hybrid System Control" (2024). All
// have the same optimum. They differ in how tight their relaxations are, and in
// what those cost to solve. Pass one to the solver in its Options.
package cuts

import (
	"slices"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/solver"
)

type formulation string

const (
	// MIQP is the problem as written, with z relaxed to [0, 1].
	MIQP formulation = "miqp"
	// WCG is WC-G: linear feasibility cuts and gradient cuts, added in a loop.
	WCG formulation = "wcg"
	// WCNL is WC-NL: the conic convex hull of each period.
	WCNL formulation = "wcnl"
	// SPP is the shortest-path model: the conic hull of each pair of periods.
	SPP formulation = "spp"
)

var names = []string{string(MIQP), string(WCG), string(WCNL), string(SPP)}

// Names returns the names of the formulations, the weakest first.
func Names() []string { return slices.Clone(names) }

// Parse returns the formulation of a name, in any letter case.
func Parse(name string) (solver.Formulation, error) {
	name, err := suggest.Match("formulation", name, names)
	if err != nil {
		return nil, err
	}
	return formulation(name), nil
}

func (f formulation) String() string { return string(f) }

func (f formulation) Strengthening() hcp.Strengthening {
	switch f {
	case WCG:
		return hcp.Strengthening{Separator: separator{}}
	case WCNL:
		return hcp.Strengthening{Lifter: liftHull, Span: 1}
	case SPP:
		return hcp.Strengthening{Lifter: liftPaths, Span: 2}
	}
	return hcp.Strengthening{}
}
