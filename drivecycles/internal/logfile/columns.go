package logfile

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/heading"
	"github.com/hevsim/hevsim/internal/textenc"
)

// A column is one of the table's that the cycle is taken from.
type column struct {
	quantity heading.Quantity
	index    int
	cells    []string // one for each row that was taken
	rows     []int    // the numbers of those rows
	unit     string
}

// taken returns the columns that were chosen.
func (r *reader) taken() []*column {
	return slices.DeleteFunc([]*column{r.time, r.speed, r.latitude, r.longitude, r.slope}, func(c *column) bool { return c == nil })
}

func (r *reader) isTaken(index int) bool {
	return slices.ContainsFunc(r.taken(), func(c *column) bool { return c.index == index })
}

// given returns the column that an option gives for q, or nil.
func (r *reader) given(q heading.Quantity) (*column, error) {
	want := strings.TrimSpace(r.columns[q])
	if want == "" {
		return nil, nil
	}
	index, err := r.lookUp(want)
	if err != nil {
		return nil, fmt.Errorf("%s: %w", columnFlag(q), err)
	}
	if r.isTaken(index) {
		return nil, fmt.Errorf("%s: %s is already taken for the time or the speed", columnFlag(q), r.describe(index))
	}
	return &column{quantity: q, index: index}, nil
}

// lookUp finds a column by its number, its name, or its name without the unit.
func (t *table) lookUp(want string) (int, error) {
	width := max(len(t.names), t.width)
	number, notNumber := strconv.Atoi(want)
	if notNumber == nil && number >= 1 && number <= width {
		return number - 1, nil
	}
	for _, ends := range []string{"", "([,"} {
		var found []int
		for i, name := range t.names {
			if end := strings.IndexAny(name, ends); end > 0 {
				name = name[:end]
			}
			if slices.EqualFunc(strings.Fields(name), strings.Fields(want), strings.EqualFold) {
				found = append(found, i)
			}
		}
		if len(found) > 1 {
			return 0, fmt.Errorf("%s could be %s; give the number", fault.Quote(want), t.describeAll(found))
		} else if found != nil {
			return found[0], nil
		}
	}
	if notNumber == nil || t.names == nil {
		return 0, fmt.Errorf("there is no column %s; the columns are numbered 1 to %d", fault.Quote(want), width)
	}
	return 0, suggest.Unknown("column", want, slices.DeleteFunc(slices.Clone(t.names), func(name string) bool { return name == "" }))
}

// candidates returns the free columns whose headings mean q, the surest first.
func (r *reader) candidates(q heading.Quantity) []int {
	var found []int
	for i, h := range r.headings {
		if h.Quantity == q && !r.isTaken(i) {
			found = append(found, i)
		}
	}
	slices.SortStableFunc(found, func(a, b int) int { return cmp.Compare(r.headings[b].Rank, r.headings[a].Rank) })
	return found
}

// free returns the columns that hold values and are not taken.
func (r *reader) free() []int {
	return slices.DeleteFunc(filledColumns(r.sample), func(i int) bool { return r.isTaken(i) || !r.holdsValues(i) })
}

func (t *table) holdsValues(column int) bool {
	for _, row := range t.sample {
		if text := at(row.Cells, column); startsWithDigit(text) || cell.IsValue(text) {
			return true
		}
	}
	return false
}

// understood reports whether the header says anything known.
func (t *table) understood() bool {
	return slices.ContainsFunc(t.headings, func(h heading.Heading) bool { return h.Quantity != "" })
}

func (r *reader) namesSpeed() bool {
	if _, err := r.lookUp(r.columns[heading.Speed]); err == nil && r.understood() && r.columns[heading.Speed] != "" {
		return true
	}
	return r.candidates(heading.Speed) != nil || r.hasPositions()
}

// peek returns the sample's values in a column, roughly: enough to compare
// columns by. Time stamps are seconds of the day, and all else is NaN.
func (t *table) peek(column int) []float64 {
	values := make([]float64, len(t.sample))
	for i, row := range t.sample {
		text := at(row.Cells, column)
		if x, ok := cell.Number(strings.Replace(text, ",", ".", 1), cell.Point); ok {
			values[i] = x
		} else if s, ok := cell.ParseStamp(text); ok {
			values[i] = s.Seconds
		} else {
			values[i] = math.NaN()
		}
	}
	return values
}

// shareOfSteps returns the share of the sample's steps in a column for which
// test holds, or 0 if there are none.
func (t *table) shareOfSteps(column int, test func(step float64) bool) float64 {
	values := slices.DeleteFunc(t.peek(column), math.IsNaN)
	passed := 0
	for i := 1; i < len(values); i++ {
		if test(values[i] - values[i-1]) {
			passed++
		}
	}
	return float64(passed) / float64(max(len(values)-1, 1))
}

func (t *table) rising(column int) float64 {
	return t.shareOfSteps(column, func(step float64) bool { return step > 0 })
}

// isIndex reports whether a column could be a mere count of the rows, because
// the next one always rises as well.
func (t *table) isIndex(columns []int) bool {
	return len(columns) > 2 && len(t.sample) > 3 && t.rising(columns[1]) == 1 &&
		t.shareOfSteps(columns[0], func(step float64) bool { return step == 1 }) == 1
}

func (r *reader) chooseTime() (err error) {
	if r.timeStep > 0 {
		return nil
	}
	if r.time, err = r.given(heading.Time); r.time != nil || err != nil {
		return err
	}
	index, err := r.findTime()
	if err == nil {
		r.time = &column{quantity: heading.Time, index: index}
	}
	return err
}

func (r *reader) findTime() (int, error) {
	const remedy = "give --time-column, or --time-step if the rows are evenly spaced"
	if found := r.candidates(heading.Time); found != nil {
		return r.bestTime(found)
	}
	free := r.free()
	header := strings.ToLower(strings.Join(r.names, " "))
	switch {
	case strings.Contains(header, "<s>"):
		return 0, errors.New("this VECTO cycle gives a target speed against distance; hevsim needs one against time, with a column <t>")
	case strings.Contains(header, "duration"):
		return 0, errors.New("this looks like a table of segments with their durations; hevsim needs a column of time and one of speed (if there is one, give --time-column)")
	case r.understood():
		return 0, fmt.Errorf("no heading names a time, among %s; %s", r.describeAll(free), remedy)
	case len(free) < 2:
		return 0, fmt.Errorf("there is only one column of numbers; if it holds evenly spaced speeds, give --time-step")
	case len(free) > max(len(r.sample), 8):
		return 0, errors.New("there are more columns than rows; time must run down a column")
	case r.rising(free[0]) < 0.5 && len(r.sample) > 1:
		return 0, fmt.Errorf("no heading names a time, and %s does not rise; %s", r.describe(free[0]), remedy)
	case r.isIndex(free) && r.columns[heading.Speed] != strconv.Itoa(free[1]+1):
		return 0, fmt.Errorf("both %s rise, so either could be the time; give --time-column and --speed-column", r.describeAll(free[:2]))
	}
	return free[0], nil
}

func (r *reader) chooseSpeed() (err error) {
	if r.speed, err = r.given(heading.Speed); r.speed != nil || err != nil {
		return err
	}
	if r.speed, err = r.named(heading.Speed); r.speed != nil || err != nil {
		return err
	}
	free := r.free()
	switch empty := r.candidates(heading.Speed); {
	case r.signals != nil:
		return fmt.Errorf("no signal names a vehicle speed; %s", r.signalChoices(r.signals.names))
	case r.hasPositions():
		r.choosePositions()
		return nil
	case empty != nil:
		return fmt.Errorf("%s holds no speed in any row; --speed-column chooses another", r.describeAll(empty))
	case len(free) == 0:
		return errors.New("there is no column of speed beside the time")
	case len(free) == 1 && at(r.headings, free[0]).Quantity == "" && at(r.headings, free[0]).Unit == "":
	case r.names == nil && r.time != nil && free[len(free)-1] > r.time.index:
		free = free[slices.IndexFunc(free, func(i int) bool { return i > r.time.index }):]
	default:
		return fmt.Errorf("no heading names a vehicle speed, among %s; choose one with --speed-column", r.describeAll(free))
	}
	r.speed = &column{quantity: heading.Speed, index: free[0]}
	if r.names != nil {
		r.notef("no heading names a speed, so it is taken from %s, the only other one", r.describe(free[0]))
	}
	return nil
}

// withRole returns the first free column whose heading names a role, or -1.
func (r *reader) withRole(role heading.Role) int {
	for i, name := range r.names {
		if heading.RoleOf(name) == role && !r.isTaken(i) {
			return i
		}
	}
	return -1
}

func (r *reader) hasPositions() bool {
	return r.withRole(heading.Latitude) >= 0 && r.withRole(heading.Longitude) >= 0
}

// chooseSlope takes a column of grade, or else one of elevation, if there is one.
func (r *reader) chooseSlope() (err error) {
	for _, choose := range []func(heading.Quantity) (*column, error){r.given, r.named} {
		for _, q := range []heading.Quantity{heading.Grade, heading.Elevation} {
			if r.slope == nil && err == nil && !r.level {
				r.slope, err = choose(q)
			}
		}
	}
	if err != nil {
		return err
	}
	r.noteIgnored()
	return nil
}

// noteIgnored tells of columns that are left out but might hold a grade or an elevation.
func (r *reader) noteIgnored() {
	free := r.free()
	inUnitOf := func(q heading.Quantity) []int { // under a name that says nothing known
		return slices.DeleteFunc(slices.Clone(free), func(i int) bool {
			h := at(r.headings, i)
			return h.Quantity != "" || heading.Unit(q, h.Unit) == ""
		})
	}
	grades, elevations := inUnitOf(heading.Grade), inUnitOf(heading.Elevation)
	switch {
	case r.garbled():
		r.notef(textenc.Doubt)
	case r.names == nil && len(free) > 0:
		r.notef("there is no header; ignored: %s (see --grade-column and --elevation-column)", r.describeAll(free))
	case r.slope != nil || r.level:
	case len(grades)+len(elevations) > 0:
		if len(grades) > 0 {
			r.notef("no heading names a grade, so the road is level; if it is in %s, give --grade-column", r.describeAll(grades))
		}
		if len(elevations) > 0 {
			r.notef("no heading names an elevation, so the road is level; if it is in %s, give --elevation-column", r.describeAll(elevations))
		}
	case r.units[heading.Grade]+r.units[heading.Elevation] != "":
		r.notef("no heading names a grade or an elevation, so the road is level; --grade-column chooses one")
	}
}

// noteInfluences names the columns and signals that would move the fuel, but are not read.
func (r *reader) noteInfluences() {
	for _, i := range r.free() {
		remedy, matters := heading.Influence(r.name(i))
		if matters && slices.ContainsFunc(r.peek(i), func(x float64) bool { return math.Abs(x) > 0 }) {
			r.notef("%s would move the fuel, but is not used; %s", r.describe(i), remedy)
		}
	}
	for i := 0; r.signals != nil && i < len(r.signals.names); i++ {
		if remedy, matters := heading.Influence(r.signals.names[i]); matters {
			r.notef("the signal %s would move the fuel, but is not used; %s", fault.Quote(r.signals.names[i]), remedy)
		}
	}
}
