package aim

import (
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// Figures are the numbers of one run, under their names in summary.json.
type Figures map[string]float64

// FiguresOf returns the figures of each run.
func FiguresOf(summaries []*results.Summary) []Figures {
	all := make([]Figures, len(summaries))
	for i, s := range summaries {
		all[i] = s.AllNumbers()
	}
	return all
}

// A Goal is a figure, and which way is better.
type Goal struct {
	Figure  string
	Largest bool

	source *tomlfile.Value // where the user named it; nil if they did not
}

// readGoals reads a list of some figures, or one alone. A minus sign before a name asks for the largest.
func readGoals(list tomlfile.Value, least, most int, want string) (goals []Goal, err error) {
	items := results.Items(list)
	if len(items) < least || len(items) > most {
		return nil, list.Errorf("want %s of summary.json", want)
	}
	for _, item := range items {
		text, err := item.Text()
		if err != nil {
			return nil, err
		}
		name, largest := strings.CutPrefix(strings.TrimSpace(text), "-")
		g, err := newGoal(name, largest, item)
		if err != nil {
			return nil, err
		}
		if slices.ContainsFunc(goals, func(other Goal) bool { return other.Figure == g.Figure }) {
			return nil, item.Errorf("%s is listed twice", g.Figure)
		}
		goals = append(goals, g)
	}
	return goals, nil
}

func newGoal(name string, largest bool, source tomlfile.Value) (Goal, error) {
	// The names of summary.json are unique, so a figure needs no table before it.
	for _, table := range []string{"solver.", "energy_audit."} {
		name = strings.TrimPrefix(name, table)
	}
	figure, err := suggest.MatchListing("figure", name, results.AllNumberNames())
	if err != nil {
		return Goal{}, source.Errorf("%w", err)
	}
	return Goal{figure, largest, &source}, nil
}

// String returns the goal as a user writes it.
func (g Goal) String() string {
	if g.Largest {
		return "-" + g.Figure
	}
	return g.Figure
}

// Direction returns "least" or "most".
func (g Goal) Direction() string {
	if g.Largest {
		return "most"
	}
	return "least"
}

func (g Goal) sign() float64 {
	if g.Largest {
		return -1
	}
	return 1
}

// Over returns the mean of the figure over the cases that have it, or NaN if none does. A figure
// per distance is weighted by the distance, and so is that of the cases driven one after another.
func (g Goal) Over(cases []Figures) float64 {
	perDistance := len(cases) > 1 && (strings.HasSuffix(g.Figure, "_per_km") || strings.HasSuffix(g.Figure, "_per_100km"))
	var sum, weights float64
	for _, f := range cases {
		x, ok := f[g.Figure]
		if !ok {
			continue
		}
		weight := 1.0
		if perDistance {
			weight = max(f["distance_km"], math.SmallestNonzeroFloat32)
		}
		sum, weights = sum+weight*x, weights+weight
	}
	return sum / weights
}

// Signed is [Goal.Over], negated if the largest is wanted.
func (g Goal) Signed(cases []Figures) float64 { return g.sign() * g.Over(cases) }
