// Package aim holds what a study is after, for "hevsim sweep" and "hevsim tune" alike: its
// objective, its limits and its trade-off. It scores runs by them, and says what a gain is worth.
package aim

import (
	"cmp"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/cmd/internal/results"
	"github.com/hevsim/hevsim/cmd/internal/scenario"
	"github.com/hevsim/hevsim/internal/tomlfile"
)

// UsualObjective is corrected fuel for the distance driven, which a car cannot lower by stopping short.
const UsualObjective = "fuel_l_per_100km"

// An Aim is what a study is after.
type Aim struct {
	Objective Goal
	Limits    []Limit
	TradeOff  []Goal   // its two axes; nil if none was asked for
	Figures   []string // to show; nil for those that the keys move

	named []Goal // every figure that the user named
}

// Read reads a study's objective, and the figures that its [plots] names.
func Read(study *scenario.Study) (*Aim, error) {
	a := &Aim{Objective: Goal{Figure: UsualObjective}}
	objective, _ := study.Entries("objective") // it is no table, so it has no error
	for _, entry := range objective {
		goals, err := readGoals(entry, 1, 1, "one figure")
		if err != nil {
			return nil, err
		}
		a.Objective, a.named = goals[0], goals
	}
	entries, err := study.Entries("plots")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		var goals []Goal
		switch strings.ToLower(entry.Key()) {
		case "plots.figures":
			goals, err = readGoals(entry, 1, math.MaxInt, "a list of figures")
			for _, g := range goals {
				a.Figures = append(a.Figures, g.Figure)
			}
		case "plots.trade_off":
			goals, err = readGoals(entry, 2, 2, "a list of two figures")
			for _, g := range goals {
				g.Largest = g.Largest || a.wantsMore(g.Figure)
				a.TradeOff = append(a.TradeOff, g)
			}
		}
		if err != nil {
			return nil, err
		}
		a.named = append(a.named, goals...)
	}
	return a, nil
}

// wantsMore reports whether more of a figure is better, where the user has not said.
func (a *Aim) wantsMore(figure string) bool {
	if figure == a.Objective.Figure {
		return a.Objective.Largest
	}
	return slices.Contains(moreIsBetter, figure)
}

var moreIsBetter = []string{
	"mpg_us", "weighted_mpg_us", "electric_range_km", "regenerated_Wh", "top_speed_km_h", "gradeability_pct",
	"fuel_saving_pct",
}

// ReadLimits reads [tune.at_most] and [tune.at_least], and returns the other entries of [tune].
func (a *Aim) ReadLimits(study *scenario.Study) (others []tomlfile.Value, err error) {
	entries, err := study.Entries("tune")
	if err != nil {
		return nil, err
	}
	for _, entry := range entries {
		_, name, _ := strings.Cut(entry.Key(), ".")
		side, figure, _ := strings.Cut(name, ".")
		if side = strings.ToLower(side); side != atMost && side != atLeast {
			others = append(others, entry)
			continue
		}
		l, err := readLimit(side, figure, entry)
		if err != nil {
			return nil, err
		}
		if i := slices.IndexFunc(a.Limits, l.contradicts); i >= 0 {
			return nil, entry.Errorf("%s cannot be both %v and %v", l.Figure, a.Limits[i], l)
		}
		a.Limits, a.named = append(a.Limits, l), append(a.named, l.Goal)
	}
	return others, nil
}

// CheckRuns refuses, before they are driven, a figure that none of the runs can have.
func (a *Aim) CheckRuns(runs []*scenario.Run) error {
	isPlugIn := func(r *scenario.Run) bool { return r.Vehicle().PlugIn() }
	for _, g := range a.named {
		switch {
		case results.IsSolverFigure(g.Figure) && !slices.ContainsFunc(runs, (*scenario.Run).IsMPC):
			return g.source.Errorf("only an MPC has this figure, and the controller is %s", runs[0].Controller())
		case (g.Figure == "grid_Wh" || g.Figure == "electric_range_km") && !slices.ContainsFunc(runs, isPlugIn):
			return g.source.Errorf("only a plug-in has this figure, and the car is %s", runs[0].Vehicle().Name())
		}
	}
	return nil
}

// CheckResults refuses a figure that none of the driven runs has, such as those of FTP-75 on another cycle.
func (a *Aim) CheckResults(runs []Figures) error {
	for _, g := range a.named {
		if math.IsNaN(g.Over(runs)) {
			return g.source.Errorf("no run of this study has %s", g.Figure)
		}
	}
	return nil
}

// AllowForStandstill takes grams for the objective if no run goes anywhere, and none was named.
func (a *Aim) AllowForStandstill(runs []Figures) {
	const shortestDrive = 1e-3 // km
	moves := func(f Figures) bool { return f["distance_km"] >= shortestDrive }
	if a.Objective.source == nil && !slices.ContainsFunc(runs, moves) {
		a.Objective.Figure = "fuel_corrected_g"
	}
}

// AllowForElectric takes electricity for the objective if every run is of a plug-in that
// burnt no fuel, and none was named. It needs all the runs, since any may buy electricity with fuel.
func (a *Aim) AllowForElectric(runs []Figures) {
	burns := func(f Figures) bool { return f["fuel_corrected_g"] != 0 || f["grid_Wh"] == 0 }
	if a.Objective.source == nil && len(runs) > 0 && !slices.ContainsFunc(runs, burns) {
		a.Objective.Figure = "grid_Wh"
	}
}

// A Score says how good a setting is over its cases. Less is better in each.
type Score struct {
	Behind    float64 // 0 if the car kept up with the cycle; see [Aim.behind]
	Violation float64 // the sum of the excesses over the limits
	Objective float64 // negated if the largest is wanted; infinite if no case has the figure
}

// Compare orders scores from the best. Falling behind saves fuel and eases most limits, so it comes
// first. The rest are the feasibility rules of Deb (2000), which need no penalty weight.
func (s Score) Compare(other Score) int {
	return cmp.Or(
		cmp.Compare(s.Behind, other.Behind), cmp.Compare(s.Violation, other.Violation),
		cmp.Compare(s.Objective, other.Objective),
	)
}

// Qualifies reports whether s keeps the limits, and follows the cycle as well as the best does.
func (s Score) Qualifies(best Score) bool { return s.Violation == 0 && s.Behind <= best.Behind }

// Score judges a setting by its cases.
func (a *Aim) Score(cases ...Figures) Score {
	s := Score{Objective: a.Objective.Signed(cases)}
	if math.IsNaN(s.Objective) {
		s.Objective = math.Inf(1)
	}
	for _, f := range cases {
		s.Behind += a.behind(f)
		for _, l := range a.Limits {
			s.Violation += l.excess(f)
		}
	}
	return s
}

// behind returns 0 for a drive that kept up with the cycle, and otherwise 1 plus its seconds of
// trace miss. A limit on the trace miss, or on the distance short, takes the place of that test.
// In a corridor the car may end short, and the trace miss is its time outside the corridor.
func (a *Aim) behind(f Figures) float64 {
	miss := f["trace_miss_s"]
	if a.IsLimited("trace_miss_s") || a.IsLimited("corridor_miss_s") {
		miss = 0
	}
	_, inCorridor := f["corridor_miss_s"]
	mayEndShort := inCorridor || a.IsLimited("distance_short_m")
	if miss > 0 || !mayEndShort && results.FellShort(1000*f["distance_km"], f["distance_short_m"]) {
		return 1 + miss
	}
	return 0
}

// IsLimited reports whether a figure has an upper limit.
func (a *Aim) IsLimited(figure string) bool {
	return slices.ContainsFunc(a.Limits, func(l Limit) bool { return l.Figure == figure && !l.Largest })
}

// MayTrade reports whether a setting can be on the front of a trade-off. It must qualify,
// except that it may fall behind where an axis shows by how much.
func MayTrade(axes []Goal, s, best Score) bool {
	showsLag := slices.ContainsFunc(axes, func(g Goal) bool {
		return g.Figure == "speed_error_rms_m_s" || g.Figure == "trace_miss_s" || g.Figure == "distance_short_m"
	})
	return s.Qualifies(best) || showsLag && s.Violation == 0
}
