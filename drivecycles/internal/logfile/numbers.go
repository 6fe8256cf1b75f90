package logfile

import (
	"fmt"
	"math"
	"strings"
	"unicode"

	"github.com/hevsim/hevsim/internal/table/cell"
	"github.com/hevsim/hevsim/internal/table/grid"
	"github.com/hevsim/hevsim/internal/table/heading"
)

// numbers parses a column.
func (r *reader) numbers(c *column) ([]float64, error) {
	mark := r.decimal
	if mark == 0 {
		mark = r.markOf(c)
	}
	values := make([]float64, len(c.cells))
	for i, text := range c.cells {
		x, isPoint := cell.Number(text, cell.Point)
		if isPoint && !strings.ContainsAny(text, ".,") || isPoint && (mark == cell.Point || mark == 0 && !strings.Contains(text, ",")) {
			values[i] = x
			continue
		}
		y, isComma := cell.Number(text, cell.Comma)
		switch {
		case !isPoint && !isComma:
			return nil, r.cellError(c, i, "is not a number%s", remedyForCell(text))
		case isComma && (!isPoint || mark == cell.Comma):
			x = y
		case isComma:
			return nil, r.cellError(c, i, "could be %g or %g; give --decimal point or --decimal comma", x, y)
		}
		values[i] = x
	}
	return values, nil
}

func remedyForCell(text string) string {
	if text == grid.Uncalculated {
		return "; it is a formula with no stored value, so open the workbook in a spreadsheet and save it again"
	}
	if startsWithDigit(text) && strings.LastIndexFunc(text, unicode.IsLetter) == len(text)-1 {
		return "; a unit belongs in the header, or the same one in every cell of a speed or a slope"
	}
	return ""
}

// markOf returns the decimal marks that a column's numbers prove, or else
// those that the table's other numbers prove.
func (r *reader) markOf(c *column) cell.Mark {
	marks := provenMarks(c.cells)
	for i := 0; marks == 0 && i < len(r.sample); i++ {
		marks = provenMarks(r.sample[i].Cells)
	}
	return marks
}

func provenMarks(cells []string) cell.Mark {
	var marks cell.Mark
	for _, text := range cells {
		// A mark that is proven already needs no second proof.
		if marks&cell.Point == 0 && strings.Contains(text, ".") || marks&cell.Comma == 0 && strings.Contains(text, ",") {
			if m := cell.Marks(text); m != cell.Either {
				marks |= m
			}
		}
	}
	return marks
}

// unitSizes are the units in s, m/s, m and rise over run. Angles are in radians.
var unitSizes = map[string]float64{
	"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9, "min": 60, "h": 3600, "d": 86400,
	"m/s": 1, "km/h": kmh, "mph": mph, "ft/s": 0.3048, "cm/s": 0.01, "knots": 1852.0 / 3600,
	"m": 1, "ft": 0.3048, "km": 1000, "mi": 1609.344,
	"fraction": 1, "percent": 0.01, "permille": 0.001, "radians": 1, "degrees": math.Pi / 180,
}

// settleUnit sets the column's unit from its cells, or else the option, or else its
// heading. It stays empty if none gives one.
func (r *reader) settleUnit(c *column) {
	c.unit = heading.Unit(c.quantity, at(r.headings, c.index).Unit)
	given := r.units[c.quantity]
	if given != "" && c.unit != "" && given != c.unit {
		r.notef("the header gives %s in %s, but it is read in %s, as %s says", r.describe(c.index), c.unit, given, unitFlag(c.quantity))
	}
	if given != "" {
		c.unit = given
	}
	if c.quantity != heading.Time { // a time such as 5m is too open
		c.takeUnitFromCells()
	}
	if given != "" && c.unit != given {
		r.notef("the cells of %s state their own unit, %s, so %s is not used", r.describe(c.index), c.unit, unitFlag(c.quantity))
	}
}

func (r *reader) noUnit(c *column) error {
	return fmt.Errorf("%s states no known unit of %s; give %s %s", r.describe(c.index), c.quantity, unitFlag(c.quantity), strings.Join(usualUnits[c.quantity], "|"))
}

// takeUnitFromCells reads cells such as "5%" or "48km/h", which state their own
// unit. Only a zero may leave it out, unless the heading states it too. Cells that
// do not agree are left as they are, and so are refused as numbers.
func (c *column) takeUnitFromCells() {
	suffix, bare := "", false
	for _, text := range c.cells {
		switch _, own := cell.CutUnit(text); {
		case own == "":
			bare = bare || strings.ContainsAny(text, "123456789")
		case suffix == "":
			suffix = own
		case own != suffix:
			return
		}
	}
	unit := heading.Unit(c.quantity, suffix)
	if unit == "" || bare && unit != c.unit {
		return
	}
	for i, text := range c.cells {
		c.cells[i], _ = cell.CutUnit(text)
	}
	c.unit = unit
}
