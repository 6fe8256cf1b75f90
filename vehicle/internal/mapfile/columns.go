package mapfile

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/suggest"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// headingRows is how many rows a heading may take: a name, and a unit under it.
const headingRows = 2

// The roles of a list's columns.
const (
	speedRole = iota
	torqueRole
	valueRole
)

var roleKeys = [...]string{"map_speed_column", "map_torque_column", "map_value_column"}

// columns are the candidates for each role in a list of points.
type columns struct {
	headings   []string
	numeric    []int    // the columns that hold numbers
	candidates [3][]int // by role; those that fit it best
}

// columns judges each column by its heading.
func (t *table) columns(c Component, wanted *unit) *columns {
	var numeric []int
	for column := range width(t.body) {
		if slices.ContainsFunc(t.body, func(row grid.Row) bool { return isNumber(cellAt(row, column)) }) {
			numeric = append(numeric, column)
		}
	}
	var best *columns
	for _, headings := range t.headings() {
		cs := &columns{headings: headings, numeric: numeric}
		cs.rank(c, wanted)
		if best == nil || cs.named() > best.named() {
			best = cs
		}
	}
	return best
}

// headings returns the ways to read the last rows above the numbers as a heading
// for each column. There are several only if spaces separate the cells.
func (t *table) headings() [][]string {
	n := width(t.body)
	joined := make([]string, n)
	rows := t.head[max(len(t.head)-headingRows, 0):]
	// The upper row is a title, unless it has a cell for each column.
	if len(rows) == headingRows && (len(rows[0].Cells) < min(n, len(rows[1].Cells)) || len(rows[0].Cells) > n) {
		rows = rows[1:]
	}
	for _, row := range rows {
		cells := row.Cells
		if t.spaced() && isComment(row) && len(cells[0]) == 1 {
			cells = cells[1:]
		}
		for column, text := range cells[:min(n, len(cells))] {
			joined[column] = strings.TrimSpace(joined[column] + " " + text)
		}
	}
	if len(rows) == 0 || !t.spaced() || len(rows[len(rows)-1].Cells) == n {
		return [][]string{joined}
	}
	line := strings.TrimLeft(rows[len(rows)-1].Text, "#% ")
	return append(heading.Splits(line, n), make([]string, n))
}

var (
	aLimit      = pattern(`max|maximum|min|limit|wot|full load|set|setpoint|demand|target|cmd|command|request`)
	aWholeDrive = pattern(`total|combined|system|overall|gesamt\pL*`)
)

// rank keeps, for each role, the columns that fit it best.
func (cs *columns) rank(c Component, wanted *unit) {
	var best [3]int
	for _, column := range cs.numeric {
		role, score := fit(cs.headings[column], c, wanted)
		if score > best[role] {
			best[role], cs.candidates[role] = score, nil
		}
		if score > 0 && score == best[role] {
			cs.candidates[role] = append(cs.candidates[role], column)
		}
	}
}

// fit returns the role that a heading suggests, and how surely: 0 for not at all.
// Each clue outweighs all those after it.
func fit(heading string, c Component, wanted *unit) (role, score int) {
	weigh := func(clues ...bool) (score int) {
		for _, clue := range clues {
			if score *= 2; clue {
				score++
			}
		}
		return score
	}
	named, axisUnit := valueNamedIn(heading, c), unitIn(heading, axisUnits)
	if q, _ := axisIn(heading); named == unknown && q != unknown {
		if axisUnit != nil {
			q = axisUnit.quantity
		}
		text := words(heading)
		if axisUnit != nil {
			text = axisUnit.pattern.ReplaceAllString(text, " ") // "1/min" is no minimum
		}
		own := pattern(c.Name + "|" + c.Name[:3]).MatchString(text)
		return map[quantity]int{speed: speedRole, torque: torqueRole}[q], weigh(true, !aLimit.MatchString(text), axisUnit != nil, own)
	}
	u := unitIn(heading, c.units())
	// Alone, kW may be the shaft's power and % the throttle.
	telling := u != nil && (u.quantity == bsfc || c.isEngine() && u.quantity == flow && u.measure != byEnergy)
	if named == unknown && !telling {
		return valueRole, 0
	}
	if u != nil && (named == unknown || named == flow) {
		named = u.quantity
	}
	isWanted := wanted != nil && (u == wanted || u == nil && named == wanted.quantity)
	// A flow comes first, since it is what a bench measures and it holds at no load too.
	return valueRole, weigh(true, isWanted, u != nil || named != flow, aWholeDrive.MatchString(words(heading)), named == flow, named == bsfc)
}

// named counts the roles that the headings name.
func (cs *columns) named() int {
	return len(keep(cs.candidates[:], func(columns []int) bool { return len(columns) > 0 }))
}

// choose leaves one column for each role. The user's choice comes first, then the
// headings, and last the order speed, torque, value.
func (cs *columns) choose(o Options) error {
	for role, name := range [...]string{o.SpeedColumn, o.TorqueColumn, o.ValueColumn} {
		if name == "" {
			continue
		}
		column, err := cs.find(name)
		if err != nil {
			return fmt.Errorf("%s: %w", roleKeys[role], err)
		}
		for other := range cs.candidates {
			cs.candidates[other] = slices.DeleteFunc(cs.candidates[other], func(c int) bool { return c == column })
		}
		cs.candidates[role] = []int{column}
	}
	taken := slices.Concat(cs.candidates[:]...)
	free := slices.DeleteFunc(slices.Clone(cs.numeric), func(column int) bool {
		return slices.Contains(taken, column) || len(taken) > 0 && cs.headings[column] == "" && len(cs.numeric) > len(cs.candidates)
	})
	var open []int
	for role, candidates := range cs.candidates {
		if len(candidates) == 0 {
			open = append(open, role)
		} else if len(candidates) > 1 {
			return fmt.Errorf("several columns could be meant; set %s to one of %s", roleKeys[role], cs.list(candidates))
		}
	}
	switch {
	case len(free) < len(open):
		return fmt.Errorf("a list of points needs columns of speed, torque and value, but has numbers only under %s", cs.list(cs.numeric))
	case len(open) > 0 && len(free) > len(open):
		return fmt.Errorf("no heading tells which column is meant; set %s to one of %s", roleKeys[open[0]], cs.list(free))
	}
	for i, role := range open {
		cs.candidates[role] = free[i : i+1]
	}
	return nil
}

// find returns the column with a heading, or with a number from 1.
func (cs *columns) find(name string) (int, error) {
	if n, err := strconv.Atoi(name); err == nil {
		if n < 1 || n > len(cs.headings) {
			return 0, fmt.Errorf("there is no column %d; the table has %d", n, len(cs.headings))
		}
		return n - 1, nil
	}
	found, err := suggest.Match("column", name, cs.headings)
	return slices.Index(cs.headings, found), err
}

func (cs *columns) name(column int) string {
	if cs.headings[column] == "" {
		return strconv.Itoa(column + 1)
	}
	return fault.Quote(cs.headings[column])
}

func (cs *columns) list(columns []int) string {
	var names []string
	for _, column := range columns {
		names = append(names, cs.name(column))
	}
	return list(names)
}

// checkStray refuses a line of text that ends in a number beyond the headings, the first
// line and the columns that are needed, since its cells may have moved.
func (t *table) checkStray(row grid.Row, cs *columns, needed int) error {
	end := len(row.Cells) - 1
	isBeyond := t.sheet.Delimiters != "" && end >= max(needed, len(t.body[0].Cells))
	if isBeyond && cs.headings[end] == "" && isNumber(row.Cells[end]) {
		const cause = "the line has more cells than the first; does a decimal comma split a number?"
		return fault.At("", t.place(row, end), cause)
	}
	return nil
}

// readColumns reads a list of points, once each role has its column.
func (t *table) readColumns(cs *columns) (*layout, error) {
	chosen := slices.Concat(cs.candidates[:]...)
	l := layout{description: "columns " + cs.list(chosen), others: cs.headings}
	var labels [3]string
	incomplete := 0
	for _, row := range keep(t.body, t.isNew) {
		if err := t.checkStray(row, cs, len(chosen)); err != nil {
			return nil, err
		}
		var cells [3]number
		for role, column := range chosen {
			var err error
			if cells[role], err = t.number(row, column); err != nil {
				return nil, err
			}
			labels[role] = cmp.Or(labels[role], cells[role].label)
		}
		if cells[speedRole].blank || cells[torqueRole].blank || cells[valueRole].blank {
			incomplete++
			continue
		}
		l.readings = append(l.readings, Point{cells[speedRole].value, cells[torqueRole].value, cells[valueRole].value, cells[valueRole].place})
	}
	if incomplete > 0 {
		l.notes = append(l.notes, fmt.Sprintf("left out rows that have a blank cell: %d", incomplete))
	}
	for role, heading := range []*string{&l.speedHeading, &l.torqueHeading, &l.valueHeading} {
		*heading = strings.TrimSpace(cs.headings[chosen[role]] + " " + labels[role])
	}
	return &l, nil
}
