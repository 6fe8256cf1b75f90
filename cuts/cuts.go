package cuts

import (
	"fmt"
	"strings"

	"github.com/hevsim/hevsim/solver"
)

type formulation string

func (f formulation) String() string { return string(f) }

// The four formulations.
const (
	MIQP formulation = "miqp"
	WCG  formulation = "wcg"
	WCNL formulation = "wcnl"
	SPP  formulation = "spp"
)

func Names() []string { return []string{"miqp", "wcg", "wcnl", "spp"} }

func Parse(name string) (solver.Formulation, error) {
	for _, known := range Names() {
		if strings.EqualFold(name, known) {
			return formulation(known), nil
		}
	}
	return nil, fmt.Errorf("unknown formulation %q", name)
}
