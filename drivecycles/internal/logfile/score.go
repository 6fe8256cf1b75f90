package logfile

import (
	"cmp"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/drivecycles/internal/series"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// A candidate is a column whose heading means the quantity that is sought.
type candidate struct {
	index int
	usage
	score []int // compared in order; see [reader.rank]
}

// usage is what a column holds in the whole file.
type usage struct {
	filled  int     // cells that are not missing
	changes int     // from one such cell to the next
	largest float64 // size of a number
}

// rank scores the columns whose headings mean q, and returns them best first.
// There is one rule for every quantity. A column is better if, in this order:
//
//  1. it holds values;
//  2. it behaves as the quantity does: time advances, and keeps pace with the
//     finest clock in the file;
//  3. its heading names the quantity, and not only a unit;
//  4. it is alive: speed gets past a crawl, and a slope is not all zeros;
//  5. its unit is known;
//  6. its heading is plainer;
//  7. for time, it states its unit, and stands nearer to the left of the speed,
//     as where cycles stand side by side.
//
// speed is the column of speed, or -1. Rows without a speed are not judged.
func (r *reader) rank(q heading.Quantity, found []int, speed int) []candidate {
	const most = 100 // columns; the surest headings come first
	candidates := r.survey(found[:min(len(found), most)], speed)
	finest := 0
	for _, c := range candidates {
		if q == heading.Time && r.advances(c.index) {
			finest = max(finest, c.changes)
		}
	}
	for k, c := range candidates {
		h := r.headings[c.index]
		behaves, alive, unitKnown := true, c.largest > 0, h.Unit != "" || r.units[q] != ""
		var timeOnly []int
		switch q {
		case heading.Time:
			const pace = 0.98 // a clock may repeat a stamp now and then, but not stall
			behaves, alive, unitKnown = r.advances(c.index) && float64(c.changes) >= pace*float64(finest), c.changes > 0, unitKnown || !h.OddUnit
			_, isStamp := cell.ParseStamp(at(r.sample[0].Cells, c.index))
			repeated := slices.ContainsFunc(found, func(j int) bool { return j < c.index-1 && r.headings[j] == h })
			timeOnly = []int{count(h.Unit != "" || isStamp), c.index * count(repeated && c.index < speed)}
		case heading.Speed:
			const crawl = 3.0 // m/s; a parked car's receiver wanders more slowly
			alive = c.largest*cmp.Or(unitSizes[h.Unit], 1) > crawl
		}
		candidates[k].score = append([]int{
			count(c.filled > 0), count(behaves), count(h.Rank > heading.ByUnit), count(alive), count(unitKnown), int(h.Rank),
		}, timeOnly...)
	}
	slices.SortStableFunc(candidates, func(a, b candidate) int { return slices.Compare(b.score, a.score) })
	return candidates
}

// survey reads the whole file to see how columns are used, since a channel may
// start late and a clock may stall late. A lone column is spared that if the
// sample shows it in use.
func (t *table) survey(columns []int, speed int) []candidate {
	candidates := make([]candidate, len(columns))
	previous := make([]string, len(columns))
	for k, i := range columns {
		candidates[k].index = i
	}
	for row, err := range t.data {
		if err != nil || len(columns) == 0 || len(columns) == 1 && candidates[0].changes > 0 {
			break // an error is met again, and reported, when the cells are taken
		}
		if speed >= 0 && cell.IsMissing(at(row.Cells, speed)) {
			continue
		}
		for k := range candidates {
			c, text := &candidates[k], at(row.Cells, columns[k])
			if cell.IsMissing(text) {
				continue
			}
			if c.filled++; text != previous[k] {
				c.changes += count(c.filled > 1)
				number, _ := cell.CutUnit(text)
				x, _ := cell.Number(strings.Replace(number, ",", ".", 1), cell.Point)
				c.largest, previous[k] = max(c.largest, math.Abs(x)), text
			}
		}
	}
	return candidates
}

// advances reports whether a column can be read as times, and seldom falls in the
// sample, as a clock does only at midnight or with a new trip.
func (t *table) advances(column int) bool {
	if text := at(t.sample[len(t.sample)/2].Cells, column); !cell.IsMissing(text) && !cell.IsValue(text) {
		return false
	}
	falls := t.shareOfSteps(column, func(step float64) bool { return step < 0 })
	return falls <= max(0.1, 1.5/float64(len(t.sample)))
}

func count(b bool) int {
	if b {
		return 1
	}
	return 0
}

// bestTime chooses among columns of time. Between equals it takes the first,
// since they give the same cycle.
func (r *reader) bestTime(found []int) (int, error) {
	speed := -1
	if len(found) > 1 {
		speed = r.likelySpeed()
	}
	ranked := r.rank(heading.Time, found, speed)
	best := ranked[0]
	switch {
	case best.filled == 0:
		return 0, fmt.Errorf("%s holds no time in any row; give --time-column, or --time-step if the rows are evenly spaced", r.describe(best.index))
	case best.changes == 0 && best.filled > 2:
		return 0, fmt.Errorf("the time in %s never changes; give --time-column, or --time-step if the rows are evenly spaced", r.describe(best.index))
	}
	r.noteRivals(heading.Time, best.index, slices.DeleteFunc(ranked[1:], func(c candidate) bool {
		return r.headings[c.index].Rank < r.headings[best.index].Rank || r.rising(c.index) < 0.9
	}))
	return best.index, nil
}

// likelySpeed returns the column that the speed will be taken from, or -1.
func (r *reader) likelySpeed() int {
	if given, err := r.given(heading.Speed); given != nil && err == nil {
		return given.index
	}
	if ranked := r.rank(heading.Speed, r.candidates(heading.Speed), -1); len(ranked) > 0 && ranked[0].filled > 0 {
		return ranked[0].index
	}
	return -1
}

// named returns the best column for q, or nil if none holds values. Between
// equals the user must choose, unless they are one quantity in two units.
func (r *reader) named(q heading.Quantity) (*column, error) {
	ranked := slices.DeleteFunc(r.rank(q, r.candidates(q), -1), func(c candidate) bool { return c.filled == 0 })
	if len(ranked) == 0 {
		return nil, nil
	}
	best := ranked[0]
	tied := []int{best.index}
	for _, c := range ranked[1:] {
		if slices.Equal(c.score, best.score) && !r.sameInOtherUnit(best.index, c.index) {
			tied = append(tied, c.index)
		}
	}
	switch {
	case len(tied) > 1 && r.signals != nil && q == heading.Speed:
		return nil, fmt.Errorf("several signals could be the speed; %s", r.signalChoices(series.Pick(r.names, tied)))
	case len(tied) > 1:
		return nil, fmt.Errorf("the %s could be in %s; choose one with %s", q, r.describeAll(tied), columnFlag(q))
	}
	r.noteRivals(q, best.index, ranked[1:])
	return &column{quantity: q, index: best.index}, nil
}

// noteRivals tells the user of other columns that could have been taken.
func (r *reader) noteRivals(q heading.Quantity, chosen int, rivals []candidate) {
	var columns []int
	for _, c := range rivals {
		columns = append(columns, c.index)
	}
	if columns != nil {
		r.notef("%s is taken from %s, not from %s; %s chooses", q, r.describe(chosen), r.describeAll(columns), columnFlag(q))
	}
}

// sameInOtherUnit reports whether two columns give one quantity in two units.
func (t *table) sameInOtherUnit(a, b int) bool {
	const rounding = 0.02 // of their sum: what whole km/h and whole mph may differ by
	unitA, unitB := t.headings[a].Unit, t.headings[b].Unit
	if unitA == "" || unitB == "" || unitA == unitB {
		return false
	}
	var difference, total float64
	xs, ys := t.peek(a), t.peek(b)
	for i := range xs {
		if x, y := xs[i]*unitSizes[unitA], ys[i]*unitSizes[unitB]; !math.IsNaN(x + y) {
			difference, total = difference+math.Abs(x-y), total+math.Abs(x)
		}
	}
	return difference < rounding*total
}
