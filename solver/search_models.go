package solver

import (
	"cmp"
	"math"

	"github.com/hevsim/hevsim/internal/hcp"
	"github.com/hevsim/hevsim/internal/tol"
)

// This file decides which models of a problem to search. Nearly always there is
// one: the problem as given, presolved. Three things call for more.
//
//   - A box is far wider than the solution, which its units then cannot resolve.
//     The search starts in a small region and moves outward: see widen.
//   - The optimum is tiny beside the costs that the boxes allow. The incumbent's
//     cost narrows the boxes, and the search is repeated in finer units.
//   - No solution was found. The constraints are loosened within the tolerance of
//     the check of a solution, before the problem is called infeasible.

const (
	// A box of this width, in the problem's own units, may mean "no limit". Plain
	// keeps to the formulation as given for as long as it can.
	wide, plainWide = 1e4, 1e6

	// The regions that widen searches have these radii. Their unit is each variable's reach:
	// the distance over which it starts to matter in its constraints (see hcp.Frame). A
	// solution just outside one region is resolved in the next to 1e-6 of its size.
	firstRadius, radiusGrowth = 100, 1000
	// In a region this wide, the problem's own data are as small as the QP's tolerance. So it
	// can show a solution that is far better, but may prove nothing, and a wider one shows no more.
	lastRadius = 0.1 / tol.QP
	// After a search that failed, the first region lies close around its incumbent.
	radiusAtIncumbent = 1

	// maxRepeats caps the searches of one region, each in the boxes that a better
	// incumbent has narrowed.
	maxRepeats = 6
)

// A verdict is what has been proved of a problem, in its own units.
type verdict struct {
	status           Status
	bound, rootBound float64
	added            Size

	// resolved says that the search closed its gap to the model's resolution. With
	// the status Failed, that was too coarse for Options.Gap.
	resolved bool
}

// decide solves the problem that is loaded.
func (s *Solver) decide() verdict {
	v := s.decideLoosened(0)
	if v.status != Infeasible && v.status != Failed {
		return v
	}
	if v.status == Infeasible && s.infeasibleByFar() {
		return v
	}
	for _, share := range tol.Loosenings {
		s.reload(share)
		switch loose := s.decideLoosened(share); loose.status {
		case Infeasible:
			v = loose
		case Failed:
			if v.status == Failed {
				v.bound, v.rootBound = loose.bound, loose.rootBound
			}
		default:
			return loose
		}
	}
	if v.status == Failed && s.search.hasIncumbent() {
		return s.lastResort(v)
	}
	return v
}

// lastResort tries once more to prove an incumbent, and else returns the verdict that failed.
// Bounds mostly allow for the solutions that meet the constraints only to a tolerance. Where
// the cost is very sensitive to those, that leaves a gap, so this search bounds the problem
// exactly as given. It also counts a gap as closed that is a rounding error of the cost's terms.
func (s *Solver) lastResort(failed verdict) verdict {
	s.search.qp.SetExact(true)
	defer s.search.qp.SetExact(false)
	s.reload(0)
	v := s.decideLoosened(0)
	if v.status == Failed && s.search.objective-v.bound <= tol.LongRounding*s.search.terms {
		v.status = Optimal
	}
	if v.status != Optimal {
		return failed
	}
	return v
}

// infeasibleByFar reports whether even the loosest model is infeasible, as that of
// most infeasible problems is. The proof is a second one, so its nodes do not count.
func (s *Solver) infeasibleByFar() bool {
	search, loosest := &s.search, tol.Loosenings[len(tol.Loosenings)-1]
	nodes := search.nodes
	search.nodes = 0
	s.reload(loosest)
	status := s.decideLoosened(loosest).status
	found := search.hasIncumbent()
	search.nodes, search.limits.met = nodes, search.limits.halted
	search.dropIncumbent()
	return status == Infeasible || status == Limit && !found
}

// reload builds the model anew, loosened by a share.
func (s *Solver) reload(loosening float64) {
	_ = s.loader.load(s.search.problem) // it has loaded once
	if loosening > 0 {
		s.loader.model.Loosen(loosening)
	}
}

// decideLoosened solves the problem that is loaded, which was loosened by a share.
func (s *Solver) decideLoosened(share float64) verdict {
	m, t, narrow := &s.loader.model, s.task(), wide
	for i := range m.States {
		if m.States[i].Empty() {
			return s.emptyVerdict()
		}
	}
	if t.plain {
		narrow = plainWide
	} else if !m.Tighten() {
		return s.emptyVerdict()
	}
	if m.Widest() >= narrow {
		if v := s.widen(share, wide); v.status != Failed {
			return v
		}
	} else if v := s.searchModel(t); v.status != Failed {
		return v
	}
	return s.widen(share, 0) // any box may be too wide, whatever its unit
}

func (s *Solver) task() task {
	o := &s.options
	t := task{gap: max(cmp.Or(o.Gap, tol.DefaultGap), tol.FinestGap), plain: o.Plain}
	if o.Formulation != nil {
		t.with = o.Formulation.Strengthening()
	}
	return t
}

// emptyVerdict is that of a model in which presolve has left no point.
func (s *Solver) emptyVerdict() verdict { return s.judge(math.Inf(1), math.Inf(1)) }

// searchModel searches the model as it stands.
func (s *Solver) searchModel(t task) verdict {
	search, m := &s.search, &s.loader.model
	search.run(m, t)
	v := s.judge(m.Own(search.bound()), m.Own(search.rootBound))
	v.added, v.resolved = search.added, v.resolved || search.hasIncumbent() && search.bound() >= search.cutoff
	// Far out, nothing is left that the check of a solution could tell from its tolerance.
	if t.far && v.status == Failed && search.objective-v.bound <= tol.Feasible*m.LargestCost {
		v.resolved = true
	}
	// A cost that is zero to rounding has no relative gap, and no unit to go by.
	zero := search.terms <= tol.FinestResolution*m.Scale/100
	if v.resolved && zero && search.objective-v.bound <= t.gap {
		v.status = Optimal
	}
	return v
}

// judge returns the verdict that follows from a bound and the incumbent.
func (s *Solver) judge(bound, rootBound float64) verdict {
	search, v := &s.search, verdict{status: Failed, bound: bound, rootBound: rootBound}
	switch {
	case search.hasIncumbent() && search.objective-bound <= s.allowedGap():
		v.status, v.resolved = Optimal, true
	case math.IsInf(bound, 1):
		v.status, v.resolved = Infeasible, true
	case search.limits.met:
		v.status = Limit
	}
	return v
}

// allowedGap returns how far the incumbent may be above the bound, in the problem's own units.
func (s *Solver) allowedGap() float64 {
	return s.task().gap * max(math.Abs(s.search.objective), s.search.ordinary)
}

// widen solves a problem whose boxes, where wider than narrow, may be far wider
// than its solution. It searches regions of growing radius, until one covers all
// that the incumbent's cost has left of the boxes. Mostly the first does.
//
// A later region is searched only for what lies outside the one before. While the
// incumbent stays inside that, it need only show that nothing is better by more
// than its own coarser units can resolve. Where the boxes have no end, the regions end at
// lastRadius, unless the incumbent is still moving outward.
func (s *Solver) widen(loosening, narrow float64) verdict {
	search, m, t := &s.search, &s.loader.model, s.task()
	t.plain = false // the boxes are the solver's own, so there is no formulation as given to keep to
	s.reload(loosening)
	if !m.Narrow(search.objective) {
		return s.emptyVerdict()
	}
	s.frame.Fit(m, narrow)
	first := float64(firstRadius)
	if narrow == 0 && search.hasIncumbent() {
		s.frame.Centre(search.incumbent.x, search.incumbent.y)
		first = radiusAtIncumbent
	}
	v := verdict{status: Failed}
	inner := v // of the last region that was searched in full
	for region := (hcp.Region{Frame: &s.frame, Radius: first}); ; region.Radius *= radiusGrowth {
		before := search.objective
		last, whole := s.searchRegion(loosening, region, &t)
		if search.objective < before && region.Radius > first && s.hasRay() {
			return verdict{status: Unbounded, bound: math.Inf(-1), rootBound: math.Inf(-1)}
		}
		// These are the finest units to be had, so a cost counts as of ordinary size.
		closed := search.objective-last.bound <= t.gap*max(math.Abs(search.objective), 1)
		if last.resolved && last.status == Failed && closed {
			last.status = Optimal
		}
		settled := v.resolved && search.objective == before && last.status != Limit
		if settled && !(whole && last.resolved) && s.isLast(loosening, region) {
			return v // that of the regions before, as this one held nothing better
		}
		switch {
		case !t.far:
			v, inner = last, last
		case !last.resolved:
			v = last
		case last.status == Optimal && inner.status == Optimal: // this covers a region in between that failed
			v = inner
		}
		if last.resolved && (t.far || last.status != Failed) {
			t.searched = region
		}
		if whole {
			return v
		}
		if v.status == Limit { // the region's bound is not the problem's
			s.reload(loosening)
			m.Narrow(search.objective)
			v.bound = leastCost(m)
			return v
		}
	}
}

// isLast reports whether no wider region is worth a search. It may reload the model.
func (s *Solver) isLast(loosening float64, region hcp.Region) bool {
	if region.Radius < lastRadius {
		return false
	}
	s.reload(loosening)
	return !s.loader.model.Narrow(s.search.objective) || region.Dwarfs(&s.loader.model)
}

// leastCost returns the bound that the boxes of m give, or −Inf if they give none.
func leastCost(m *hcp.Model) float64 {
	if least, size := m.LeastCost(); size < math.Sqrt(hcp.NoLimit) {
		return least
	}
	return math.Inf(-1)
}

// searchRegion searches a region, again and again while a better incumbent gives
// hope of finer units. It reports whether the region covered the whole problem.
func (s *Solver) searchRegion(loosening float64, region hcp.Region, t *task) (v verdict, whole bool) {
	search, m := &s.search, &s.loader.model
	for repeat := range maxRepeats {
		before := search.objective
		t.far = search.hasIncumbent() && t.searched.Holds(search.incumbent.x, search.incumbent.y)
		s.reload(loosening)
		if !m.Narrow(before) {
			return s.emptyVerdict(), true
		}
		if least := leastCost(m); search.hasIncumbent() && before-least <= s.allowedGap() {
			return s.judge(least, least), true
		}
		whole = !region.Restrict(m)
		if !whole && !m.Narrow(before) {
			return s.emptyVerdict(), false
		}
		if !whole && !search.hasIncumbent() && repeat == 0 {
			v = s.seek(*t)
			if v.status == Infeasible {
				break
			}
			continue
		}
		v = s.searchModel(*t)
		improved := before-search.objective > s.allowedGap()
		if !improved || v.status == Limit || v.status == Optimal && !t.far {
			break
		}
	}
	return v, whole
}

// seek looks briefly for any fair solution, whose cost may spare the search of
// many regions. It is a part of presolve, so its nodes do not count.
func (s *Solver) seek(t task) verdict {
	const nodesPerPeriod = 10 // enough for a few dives
	search := &s.search
	nodes, limit := search.nodes, search.limits.nodes
	search.nodes, search.limits.nodes = 0, nodesPerPeriod*len(search.problem.Periods)
	v := s.searchModel(task{gap: 0.5, searched: t.searched})
	search.nodes, search.limits.nodes, search.limits.met = nodes, limit, search.limits.halted
	return v
}
