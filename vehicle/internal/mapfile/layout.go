package mapfile

import (
	"slices"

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
}

// readLayout tells a grid from columns, and reads it. wanted is the unit of the
// values, if the user gave one.
func (t *table) readLayout(c Component, o Options, wanted *unit) (*layout, error) {
	columns := t.columns(c, wanted)
	if o.SpeedColumn+o.TorqueColumn+o.ValueColumn == "" && !columns.allNamed() {
		if first, ok := t.gridStart(); ok {
			return t.readGrid(first)
		}
	}
	if err := columns.choose(o); err != nil {
		return nil, err
	}
	return t.readColumns(columns)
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
	const pointColumns = 3
	return column + 1, len(top.Cells)-column > pointColumns && t.monotonic(top.Cells[column+1:]) && t.monotonic(down)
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

// monotonic reports whether the cells are numbers that rise or fall strictly.
func (t *table) monotonic(cells []string) bool {
	values := make([]float64, len(cells))
	for i, text := range cells {
		var ok bool
		if values[i], ok = cell.Number(text, t.mark); !ok {
			return false
		}
	}
	if !slices.IsSorted(values) {
		slices.Reverse(values)
	}
	return slices.IsSorted(values) && len(slices.Compact(values)) == len(cells)
}
