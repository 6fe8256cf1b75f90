package aim

import (
	"cmp"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/tomlfile"
)

// The tables of [tune] that hold limits.
const (
	atMost  = "at_most"
	atLeast = "at_least"
)

// A Limit is a bound on a figure, which every case must keep: a lower one if the largest is best.
type Limit struct {
	Goal
	bound float64
}

func readLimit(side, name string, entry tomlfile.Value) (l Limit, err error) {
	if name == "" {
		return l, entry.Errorf("want a table of figures and their limits, written [tune.%s] on a line of its own", side)
	}
	if l.Goal, err = newGoal(name, side == atLeast, entry); err != nil {
		return l, err
	}
	l.bound, err = entry.Float()
	return l, err
}

// contradicts reports whether no number could keep both limits.
func (l Limit) contradicts(other Limit) bool {
	return l.Figure == other.Figure && l.Largest != other.Largest && l.sign()*(other.bound-l.bound) > 0
}

// excess returns how far a run is beyond the limit, as a share of it, so that limits
// in different units can be added up. Beyond a limit of zero, it is the figure itself.
func (l Limit) excess(f Figures) float64 {
	x, ok := f[l.Figure]
	if !ok {
		return 0
	}
	return max(0, l.sign()*(x-l.bound)) / cmp.Or(math.Abs(l.bound), 1)
}

// Worst returns the figure of the worst case, or NaN if no case has the figure.
func (g Goal) Worst(cases []Figures) float64 {
	worst := math.NaN()
	for _, f := range cases {
		x, ok := f[g.Figure]
		if ok && (math.IsNaN(worst) || g.sign()*x > g.sign()*worst) {
			worst = x
		}
	}
	return worst
}

// MetBy reports whether every case keeps the limit.
func (l Limit) MetBy(cases ...Figures) bool {
	return !slices.ContainsFunc(cases, func(f Figures) bool { return l.excess(f) > 0 })
}

// Side returns the limit's table: "at_most" or "at_least".
func (l Limit) Side() string {
	if l.Largest {
		return atLeast
	}
	return atMost
}

// String returns the limit as "at most 0.05".
func (l Limit) String() string {
	return strings.ReplaceAll(l.Side(), "_", " ") + " " + strconv.FormatFloat(l.bound, 'g', 9, 64)
}
