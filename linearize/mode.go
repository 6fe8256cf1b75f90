package linearize

import (
	"fmt"
	"slices"

	"github.com/hevsim/hevsim/internal/suggest"
)

// Mode says around which engine points the plant is linearized.
type Mode int

const (
	// Horizon takes each period at the engine point that suits its own duty.
	Horizon Mode = iota

	// Point takes the whole horizon at the current engine point, or at the last
	// one if the engine is off. A period that cannot be driven there gets its own.
	Point

	// Paper is the paper's equation to the letter: one tangent plane for every
	// period and both modes, with no trust region and no limits but the boxes.
	Paper

	// Nonlinear begins as Horizon. [Model.Relinearize] then moves it to each new plan,
	// until the plan obeys the nonlinear plant.
	Nonlinear
)

var modeNames = []string{"horizon", "point", "paper", "nonlinear"}

// String returns the name that scenario files use.
func (m Mode) String() string {
	if name, err := m.MarshalText(); err == nil {
		return string(name)
	}
	return fmt.Sprintf("Mode(%d)", int(m))
}

// MarshalText returns the mode's name, or an error if m is no mode.
func (m Mode) MarshalText() ([]byte, error) {
	if m < 0 || int(m) >= len(modeNames) {
		return nil, fmt.Errorf("%d is no linearization", int(m))
	}
	return []byte(modeNames[m]), nil
}

// UnmarshalText reads a mode's name, in any letter case.
func (m *Mode) UnmarshalText(text []byte) error {
	name, err := suggest.Match("linearization", string(text), modeNames)
	if err == nil {
		*m = Mode(slices.Index(modeNames, name))
	}
	return err
}
