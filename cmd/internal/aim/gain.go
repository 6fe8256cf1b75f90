package aim

import (
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
)

// The differences that a change of no consequence makes, as shares of a figure.
const (
	// fuelNoise is what one or two engine starts more or less come to on a regulatory cycle.
	fuelNoise = 0.002
	// correctionError is how far off the worth of charge may be, since it is one factor for all trips.
	correctionError = 0.05
	// timeNoise is how much a step's time varies with what else the machine is doing.
	timeNoise = 0.2
)

var fuelFigures = []string{
	"fuel_g", "fuel_corrected_g", "fuel_l_per_100km", "mpg_us", "co2_g_per_km",
	"weighted_fuel_l_per_100km", "weighted_mpg_us", "weighted_co2_g_per_km",
}

// IsFuel reports whether the figure is the fuel, in any unit.
func (g Goal) IsFuel() bool { return slices.Contains(fuelFigures, g.Figure) }

// WithinNoise reports whether two settings differ too little in the figure for either to be better.
// The noise of fuel, as a share of it, is fuelNoise + correctionError × |the difference of their
// corrections for charge| / fuel.
func (g Goal) WithinNoise(a, b []Figures) bool {
	share := 1e-9 // rounding
	switch {
	case g.IsFuel():
		burnt, corrected := Goal{Figure: "fuel_g"}, Goal{Figure: "fuel_corrected_g"}
		corrections := corrected.Over(a) - burnt.Over(a) - (corrected.Over(b) - burnt.Over(b))
		share = fuelNoise + correctionError*math.Abs(corrections)/max(math.Abs(corrected.Over(a)), 1)
	case results.IsSolverFigure(g.Figure) && strings.HasPrefix(g.Figure, "time_"):
		share = timeNoise
	}
	return math.Abs(g.Over(a)-g.Over(b)) <= share*math.Abs(g.Over(a))
}

// Against sets the figure of one setting against another's, as "1.2 % less than WHAT (3.089)".
func (g Goal) Against(cases, others []Figures, what string) string {
	x, other := g.Over(cases), g.Over(others)
	change := Rounded(math.Abs(x - other))
	if other > 0 && x >= 0 {
		change = results.Fixed(100*math.Abs(x/other-1), 2) + " %"
	}
	switch {
	case x < other:
		return fmt.Sprintf("%s less than %s (%s)", change, what, Rounded(other))
	case x > other:
		return fmt.Sprintf("%s more than %s (%s)", change, what, Rounded(other))
	}
	return "the same as " + what
}

// Rounded spells a figure to four significant digits, or as a whole number if it is large.
func Rounded(x float64) string {
	switch {
	case math.IsNaN(x):
		return "-"
	case math.Abs(x) >= 1000:
		return results.Fixed(x, 0)
	}
	return strconv.FormatFloat(x, 'g', 4, 64)
}
