package logfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// disorder measures how unlike one drive a series of samples is.
type disorder struct {
	falls, repeats int     // of the time
	variation      float64 // m/s: the sum of the speed's changes
}

// add takes in the step from sample i to sample j. The speeds may not be known yet.
func (d *disorder) add(c *Trace, i, j int) {
	d.falls += count(c.Time[j] < c.Time[i])
	d.repeats += count(c.Time[j] == c.Time[i])
	d.variation += math.Abs(at(c.Speed, j) - at(c.Speed, i))
}

// A grouping sorts the samples by their cell in one column.
type grouping struct {
	column   int
	role     heading.Role
	values   []string       // in the order of the file
	latest   map[string]int // sample with each value; nil once there are too many
	switches int            // from one value to another, from row to row
	within   disorder       // of each group, summed
}

// refuseSeveralVehicles lists the values of a column that is named as the vehicle's,
// if they differ. It comes first, since their rows together may pass any limit.
func (r *reader) refuseSeveralVehicles(*Trace) error {
	column := r.withRole(heading.VehicleID)
	if column < 0 {
		return nil
	}
	var values []string
	seen := map[string]bool{"": true}
	for row, err := range r.data {
		if err != nil {
			return err
		}
		if value := at(row.Cells, column); !seen[value] && r.hasMotion(row) {
			values, seen[value] = append(values, value), true
		}
	}
	if len(values) > 1 {
		return r.severalDrives(column, values)
	}
	return nil
}

// hasMotion reports whether a row gives a speed or a position.
func (r *reader) hasMotion(row grid.Row) bool {
	return startsWithDigit(strings.TrimLeft(at(row.Cells, r.motion()[0].index), "+-.,"))
}

func (t *table) severalDrives(column int, values []string) error {
	return fmt.Errorf("the rows are of %d vehicles, trips or signals, which %s tells apart: %s; choose one, as with %s",
		len(values), t.describe(column), listQuoted(values), t.whereFlag(column, values[0]))
}

// refuseSeveralDrives looks for any other column that tells vehicles, trips or signals
// apart, and lists its values if the rows are not one drive. Trips that follow
// one another in time are one car's day, and are only noted.
func (r *reader) refuseSeveralDrives(c *Trace) error {
	var whole disorder
	for i := 1; i < len(c.Time); i++ {
		whole.add(c, i-1, i)
	}
	groupings := r.groupings(c, whole)
	for _, g := range groupings {
		if g.separates(whole, len(c.Time)) {
			return r.severalDrives(g.column, g.values)
		}
	}
	for _, g := range groupings {
		if g.role == heading.TripID && g.inBlocks() {
			r.notef("%s tells %d trips apart (%s), which are driven one after another; %s keeps one",
				r.describe(g.column), len(g.values), listQuoted(g.values), r.whereFlag(g.column, g.values[0]))
			break
		}
	}
	return nil
}

// groupings returns the columns that have a few values, those that are named as
// identifiers first. If the rows pass for one drive, only those are tried.
func (r *reader) groupings(c *Trace, whole disorder) []*grouping {
	const (
		most       = 50 // columns
		mostValues = 100_000
		zigzag     = 2.0 // m/s²: no drive has such a mean acceleration
	)
	suspect := whole.falls+whole.repeats > 0 || whole.variation > zigzag*c.Duration()
	precedence := map[heading.Role]int{heading.TripID: 3, heading.SignalName: 2, heading.AnyID: 1}
	var all []*grouping
	for i := range r.width {
		role := heading.RoleOf(r.name(i))
		if !r.isTaken(i) && (suspect || precedence[role] > 1) {
			all = append(all, &grouping{column: i, role: role, latest: map[string]int{}})
		}
	}
	slices.SortStableFunc(all, func(a, b *grouping) int { return cmp.Compare(precedence[b.role], precedence[a.role]) })
	all = all[:min(len(all), most)]
	sample := 0
	for row := range r.data { // which was read before, so there is no error
		if len(all) == 0 || sample == len(r.rows) {
			break
		}
		if row.Number == r.rows[sample] {
			for _, g := range all {
				g.add(c, sample, at(row.Cells, g.column), min(len(c.Time)/2, mostValues))
			}
			sample++
		}
	}
	all = slices.DeleteFunc(all, func(g *grouping) bool { return g.latest == nil || len(g.values) < 2 })
	slices.SortStableFunc(all, func(a, b *grouping) int {
		return cmp.Or(cmp.Compare(precedence[b.role], precedence[a.role]), cmp.Compare(len(a.values), len(b.values)))
	})
	return all
}

func (g *grouping) add(c *Trace, sample int, value string, mostValues int) {
	if g.latest == nil || value == "" {
		return
	}
	previous, seen := g.latest[value]
	switch {
	case seen:
		g.within.add(c, previous, sample)
	case len(g.values) >= mostValues:
		g.latest = nil
		return
	default:
		g.values = append(g.values, value)
	}
	g.switches += count(sample > 0 && (!seen || previous != sample-1))
	g.latest[value] = sample
}

// inBlocks reports whether the rows of each value stand together.
func (g *grouping) inBlocks() bool { return g.switches < len(g.values) }

// separates reports whether the groups are drives of their own: the column is
// named so, or grouping by it mends what is wrong with the whole.
func (g *grouping) separates(whole disorder, samples int) bool {
	named := g.role == heading.TripID
	// Any column with many values parts a few rows that are out of order. Each drive must have left its own mark.
	marks := whole.falls + whole.repeats
	explains := named || len(g.values) <= marks+1
	mendsTime := marks > 0 && g.within.falls+g.within.repeats == 0 && explains
	calms := g.within.variation < 0.9*whole.variation
	switch {
	case whole.falls > 0:
		return g.within.falls == 0 && (named || g.inBlocks() && explains || mendsTime && calms)
	case g.inBlocks():
		return false
	case mendsTime && (named || calms && 3*len(g.values) <= samples):
		return true
	}
	// Vehicles may take turns without sharing a time. But grouping by a gear or by
	// another speed calms the speed too, so the column must be an identifier or text.
	isLabel := g.role != heading.NoRole && g.role != heading.Latitude && g.role != heading.Longitude || !cell.IsValue(g.values[0])
	return isLabel && 4*g.switches > samples && g.within.variation < whole.variation/2
}
