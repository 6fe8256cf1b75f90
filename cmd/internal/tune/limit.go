package tune

import (
	"cmp"
	"maps"
	"math"
	"reflect"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/cmd/internal/search"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// The tables of [tune] that hold limits.
const (
	atMost  = "at_most"
	atLeast = "at_least"
)

// A limit is a bound on a figure of summary.json, which every case must keep.
type limit struct {
	side   string // atMost or atLeast
	figure string
	bound  float64
	source tomlfile.Value
}

func readLimit(side, name string, entry tomlfile.Value, cases []*scenario.Run) (l limit, err error) {
	if name == "" {
		return l, entry.Errorf("want a table of figures and their limits, written [tune.%s] on a line of its own", side)
	}
	// The names of summary.json are unique, so a figure needs no table before it.
	for _, table := range []string{"solver.", "energy_audit."} {
		name = strings.TrimPrefix(name, table)
	}
	l = limit{side: side, source: entry}
	known := slices.Concat(results.NumberNames(), results.OptionalNumberNames(), slices.Sorted(maps.Keys(auditTerms(new(results.Summary)))))
	if l.figure, err = suggest.Match("figure", name, known); err != nil {
		return l, entry.Errorf("%w", err)
	}
	_, ofEveryRun := figures(new(results.Summary))[l.figure]
	_, ofMPC := figures(&results.Summary{Solver: new(results.Solver)})[l.figure]
	if ofMPC && !ofEveryRun && !slices.ContainsFunc(cases, (*scenario.Run).IsMPC) {
		return l, entry.Errorf("only an MPC has this figure, and the controller is %s", cases[0].Controller())
	}
	l.bound, err = entry.Float()
	return l, err
}

// contradicts reports whether no number could keep both limits.
func (l limit) contradicts(other limit) bool {
	return l.figure == other.figure && l.side != other.side && l.sign()*(other.bound-l.bound) > 0
}

// figures returns every number of a summary that can be limited.
func figures(s *results.Summary) map[string]float64 {
	all := auditTerms(s)
	maps.Insert(all, s.Numbers())
	return all
}

func auditTerms(s *results.Summary) map[string]float64 {
	terms := map[string]float64{}
	for field, value := range reflect.ValueOf(s.Audit).Fields() {
		if name, _, _ := strings.Cut(field.Tag.Get("json"), ","); value.CanFloat() {
			terms[name] = value.Float()
		}
	}
	return terms
}

// checkPresent refuses a limit that could never bind, such as one on grid_Wh without a plug-in.
func (l limit) checkPresent(cases []*results.Summary) error {
	if math.IsNaN(l.worst(cases)) {
		return l.source.Errorf("no run of this study has that figure")
	}
	return nil
}

// excess returns how far a run is beyond the limit, as a share of it, so that limits
// in different units can be added up. Beyond a limit of zero, it is the figure itself.
func (l limit) excess(s *results.Summary) float64 {
	x, ok := figures(s)[l.figure]
	if !ok {
		return 0
	}
	return max(0, l.sign()*(x-l.bound)) / cmp.Or(math.Abs(l.bound), 1)
}

// worst returns the figure of the case that is nearest the limit, or farthest
// beyond it. It is NaN if no case has the figure.
func (l limit) worst(cases []*results.Summary) float64 {
	worst := math.NaN()
	for _, s := range cases {
		if x, ok := figures(s)[l.figure]; ok && (math.IsNaN(worst) || l.sign()*x > l.sign()*worst) {
			worst = x
		}
	}
	return worst
}

func (l limit) metBy(cases []*results.Summary) bool {
	return !slices.ContainsFunc(cases, func(s *results.Summary) bool { return l.excess(s) > 0 })
}

func (l limit) sign() float64 {
	if l.side == atLeast {
		return -1
	}
	return 1
}

// String returns the limit as "at most 0.05".
func (l limit) String() string {
	return strings.ReplaceAll(l.side, "_", " ") + " " + search.Format(l.bound)
}
