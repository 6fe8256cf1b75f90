package mapfile

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/fault"
	"github.com/hevsim/hevsim/internal/table/grid"
)

// gridLabels is the text around a grid, by where it stands.
type gridLabels struct {
	corner   string
	top      string // above the axis along the top, or in its cells
	side     string // beside the axis down the side, or in its cells
	overSide string // above the axis down the side
	values   string // in the values' cells

	cornerAside bool // the corner's text is left of both axes, and could head either
}

// readGrid reads a table whose top axis begins in column first of its first row.
// stated is the quantity down its side, if the user gave it.
func (t *table) readGrid(first int, stated quantity) (*layout, error) {
	top, rows := t.body[0], t.body[1:]
	side := sideColumn(rows)
	labels := gridLabels{corner: strings.Join(top.Cells[:first], " "), top: t.textAbove(first)}
	for _, row := range t.head[max(len(t.head)-headingRows, 0):] {
		labels.overSide += " " + cellAt(row, side)
	}
	labels.cornerAside = side > 0 && !t.spaced() && cellAt(top, side) == ""
	if !labels.cornerAside { // A title stands there, or the corner has its own label.
		labels.overSide = ""
	}
	shift := 0 // from a value's column to that of its place on the top axis
	if t.spaced() {
		shift = first - side - 1
	}
	across := axis{}
	for column := first; column < len(top.Cells); column++ {
		if err := across.add(t, top, column, &labels.top); err != nil {
			return nil, err
		}
	}

	var l layout
	down := axis{}
	for _, row := range rows {
		if !slices.ContainsFunc(row.Cells, isNumber) { // a heading for the side, under the corner
			labels.side += " " + strings.Join(row.Cells, " ")
			continue
		}
		labels.side += " " + strings.Join(row.Cells[:side], " ")
		if err := down.add(t, row, side, &labels.side); err != nil {
			return nil, err
		}
		for column := side + 1; column < len(row.Cells); column++ {
			n, err := t.number(row, column)
			if err != nil {
				return nil, err
			} else if n.blank {
				continue
			}
			position, ok := across[column+shift]
			if !ok {
				return nil, fault.At("", n.place, "this value has no number above it in %s", t.rowName(top))
			}
			labels.values = cmp.Or(labels.values, n.label)
			l.readings = append(l.readings, Point{Speed: down[row.Number], Torque: position, Value: n.value, Cell: n.place})
		}
	}

	if t.sheet.Transposed {
		stated = otherAxis[stated]
	}
	rowsAre, labelled := labels.downTheSide(t.titles())
	rowsAre, l.labelled = cmp.Or(stated, rowsAre), labelled
	if rowsAre == torque {
		l.readings = exchanged(l.readings)
	}
	if stated == unknown {
		l.alternative, l.axesKey = exchanged(l.readings), "map_rows"
	}
	if t.sheet.Transposed {
		rowsAre = otherAxis[rowsAre]
	}
	l.description, l.otherDescription = gridWith[rowsAre], gridWith[otherAxis[rowsAre]]
	// The units of speed, torque and value are all different, so each can be sought in all the text.
	all := strings.Join([]string{labels.corner, labels.side, labels.top, labels.values}, " ")
	l.speedHeading, l.torqueHeading, l.valueHeading = all, all, all
	return &l, nil
}

// textAbove returns the text in the rows just above the top axis, from a column on.
func (t *table) textAbove(column int) string {
	var texts []string
	for _, row := range t.head[max(len(t.head)-headingRows, 0):] {
		// A title may fall into cells by its own commas or spaces; a heading leaves the first blank.
		if cellAt(row, 0) == "" || len(row.Cells) == column+1 && !t.spaced() {
			texts = append(texts, row.Cells[min(column, len(row.Cells)):]...)
		}
	}
	return strings.Join(texts, " ")
}

func (t *table) rowName(row grid.Row) string {
	if t.sheet.Delimiters == "" {
		return "the first row"
	}
	return fault.Line(row.Number)
}

// An axis holds the numbers along the top by their column, or those down the side by their row.
type axis map[int]float64

func (a axis) add(t *table, row grid.Row, column int, labels *string) error {
	onTop := row.Number == t.body[0].Number
	n, err := t.number(row, column)
	switch {
	case err != nil:
		return err
	case n.blank && onTop:
		return nil // an empty column; a value under it is refused
	case n.blank:
		return fault.At("", n.place, "the row has values, but no number at its start")
	}
	for _, earlier := range a {
		if earlier == n.value {
			return fault.At("", n.place, "%g stands twice on this axis of the grid", n.value)
		}
	}
	if len(a) == maxAxis {
		return fault.At("", n.place, "the grid's axis has more than the limit of %d values", maxAxis)
	}
	if !strings.Contains(*labels, n.label) {
		*labels += " " + n.label
	}
	if onTop {
		a[column] = n.value
	} else {
		a[row.Number] = n.value
	}
	return nil
}

const maxAxis = 2000

var (
	torqueRows = pattern(`rows? (are |is )?torques?|columns? (are |is )?speeds?|torques? (down|in rows)`)
	speedRows  = pattern(`rows? (are |is )?speeds?|columns? (are |is )?torques?|speeds? (down|in rows)`)
)

var (
	otherAxis = map[quantity]quantity{speed: torque, torque: speed}
	gridWith  = map[quantity]string{
		speed: "a grid with speeds down and torques across", torque: "a grid with torques down and speeds across",
	}
)

// downTheSide returns the quantity of the first column, and whether labels say so and agree.
// If they do not, it is a hint: that of the clearest label, or else speed.
func (l gridLabels) downTheSide(titles string) (q quantity, labelled bool) {
	only := func(text string) quantity {
		q, both := axisIn(text)
		if both {
			return unknown
		}
		return q
	}
	corner, both := axisIn(l.corner)
	// Each axis may be headed as a list is: the side from above, and the top from its left.
	if q := only(l.overSide); q != unknown && !both && corner == otherAxis[q] {
		return q, true
	}
	cues := []quantity{only(l.side), otherAxis[only(l.top)]}
	if text := words(titles + " " + l.corner); torqueRows.MatchString(text) != speedRows.MatchString(text) {
		cues = append(cues, map[bool]quantity{true: torque, false: speed}[torqueRows.MatchString(text)])
	}
	// A corner such as "rpm \ Nm" names the side first, unless arrows say otherwise.
	if arrow := strings.IndexAny(l.corner, "→↓"); arrow >= 0 && strings.HasPrefix(l.corner[arrow:], "→") {
		corner = otherAxis[corner]
	}
	if both && strings.ContainsAny(l.corner, `\→↓`) {
		cues = append(cues, corner)
	}
	q = cmp.Or(cmp.Or(cues...), corner, only(l.overSide), speed)
	inDoubt := l.cornerAside && !both && corner == q
	return q, !inDoubt && slices.Contains(cues, q) && !slices.Contains(cues, otherAxis[q])
}
