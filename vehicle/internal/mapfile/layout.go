package mapfile

import (
	"errors"
	"math"
	"slices"
	"strings"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
)

// A layout is a table's numbers, sorted into speeds, torques and values, with the
// text that belongs to each of the three.
type layout struct {
	readings []Point // in the file's own units

	speedHeading, torqueHeading, valueHeading string

	description string
	notes       []string
	others      []string // all the headings of a list, which say nothing of each other

	// alternative is the readings with the axes the other way round, or nil if a key or the
	// headings of a list settle them. Labels around a grid may do so too, but are checked.
	alternative               []Point
	otherDescription, axesKey string
	labelled                  bool
}

// readLayout tells a grid from columns, and reads it. wanted is the unit of the
// values, if the user gave one.
func (t *table) readLayout(c Component, o Options, wanted *unit) (*layout, error) {
	l, err := t.readMatrix(o)
	if l != nil || err != nil {
		return l, err
	}
	columns := t.columns(c, wanted)
	first, isGrid := t.gridStart()
	if isGrid && o.SpeedColumn+o.TorqueColumn+o.ValueColumn == "" && columns.named() < len(roleKeys) {
		return t.readGrid(first, o.rows())
	}
	unnamed := o.SpeedColumn+o.TorqueColumn == "" && len(slices.Concat(columns.candidates[:valueRole]...)) == 0
	switch {
	case unnamed && len(t.head) == 0 && len(columns.numeric) > len(roleKeys):
		return nil, errors.New("the numbers have no headings and no axes. " +
			"A grid needs its axes in its first row and column, or as vectors in the same MATLAB file; " +
			"in a list of points, set map_speed_column, map_torque_column and map_value_column")
	case o.Rows != "":
		return nil, errors.New("map_rows has no effect, since this is a list of points and no grid")
	}
	if err := columns.choose(o); err != nil {
		return nil, err
	}
	l, err = t.readColumns(columns)
	if err == nil && unnamed {
		l.alternative, l.axesKey = exchanged(l.readings), roleKeys[speedRole]
		l.otherDescription = "columns of torque, speed and value"
	}
	return l, err
}

// hasCorner reports whether the first row starts with a blank or a word, where the next has a number.
func (t *table) hasCorner() bool {
	top := t.body[0].Cells
	side := sideColumn(t.body[1:])
	return side < slices.IndexFunc(top, isNumber) && strings.IndexAny(top[side], "0123456789") != 0
}

// gridStart reports whether the table is a grid, and in which cell of its first row
// the axis along the top begins.
func (t *table) gridStart() (column int, ok bool) {
	top, rows := t.body[0], t.body[1:]
	column = slices.IndexFunc(top.Cells, isNumber)
	side := sideColumn(rows)
	switch {
	case side < column: // the corner is blank, or text
		return column, true
	case t.spaced() && len(top.Cells) < width(rows):
		return column, true
	}
	// The corner may hold a number, as in a matrix from MATLAB. Only the order of the
	// first row and column then tells it from a list of points.
	var down []string
	for _, row := range rows {
		down = append(down, cellAt(row, side))
	}
	across := t.values(top.Cells[column+1:])
	if len(across) < len(roleKeys) || !isMonotonic(across) || !isMonotonic(t.values(down)) {
		return 0, false
	}
	// Values alone may be in order too. But then the first two rows start in about the same ratio.
	v := t.values([]string{top.Cells[column], top.Cells[column+1], down[0], cellAt(rows[0], side+1)})
	const alike = 0.25
	return column + 1, !(math.Abs(v[0]*v[3]/(v[1]*v[2])-1) < alike)
}

// sideColumn returns the leftmost column that holds a number.
func sideColumn(rows []grid.Row) int {
	side := width(rows)
	for _, row := range rows {
		if i := slices.IndexFunc(row.Cells, isNumber); i >= 0 {
			side = min(side, i)
		}
	}
	return side
}

// values returns the cells' numbers, with NaN for any other cell.
func (t *table) values(cells []string) []float64 {
	values := make([]float64, len(cells))
	for i, text := range cells {
		x, ok := cell.Number(text, t.mark)
		if !ok {
			x = math.NaN()
		}
		values[i] = x
	}
	return values
}

// isMonotonic reports whether the values are finite, and rise or fall strictly.
func isMonotonic(values []float64) bool {
	for i, x := range values {
		if math.IsNaN(x) || math.IsInf(x, 0) || i > 0 && !((x-values[i-1])*(values[1]-values[0]) > 0) {
			return false
		}
	}
	return true
}
